"""A pattern with all that is needed to measure it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from apertura.engine._base import Mask, Real
from apertura.engine.patterns._directions import Pattern, angles, cosines, is_within
from apertura.engine.patterns._figures import beam_figures
from apertura.engine.patterns._front import BeamFigures, find_figures
from apertura.engine.patterns._polarization import FarField, Polarization


@dataclass(frozen=True)
class Beam:
    """A pattern at one frequency. `resolution`, `valid_rad`, `reach` and `missing` are as for `find_figures`.

    The pattern is defined out to theta = `horizon_rad`. It is valid in the cone of `valid_rad` about +z; with `is_band`
    also all around the y axis, up to that elevation; and with `planes_rad` only in those planes of phi.
    If the whole sphere is known, `power` is the integral of |F|^2 over it, and `directivity` that of its peak.
    """

    pattern: Pattern
    frequency_hz: float
    resolution: tuple[float, float]
    valid_rad: float = math.pi / 2
    reach: tuple[float, float] = (1.0, 1.0)
    missing: Pattern | None = None
    horizon_rad: float = math.pi / 2
    is_band: bool = False
    planes_rad: tuple[float, ...] = ()
    power: float | None = None
    directivity: float | None = None

    def is_valid(self, theta_rad: Real, phi_rad: Real) -> Mask:
        return is_within(self.valid_rad, theta_rad, phi_rad, is_band=self.is_band)

    def figures(self, polarization: Polarization) -> BeamFigures:
        """Return the beam's figures. They are kept, because a comparison asks for them several times."""
        if polarization not in self._found:
            self._found[polarization] = self._search(polarization)
        return self._found[polarization]

    def _search(self, polarization: Polarization) -> BeamFigures:
        if self.planes_rad:
            return self._along_its_plane(polarization)
        if self.is_band:
            return beam_figures(self._where_valid, polarization, resolution=self.resolution)
        if self.valid_rad > math.pi / 2 + 1e-6:
            return beam_figures(
                self.pattern, polarization, valid_angle_rad=self.valid_rad, resolution=self.resolution
            )
        return find_figures(
            self.pattern, polarization, self.valid_rad, self.resolution, self.reach, self.missing
        )

    def _along_its_plane(self, polarization: Polarization) -> BeamFigures:
        """Return the peak of the first plane. One plane gives no directivity, and the other figures are left out."""
        steps = math.ceil(32 * math.pi / min(*self.resolution, 0.1))
        angle = np.linspace(-math.pi, math.pi, 2 * steps + 1)
        theta, phi = np.abs(angle), self.planes_rad[0] + math.pi * (angle < 0)
        level = np.abs(self.pattern(theta, phi).component(polarization))
        top = int(level.argmax())
        return BeamFigures(
            float(theta[top]), float(phi[top]), float(level[top]), None, None, None, None, math.nan, math.nan
        )

    def _where_valid(self, theta_rad: Real, phi_rad: Real) -> FarField:
        field, valid = self.pattern(theta_rad, phi_rad), self.is_valid(theta_rad, phi_rad)
        return FarField(field.e_theta * valid, field.e_phi * valid, field.phi_rad)

    def valid_to(self, valid_rad: float) -> "Beam":
        """Return the beam as valid in a cone."""
        is_same = valid_rad == self.valid_rad and not self.is_band
        return self if is_same else replace(self, valid_rad=valid_rad, is_band=False)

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
