"""The planar transform and the Touchstone import, each against the obvious way, in one run."""

import tempfile
from pathlib import Path

import numpy as np
import scipy.fft
import skrf
from _timing import timed

from apertura.campaigns import Campaign
from apertura.engine.planar._transform import PlanarTransform

C, SIDE, STEP_M, DISTANCE_M = 299_792_458.0, 61, 0.006, 0.05
AXIS, HERTZ = (np.arange(SIDE) - SIDE // 2) * STEP_M, np.linspace(16e9, 22e9, 201)
THETA, PHI = np.radians(np.arange(91))[:, None], np.radians(np.arange(360))
COS, SIN = np.cos(PHI), np.sin(PHI)
U, V = np.sin(THETA) * COS, np.sin(THETA) * SIN


def far_field(sums, k):
    fx, fy = sums * (1j * k / (2 * np.pi) * STEP_M**2 * np.exp(1j * k * DISTANCE_M * np.cos(THETA)))
    return fx * COS + fy * SIN, np.cos(THETA) * (fy * COS - fx * SIN)


def padded(field, hertz):
    """A fourfold-padded FFT about the scan's centre, with the complex spectrum interpolated bilinearly."""
    k, side, around = 2 * np.pi * hertz / C, 4 * SIDE, np.arange(SIDE) - SIDE // 2
    wide = np.zeros((2, side, side), complex)
    wide[:, around[:, None], around] = field
    spectrum = scipy.fft.fftshift(scipy.fft.ifft2(wide, norm="forward"), axes=(1, 2)).reshape(2, -1)
    x, y = (cosine * (k * STEP_M * side / (2 * np.pi)) + side // 2 for cosine in (U, V))
    column, row = x.astype(int), y.astype(int)
    right, up, at = x - column, y - row, row * side + column
    low, high = (
        spectrum.take(n, axis=1) * (1 - right) + spectrum.take(n + 1, axis=1) * right for n in (at, at + side)
    )
    return far_field(low * (1 - up) + high * up, k)


def summed(field, hertz):
    k = 2 * np.pi * hertz / C
    along_x, along_y = (np.exp(1j * k * cosine[..., None] * AXIS) for cosine in (U, V))
    return far_field(np.array([((along_y @ part) * along_x).sum(-1) for part in field]), k)


def transform():
    """The errors are on a steered beam that fills a third of the plane, which is kind to interpolation."""
    beam = np.exp(-(AXIS**2 + AXIS[:, None] ** 2) / 0.05**2 - 60j * AXIS)
    field, planned = np.array([beam, 1j * beam]), PlanarTransform(AXIS, AXIS, DISTANCE_M)

    def ours(field, hertz):
        found = planned.pattern(*field, hertz)(THETA, PHI)
        return found.e_theta, found.e_phi

    def sweep(method):
        for hertz in HERTZ:
            method(field, hertz)

    our_s, padded_s = np.min(
        [[timed(lambda m=m: sweep(m))[1] for m in (ours, padded)] for _ in range(3)], axis=0
    )
    exact = np.array(summed(field, HERTZ[-1]))
    our_db, padded_db = (
        20 * np.log10(abs(m(field, HERTZ[-1]) - exact).max() / abs(exact).max()) for m in (ours, padded)
    )
    print(
        f"Transform, 61 x 61 x 201 x 2 to 1 deg, one thread: {padded_s / our_s:.2f} x a padded FFT's speed "
        f"({our_s:.2f} s); worst error {our_db:.0f} dB against its {padded_db:.0f} dB"
    )


def touchstone_import(folder):
    rng = np.random.default_rng(0)
    for name in ("co", "cx"):
        (folder / name).mkdir()
        for x, z in np.ndindex(SIDE, SIDE):
            rows = np.column_stack([HERTZ, rng.normal(size=(201, 8))])
            text = "# HZ S RI R 50\n" + ("%.9E " * 9 + "\n") * 201 % tuple(rows.ravel().tolist())
            (folder / name / f"sparams_X{6 * x}_Y0_Z{6 * z}.s2p").write_text(text)
    keys = (
        'format = 1\nkind = "planar"\nscan.distance_mm = 50\nimport = {x = "co", y = "cx", parameter = "S21"}'
    )
    (folder / "campaign.toml").write_text(keys)
    loop_s = timed(lambda: [skrf.Network(str(file)).s for file in folder.glob("c?/*")])[1]
    our_s = timed(Campaign(folder).run)[1]
    print(
        f"Touchstone, 2 x 3,721 files of 201 points, read, checked and stored: {loop_s / our_s:.2f} x an "
        f"skrf.Network loop's speed ({our_s:.1f} s)"
    )


if __name__ == "__main__":
    transform()
    with tempfile.TemporaryDirectory() as scratch:
        touchstone_import(Path(scratch))
