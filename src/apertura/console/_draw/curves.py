"""Line plots. This is the only module that knows plotext."""

import math

import numpy as np
import plotext
from rich.text import Text

from apertura.campaigns.views import CurveView, printable
from apertura.console._draw.palettes import Depth
from apertura.engine._base import Mask, Real

# plotext's name and rich's for each colour; none is lost on a light or a dark background.
_COLOURS = [("cyan", "cyan"), ("magenta", "magenta"), ("green", "green"), ("red", "red"), ("blue", "blue")]
_GREY = ("gray", "bright_black")
_MARKERS, _BAND = "*o#x%", "'"
_FRAME = str.maketrans("─│┌┐└┘├┤┬┴┼", "-|+++++++++")


def draw_curves(view: CurveView, width: int, height: int, depth: Depth) -> list[Text]:
    legend = _legend(view, width, depth)
    plotext.clear_figure()
    plotext.theme("clear")
    plotext.limit_size(False, False)
    plotext.plot_size(width, max(6, height - 2 - len(legend)))
    for curve in view.curves:
        for edge in curve.band or ():
            for run in _runs(curve.trusted & np.isfinite(edge)):
                plotext.plot(
                    curve.x[run].tolist(),
                    np.clip(edge[run], *view.limits).tolist(),
                    marker=_BAND,
                    color=_GREY[0],
                )
    for trusted in (False, True):
        for number, curve in reversed(list(enumerate(view.curves))):
            plain = _MARKERS[number % len(_MARKERS)] if trusted else "."
            colour = _COLOURS[number % len(_COLOURS)] if trusted else _GREY
            for run in _runs((curve.trusted == trusted) & np.isfinite(curve.y)):
                level = np.clip(curve.y[run], *view.limits)
                marker = plain if depth == "ascii" else "braille"
                plotext.plot(curve.x[run].tolist(), level.tolist(), marker=marker, color=colour[0])
    reach = min(curve.x[0] for curve in view.curves), max(curve.x[-1] for curve in view.curves)
    plotext.xlim(*reach)
    plotext.ylim(*view.limits)
    plotext.xticks(*_ticks(*reach, width // 8))
    plotext.yticks(*_ticks(*view.limits, height // 2))
    plot = plotext.build().rstrip("\n")
    if depth == "ascii":
        plot = plotext.uncolorize(plot).translate(_FRAME)
    body = [Text.from_ansi(line) for line in plot.split("\n")]
    title = Text.assemble((view.title, "bold"), f", {view.y_label}")
    return [title, *body, Text(view.x_label.center(width).rstrip()), *legend]


def _runs(where: Mask) -> list[slice]:
    edges = np.flatnonzero(np.diff(where, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]


def _ticks(low: float, high: float, most: int) -> tuple[list[float], list[str]]:
    decade = 10.0 ** math.floor(math.log10((high - low) / max(most, 2)))
    step = next(decade * n for n in (1, 2, 3, 5, 10, 20) if (high - low) / (decade * n) <= max(most, 2))
    values: Real = np.arange(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1) * step
    return np.clip(values, low, high).tolist(), [f"{value:g}" for value in values]


def _legend(view: CurveView, width: int, depth: Depth) -> list[Text]:
    entries = [
        (_MARKERS[number % len(_MARKERS)], _COLOURS[number % len(_COLOURS)][1], curve.label)
        for number, curve in enumerate(view.curves)
    ]
    if not all(curve.trusted.all() for curve in view.curves):
        entries.append((".", _GREY[1], view.untrusted_label))
    if any(curve.band for curve in view.curves):
        entries.append((_BAND, _GREY[1], "95 % band"))
    lines = [Text()]
    for marker, colour, label in entries:
        if len(lines[-1]) + len(label) + 2 > width:
            lines.append(Text())
        lines[-1].append(marker if depth == "ascii" or marker == _BAND else "━", colour).append(
            f" {printable(label)}  "
        )
    return lines
