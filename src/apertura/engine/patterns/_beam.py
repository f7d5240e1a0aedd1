"""A pattern with all that is needed to measure it."""

import math
from dataclasses import dataclass

from apertura.engine.patterns._directions import Pattern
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
        return beam_figures(
            self.pattern,
            polarization,
            valid_angle_rad=self.valid_rad,
            resolution=self.resolution,
            reach=self.reach,
        )
