"""[antenna]: what is measured."""

from typing import Annotated

from apertura.campaigns._manifest.array import ElementArray
from apertura.campaigns._manifest.common import AnyCase, Positive, Section
from apertura.engine.patterns._polarization import Polarization


class Antenna(Section):
    width_mm: Positive | None = None
    height_mm: Positive | None = None
    polarization: Annotated[Polarization | None, AnyCase] = None
    array: ElementArray | None = None

    @property
    def size_m(self) -> tuple[float, float] | None:
        return (self.width_mm / 1e3, self.height_mm / 1e3) if self.width_mm and self.height_mm else None
