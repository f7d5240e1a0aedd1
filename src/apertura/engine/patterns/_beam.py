"""A pattern with all that is needed to measure it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from apertura.engine._base import Real
from apertura.engine.patterns._directions import Pattern, angles, cosines
from apertura.engine.patterns._figures import BeamFigures, beam_figures
from apertura.engine.patterns._polarization import Polarization


@dataclass(frozen=True)
class Beam:
    """The last three are as `beam_figures` takes them."""

    pattern: Pattern
    frequency_hz: float
    resolution: tuple[float, float]
    valid_rad: float = math.pi / 2
    reach: tuple[float, float] = (1.0, 1.0)

    def figures(self, polarization: Polarization) -> BeamFigures:
        """Searched for once, since a comparison asks at several steps."""
        if polarization not in self._found:
            self._found[polarization] = beam_figures(
                self.pattern,
                polarization,
                valid_angle_rad=self.valid_rad,
                resolution=self.resolution,
                reach=self.reach,
            )
        return self._found[polarization]

    def valid_to(self, valid_rad: float) -> "Beam":
        return self if valid_rad == self.valid_rad else replace(self, valid_rad=valid_rad)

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
