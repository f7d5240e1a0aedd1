"""Cuts through a pattern as curves, with the half-power width and the highest sidelobe marked on each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from apertura.campaigns._analyses.levels import LABELS, Scale, level_limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import Curve, CurveView, CutKey, Mark, Selection
from apertura.engine._base import Mask, Real
from apertura.engine.patterns._lobes import tops_along
from apertura.engine.patterns._polarization import FarField

MOST_CURVES = 12
_HALF_POWER_DB = 10 * math.log10(2)
_SAME_LOBE_DB = 0.5


@dataclass(frozen=True)
class Cut:
    """The field along one cut at one frequency.

    `sidelobe_db` is the highest sidelobe of the whole pattern. Anything higher in this cut is the second lobe of a
    difference beam, or ripple from the edge of the scan. `is_truncated` says that this edge changes the width.
    """

    name: str
    frequency_hz: float | None
    cut_deg: float | None
    angle_deg: Real
    field: FarField
    trusted: Mask
    scale: Scale
    sidelobe_db: float = math.inf
    is_truncated: bool = False


def cuts_view(
    cuts: Sequence[Cut], selection: Selection, x_label: str, untrusted_label: str = ""
) -> CurveView:
    component = selection.component or "co"
    parts, has_several = component.split("+"), len({cut.frequency_hz for cut in cuts}) > 1
    if len(cuts) * len(parts) > MOST_CURVES:
        raise InputError(
            f"That makes {len(cuts) * len(parts)} curves, and {MOST_CURVES} can be told apart. Choose fewer "
            "planes, frequencies or components."
        )
    curves = []
    for cut in cuts:
        for part in parts:
            words = [
                cut.name,
                part if len(parts) > 1 else "",
                ghz(cut.frequency_hz or 0) if has_several else "",
            ]
            curves.append(_curve(cut, part, ", ".join(filter(None, words)), selection))
    view = CurveView(LABELS[component], x_label, "phase (deg)", curves, (-180, 180), untrusted_label)
    if selection.phase:
        return replace(view, is_phase=True)
    return replace(
        view,
        y_label="axial ratio (dB)" if component == "axial-ratio" else "level (dB)",
        limits=level_limits(component, selection.range_db, np.concatenate([curve.y for curve in curves])),
        is_polar=selection.polar,
    )


def _curve(cut: Cut, component: str, label: str, selection: Selection) -> Curve:
    level = cut.scale.level_db(cut.field, component)
    curve = Curve(
        label, cut.angle_deg, level, cut.trusted, cut=CutKey(cut.frequency_hz, cut.cut_deg, component)
    )
    if selection.phase:
        return replace(curve, y=cut.scale.phase_deg(cut.field, component, selection.range_db))
    return _with_figures(curve, cut) if cut.scale.is_main(component) else curve


def _with_figures(curve: Curve, cut: Cut) -> Curve:
    level = np.where(cut.trusted & np.isfinite(curve.y), curve.y, -math.inf)
    top = int(level.argmax())
    if level[top] < -_HALF_POWER_DB:
        return replace(curve, figures="misses the beam")
    half_db = _summit(curve.x, level, top)[1] - _HALF_POWER_DB
    sides = np.arange(top, -1, -1), np.arange(top, level.size)
    left, right = (_crossing(curve.x[side], level[side], half_db) for side in sides)
    lobes = [
        _summit(curve.x, level, int(side[index]))
        for side in sides
        for index in tops_along(10 ** (level[side] / 20), np.isfinite(level[side]))
        if level[side[:index]].min() < half_db
    ]
    marks, words = [], []
    if left is not None and right is not None:
        width = f"{right - left:.{2 if right - left >= 1 else 3}f}{'*' if cut.is_truncated else ''} deg"
        marks.append(Mark(left, half_db, width, right))
        words.append(f"HPBW {width}")
    if lobes := [lobe for lobe in lobes if lobe[1] <= cut.sidelobe_db + _SAME_LOBE_DB]:
        angle, height = max(lobes, key=lambda lobe: lobe[1])
        marks.append(Mark(angle, height, f"{height:.1f} dB"))
        words.append(f"sidelobe {height:.1f} dB at {angle:.3g} deg")
    return replace(curve, marks=marks, figures=", ".join(words))


def _crossing(angle: Real, level_db: Real, half_db: float) -> float | None:
    """Return the angle at which a level that starts at its peak first falls to `half_db`, if it does while valid."""
    below = np.flatnonzero(level_db < half_db)
    if not (below.size and np.isfinite(level_db[below[0]])):
        return None
    pair = [below[0], below[0] - 1]
    return float(np.interp(10 ** (half_db / 20), 10 ** (level_db[pair] / 20), angle[pair]))


def _summit(angle: Real, level_db: Real, index: int) -> tuple[float, float]:
    """Return the angle and level of a lobe's top, from the parabola through its highest sample and the two beside."""
    if 0 < index < angle.size - 1 and np.isfinite(level_db[index - 1 : index + 2]).all():
        before, top, after = 10 ** (level_db[index - 1 : index + 2] / 20)
        if (bend := before - 2 * top + after) < 0:
            shift = (before - after) / (2 * bend)
            step = (angle[index + 1] - angle[index - 1]) / 2
            return float(angle[index] + shift * step), 20 * math.log10(top - bend * shift**2 / 2)
    return float(angle[index]), float(level_db[index])
