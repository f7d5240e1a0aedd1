import io
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from rich.console import Console
from rich.text import Text

from apertura.campaigns._core.views import Curve, CurveView, MapView
from apertura.console._draw.curves import draw_curves
from apertura.console._draw.heatmap import draw_map
from apertura.console._draw.palettes import CHARACTERS, colours, depth_of


def map_of(values, **more):
    rows, columns = values.shape
    return MapView(
        "t",
        "x (mm)",
        "y (mm)",
        np.arange(columns) * 1.0,
        np.arange(rows) * 1.0,
        values,
        "dB",
        (-50, 0),
        **more,
    )


def picture(view):
    lines = [line.plain for line in draw_map(view, 80, 22, "ascii")]
    return [re.match(r".*?[|+](\S*)", line)[1] for line in lines[2:] if re.match(r"[ \d.-]*[|+]", line)]


def test_x_runs_right_and_y_up_and_a_narrow_peak_is_kept():
    values = np.full((300, 300), -42.0)
    values[-2, -3] = 0
    rows = picture(map_of(values))
    assert rows[0].endswith("@")
    assert "".join(rows).count("@") == 1


@pytest.mark.parametrize("shape", [(10, 10), (10, 30), (30, 15)])
def test_aspect_is_true(shape):
    rows = picture(map_of(np.zeros(shape)))
    assert len(rows[0]) / (2 * len(rows)) == pytest.approx(shape[1] / shape[0], rel=0.05)


def test_untrusted_directions_are_marked_in_map_and_cut():
    trusted = np.arange(10) < 5
    rows = picture(map_of(np.zeros((10, 10)), trusted=np.tile(trusted, (10, 1))))
    assert re.fullmatch("@+/+", rows[0])
    level = np.where(np.arange(10) == 2, np.nan, -20.0)
    view = CurveView("t", "x", "y", [Curve("c", np.arange(10.0), level, trusted)], (-50, 0))
    assert any(re.search(r"\*+ +\*+ +\.+", line.plain) for line in draw_curves(view, 60, 20, "ascii"))


@pytest.mark.parametrize("depth", ["16", "full"])
def test_the_phase_palette_is_cyclic(depth):
    assert colours("phase", depth)[0] == colours("phase", depth)[-1]
    assert CHARACTERS["phase"][0] == CHARACTERS["phase"][-1]


def test_no_color_means_ascii():
    assert (
        depth_of(Console(file=io.StringIO(), force_terminal=True, color_system="256", no_color=True))
        == "ascii"
    )


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_run_fits_an_80_by_24_terminal_of_16_colours(folder):
    import pty
    import termios

    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    environment = {"TERM": "xterm", "PYTHONUTF8": "1"}
    command = [sys.executable, "-m", "apertura", "run", folder]
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment) as process:
        os.close(theirs)
        received = b""
        try:
            while chunk := os.read(ours, 65536):
                received += chunk
        except OSError:
            pass  # Linux ends a pseudo-terminal with an error
    os.close(ours)
    text = received.decode()
    page = Text.from_ansi(text[text.index("Far field at") :].replace("\r", "")).plain.rstrip().split("\n")
    assert process.returncode == 0
    assert "100%" in text
    assert "▀" in text
    assert not re.search(r"\[[\d;]*[34]8;", text)
    assert len(page) < 24
    assert max(map(len, page)) <= 80
