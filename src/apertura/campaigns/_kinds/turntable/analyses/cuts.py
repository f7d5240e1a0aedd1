"""The cut of a turntable, and its figures."""

import math
from functools import partial
from typing import TYPE_CHECKING, TypedDict

import numpy as np

from apertura.campaigns._analyses.levels import FAR_COMPONENTS, LINEAR_DB
from apertura.campaigns._analyses.mask.views import with_mask
from apertura.campaigns._analyses.result import round_step
from apertura.campaigns._analyses.summaries import Row
from apertura.campaigns._core import limits
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.parallel import parallel_map
from apertura.campaigns._core.result import Array
from apertura.campaigns._kinds.turntable.analyses import views
from apertura.campaigns._round.keys import of_the_scan
from apertura.engine._base import Complex, Real, decibels
from apertura.engine.patterns._polarization import ORTHOGONAL, FarField, Polarization

if TYPE_CHECKING:
    from apertura.campaigns._kinds.turntable.cut import Cut
    from apertura.campaigns._kinds.turntable.prepare import TurntableData

_SAMPLES_A_LOBE = 16


class CutSummary(TypedDict):
    polarization: Polarization
    cut_deg: float
    has_phase: bool
    figures: list[Row]
    notes: list[str]
    scan_notes: list[str]


def _angles(scan: "TurntableData") -> Real:
    """Return the even angles, all the way round, at which the cut is stored."""
    lobe_deg = math.degrees(min(scan.resolution(float(scan.frequency_hz[-1]))))
    half = math.ceil(180 / round_step(min(max(lobe_deg / _SAMPLES_A_LOBE, 0.01), 0.5)))
    if 2 * half * scan.frequency_hz.size > limits.RESULT_VALUES:
        raise InputError(
            f"the cut would have {2 * half:,} angles at {scan.frequency_hz.size:,} frequencies, and the limit is "
            f"{limits.RESULT_VALUES:,} values. Choose fewer analysis.frequencies_ghz.",
            key="analysis.frequencies_ghz",
        )
    return np.linspace(-math.pi, math.pi, 2 * half + 1)


def _compute(scan: "TurntableData", context: Context) -> Computed[CutSummary]:
    angle, count, rows = _angles(scan), scan.frequency_hz.size, []
    values = np.empty((count, 2, angle.size), complex)
    calls = (
        partial(_sampled, scan.cut(n), angle, scan.polarization, scan.has_cross_polar) for n in range(count)
    )
    for index, (row, field) in enumerate(parallel_map(calls, count, "Cuts", context.progress)):
        values[index] = field
        rows.append(row)
    known = np.flatnonzero(np.isfinite(values).all(axis=(0, 1)))
    kept = slice(known[0], known[-1] + 1)
    arrays = {
        "frequency": Array(scan.frequency_hz, ("frequency",), "Hz"),
        "angle": Array(angle[kept], ("angle",), "rad"),
        "e_theta": Array(values[:, 0, kept], ("frequency", "angle"), "m"),
        "e_phi": Array(values[:, 1, kept], ("frequency", "angle"), "m"),
    }
    notes = scan.pattern_remarks(angle)[0]
    summary = CutSummary(
        polarization=scan.polarization,
        cut_deg=scan.manifest.scan.cut_deg,
        has_phase=scan.has_phase,
        figures=rows,
        notes=notes,
        scan_notes=scan.facts["notes"],
    )
    crossed = [row for row in rows if (row["cross_polar_db"] or 0) > 1]
    warning = "Cross-polar is above co-polar. Check antenna.polarization, scan.cut_deg and probe.turn_deg."
    return Computed(arrays, summary, [warning] if crossed else [])


def _sampled(cut: "Cut", angle: Real, polarization: Polarization, both: bool) -> tuple[Row, Complex]:
    """Return the figures, and E_theta and E_phi at the angles. `both` says that both orientations were scanned."""
    field = cut.along(angle)
    return _figures(cut, angle, field, polarization, both), np.array([field.e_theta, field.e_phi])


def _figures(cut: "Cut", angle: Real, field: FarField, polarization: Polarization, both: bool) -> Row:
    from apertura.engine.patterns._phase_centre import phase_centre
    from apertura.engine.patterns._polar_cut import polar_cut_figures

    def level(ratio: float | None) -> float | None:
        return float(np.clip(decibels(np.array(ratio)), -LINEAR_DB, LINEAR_DB)) if ratio else None

    def millimetres(length_m: float | None) -> float | None:
        return None if length_m is None else 1e3 * length_m

    hertz, known = cut.frequency_hz, np.isfinite(field.e_theta) & (angle > -math.pi)
    co, cross = (np.abs(field.component(name))[known] for name in (polarization, ORTHOGONAL[polarization]))
    found = polar_cut_figures(angle[known], co)
    # From the samples themselves: between them the phase may be a guess, and would make the fit look too good.
    sampled = cut.along(cut.angles).component(polarization)
    centre = phase_centre(cut.angles, sampled, frequency_hz=hertz) if cut.has_phase else None
    return {
        "frequency_hz": hertz,
        "peak_deg": math.degrees(found.peak_rad),
        "width_deg": found.width_rad and math.degrees(found.width_rad),
        "sidelobe_db": level(found.sidelobe),
        "front_to_back_db": level(found.front_to_back),
        "cross_polar_db": level(cross.max() / co.max() or 1e-15) if both else None,
        "axial_ratio_db": level(min(field.axial_ratio()[known][co.argmax()], 1e15))
        if both and cut.has_phase
        else None,
        "phase_centre_along_mm": millimetres(centre.along_m if centre else None),
        "phase_centre_along_sigma_mm": millimetres(
            centre.along_sigma_m if centre and centre.along_m else None
        ),
        "phase_centre_across_mm": millimetres(centre.across_m if centre else None),
        "peak_db": float(decibels(co.max())),
    }


CUTS = Analysis(
    "cuts",
    CutSummary,
    of_the_scan,
    _compute,
    {
        "cuts": Output(
            views.cuts,
            views.sheet,
            FAR_COMPONENTS,
            {".cut": views.write_as_cut},
            by_frequency=True,
            options=("with_ghz", "phase", "polar"),
            withheld=views.withheld,
            companions={"mask": lambda page, mask, selection: with_mask(False, page, mask, selection)},
        ),
        "against-frequency": Output(views.trends, views.figures_sheet),
        "figures": Output(views.figures, views.figures_sheet, by_frequency=True, lists_frequencies=True),
    },
    check=_angles,
)
