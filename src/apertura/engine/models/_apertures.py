"""Flat apertures with a taper on a pedestal, and the efficiencies of any aperture field."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine.models._nodes import Outline, nodes
from apertura.engine.models._radiators import Slots, radiated_power
from apertura.engine.patterns._polarization import Polarization, jones, project


@dataclass(frozen=True)
class Aperture:
    """`field[2, node]` at `nodes[3, node]`. `spillover` is the share of the feed's power that falls on it."""

    outline: Outline
    nodes: Real
    field: Complex
    frequency_hz: float
    reach: float
    spillover: float = 1.0

    @cached_property
    def radiator(self) -> Slots:
        return Slots(self.nodes[0], self.nodes[1], self.field * self.nodes[2], self.frequency_hz, self.reach)

    def efficiencies(self, polarization: Polarization, towards: tuple[float, float]) -> dict[str, float]:
        """Their product, times 4 pi area / wavelength ** 2, is the co-polar gain towards (u, v)."""
        x, y, area = self.nodes
        lit, whole = np.maximum(area, 0), np.linalg.norm(self.field, axis=0)
        co = project(self.field[0], self.field[1], polarization)
        phased = co * np.exp(1j * wavenumber(self.frequency_hz) * (towards[0] * x + towards[1] * y))
        shares = {
            "illumination": float((lit @ whole) ** 2 / (lit.sum() * (lit @ whole**2))),
            "spillover": self.spillover,
            "phase": float(abs(lit @ phased) / (lit @ np.abs(co))) ** 2,
            "polarization": float(lit @ np.abs(co) / (lit @ whole)) ** 2,
            "blockage": float(abs(area @ phased) / abs(lit @ phased)) ** 2,
        }
        if self.reach >= 1:  # a small aperture radiates less than the power that its field suggests
            unshadowed = replace(self.radiator, moments=self.field * lit)
            shares["smallness"] = float(lit @ whole**2) / radiated_power(
                unshadowed, (self.outline.width_m, self.outline.height_m)
            )
        return shares


def flat_aperture(
    outline: Outline,
    pedestal: float,
    power: float,
    polarization: Polarization,
    frequency_hz: float,
    reach: float,
) -> Aperture:
    """In phase, with the amplitude B + (1 - B) (1 - s ** 2) ** p along the radius, or along each side."""
    at = nodes(outline, wavenumber(frequency_hz) * reach)
    across, up = (2 * at[0] / outline.width_m) ** 2, (2 * at[1] / outline.height_m) ** 2
    squares = [across + up] if outline.is_round else [across, up]
    amplitude = np.prod([pedestal + (1 - pedestal) * np.maximum(1 - s, 0) ** power for s in squares], axis=0)
    return Aperture(outline, at, jones(polarization)[:, None] * amplitude, frequency_hz, reach)
