import io
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console
from rich.text import Text

from apertura.campaigns._core.views import Curve, CurveView, LobesView, MapView
from apertura.console._draw.curves import draw_curves
from apertura.console._draw.heatmap import draw_map
from apertura.console._draw.lobes import draw_lobes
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
    lines = [line.plain for line in draw_map(view, 80, 22, "ascii").text()]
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
    assert any(re.search(r"\*+ +\*+\.+", line.plain) for line in draw_curves(view, 60, 20, "ascii").text())


def test_a_narrow_shadow_is_kept_dark():
    values = np.full((300, 300), -1.0)
    values[:, 150] = -42
    assert {row.count(".") for row in picture(map_of(values, keeps="dips"))} == {1}


def curves_of(*levels, **more):
    x = np.linspace(-90, 90, len(levels[0]))
    curves = [Curve(f"c{n}", x, np.array(y, float), np.ones(x.size, bool)) for n, y in enumerate(levels)]
    return CurveView("t", "theta (deg)", "level (dB)", curves, **{"limits": (-50, 0), **more})


@given(height=st.integers(7, 50), range_db=st.sampled_from([10, 20, 30, 40, 50, 60, 80, 100, 37]))
def test_ticks_are_even_and_a_level_is_drawn_on_its_own_tick(height, range_db):
    def lines(level):
        view = curves_of([level, level], limits=(-range_db, 0))
        return [line.plain for line in draw_curves(view, 60, height, "ascii").text()]

    drawn = lines(0)
    ticks = {
        row: float(found[1]) for row, line in enumerate(drawn) if (found := re.match(r" *(-?[\d.]+)\+", line))
    }
    assert len(drawn) <= height
    assert len(set(np.diff(list(ticks)))) == len(set(np.diff(list(ticks.values())).round(6))) == 1
    assert (min(ticks), ticks[min(ticks)]) == (1, 0)
    for row, level in ticks.items():
        assert [number for number, line in enumerate(lines(level)) if "****" in line] == [row]


@pytest.mark.parametrize("depth", ["16", "full"])
def test_twelve_curves_have_twelve_colours(depth):
    rows = draw_curves(curves_of(*[[-4 * n] * 2 for n in range(12)]), 100, 40, depth).rows
    drawn = {
        part.style.color for row in rows[1:-3] for part in row if re.search("[\u2801-\u28ff]", part.text)
    }
    assert len(drawn) == 12


def test_a_phase_is_not_joined_where_it_wraps():
    view = curves_of([170, 175, -175, -170], limits=(-180, 180), is_phase=True)
    assert sum("*" in line.plain for line in draw_curves(view, 60, 20, "ascii").text()[1:-1]) == 2


def test_a_polar_plot_has_zero_at_the_top_and_positive_angles_to_the_right():
    level = np.where(abs(np.linspace(-90, 90, 181) - 60) < 3, 0, np.nan)
    drawn = draw_curves(curves_of(level, is_polar=True), 80, 22, "ascii")
    cells = [(line.plain.index("*"), row) for row, line in enumerate(drawn.text()[:-1]) if "*" in line.plain]
    assert cells
    for cell in cells:
        assert drawn.locate(*cell) == pytest.approx((60, 0), abs=4)
        assert cell[0] > 60


@pytest.mark.parametrize("phi_deg", [0, 180])
def test_a_lobe_in_three_dimensions_leans_towards_its_own_axis(phi_deg):
    theta, phi = np.radians(np.arange(91.0)), np.radians(np.arange(0, 360, 2.0))
    towards = np.sin(theta[:, None]) * np.cos(phi - np.radians(phi_deg))
    view = LobesView("t", theta, phi, 150 * (towards - 1), (-50, 0), np.ones(towards.shape, bool))
    lines = [re.sub(r" \S( \S*)?$", "", line.plain) for line in draw_lobes(view, 80, 24, "ascii").text()[2:]]
    column = {sign: np.mean([line.index(sign) for line in lines if sign in line]) for sign in "zx@"}
    assert (column["@"] > column["z"]) == (phi_deg == 0)
    assert column["x"] > column["z"]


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
