"""A planar scan's field on an even grid, in the antenna's frame."""

from dataclasses import dataclass

import numpy as np

from apertura.campaigns._analyses.field_maps import field_arrays
from apertura.campaigns._core.result import Array
from apertura.engine._base import Complex, Real, wavelength
from apertura.engine.patterns._polarization import ORTHOGONAL, Polarization, project

POSITION_WAVELENGTHS = 1 / 50  # a point this near to its place on the grid counts as on it


@dataclass(frozen=True)
class NearField:
    """`ex` and `ey` are [frequency, y, x]; a component that is not in `measured` is zero."""

    x_m: Real
    y_m: Real
    distance_m: float
    frequency_hz: Real
    ex: Complex
    ey: Complex
    measured: list[str]
    off_grid_m: float
    off_plane_m: float

    @property
    def steps_m(self) -> tuple[float, float]:
        return float(self.x_m[1] - self.x_m[0]), float(self.y_m[1] - self.y_m[0])

    @property
    def size_m(self) -> tuple[float, float]:
        return float(np.ptp(self.x_m)), float(np.ptp(self.y_m))

    @property
    def has_holes(self) -> bool:
        return bool(np.isnan(self.ex[0]).any() or np.isnan(self.ey[0]).any())

    def at(self, index: int) -> Complex:
        """Return Ex and Ey at one frequency, as [2, y, x]."""
        return np.array([self.ex[index], self.ey[index]])

    def across_the_band(self, most: int) -> list[int]:
        """Return the indices of up to `most` frequencies, evenly spread from the first to the last."""
        return sorted({round(at) for at in np.linspace(0, self.frequency_hz.size - 1, most).tolist()})

    def resolution(self, hertz: float) -> tuple[float, float]:
        """Return the steps in u and v between directions that the plane tells apart."""
        return wavelength(hertz) / self.size_m[0], wavelength(hertz) / self.size_m[1]

    def strongest_polarization(self) -> Polarization:
        if len(self.measured) == 1:
            return "x" if self.measured == ["x"] else "y"
        pairs = list(zip(self.ex, self.ey, strict=True))
        return max(ORTHOGONAL, key=lambda p: sum(float(np.linalg.norm(project(*e, p))) ** 2 for e in pairs))


def nearfield_arrays(near: NearField) -> dict[str, Array]:
    return field_arrays(near.frequency_hz, near.x_m, near.y_m, near.ex, near.ey)
