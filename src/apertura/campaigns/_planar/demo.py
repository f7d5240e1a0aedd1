"""The planar demonstration: a circularly polarised array with its beam steered off axis."""

import numpy as np

from apertura.campaigns._views import Sheet
from apertura.devices._simulated_range import record_scan
from apertura.engine._base import Complex, wavenumber
from apertura.engine.models._array import SlotArray

_MANIFEST = """\
format = 1
kind = "planar"
title = "Demo: simulated 10 x 8 RHCP array, steered 12 deg"

[antenna]
width_mm = 80.0
height_mm = 64.0
polarization = "rhcp"

[scan]
distance_mm = 52.0

[import]
x = "scan-x.csv"
y = "scan-y.csv"

[analysis.farfield]
theta_max_deg = 75
"""


def _antenna() -> SlotArray:
    x, y = (grid.ravel() for grid in np.meshgrid((np.arange(10) - 4.5) * 0.008, (np.arange(8) - 3.5) * 0.008))
    taper = (0.4 + 0.6 * np.cos(np.pi * x / 0.080)) * (0.4 + 0.6 * np.cos(np.pi * y / 0.064))
    steering = np.exp(-1j * wavenumber(18.5e9) * np.sin(np.radians(12)) * x)
    return SlotArray(x, y, np.array([[1e-5], [-0.9e-5j]]) * taper * steering)


def planar_demo() -> tuple[str, dict[str, Sheet]]:
    """The manifest, and the table of each orientation."""
    x_mm, y_mm = np.meshgrid(np.arange(-20, 21) * 7.5, np.arange(-18, 19) * 7.5)
    x_mm[1::2] = x_mm[1::2, ::-1]  # a scanner turns at the end of each row
    x_mm, y_mm, ghz = x_mm.ravel(), y_mm.ravel(), np.array([18.0, 18.5, 19.0])
    scans = record_scan(
        _antenna(), x_mm / 1e3, y_mm / 1e3, distance_m=0.052, frequency_hz=ghz * 1e9, snr=3e3, seed=0
    )

    def sheet(values: Complex) -> Sheet:
        columns = ["x_mm", "y_mm", "frequency_ghz", "re", "im"]
        return Sheet(columns, ghz.size, lambda i: [x_mm, y_mm, ghz[i], values[i].real, values[i].imag], None)

    return _MANIFEST, {"scan-x.csv": sheet(scans[0]), "scan-y.csv": sheet(scans[1])}
