"""How far above and below the horizon a cylindrical scan can be trusted."""

import math

import numpy as np

from apertura.engine._base import Real, wavelength
from apertura.engine.cylindrical._grid import check_radii, height_step
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._elevation import theta_phi
from apertura.engine.planar._probe import BLIND, ProbeModel


def valid_elevation(
    *,
    y_m: Real,
    radius_m: float,
    antenna_radius_m: float,
    height_m: float,
    frequency_hz: float,
    probe: Pattern | None = None,
    turn_rad: float = math.pi / 2,
) -> float:
    """Return the elevation, in radians, up to which a cylindrical scan's pattern holds above and below the horizon.

    Elevation counts from the plane y = 0, so its sine is sin(theta) sin(phi). `y_m` is the scan's evenly spaced axis,
    and `radius_m` its radius R. The antenna fits in a cylinder of `antenna_radius_m` r and `height_m`, centred on the
    origin. `probe` and `turn_rad` are as `scan_pattern` takes them. The result is the least of three limits.

    - Rays from all of the antenna cross the scan: tan(elevation) <= margin / (R + r). The margin is the least height
      from the antenna's end to the scan's.
    - No copy of the visible spectrum overlaps it: sin(elevation) <= wavelength / step - 1.
    - The probe hears all of the antenna: no polarisation is 20 dB below what an ideal probe would read.

    Source: A. D. Yaghjian, "An overview of near-field antenna measurements", IEEE Trans. Antennas Propag. 34, 1986.

    >>> import numpy as np
    >>> from apertura.engine.cylindrical import valid_elevation
    >>> y = np.linspace(-1.2, 1.2, 41)
    >>> angle = valid_elevation(y_m=y, radius_m=0.6, antenna_radius_m=0.1, height_m=1.0, frequency_hz=2e9)
    >>> print(f"{np.degrees(angle):.0f}")
    45
    """
    check_radii(radius_m, antenna_radius_m)
    return min(
        step_limit(y_m, frequency_hz),
        geometry_limit(y_m, radius_m, antenna_radius_m, height_m),
        probe_limit(ProbeModel(probe, frequency_hz, turn_rad), radius_m, antenna_radius_m),
    )


def geometry_limit(y_m: Real, radius_m: float, antenna_radius_m: float, height_m: float) -> float:
    """Return the elevation up to which rays from all of the antenna cross the scan."""
    margin = min(y_m.max(), -y_m.min()) - height_m / 2
    return math.atan2(max(margin, 0), radius_m + antenna_radius_m)


def step_limit(y_m: Real, frequency_hz: float) -> float:
    """Return the elevation up to which the step in y folds no other direction onto the pattern."""
    return math.asin(np.clip(wavelength(frequency_hz) / height_step(y_m) - 1, 0, 1))


def probe_limit(probe: ProbeModel, radius_m: float, antenna_radius_m: float) -> float:
    """Return the elevation, in whole degrees, up to which the probe hears both polarisations across the antenna."""
    if probe.pattern is None:
        return math.pi / 2
    azimuth = math.asin(antenna_radius_m / radius_m) * np.linspace(-1, 1, 19)
    elevation = np.radians(np.arange(90.0))[:, None, None] * np.array([[1], [-1]])
    worst = probe.sensitivities(*theta_phi(azimuth, elevation))[..., -1].min(axis=(1, 2))
    blind = np.flatnonzero(worst < BLIND)
    return math.radians(max(blind[0] - 1, 0)) if blind.size else math.pi / 2
