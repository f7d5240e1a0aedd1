"""A pattern with all that is needed to measure it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from apertura.engine._base import Real
from apertura.engine.patterns._directions import Pattern, angles, cosines
from apertura.engine.patterns._front import BeamFigures, find_figures
from apertura.engine.patterns._polarization import FarField, Polarization


@dataclass(frozen=True)
class Beam:
    """A pattern at one frequency. `resolution`, `valid_rad`, `reach` and `missing` are as for `find_figures`."""

    pattern: Pattern
    frequency_hz: float
    resolution: tuple[float, float]
    valid_rad: float = math.pi / 2
    reach: tuple[float, float] = (1.0, 1.0)
    missing: Pattern | None = None

    def figures(self, polarization: Polarization) -> BeamFigures:
        """Return the beam's figures. They are kept, because a comparison asks for them several times."""
        if polarization not in self._found:
            self._found[polarization] = find_figures(
                self.pattern, polarization, self.valid_rad, self.resolution, self.reach, self.missing
            )
        return self._found[polarization]

    def valid_to(self, valid_rad: float) -> "Beam":
        return self if valid_rad == self.valid_rad else replace(self, valid_rad=valid_rad)

    def without_edge(self, theta_rad: Real, phi_rad: Real) -> FarField:
        """Estimate the pattern that a scanned plane without an edge would have given."""
        field = self.pattern(theta_rad, phi_rad)
        return field if self.missing is None else _sum(field, self.missing(theta_rad, phi_rad))

    def changed(self, change: Callable[[Pattern], Pattern]) -> "Beam":
        """Return the beam with `change` made to its pattern, with and without the edge."""
        pattern, without_edge = change(self.pattern), change(self.without_edge)

        def missing(theta_rad: Real, phi_rad: Real) -> FarField:
            return _sum(without_edge(theta_rad, phi_rad), pattern(theta_rad, phi_rad), -1)

        return replace(self, pattern=pattern, missing=missing if self.missing else None)

    @cached_property
    def _found(self) -> dict[Polarization, BeamFigures]:
        return {}

    def centre(self, polarization: Polarization, figures: BeamFigures) -> Real:
        """The unit vector to the centroid of the beam above half power, which ripple moves far less than its peak."""
        reach = max(figures.width_x_rad or 0, figures.width_y_rad or 0) or 1.0
        du, dv = np.meshgrid(*2 * [np.linspace(-reach, reach, 81)])
        u0, v0 = cosines(np.array(figures.theta_rad), np.array(figures.phi_rad))
        u, v = (u0 + du).ravel(), (v0 + dv).ravel()
        level = np.abs(self.pattern(*angles(u, v)).component(polarization))
        weight = np.maximum(level - figures.peak / math.sqrt(2), 0) * (np.hypot(u, v) < 1)
        centre = np.average([u, v], axis=1, weights=weight)
        return np.append(centre, math.sqrt(1 - centre @ centre))


def _sum(first: FarField, second: FarField, sign: int = 1) -> FarField:
    return FarField(first.e_theta + sign * second.e_theta, first.e_phi + sign * second.e_phi, first.phi_rad)
