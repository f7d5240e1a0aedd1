"""The error that a scan plane of a given size makes on a modelled antenna."""

import math

import numpy as np

from apertura.engine._base import Real, wavelength
from apertura.engine.models._radiators import Radiator
from apertura.engine.patterns._polarization import FarField
from apertura.engine.planar._transform import PlanarTransform


def truncation_error(antenna: Radiator, x_m: Real, y_m: Real, distance_m: float, angle_rad: float) -> float:
    """The worst error of the transformed pattern inside an angle, against the true peak."""
    x, y = np.meshgrid(x_m, y_m)
    points_m = np.array([x.ravel(), y.ravel(), np.full(x.size, distance_m)])
    ex, ey = antenna.near_field(points_m).reshape(2, *x.shape)
    rings = math.ceil(3 * angle_rad * max(np.ptp(x_m), np.ptp(y_m)) / wavelength(antenna.frequency_hz)) + 5
    theta, phi = np.linspace(0, angle_rad, rings)[:, None], np.radians(np.arange(0, 360, 5.0))
    true = antenna.pattern(theta, phi)
    found = PlanarTransform(x_m, y_m, distance_m).pattern(ex, ey, antenna.frequency_hz)(theta, phi)
    error = FarField(found.e_theta - true.e_theta, found.e_phi - true.e_phi, phi)
    return float(error.magnitude().max() / true.magnitude().max())
