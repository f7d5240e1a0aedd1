"""How one pattern, A, differs from a reference, B, at one frequency."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from apertura.campaigns._analyses import marks
from apertura.campaigns._analyses.comparison.references import ReferencePattern
from apertura.campaigns._analyses.pages import FIGURE_COLUMNS
from apertura.campaigns._analyses.result import cut_row, figure_row
from apertura.campaigns._analyses.summaries import ComparisonRow
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import ghz
from apertura.engine._base import Real
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._cuts import cut_figures
from apertura.engine.patterns._difference import Track, levels_as_co, moved, sampled, stray_signal_db
from apertura.engine.patterns._directions import cosines
from apertura.engine.patterns._polarization import Polarization

# The valid angle is the same for both patterns.
_FIGURES = [key for key in FIGURE_COLUMNS if key != "valid_angle_deg"]


@dataclass(frozen=True)
class Difference:
    """Each of `cuts` is [6, sample]: the angle, A's and B's co, their cross, and whether it is valid."""

    planes_rad: list[float]
    cuts: list[Real]
    facts: ComparisonRow
    is_crossed: bool


def difference(
    own: Beam, reference: ReferencePattern, polarization: Polarization, *, align_peaks: bool, both: bool
) -> Difference:
    """Compare A, `own`, with B, each against its own peak.

    With `align_peaks` A is moved onto B, since A is known in every direction. `both` compares cross-polar too.
    """
    valid_rad = min(own.valid_rad, reference.valid_rad)
    if align_peaks and reference.whole:  # a beam is moved in u and v, which only the front has
        valid_rad = min(valid_rad, math.pi / 2)
    own = own.valid_to(valid_rad)
    if reference.level_of:
        own = own.changed(partial(levels_as_co, level_of=reference.level_of, polarization=polarization))
        both = False
    if reference.whole:
        found = own.figures(polarization), reference.whole.valid_to(valid_rad).figures(polarization)
        rows: list[Mapping[str, Any]] = [figure_row(f, own.frequency_hz, valid_rad, both=both) for f in found]
        keys = [*_FIGURES, *marks.NULL_COLUMNS] if any(map(marks.has_null, rows)) else _FIGURES
        figures = {key: [row[key] for row in rows] for key in keys}
        truncated = {key: [row[flag] for row in rows] for key, flag in marks.WIDTHS.items()}
        # Chance decides which lobe of a difference beam is the stronger, so two such beams meet at their nulls.
        centre = "null" if all(map(marks.has_null, rows)) else "beam"
        first, second = (
            np.array(cosines(*np.radians([row[f"{centre}_theta_deg"], row[f"{centre}_phi_deg"]])))
            for row in rows
        )
        shift = second - first if align_peaks else np.zeros(2)
        shifted = partial(moved, own.pattern, polarization, shift)
        cuts, shifts_deg = [(shifted(cut), cut) for cut in reference.cuts], np.degrees(shift).tolist()
        assert reference.cloud
        pairs = [(shifted(reference.cloud), reference.cloud)]
        peaks = [np.array([each.peak for each in found])] * len(cuts)
    else:
        cuts, figures, truncated, shifts_deg = _along_cuts(own, reference, polarization, align_peaks)
        pairs = cuts
        if reference.cloud:
            ways = np.array([[math.cos(cut.phi_rad[0]), math.sin(cut.phi_rad[0])] for cut in reference.cuts])
            shift = np.linalg.lstsq(ways, np.radians(shifts_deg))[0]
            pairs = [(moved(own.pattern, polarization, shift, reference.cloud), reference.cloud)]
        peaks = [
            np.array([np.abs(t.co[np.abs(t.theta_rad) <= valid_rad]).max() for t in pair]) for pair in cuts
        ]
        if reference.has_phase:  # only a chamber's cuts each have a level of their own
            peaks = [np.max(peaks, axis=0)] * len(cuts)
    if not np.min(peaks) > 0:
        raise InputError(
            "one of the two has no co-polar field. Check antenna.polarization.", key="antenna.polarization"
        )
    largest_db, rms_db, complex_db = stray_signal_db(pairs, peaks, valid_rad) or (None, None, None)
    facts: ComparisonRow = {
        "frequency_hz": own.frequency_hz,
        "valid_angle_deg": math.degrees(valid_rad),
        "stray_peak_db": largest_db,
        "stray_rms_db": rms_db,
        "complex_error_db": complex_db if reference.has_phase else None,
        "peak_shift_deg": shifts_deg if align_peaks else None,
        "figures": figures,
        "truncated": truncated,
    }
    if reference.level_of:
        facts["level_of"] = reference.level_of
    levels = [_levels(pair, peak, valid_rad, both) for pair, peak in zip(cuts, peaks, strict=True)]
    is_crossed = any(b.cross is not None and np.linalg.norm(b.cross) > np.linalg.norm(b.co) for _, b in pairs)
    return Difference([float(cut.phi_rad[0]) for cut in reference.cuts], levels, facts, is_crossed)


def _along_cuts(
    own: Beam, reference: ReferencePattern, polarization: Polarization, align_peaks: bool
) -> tuple[list[tuple[Track, Track]], dict[str, list[float | None]], dict[str, list[bool]], list[float]]:
    """Return the pairs of cuts, their figures, which widths truncation changes, and how far A was moved."""
    pairs, truncated, shifts_deg = [], {}, []
    figures: dict[str, list[float | None]] = {}
    for cut in reference.cuts:
        inside, name = np.abs(cut.theta_rad) <= own.valid_rad, f"cut_{math.degrees(cut.phi_rad[0]):g}"
        if inside.sum() < 3:
            raise no_overlap(own)
        mine = sampled(own.pattern, polarization, cut.theta_rad, cut.phi_rad)
        whole = sampled(own.pattern, polarization, np.linspace(-1, 1, 721) * own.valid_rad, cut.phi_rad[:1])
        if not reference.has_phase and np.abs(mine.co[inside]).max() < np.abs(whole.co).max() / 2:
            raise InputError(
                f"the cut at phi = {math.degrees(cut.phi_rad[0]):g} deg misses the beam, so it has no level "
                "to go by. Name a cut through the beam."
            )
        without_edge = sampled(own.without_edge, polarization, cut.theta_rad, cut.phi_rad)
        found = [
            cut_figures(cut.theta_rad[inside], np.abs(mine.co[inside]), np.abs(without_edge.co[inside])),
            cut_figures(cut.theta_rad[inside], np.abs(cut.co[inside])),
        ]
        truncated[f"{name}_width_deg"] = [each.width_truncated for each in found]
        rows = [cut_row(each) for each in found]
        for key in rows[0] | rows[1]:
            figures[f"{name}_{key}"] = [row.get(key) for row in rows]
        nulls_rad = [each.null_rad for each in found if each.null_rad is not None]
        a_rad, b_rad = nulls_rad if len(nulls_rad) == 2 else [each.peak_rad for each in found]
        shift = b_rad - a_rad if align_peaks else 0.0
        mine = sampled(own.pattern, polarization, cut.theta_rad - shift, cut.phi_rad)
        pairs.append((replace(mine, theta_rad=cut.theta_rad), cut))
        shifts_deg.append(math.degrees(shift))
    return pairs, figures, truncated, shifts_deg


def no_overlap(own: Beam) -> InputError:
    return InputError(
        f"at {ghz(own.frequency_hz)} the two have too few valid directions in common to compare. Scan a wider "
        "area, or a nearer one, in steps of half a wavelength."
    )


def _levels(pair: tuple[Track, Track], peaks: Real, valid_rad: float, both: bool) -> Real:
    angle = pair[1].theta_rad
    co = [np.abs(track.co) / peak for track, peak in zip(pair, peaks, strict=True)]
    cross = [
        np.abs(track.cross) / peak if both and track.cross is not None else np.nan * angle
        for track, peak in zip(pair, peaks, strict=True)
    ]
    return np.array([angle, *co, *cross, np.abs(angle) <= valid_rad])
