"""The planar transform and the Touchstone import, each against the obvious way, in one run."""

import tempfile
import time
from pathlib import Path

import numpy as np
import skrf

from apertura.campaigns import Campaign
from apertura.engine.planar import far_field

C = 299_792_458.0


def timed(work):
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def transform():
    """Random samples fill the whole spectrum, which is the hardest case."""
    axis, hertz = (np.arange(61) - 30) * 0.006, 20e9
    ex = np.random.default_rng(0).normal(size=(61, 61, 2)) @ [1, 1j]
    theta, phi = np.meshgrid(np.radians(np.arange(91)), np.radians(np.arange(360)))
    geometry = {"x_m": axis, "y_m": axis, "distance_m": 0.05, "frequency_hz": hertz}

    def summed():
        k = 2 * np.pi * hertz / C
        along_x, along_y = (
            np.exp(1j * k * (np.sin(theta) * f(phi))[..., None] * axis) for f in (np.cos, np.sin)
        )
        spectrum = ((along_y @ ex) * along_x).sum(-1) * np.exp(1j * k * 0.05 * np.cos(theta))
        return 1j * k / (2 * np.pi) * 0.006**2 * spectrum * np.cos(phi)

    ours, our_s = timed(lambda: far_field(ex, 0 * ex, theta_rad=theta, phi_rad=phi, **geometry).e_theta)
    exact, exact_s = timed(summed)
    error_db = 20 * np.log10(np.abs(ours - exact).max() / np.abs(exact).max())
    print(
        f"Transform, 61 x 61 to 1 deg: worst error {error_db:.0f} dB, {exact_s / our_s:.1f} x a direct sum's speed"
    )


def touchstone_import(folder):
    (folder / "co").mkdir()
    rng = np.random.default_rng(0)
    for x, z in np.ndindex(31, 31):
        rows = np.column_stack([np.linspace(16e9, 22e9, 201), rng.normal(size=(201, 8))])
        np.savetxt(folder / "co" / f"sparams_X{5 * x}_Y0_Z{5 * z}.s2p", rows, "%.9E", header="HZ S RI R 50")
    keys = [
        "format = 1",
        'kind = "planar"',
        "scan.distance_mm = 50",
        'import = {x = "co", parameter = "S21"}',
    ]
    (folder / "campaign.toml").write_text("\n".join(keys))
    loop_s = timed(lambda: [skrf.Network(str(file)).s for file in (folder / "co").iterdir()])[1]
    our_s = timed(Campaign(folder).check)[1]
    print(
        f"Touchstone, 961 files of 201 points, read and checked: {loop_s / our_s:.2f} x an skrf.Network loop's speed"
    )


if __name__ == "__main__":
    transform()
    with tempfile.TemporaryDirectory() as scratch:
        touchstone_import(Path(scratch))
