"""Reading a stored pattern: the frequencies and the component that the user asks for."""

from typing import Any

import numpy as np

from apertura.campaigns._analyses.levels import Scale
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import frequency_index
from apertura.campaigns._core.views import Selection
from apertura.engine._base import Complex, Mask, Real
from apertura.engine.patterns._directions import is_within
from apertura.engine.patterns._polarization import ORTHOGONAL, FarField

PRINCIPAL_CUTS, BEAM_CUTS = slice(0, 2), slice(2, 4)


def selected(result: Result, selection: Selection) -> list[int]:
    """Return the index of the frequency asked for, or of every frequency."""
    if selection.frequency_ghz is None:
        return list(range(result.read("frequency").size))
    return [index_of(result, selection.frequency_ghz, "--frequency-ghz")]


def index_of(result: Result, frequency_ghz: float, flag: str) -> int:
    return frequency_index(result.read("frequency"), frequency_ghz, asked_by=flag, among="analysed")


def rows(result: Result, key: str, selection: Selection) -> list[Any]:
    """Return the entries of the summary's list `key` for the frequency asked for, or for all."""
    return [result.summary[key][index] for index in selected(result, selection)]


def shown(result: Result, selection: Selection) -> int:
    """Return the index of the frequency asked for, or of the middle one."""
    indices = selected(result, selection)
    return indices[len(indices) // 2]


def basis(result: Result, component: str) -> Any:
    """Return the polarisation that "co" or "cross" stands for. Any other name comes back as it is."""
    co = result.summary["polarization"]
    return {"co": co, "cross": ORTHOGONAL[co]}.get(component, component)


def on_sphere(result: Result, index: int) -> FarField:
    return FarField(result.read("e_theta", index), result.read("e_phi", index), result.read("phi"))


def on_cuts(result: Result, index: int, cuts: slice) -> tuple[FarField, Real]:
    """Return the field along two cuts, and theta there."""
    e_theta, e_phi, theta, phi = (
        result.read(f"cut_{name}", index)[cuts] for name in ("e_theta", "e_phi", "theta", "phi")
    )
    return FarField(e_theta, e_phi, phi), theta


def co_and_cross(result: Result, field: FarField) -> tuple[Complex, Complex]:
    return field.component(basis(result, "co")), field.component(basis(result, "cross"))


def is_valid(result: Result, index: int, theta_rad: Real, phi_rad: Real) -> Mask:
    limit_rad = np.radians(result.summary["figures"][index]["valid_angle_deg"])
    return is_within(limit_rad, theta_rad, phi_rad, is_band=is_band(result))


def is_band(result: Result) -> bool:
    return bool(result.summary.get("valid_angle_is_elevation"))


def scale(result: Result, index: int) -> Scale:
    """Return the scale on which the co-polar peak has 0 dB and no phase."""
    polarization, through_beam = result.summary["polarization"], on_cuts(result, index, BEAM_CUTS)[0]
    at_peak = through_beam.component(polarization)[0, through_beam.e_theta.shape[1] // 2]
    peak = 10 ** (result.summary["figures"][index]["peak_db"] / 20)
    return Scale(polarization, peak * np.exp(1j * np.angle(at_peak)))
