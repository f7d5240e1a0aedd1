"""One frequency of a turntable's samples, and its far field between them."""

from dataclasses import dataclass

import numpy as np

from apertura.campaigns._kinds.turntable import levels
from apertura.campaigns._round.coordinates import TURN
from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine.patterns._cut_interpolation import interpolate_cut
from apertura.engine.patterns._polarization import FarField, from_ludwig, to_ludwig


@dataclass(frozen=True)
class Cut:
    """`values[orientation, angle]` are E_theta and E_phi in the plane phi = `plane_rad`, at the range `radius_m`.

    `is_fine` says that the steps between the `angles` follow the phase.
    """

    angles: Real
    values: Complex
    frequency_hz: float
    radius_m: float
    plane_rad: float
    is_fine: bool
    has_phase: bool

    def along(self, angle_rad: Real) -> FarField:
        """Return r exp(+jkr) E at angles of either sign along the cut. It is NaN where the table has not been."""
        delay = np.exp(1j * wavenumber(self.frequency_hz) * self.radius_m) if self.has_phase else 1
        in_plane, across = (
            self.radius_m * delay * between(self.angles, each, angle_rad, self.is_fine, self.has_phase)
            for each in self.values
        )
        return FarField(in_plane, across, np.full(np.shape(angle_rad), self.plane_rad))

    def pattern(self, theta_rad: Real, phi_rad: Real) -> FarField:
        """Return the field in any direction, as the cut has it at that theta and on that side."""
        field = self.along(np.where(np.cos(phi_rad - self.plane_rad) < 0, -theta_rad, theta_rad))
        along_x, along_y = np.nan_to_num(to_ludwig(field.e_theta, field.e_phi, field.phi_rad))
        return from_ludwig(along_x, along_y, phi_rad)


def between(angles: Real, values: Complex, at_rad: Real, is_fine: bool, has_phase: bool) -> Complex:
    """Return a cut between its samples. If they are too far apart to follow the phase, the level is still kept."""
    exact = interpolate_cut(angles, values, at_rad=at_rad)
    if is_fine and has_phase:
        return exact
    if is_fine:
        return np.where(np.isnan(exact), np.nan, levels.level_between(angles, values.real, at_rad) + 0j)
    level = np.interp(at_rad, angles, np.abs(values), period=TURN)
    unit = np.interp(at_rad, angles, np.exp(1j * np.angle(values)), period=TURN)
    return np.where(np.isnan(exact), np.nan, level * np.exp(1j * np.angle(unit)))
