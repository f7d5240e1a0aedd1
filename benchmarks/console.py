"""The console on a pseudo-terminal during a 201 x 201 scan: key latency, bytes sent and memory. Linux only."""

import os
import pty
import select
import subprocess
import sys
import tempfile
import termios
import time
from pathlib import Path

import numpy as np

from apertura.campaigns import create

# About 200 points a second: far more than any real bench, and so more to redraw.
KEYS = {
    "scan.width_mm": 200,
    "scan.height_mm": 200,
    "scan.step_wavelengths": 0.0633,
    "scan.orientations": ["x"],
    "scan.settle_s": 0,
    "sweep.if_bandwidth_hz": 10_000,
    "bench.simulation.speed": "real",
    "bench.scanner.speed_mm_s": {"X": 900, "Z": 900},
}
UP, DOWN, RIGHT, LEFT = (b"\x1b[" + letter for letter in (b"A", b"B", b"C", b"D"))
ON_THE_MAP, ON_A_CUT = b"(az ", b"on phi"
# Keys, each with a text from the end of its answer. They go from the scan to a finished campaign's results, and back.
TOUR = [
    (b"3", b"Connect"),
    (b"4", b"x (mm)"),
    (b"2", b"Revert"),
    (b"\x1bOQ", b"Import"),  # F2
    (UP, b"directivity"),
    (b"5", ON_THE_MAP),
    *((key, ON_THE_MAP) for key in (RIGHT, RIGHT, UP, LEFT, DOWN, b"p")),
    (b"]", ON_A_CUT),
    *((key, ON_A_CUT) for key in (RIGHT, RIGHT, LEFT, b"n", b"u", b"N", b"p")),
    *((key, b"\xe2\x94\x94") for key in (b"+", b"-")),  # the corner of the axes
    (b"[", ON_THE_MAP),
    (b"1", b"Import"),
    (DOWN, b"Simulated"),
    (b"4", b"x (mm)"),
]


class Terminal:
    def __init__(self, folder, columns, rows):
        self.line, far = pty.openpty()
        termios.tcsetwinsize(far, (rows, columns))
        self.process = subprocess.Popen(
            [sys.executable, "-m", "apertura", "console", folder],
            stdin=far,
            stdout=far,
            stderr=far,
            start_new_session=True,
            env=os.environ | {"TERM": "xterm-256color", "COLORTERM": "truecolor"},
        )
        os.close(far)
        self.answer_ms(b"", b"planar")
        self.answer_ms(DOWN, b"")
        self.answer_ms(b"4", b"Amplitude")
        self.kilobytes_a_second(2)

    def answer_ms(self, key, reply):
        start, seen = time.perf_counter(), b""
        os.write(self.line, key)
        while reply not in seen:
            if not select.select([self.line], [], [], 10)[0] or time.perf_counter() > start + 10:
                self.process.terminate()
                raise TimeoutError(f"{key!r} never brought {reply!r}")
            seen += os.read(self.line, 1 << 20)
        return 1e3 * (time.perf_counter() - start)

    def kilobytes_a_second(self, seconds):
        end, sent = time.perf_counter() + seconds, 0
        while (left := end - time.perf_counter()) > 0:
            if select.select([self.line], [], [], left)[0]:
                sent += len(os.read(self.line, 1 << 20))
        return sent / seconds / 1e3

    def keys_ms(self, rounds=6):
        """From each key of the tour to the text that it brings, at every phase of the scan's redraw."""
        times = []
        for _ in range(rounds):
            for key, reply in TOUR:
                times.append(self.answer_ms(key, reply))
                self.kilobytes_a_second(0.17)
        return np.median(times), np.percentile(times, 95)

    def megabytes(self):
        return int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]) * 4096 / 1e6

    def close(self):
        self.answer_ms(b"q", b"\x1b[?1049l")
        self.process.wait()
        os.close(self.line)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        finished = create(Path(scratch, "finished"), "planar-simulated")
        finished.set_keys({"title": "Finished"})
        finished.scan.start()
        while finished.scan.status().running:
            time.sleep(0.5)
        finished.run()
        campaign = create(Path(scratch, "planar"), "planar-simulated")
        campaign.set_keys(KEYS)
        small = Terminal(scratch, 80, 24)
        idle, idle_ms = small.kilobytes_a_second(5), small.keys_ms(2)
        print(f"Idle: {idle:.2f} kB/s; a key in {idle_ms[0]:.0f} ms, 95% within {idle_ms[1]:.0f} ms")
        small.close()
        campaign.scan.start()
        for size in (160, 48), (80, 24):
            terminal = Terminal(scratch, *size)
            sent, (median, most) = terminal.kilobytes_a_second(15), terminal.keys_ms()
            print(
                f"Scanning {campaign.scan.status().total:,} points, at {size[0]} x {size[1]}: {sent:.1f} kB/s; "
                f"a key in {median:.0f} ms ({median / idle_ms[0]:.1f} times idle), 95% within {most:.0f} ms"
            )
            if size[0] > 80:
                terminal.close()
        memory = []
        while campaign.scan.status().state == "measuring" and len(memory) < 6:
            terminal.kilobytes_a_second(10)
            memory.append(terminal.megabytes())
        print(
            f"Memory, each 10 s ({memory[-1] / memory[0]:.2f} times):", *(f"{mb:.0f}" for mb in memory), "MB"
        )
        terminal.close()
        campaign.scan.halt()
        while campaign.scan.status().running:
            time.sleep(0.5)
