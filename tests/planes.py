"""Antennas with closed-form fields, on planes that are too small or too coarse for them."""

import numpy as np
from scans import C, Dipoles, long_table, scan_of, write_manifest

from apertura.campaigns import Campaign

HERTZ = 20e9
WAVE_M = C / HERTZ


def array(nx, ny, shape=lambda x, y: 1, *, theta_deg=0, phi_deg=0, pitch=0.5, moment=(1, 0)):
    """`shape(x, y)` gives the weights, with the rim at x, y = +-1. `pitch` is in wavelengths."""
    x, y = (g.ravel() for g in np.meshgrid(np.arange(nx) - (nx - 1) / 2, np.arange(ny) - (ny - 1) / 2))
    theta, phi = np.radians([theta_deg, phi_deg])
    delay = pitch * np.sin(theta) * (x * np.cos(phi) + y * np.sin(phi))
    weights = shape(2 * x / nx, 2 * y / ny) * np.exp(-2j * np.pi * delay)
    return Dipoles(np.stack([x, y, 0 * x], 1) * pitch * WAVE_M, np.outer(weights, [*moment, 0]))


def cosine(x, y):
    return np.cos(np.pi * x / 2) * np.cos(np.pi * y / 2)


def measured(folder, antenna, points, *, step=0.48, distance=3.0, noise_db=-80, size=True, **analysis):
    """Return the analysed campaign of a square scan. `step` and `distance` are in wavelengths."""
    folder.mkdir(exist_ok=True)
    scan = scan_of(antenna, (points, points), step * WAVE_M * 1e3, distance * WAVE_M * 1e3)
    noise = np.random.default_rng(points).normal(size=(2, points**2, 2)) @ [1, 1j] / 2**0.5
    noise *= 10 ** (noise_db / 20) * np.hypot(abs(scan.ex), abs(scan.ey)).max()
    for name, values in zip("xy", (scan.ex + noise[0], scan.ey + noise[1]), strict=True):
        (folder / f"{name}.csv").write_text(long_table(scan, values))
    width, height = (np.ptp(antenna.positions[:, :2], axis=0) + 0.35 * WAVE_M) * 1e3
    keys = {
        "files": {"x": "x.csv", "y": "y.csv"},
        "scan": {"distance_mm": scan.z_mm},
        "antenna": {"width_mm": float(width), "height_mm": float(height)} if size else None,
        "analysis": {"farfield": {"theta_step_deg": 10, "phi_step_deg": 30}} | analysis,
    }
    campaign = Campaign(write_manifest(folder, **keys))
    campaign.run()
    return campaign


def band_coverage(campaign, antenna):
    """Return the shares of the valid co-polar cuts that the band covers: in absolute level, and against the peak.

    Third comes the band's rms over the true error's, which is 2 for an ideal band around Gaussian errors.
    """
    from apertura.engine.patterns import FarField

    far = campaign.result("farfield")
    theta, phi, beam = far.read("cut_theta", 0), far.read("cut_phi", 0), far.read("angle").size // 2
    fields = (far.read("cut_e_theta", 0), far.read("cut_e_phi", 0)), antenna.far(theta, phi, HERTZ)
    got, true = (abs(FarField(*field, phi).component(far.summary["polarization"])) for field in fields)
    half = campaign.result("uncertainty").read("band_co", 0)
    valid = np.isfinite(half)
    absolute = abs(got - true)[valid] / got[2, beam]
    relative = abs(got / got[2, beam] - true / true[2, beam])[valid]
    half = half[valid] + 1e-9
    return (
        (absolute <= half).mean(),
        (relative <= half).mean(),
        np.linalg.norm(half) / np.linalg.norm(absolute),
    )


def random_antenna(random, theta_deg=0):
    """An array of any size, taper, defocus and polarisation, with errors in its weights."""
    nx, ny = random.integers(4, 11, 2)
    pedestal, defocus = random.uniform(0, 1), random.uniform(0, 1)
    errors = 1 + 0.05 * random.normal(size=(nx * ny, 2)) @ [1, 1j]

    def shape(x, y):
        return (pedestal + (1 - pedestal) * cosine(x, y)) * np.exp(-1j * defocus * (x * x + y * y)) * errors

    moment = [(1, 0.05j), (0.03, 1), (1, -1j)][random.integers(3)]
    return array(nx, ny, shape, theta_deg=theta_deg, phi_deg=random.uniform(0, 360), moment=moment)


# The steering in degrees, and the scan.
PLANES = {
    "small plane": (0, {"points": 19}),
    "coarse step": (0, {"points": 31, "step": 0.7}),
    "steered": (35, {"points": 35}),
    "near and coarse": (10, {"points": 31, "step": 0.6, "distance": 1.0}),
    "large plane": (0, {"points": 61}),
    "noisy": (0, {"points": 45, "noise_db": -35}),
}


def coverage_on(folder, plane, antennas, seed=0):
    """Return `band_coverage` as [antenna, 3]."""
    random, (theta_deg, scan), rows = np.random.default_rng(seed), PLANES[plane], []
    for number in range(antennas):
        antenna = random_antenna(random, theta_deg)
        campaign = measured(folder / str(number), antenna, **scan, uncertainty={"draws": 100})
        rows.append(band_coverage(campaign, antenna))
    return np.array(rows)
