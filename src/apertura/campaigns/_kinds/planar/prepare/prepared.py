"""What every analysis of a planar scan starts from."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.prepare.cleaning import Cleaning
from apertura.campaigns._kinds.planar.prepare.field import NearField
from apertura.campaigns._kinds.planar.prepare.fitting import Fits
from apertura.campaigns._kinds.planar.prepare.probe import Probes
from apertura.engine._base import Complex, Real, wavelength
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import Polarization
from apertura.engine.planar._transform import PlanarTransform
from apertura.engine.planar._windows import scan_window


@dataclass(frozen=True)
class Prepared:
    """For each frequency, `sight_rad` is where the probe goes blind, and `valid_rad` where the plane's pattern ends."""

    near: NearField
    manifest: PlanarManifest
    probes: Probes
    polarization: Polarization
    valid_rad: Real
    sight_rad: Real
    fits: Fits | None = None
    cleaning: Cleaning = field(default_factory=Cleaning)
    order: Real | None = None  # [2, y, x]: when each point was taken, from 0 to 1
    notes: list[str] = field(default_factory=list)  # faults that were found in the data, and their sizes
    facts: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def doubts(self) -> list[str]:
        return self.fits.warnings() if self.fits else []

    @cached_property
    def transform(self) -> PlanarTransform:
        return PlanarTransform(self.near.x_m, self.near.y_m, self.near.distance_m)

    def pattern_of(self, field: Complex, index: int) -> Pattern:
        """Of any `field[2, y, x]` on the scan's grid, as read by the probe at one frequency."""
        probe = self.probes.models[index]
        return self.transform.pattern(field[0], field[1], probe.frequency_hz, probe.correction)

    def beam(self, index: int) -> Beam:
        """The far field as [analysis.farfield] asks for it: plain, windowed or extended."""
        near, probe, grid = self.near, self.probes.models[index], self.manifest.analysis.farfield
        hertz, valid_rad = probe.frequency_hz, float(self.valid_rad[index])
        if self.fits and grid and grid.extend:
            valid_rad = min(self.fits.reach_rad(index, probe.correction), self.sight_rad[index])
            return Beam(
                self.fits.at(index).sources.pattern(probe.correction),
                hertz,
                near.resolution(hertz),
                valid_rad,
            )
        field = near.at(index) * self.window
        if not field.any():
            raise InputError("analysis.farfield.window leaves nothing of this scan. Remove that key.")
        reach_x, reach_y = (wavelength(hertz) / (2 * step) for step in near.steps_m)
        return Beam(
            self.pattern_of(field, index), hertz, near.resolution(hertz), valid_rad, (reach_x, reach_y)
        )

    @cached_property
    def window(self) -> Real | float:
        grid = self.manifest.analysis.farfield
        return (
            scan_window(grid.window, (self.near.y_m.size, self.near.x_m.size))
            if grid and grid.window != "none"
            else 1.0
        )
