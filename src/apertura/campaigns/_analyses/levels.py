"""The components of a pattern, and the scale on which they are shown."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from apertura.engine._base import Complex, Real, decibels
from apertura.engine.patterns._polarization import ORTHOGONAL, FarField, Polarization

LABELS = {
    "co": "Co-polar",
    "cross": "Cross-polar",
    "co+cross": "Co- and cross-polar",
    "x": "Ludwig 3 x",
    "y": "Ludwig 3 y",
    "rhcp": "RHCP",
    "lhcp": "LHCP",
    "theta": "E theta",
    "phi": "E phi",
    "total": "Total field",
    "axial-ratio": "Axial ratio",
}
FAR_COMPONENTS = tuple(LABELS)
NEAR_COMPONENTS = ("co", "cross", "x", "y", "rhcp", "lhcp", "total")
# An axial ratio above this is linear polarisation for every purpose.
LINEAR_DB = 200.0
# The scale of an axial ratio is this share of the range: 20 dB by default.
_AXIAL_RATIO_SHARE = 0.4


@dataclass(frozen=True)
class Scale:
    """What co-polar means in one pattern. `peak` is the field of 0 dB and of no phase."""

    polarization: Polarization
    peak: complex

    def values(self, field: FarField, component: str) -> Complex:
        """Return a component against the peak."""
        names: dict[str, Any] = {"co": self.polarization, "cross": ORTHOGONAL[self.polarization]}
        values = (
            field.magnitude() if component == "total" else field.component(names.get(component, component))
        )
        with np.errstate(invalid="ignore"):  # a cut is NaN behind the antenna
            return np.asarray(values / self.peak)

    def level_db(self, field: FarField, component: str) -> Real:
        """Return a component in dB against the peak, or the axial ratio in dB."""
        if component == "axial-ratio":
            ratio_db = np.minimum(decibels(field.axial_ratio()), LINEAR_DB)
            return np.where(np.isnan(field.e_theta), np.nan, ratio_db)
        return decibels(self.values(field, component))

    def phase_deg(self, field: FarField, component: str, range_db: float) -> Real:
        return phase_within(self.values(field, component), range_db)

    def is_main(self, component: str) -> bool:
        """Whether a component holds the beam, so that it has a width and sidelobes."""
        return component in ("co", "total", self.polarization)


def phase_within(values: Complex, range_db: float) -> Real:
    """Return the phase in degrees, and NaN where the level is below the range and so the phase means little."""
    return np.where(decibels(values) >= -range_db, np.degrees(np.angle(values)), np.nan)


def level_limits(component: str, range_db: float, level: Real) -> tuple[float, float]:
    if component == "axial-ratio":
        return 0.0, _AXIAL_RATIO_SHARE * range_db
    top = 5.0 * math.ceil(np.nanmax(level) / 5) if np.nanmax(level) > 1 else 0.0
    return top - range_db, top
