"""Two planar campaigns to time: each is a manifest and its tables, with nothing stored yet."""

import numpy as np
from scipy.signal import fftconvolve

C = 299_792_458.0
SWEEP = """
format = 1
kind = "planar"
scan.distance_mm = 60
import = { x = "x.csv", y = "y.csv" }
analysis = { farfield = { phi_step_deg = 1 }, aperture = {} }
"""
EXTENDED = f"""
format = 1
kind = "planar"
scan.distance_mm = 100
antenna = {{ width_mm = 300, height_mm = 300 }}
import = {{ x = "x.csv", y = "y.csv", frequency_ghz = {C / 1e7} }}
analysis.farfield.extend = true
"""


def sweep(folder, side=61, *, has_sidelobes=True):
    """A steered beam at 201 frequencies, in wide tables.

    With no sidelobes the beam is Gaussian. That is the slowest case, since every ripple is then tested in turn.
    """
    folder.mkdir()
    hertz = np.linspace(16e9, 22e9, 201)
    axis, k = (np.arange(side) - side // 2) * 6.0, 2 * np.pi * hertz / C / 1e3
    heading = "x_mm,y_mm," + ",".join(f"{each:.0f},{each:.0f}" for each in hertz)

    def profile(at_mm):
        return 1 / (1 + (at_mm / side) ** 8) if has_sidelobes else np.exp(-((at_mm / side) ** 2))

    for name, part in ("x", 1), ("y", -1j):
        with (folder / f"{name}.csv").open("w") as file:
            file.write(heading + "\n")
            for y in axis:
                level = profile(axis[:, None]) * profile(y)
                field = part * level * np.exp(-0.2j * k * axis[:, None])
                np.savetxt(file, np.column_stack([axis, 0 * axis + y, field.view(float)]), "%.5g", ",")
    (folder / "campaign.toml").write_text(SWEEP)


def extended(folder):
    """A tapered antenna of 30 wavelengths, under a plane of 50 at a distance of 10. The wavelength is 10 mm."""
    folder.mkdir()
    k, rng = 2 * np.pi / 10, np.random.default_rng(0)
    antenna, scan, offsets = (np.arange(-half, half + 1) * 5.0 for half in (30, 50, 80))
    taper = 0.3 + np.cos(np.pi * antenna / 300)
    r = np.sqrt(offsets**2 + offsets[:, None] ** 2 + 100**2)
    kernel = (1j * k + 1 / r) * np.exp(-1j * k * r) / r**2
    co = fftconvolve(kernel, np.outer(taper, taper) * np.exp(-0.2j * k * antenna), "valid")
    x, y = np.meshgrid(scan, scan)
    for name, field in ("x", co), ("y", 0.1 * co.T):
        noisy = field + 1e-3 * abs(co).max() * (rng.normal(size=x.shape) + 1j * rng.normal(size=x.shape))
        table = np.array([x, y, noisy.real, noisy.imag]).reshape(4, -1).T
        np.savetxt(folder / f"{name}.csv", table, "%.7g", ",", header="x_mm,y_mm,re,im", comments="")
    (folder / "campaign.toml").write_text(EXTENDED)
