"""What a scan costs above a bare loop over the same simulated devices, and how quickly a finished one opens."""

import tempfile
import time
from pathlib import Path

import numpy as np

from apertura.campaigns import Campaign
from apertura.devices import Link, Sweep
from apertura.devices._registry import driver
from apertura.devices._simulated.bench import SimulatedBench
from apertura.devices._simulated.scanners import MarlinBoard

MANIFEST = """
format = 1
kind = "planar"
scan = {{ distance_mm = 50, width_mm = {side}, height_mm = {side}, step_mm = 1, orientations = ["x"], settle_s = 0 }}
sweep = {{ start_ghz = 16, stop_ghz = 22, points = {frequencies} }}
[bench.analyser]
driver = "rohde-schwarz"
address = "{bench.analyser_address}"
[bench.scanner]
driver = "marlin"
address = "{bench.positioner_address}"
x = "X"
y = "Z"
travel_mm = {{ X = [0, 235], Z = [0, 235] }}
speed_mm_s = {{ X = 50, Z = 5 }}
home = ["X", "Z"]
"""


def bare_ms(bench, frequencies, points=2000):
    scanner, analyser = (
        driver("scanner", "marlin")(Link(bench.positioner_address)),
        driver("analyser", "rohde-schwarz")(Link(bench.analyser_address)),
    )
    (
        scanner.connect(),
        scanner.home("XZ", 1),
        analyser.connect(),
        analyser.configure(Sweep(16e9, 22e9, frequencies)),
    )
    start = time.perf_counter()
    for point in range(points):
        scanner.move_to({"X": point % 200 / 1e3, "Z": point // 200 / 1e3}, 0.05, 1)
        analyser.measure()
    seconds = time.perf_counter() - start
    scanner.close(), analyser.close()
    return 1e3 * seconds / points


def scanned(folder, bench, side, frequencies):
    """The campaign, and the milliseconds that each point took."""
    folder.mkdir()
    (folder / "campaign.toml").write_text(
        MANIFEST.format(side=side - 1, frequencies=frequencies, bench=bench)
    )
    times = []
    Campaign(folder).run(
        progress=lambda task, done, total: task == "Scanning" and times.append(time.perf_counter())
    )
    return Campaign(folder), 1e3 * np.diff(times)


if __name__ == "__main__":
    board = MarlinBoard(np.array([[0, 235]] * 3), real_time=False, reboots_on_open=False)
    bench = SimulatedBench(
        board, "zva", lambda at, turn, hertz: 0.1 + 0 * hertz, noise=1e-4, real_time=False, late_s=0
    )
    with tempfile.TemporaryDirectory(dir=Path.home()) as scratch:  # a real disk: /tmp may be memory
        first = bare_ms(bench, 201)
        each = scanned(Path(scratch, "long"), bench, 200, 201)[1]
        bare = (first + bare_ms(bench, 201)) / 2
        print(f"Scan of 40,000 points: {each.mean() - bare:.1f} ms a point above a bare loop's {bare:.1f} ms")
        print("  ms a point, by tenths of the scan:", *(f"{t.mean():.1f}" for t in np.array_split(each, 10)))
        campaign = scanned(Path(scratch, "usual"), bench, 61, 201)[0]
        start = time.perf_counter()
        Campaign(campaign.folder).result("nearfield").read("ex", 100)
        print(f"One frequency of a finished 61 x 61 x 201 scan opens in {time.perf_counter() - start:.3f} s")
