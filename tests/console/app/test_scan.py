import os
import select
import subprocess
import sys

import numpy as np
import pytest
from benches import until, write_scan
from pilots import console

from apertura.campaigns import Campaign, OperatorNeeded, create
from apertura.campaigns.bench import watch
from apertura.console._app.turn import draw_turn

SLOW = {"settle_s": 0.25, "width_mm": 98, "height_mm": 98}


def map_sizes(operator):
    """The rows of each map, and the columns from its axis to its colour bar."""
    pictures = (operator.app.query_one(name).plain.splitlines() for name in ("#amplitude", "#phase"))
    return {(len(lines) - 4, lines[1].rindex(" ")) for lines in pictures}


async def test_start_pause_resume_preview_stop(tmp_path, bench):
    scan = Campaign(write_scan(tmp_path, bench, SLOW)).scan
    async with console(tmp_path, (160, 48)) as operator:
        await operator.press("4", sees="Press s to start")
        await operator.press("s", sees="RF ON")
        await operator.sees("Amplitude", "Phase", "Latest sweep", " left", "19.5 GHz")
        first = operator.app.query_one("#amplitude").plain
        await operator.until(lambda: operator.app.query_one("#amplitude").plain != first)
        (size,) = map_sizes(operator)
        assert size[0] >= 28
        await operator.press("3", "right", sees="The scan holds the devices")
        await operator.press("4", "p", sees=": paused")
        done = scan.status().done
        assert not bench.analyser.rf_on
        await operator.press("f", sees="from the points so far")
        await operator.press("f", ".", sees="20 GHz")
        await operator.until(lambda: map_sizes(operator) == {size})
        await operator.press("s")
        await operator.until(lambda: scan.status().done > done)
        await operator.press("x", sees=": stopped")
    assert not bench.analyser.rf_on


async def test_the_probe_is_turned_only_when_the_operator_says_so(tmp_path, bench):
    scan = Campaign(write_scan(tmp_path, bench, {"orientations": ["x", "y"]})).scan
    async with console(tmp_path) as operator:
        await operator.press("4", sees="Press s to start")
        await operator.press("s", sees="ANTICLOCKWISE: the probe's right side goes to the top")
        # The last point of x is a corner, where the bench's field is -20.89 dB.
        await operator.sees(
            "turn the probe. Then press s", "x = -14.00 mm y = 10.50 mm probe along x -20.89 dB"
        )
        await operator.press("s", sees="Is the probe turned?")
        await operator.press("enter", "n")
        assert (scan.status().state, scan.status().done) == ("waiting", 20)
        bench.orientation = 1
        await operator.press("s", "y", sees="Complete.")
        await operator.sees("probe along y")
        assert "turn the probe" not in operator.screen
        assert len(map_sizes(operator)) == 1
    near = Campaign(tmp_path).result("nearfield")
    assert near.read("ey") == pytest.approx(near.read("ex") * 0.5j, abs=1e-4)


async def test_a_scan_outlives_its_console_and_a_watcher_can_halt_it_from_the_editor(tmp_path, bench):
    scan = Campaign(write_scan(tmp_path, bench, SLOW)).scan
    async with console(tmp_path) as operator:
        await operator.press("4", "s", sees="RF ON")
        await operator.press("q")
    async with console(tmp_path) as watcher:
        await watcher.sees(": measuring", "RF ON")
        await watcher.press("2", "ctrl+k", sees="RF off")
        await watcher.until(lambda: not scan.status().running)
        assert not watcher.app.manifest.unsaved()
    assert not bench.analyser.rf_on
    assert scan.status().done < scan.status().total


async def test_a_scanner_without_a_reference_is_homed_on_request(tmp_path, bench):
    async with console(write_scan(tmp_path, bench, scanner={"home": None})) as operator:
        await operator.press("4", "s", sees="Press h to home")
        await operator.press("h", sees="Home X, Z and start?")
        await operator.press("y", sees="probe along x")
    assert any("G28" in str(line) for line in bench.positioner.received)


@pytest.mark.parametrize(
    ("probe_turn_deg", "orientations", "way", "tail", "tip"),
    [
        # By the conventions: seen from the front, x is right, y is up, and +90 deg is anticlockwise.
        (90, "xy", "ANTICLOCKWISE", 1, 1j),
        (-90, "xy", "CLOCKWISE", 1, -1j),
        (90, "yx", "CLOCKWISE", 1j, 1),
        (-90, "yx", "ANTICLOCKWISE", -1j, 1),
    ],
)
def test_the_drawn_turn_follows_the_conventions(
    tmp_path, bench, probe_turn_deg, orientations, way, tail, tip
):
    small = {"orientations": list(orientations), "width_mm": 7, "height_mm": 7}
    campaign = Campaign(write_scan(tmp_path, bench, small, probe={"turn_deg": probe_turn_deg}))
    waiting = []

    def stop_at_the_turn(*_):
        if (status := campaign.scan.status()).state == "waiting":
            waiting.append(status)
            campaign.scan._channel.request("stop")

    with pytest.raises(OperatorNeeded):
        campaign.run(progress=stop_at_the_turn)
    status = waiting[0]
    assert f"deg {way.lower()} " in status.cause
    assert (campaign.scan.status().turn_to, campaign.scan.status().turn_deg) == ("", 0)

    picture = draw_turn(status.turn_to, status.turn_deg, 81, 33, "ascii")
    heading, side, *lines = (line.plain for line in picture.text())
    assert f"90 deg {way}:" in heading
    assert "from behind the probe, looking at the antenna" in side
    row, column = np.argwhere(np.array([list(line) for line in lines]) == "@").T
    arrow = (column - 40) / 2 + 1j * (15 - row)
    assert np.abs(np.angle(arrow / (tail + tip), deg=True)).max() < 46  # it keeps to the quarter between them
    widest = arrow[np.abs(arrow).argmax()]  # a barb of its head
    assert abs(np.angle(widest / tip)) < abs(np.angle(widest / tail))


def test_a_live_dish_map_has_a_cell_for_each_point(tmp_path):
    campaign = create(tmp_path, "dish-simulated")
    campaign.set_keys({"source.elevation_deg": 80, "scan.points": 15, "scan.step_deg": 0.3})
    plan = campaign.scan._live().plan
    route = plan.route(plan.bench)
    _, *axes = plan.canvas()
    places = plan.on_canvas(None, route.targets[~route.is_return])
    cells = [np.abs(at[:, None] - axis).argmin(axis=1) for at, axis in zip(places, axes, strict=True)]
    assert len(set(zip(*cells, strict=True))) == 15 * 15
    assert not watch(campaign).has_sweep


class Terminal:
    """A console on a pseudo-terminal of its own, as under sshd."""

    def __init__(self, folder):
        import pty
        import termios

        self.line, far = pty.openpty()
        termios.tcsetwinsize(far, (24, 80))
        take_it = "import os, runpy; os.close(os.open(os.ttyname(0), os.O_RDWR))"
        self.process = subprocess.Popen(
            [sys.executable, "-c", f"{take_it}; runpy.run_module('apertura', run_name='__main__')"],
            stdin=far,
            stdout=far,
            stderr=far,
            cwd=folder,
            start_new_session=True,
            env=os.environ | {"TERM": "xterm-256color"},
        )
        os.close(far)
        self.seen = b""

    def shows(self, text):
        while select.select([self.line], [], [], 0)[0]:
            self.seen += os.read(self.line, 65536)
        return text.encode() in self.seen

    def type(self, keys, then):
        os.write(self.line, keys)
        until(lambda: self.shows(then))


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's pseudo-terminals")
def test_a_scan_survives_the_loss_of_its_terminal(tmp_path, bench):
    scan = Campaign(write_scan(tmp_path, bench, SLOW)).scan
    first = Terminal(tmp_path)
    first.type(b"", "planar")
    first.type(b"4", "Press s to start")
    first.type(b"s", "RF ON")
    os.close(first.line)
    first.process.wait(60)
    assert scan.status().running
    done = scan.status().done
    second = Terminal(tmp_path)
    second.type(b"", "RF ON")
    second.type(b"4", "Amplitude")
    until(lambda: scan.status().done > done)
    second.type(b"x", "stopped as asked")
    second.type(b"q", "\x1b[?1049l")
    assert second.process.wait(60) == 0
    os.close(second.line)
    assert not bench.analyser.rf_on


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's pseudo-terminals")
def test_a_lost_terminal_silences_a_bench_held_by_hand(tmp_path, bench):
    terminal = Terminal(write_scan(tmp_path, bench))
    terminal.type(b"", "planar")
    terminal.type(b"3", "Not connected")
    terminal.type(b"c", "Level: off")
    terminal.type(b"l", "RF ON")
    assert bench.analyser.rf_on
    os.close(terminal.line)
    terminal.process.wait(60)
    assert not bench.analyser.rf_on


async def test_the_operator_is_told_what_homing_may_move(tmp_path, bench):
    write_scan(tmp_path, bench)
    async with console(tmp_path) as operator:
        await operator.press("4", sees="moves the bed")
        await operator.press("h", sees="Home X, Z and start? Homing drives")
        await operator.press("n")
    assert bench.positioner.received == []
