"""The cuts that the user asks for, from a stored pattern."""

import math

import numpy as np

from apertura.campaigns._analyses import marks, stored
from apertura.campaigns._analyses.cuts import Cut
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import Selection
from apertura.engine._base import Mask
from apertura.engine.patterns._any_cut import cut_at
from apertura.engine.patterns._polarization import FarField, from_ludwig, to_ludwig

FINER_GRID = "Lower analysis.farfield.theta_step_deg and phi_step_deg, and run again."
_FROM_THE_BEAM = {0: "towards x", 90: "towards y"}
_ON_AXIS_WIDTHS = 0.25


def cut_name(cut_deg: float, through_beam: bool) -> str:
    return _FROM_THE_BEAM[int(cut_deg)] if through_beam else f"phi = {cut_deg:g} deg"


def x_label(through_beam: bool) -> str:
    return "angle from the beam (deg)" if through_beam else "theta (deg)"


def frequencies_drawn(result: Result, selection: Selection) -> list[int]:
    """Return the index of the frequency that is shown, and then those of the ones laid over it."""
    more = [stored.index_of(result, ghz, "--with-ghz") for ghz in selection.with_ghz]
    return list(dict.fromkeys([stored.shown(result, selection), *more]))


def is_off_axis(result: Result, index: int) -> bool:
    """Whether the beam is so far from boresight that the principal planes miss its top."""
    row = result.summary["figures"][index]
    width = min(row["width_x_deg"] or math.inf, row["width_y_deg"] or math.inf)
    return bool(row["beam_theta_deg"] > _ON_AXIS_WIDTHS * width)


def cuts_at(result: Result, index: int, selection: Selection, *, through_beam: bool) -> list[Cut]:
    """Return the cuts in the planes `cut_deg`, or in the two principal ones, or the two through the beam."""
    row, angle_deg, cuts = result.summary["figures"][index], np.degrees(result.read("angle")), []
    field, theta = stored.on_cuts(result, index, stored.BEAM_CUTS if through_beam else stored.PRINCIPAL_CUTS)
    scale, sidelobe_db = (
        stored.scale(result, index),
        -math.inf if row["sidelobe_db"] is None else row["sidelobe_db"],
    )
    for cut_deg in dict.fromkeys(selection.cut_deg or (0, 90)):
        if cut_deg % 90 == 0:  # these are stored as they were computed
            number, order = int(cut_deg // 90) % 2, -1 if cut_deg % 360 >= 180 else 1
            at = np.s_[number, ::order]
            along = FarField(field.e_theta[at], field.e_phi[at], field.phi_rad[at])
            trusted = stored.is_valid(result, index, theta[at], field.phi_rad[at])
            is_truncated = bool(row.get(list(marks.WIDTHS.values())[number]))
        else:
            along, is_resolved = _interpolated(result, index, cut_deg)
            trusted = is_resolved & stored.is_valid(result, index, np.radians(angle_deg), along.phi_rad)
            is_truncated = marks.has_truncated_width(row)
        name, hertz = cut_name(cut_deg, through_beam), row["frequency_hz"]
        cuts.append(Cut(name, hertz, cut_deg, angle_deg, along, trusted, scale, sidelobe_db, is_truncated))
    return cuts


def is_too_coarse(result: Result, index: int, cut: Cut) -> bool:
    """Whether a cut through the axis has valid angles at which the stored grid cannot give it."""
    valid = stored.is_valid(result, index, np.radians(cut.angle_deg), cut.field.phi_rad)
    return bool((valid & ~cut.trusted & np.isfinite(cut.field.e_theta)).any())


def _interpolated(result: Result, index: int, cut_deg: float) -> tuple[FarField, Mask]:
    grid, angle = stored.on_sphere(result, index), result.read("angle")
    phi = grid.phi_rad
    if phi.size < 4 or not math.isclose(phi[1] * phi.size, 2 * math.pi):
        raise InputError(
            f"A cut at phi = {cut_deg:g} deg needs a grid of four or more even steps all around. Set "
            "analysis.farfield.phi_step_deg to a divisor of 360, such as 2, and run again.",
            key="analysis.farfield.phi_step_deg",
        )
    ludwig = to_ludwig(grid.e_theta, grid.e_phi, phi)
    # A beam is about wavelength / diameter wide.
    widths = [result.summary["figures"][index][key] or math.inf for key in marks.WIDTHS]
    radius = math.hypot(*(1 / math.radians(width) for width in widths)) / 2
    along, is_resolved = cut_at(ludwig, result.read("theta"), math.radians(cut_deg), angle, radius)
    return from_ludwig(along[0], along[1], math.radians(cut_deg) + np.pi * (angle < 0)), is_resolved
