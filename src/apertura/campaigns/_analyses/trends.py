"""Figures as curves against frequency."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from apertura.campaigns._analyses import marks
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import Curve, CurveView, Page, Selection, View

# The title, the y axis, and the name of each key's curve.
_PLOTS = {
    "directivity": (
        "Directivity",
        "directivity (dBi)",
        {"directivity_dbi": "whole sphere", "directivity_estimate_dbi": "estimated"},
    ),
    "width": ("Half-power width", "width (deg)", {"width_x_deg": "towards x", "width_y_deg": "towards y"}),
    "sidelobe": ("Highest sidelobe", "level (dB)", {"sidelobe_db": "sidelobe"}),
    "cross-polar": ("Highest cross-polar", "level (dB)", {"cross_polar_db": "cross-polar"}),
    "axial-ratio": ("Axial ratio at the beam", "axial ratio (dB)", {"axial_ratio_db": "axial ratio"}),
    "theta": ("Beam's theta", "theta (deg)", {"beam_theta_deg": "theta"}),
    "phi": ("Beam's phi", "phi (deg)", {"beam_phi_deg": "phi"}),
    "null": ("Depth of the null", "level (dB)", {"null_depth_db": "null"}),
    "peak": ("Peak field, in the samples' unit", "level (dB)", {"peak_db": "peak"}),
    "valid-angle": ("Valid angle", "angle (deg)", {"valid_angle_deg": "valid angle"}),
}
COMPONENTS = ("all", *_PLOTS)
# A scale is never finer than this, in dB or degrees, so that rounding does not look like a trend.
_SMALLEST_SPAN = 0.2


def page(result: Result, selection: Selection) -> Page:
    rows = [marks.with_plain_phi(row) for row in result.summary["figures"]]
    for row in rows:
        if "directivity_dbi" in row:
            del row["directivity_estimate_dbi"]
        # A beam near phi = 0 must not leap between 0 and 360
        row["beam_phi_deg"] -= 360 * round((row["beam_phi_deg"] - rows[0]["beam_phi_deg"]) / 360)
    names = _PLOTS if selection.component in (None, "all") else [str(selection.component)]
    views = [view for name in names for view in against_frequency(rows, *_PLOTS[name])]
    notes = ["A gap: not measured, or not inside the valid angle."]
    if len(rows) == 1:
        notes = ["There is one frequency, and so no curve. The result figures has its numbers."]
    elif not views:
        raise InputError(f"No frequency has the figure {selection.component}. Choose another.")
    return Page("Figures against frequency", views, notes)


def against_frequency(
    rows: Sequence[Mapping[str, Any]], title: str, y_label: str, names: Mapping[str, str]
) -> list[View]:
    """Return one plot with a curve for each key of `names`, or none if there is one frequency or no value."""
    ghz, curves = np.array([row["frequency_hz"] for row in rows]) / 1e9, []
    for key, name in names.items():
        values = np.array([row.get(key) for row in rows], dtype=float)
        trusted = np.array([not row.get(marks.WIDTHS.get(key, "")) for row in rows])
        if np.isfinite(values).any():
            curves.append(Curve(name, ghz, values, trusted))
    if len(rows) < 2 or not curves:
        return []
    values = np.concatenate([curve.y for curve in curves])
    limits = _round_limits(float(np.nanmin(values)), float(np.nanmax(values)))
    return [CurveView(title, "frequency (GHz)", y_label, curves, limits, "changed by the scan's edge")]


def _round_limits(low: float, high: float) -> tuple[float, float]:
    span = max(high - low, _SMALLEST_SPAN)
    step, middle = 10.0 ** math.floor(math.log10(span) - 0.3), (low + high) / 2
    return step * math.floor((middle - 0.55 * span) / step), step * math.ceil((middle + 0.55 * span) / step)
