"""Reading a stored pattern: the frequencies and the component that the user asks for."""

from typing import Any

import numpy as np

from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import frequency_index
from apertura.campaigns._core.views import Selection
from apertura.engine._base import Complex, Mask, Real, decibels
from apertura.engine.patterns._polarization import ORTHOGONAL, FarField

NEAR_COMPONENTS = ("co", "cross", "x", "y", "rhcp", "lhcp")
FAR_COMPONENTS = (*NEAR_COMPONENTS, "theta", "phi", "total", "axial-ratio")

PRINCIPAL_CUTS, BEAM_CUTS = slice(0, 2), slice(2, 4)
# An axial ratio above this is linear polarisation for every purpose.
LINEAR_DB = 200.0


def selected(result: Result, selection: Selection) -> list[int]:
    """Return the index of the frequency asked for, or of every frequency."""
    frequency_hz = result.read("frequency")
    if selection.frequency_ghz is None:
        return list(range(frequency_hz.size))
    return [
        frequency_index(frequency_hz, selection.frequency_ghz, asked_by="--frequency-ghz", among="analysed")
    ]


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


def is_valid(result: Result, index: int, theta_rad: Real) -> Mask:
    limit = np.radians(result.summary["figures"][index]["valid_angle_deg"])
    return np.asarray((theta_rad <= limit + 1e-12) & (limit > 0))


def level_db(result: Result, index: int, field: FarField, component: str) -> Real:
    """Return a component in dB against the co-polar peak, or the axial ratio in dB."""
    if component == "axial-ratio":
        return np.where(np.isnan(field.e_theta), np.nan, np.minimum(decibels(field.axial_ratio()), LINEAR_DB))
    values = field.magnitude() if component == "total" else field.component(basis(result, component))
    return decibels(values / 10 ** (result.summary["figures"][index]["peak_db"] / 20))
