"""One plot, drawn with matplotlib: a map, curves, or a pattern in three dimensions."""

import math
import re
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.patches import Patch
from matplotlib.patheffects import AbstractPathEffect, withStroke
from matplotlib.ticker import MaxNLocator, MultipleLocator

from apertura.campaigns._core.views import CurveView, LobesView, MapView, Plot, printable_lines
from apertura.engine._base import Real

_COLOUR_MAPS = {"level": "viridis", "phase": "twilight", "signed": "RdBu_r"}
_SYMBOLS = {
    r"(?<![a-z_])theta(?![a-z_])": "θ",
    r"(?<![a-z_])phi(?![a-z_])": "φ",
    r"\(deg\)": "(°)",
    r" deg\b": "°",
}
# Twelve for the curves. None is red, which is the masks'.
_COLOURS = ("C0", "C1", "C2", "C4", "C5", "C6", "C8", "C9", "C7", "navy", "darkgreen", "black")
_MASK_COLOUR = "red"
_FEW_POINTS = 40
_LOBE_RINGS, _LOBE_SPOKES = 120, 120


def typeset(label: str) -> str:
    for word, symbol in _SYMBOLS.items():
        label = re.sub(word, symbol, label)
    return printable_lines(label)


def draw_plot(figure: Figure, place: SubplotSpec, view: Plot) -> None:
    if isinstance(view, MapView):
        _draw_map(figure, figure.add_subplot(place), view)
    elif isinstance(view, LobesView):
        _draw_lobes(figure, figure.add_subplot(place, projection="3d", computed_zorder=False), view)
    else:
        _draw_curves(figure.add_subplot(place, projection="polar" if view.is_polar else None), view)


def _halo(width: float, colour: str = "white") -> list[AbstractPathEffect]:
    return [withStroke(linewidth=width, foreground=colour)]


def _note(axes: Axes, text: str, x: float, y: float, colour: str, side: int = 1) -> None:
    style: dict[str, Any] = {"color": colour, "fontsize": 8, "weight": "bold", "path_effects": _halo(2.5)}
    axes.annotate(
        typeset(text),
        (x, y),
        (5 * side, 4),
        textcoords="offset points",
        ha="left" if side > 0 else "right",
        **style,
    )


def _label(axes: Axes, view: MapView | CurveView) -> None:
    axes.set(title=typeset(view.title), xlabel=typeset(view.x_label), ylabel=typeset(view.y_label))


def _draw_map(figure: Figure, axes: Axes, view: MapView) -> None:
    half_x, half_y = (view.x[1] - view.x[0]) / 2, (view.y[1] - view.y[0]) / 2
    image = axes.imshow(
        view.values,
        origin="lower",
        extent=(view.x[0] - half_x, view.x[-1] + half_x, view.y[0] - half_y, view.y[-1] + half_y),
        cmap=_COLOUR_MAPS[view.palette],
        vmin=view.limits[0],
        vmax=view.limits[1],
        interpolation="nearest",
        aspect="equal" if view.to_scale else "auto",
    )
    bar = figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.04, 1)), label=typeset(view.unit))
    if view.palette == "phase":
        bar.set_ticks(MultipleLocator(90))
    if view.trusted is not None and (outside := ~view.trusted & np.isfinite(view.values)).any():
        shade = axes.contourf(view.x, view.y, outside, [0.5, 2], colors=[(1, 1, 1, 0.4)], hatches=["xx"])
        shade.set_edgecolor("0.35")
        shade.set_linewidth(0)
        key = Patch(facecolor="0.85", edgecolor="0.35", hatch="xx", label=typeset(view.untrusted_label))
        axes.legend(handles=[key], loc="lower right", fontsize=8)
    is_lone = len(view.outlines) == 1  # an antenna's, which must show on any colour
    style: dict[str, Any] = {"colors": "0.2", "linewidths": 0.4}
    if is_lone:
        style = {
            "colors": "white",
            "linewidths": 1,
            "path_effects": _halo(2.2, "black"),
        }
    axes.add_collection(LineCollection([np.column_stack(line) for line in view.outlines], **style))
    for x, y, text in view.labels:
        size = min(8, 90 / math.sqrt(len(view.labels)))
        axes.text(x, y, text, ha="center", va="center", fontsize=size, path_effects=_halo(size / 6))
    for marker in view.markers:
        axes.plot(marker.x, marker.y, "+", color="white", markersize=10, path_effects=_halo(3, "black"))
        _note(axes, marker.text, marker.x, marker.y, "black")
    _label(axes, view)


def _draw_curves(axes: Axes, view: CurveView) -> None:
    def place(x: Any, y: Any) -> tuple[Any, Any]:
        return (np.radians(x), np.maximum(y, view.limits[0])) if view.is_polar else (x, y)

    for number, curve in enumerate(view.curves):
        colour, y = _COLOURS[number % len(_COLOURS)], _broken(curve.y) if view.is_phase else curve.y
        style: dict[str, Any] = {"color": colour, "marker": "." if curve.x.size <= _FEW_POINTS else ""}
        label = typeset(f"{curve.label}: {curve.figures}" if curve.figures else curve.label)
        trusted = place(curve.x, np.where(curve.trusted, y, np.nan))
        axes.plot(*trusted, linestyle="--" if curve.dashed else "-", label=label, **style)
        axes.plot(*place(curve.x, y), linestyle=":", linewidth=1, alpha=0.7, fillstyle="none", **style)
        if curve.band:
            lower, upper = (place(curve.x, edge)[1] for edge in curve.band)
            axes.fill_between(
                trusted[0], lower, upper, curve.trusted.tolist(), color=colour, alpha=0.25, linewidth=0
            )
    for mask in view.masks:
        style = {
            "color": _MASK_COLOUR,
            "linewidth": 2,
            "alpha": 0.7,
            "linestyle": "--" if mask.dashed else "-",
        }
        axes.plot(*place(*mask.in_small_steps()), label=mask.label, **style)
    if not all((curve.trusted | np.isnan(curve.y)).all() for curve in view.curves):
        axes.plot([], [], color="0.3", linestyle=":", label=typeset(view.untrusted_label))
    colour = _COLOURS[view.active % len(_COLOURS)]
    for mark in view.curves[view.active].marks:
        ends = np.array([mark.x] if mark.to_x is None else [mark.x, mark.to_x])
        axes.plot(
            *place(ends, mark.y + 0 * ends), color=colour, linewidth=1, marker=7 if mark.to_x is None else "|"
        )
        _note(axes, mark.text, *place(ends[-1], mark.y), colour)
    for marker in view.markers:
        x, y = place(marker.x, np.clip(np.nan_to_num(marker.y, nan=view.limits[0]), *view.limits))
        axes.axvline(x, color="0.2", linewidth=0.6)
        axes.plot(x, y, "D", color="black", markersize=4)
        _note(axes, marker.text, x, y, "black", side=-1)
    _frame_curves(axes, view)


def _broken(phase_deg: Real) -> Real:
    """Return a phase with a gap at each wrap, so that no line crosses the plot there."""
    return np.where(np.abs(np.diff(phase_deg, prepend=phase_deg[0])) > 180, np.nan, phase_deg)


def _frame_curves(axes: Any, view: CurveView) -> None:
    low, high = view.limits
    axes.grid(alpha=0.3)
    columns = 1 if any(curve.figures for curve in view.curves) else 2
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=columns, fontsize=8, frameon=False)
    axes.yaxis.set_major_locator(
        MultipleLocator(90) if view.is_phase else MaxNLocator(7, steps=[1, 2, 5, 10])
    )
    if not view.is_polar:
        axes.set(xlim=view.x_limits, ylim=(low, high + 0.03 * (high - low)))
        _label(axes, view)
        return
    axes.set(theta_zero_location="N", theta_direction=-1, ylim=view.limits)
    axes.set_thetalim(*np.radians(view.x_limits))
    axes.set_title(typeset(f"{view.title}: {view.y_label} against {view.x_label}"))


def _draw_lobes(figure: Figure, axes: Any, view: LobesView) -> None:
    scale = ScalarMappable(Normalize(*view.limits), mpl.colormaps[_COLOUR_MAPS["level"]])
    colours = scale.to_rgba(view.level_db)
    colours[~view.trusted] = (0.75, 0.75, 0.75, 1)
    # The first spoke again, which closes the surface.
    points, colours = (
        np.concatenate([a, a.take([0], axis)], axis) for a, axis in ((view.points(), 2), (colours, 1))
    )
    axes.plot_surface(*points, facecolors=colours, rcount=_LOBE_RINGS, ccount=_LOBE_SPOKES, antialiased=False)
    lowest, highest = points.min(axis=(1, 2)), np.maximum(points.max(axis=(1, 2)), 0.4) + 0.12
    for name, end in zip("xyz", np.diag(highest), strict=True):
        axes.plot(*np.column_stack([0 * end, end]), color="0.3", linewidth=0.8, zorder=0)
        axes.text(*(1.05 * end), name, ha="center", path_effects=_halo(2))
    axes.set(**{f"{name}lim": ends for name, *ends in zip("xyz", lowest, highest, strict=True)})
    axes.set_box_aspect(highest - lowest, zoom=1.15)
    axes.set_axis_off()
    axes.view_init(elev=view.ELEVATION_DEG, azim=view.AZIMUTH_DEG)
    axes.set_title(typeset(view.title))
    figure.colorbar(scale, ax=axes, label="level, and distance from the centre (dB)", shrink=0.8)
    if not view.trusted.all():
        key = Patch(facecolor="0.6", label=typeset(view.untrusted_label))
        axes.legend(handles=[key], loc="lower right", fontsize=8)
