"""Our figures for the papers' test, beside theirs: one panel of a 32 m dish raised, with and without noise.

Paper: Bolli, Mazzarella, Montisci and Serra, "An Alternative Solution for the Reflector Surface Retrieval
Problem". Thesis: Serra, 2008. Each cell is ours / theirs. Noisy rows are one seeded draw.
"""

import math
import time
from functools import cache

import numpy as np

from apertura.engine._threads import small_matrices
from apertura.engine.models._dish import Feed, PanelledDish
from apertura.engine.reflector._beam import SampledBeam
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._geometry import Dish, Source
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._retrieval import Method, retrieve
from apertura.engine.reflector._rings import RingLayout

DISH = Dish(16, 10.24, 1.6, 10.24)
LAYOUT = RingLayout((1.6, 4.3, 6.8, 9.2, 11.53, 13.8, 16.0), (24, 24, 48, 48, 48, 48))
PANEL = 24 + 24 + 48 + 48 + 6
COVERAGE = Coverage(*np.reshape(np.meshgrid(*2 * [np.radians(np.linspace(-1.25, 1.25, 65))]), (2, -1)))
INF = math.inf

# Title, method, range, filter threshold; then rows of (raised mm, SNR dB, mean, rms elsewhere, Q, harmonics, values).
TABLES = [
    ("Paper, Table 1: SVD", "svd", None, 0.65, [
        (0.2, 53, 0.089, 0.215, 1), (0.2, 58, 0.135, 0.118, 1.71, 80, 2119), (0.2, 63, 0.152, 0.070, 2.28, 85, 2248),
        (0.2, 68, 0.143, 0.040, 3.76, 93, 2365), (0.2, 73, 0.159, 0.023, 7.36, 103, 2547),
        (0.2, INF, 0.164, 0.0027, 61.2, 211, 3371)]),
    ("Thesis, Table 4.1: SVD", "svd", None, 1.0, [
        (0.1, INF, 0.084, 0.0016), (0.2, INF, 0.169, 0.0032), (0.3, INF, 0.253, 0.0049),
        (0.5, INF, 0.421, 0.0080), (0.8, INF, 0.675, 0.0129), (1.0, INF, 0.844, 0.0160)]),
    ("Thesis, Table 4.2: FFT", "fft", None, None, [
        (0.1, INF, 0.092, 0.0016), (0.2, INF, 0.185, 0.0031), (0.3, INF, 0.278, 0.0047),
        (0.5, INF, 0.464, 0.0078), (0.8, INF, 0.745, 0.0124), (1.0, INF, 0.928, 0.0266)]),
    ("Thesis, Table 4.3: SVD", "svd", None, 0.65, [
        (0.2, 53, 0.079, 0.229, 1.17), (0.2, 58, 0.149, 0.124, 1.23, 71, 2020), (0.2, 63, 0.160, 0.065, 2.61, 85, 2310),
        (0.2, 68, 0.157, 0.041, 3.96, 87, 2317), (0.2, 73, 0.161, 0.028, 5.92, 105, 2640),
        (0.2, INF, 0.169, 0.003, 53.44, 211, 3451)]),
    ("Thesis, Table 4.4: FFT", "fft", None, None, [
        (0.2, 53, 0.040, 0.229, 1.25), (0.2, 58, 0.161, 0.133, 1.56), (0.2, 63, 0.170, 0.075, 2.47),
        (0.2, 68, 0.171, 0.047, 3.91), (0.2, 73, 0.179, 0.031, 5.64), (0.2, INF, 0.185, 0.003, 61)]),
    ("Thesis, Table 5.1: SVD at 700 m, unfiltered", "svd", 700.0, 1.0, [
        (0.2, 33, 0.131, 0.254, 1.05, 211, 3388), (0.2, 38, 0.134, 0.165, 1.20, 211, 3388),
        (0.2, 43, 0.174, 0.070, 2.60, 211, 3388), (0.2, 48, 0.169, 0.049, 3.67, 211, 3388),
        (0.2, 53, 0.163, 0.032, 5.34, 211, 3388), (0.2, INF, 0.169, 0.004, 44, 211, 3388)]),
    ("Thesis, Table 5.2: SVD at 700 m", "svd", 700.0, 0.55, [
        (0.2, 33, 0.109, 0.207, 0.94, 70, 1958), (0.2, 38, 0.124, 0.126, 1.24, 98, 2503),
        (0.2, 43, 0.174, 0.065, 2.76, 148, 3092), (0.2, 48, 0.169, 0.048, 3.75, 191, 3326),
        (0.2, 53, 0.161, 0.006, 28, 210, 3386), (0.2, INF, 0.169, 0.004, 44, 211, 3388)]),
]  # fmt: skip


@cache
def clean(source, raised_mm):
    planes = np.zeros((len(LAYOUT), 3))
    planes[PANEL, 0] = raised_mm / 1e3
    return PanelledDish(DISH, source, LAYOUT, planes, Feed("dipole"), COVERAGE.reach).pattern(
        COVERAGE.u, COVERAGE.v
    )


@cache
def ours(method, range_m, share, raised_mm, snr_db):
    source = Source(11.42e9, (range_m,) if range_m else ())
    values = clean(source, raised_mm)
    noise = (
        np.random.default_rng(0).normal(size=(values.size, 2))
        @ [1, 1j]
        * abs(values).max()
        / 10 ** (snr_db / 20)
    )
    settings = Method(method, 0.1, remove_pointing=False, remove_focus=False, noisy_share=share)
    found = retrieve(
        [SampledBeam(Kernel(DISH, source), COVERAGE, values + noise)], LAYOUT, settings, None, lambda: None
    )
    inside = found.grid.inside
    axial, on = (
        found.axial_m[inside] * 1e3,
        LAYOUT.panel_at(found.grid.x_m[inside], found.grid.y_m[inside]) == PANEL,
    )
    rms_on, rms_off = (np.sqrt(np.mean(axial[where] ** 2)) for where in (on, ~on))
    kept = (
        [found.orders.size, sum(found.operator.harmonics[abs(i)].kept for i in found.orders)]
        if found.operator
        else []
    )
    piston, sigma = found.panels.planes[PANEL, 0], math.sqrt(found.panels.covariance[3 * PANEL, 3 * PANEL])
    fit = f"{piston * 1e3:.4f} +/- {sigma * 1e3:.4f}"
    return [axial[on].mean(), rms_off, rms_on / rms_off, *kept], fit


def beside_the_svd(method, aim_m, snr_db):
    """Return a line of figures for the far-field test. The noise is the map's change from the one with none."""
    source = Source(11.42e9)
    values = clean(source, 0.2)
    noise = np.random.default_rng(0).normal(size=(values.size, 2)) @ [1, 1j] * abs(values).max()
    settings = Method(method, 0.1, False, False, noisy_share=1.0, resolution_m=aim_m)

    def surface(samples):
        beam = SampledBeam(Kernel(DISH, source), COVERAGE, samples)
        return retrieve([beam], None, settings, None, lambda: None)

    quiet, start = surface(values), time.process_time()
    found = surface(values + noise / 10 ** (snr_db / 20))
    seconds, valid = time.process_time() - start, found.valid & quiet.valid
    on = LAYOUT.panel_at(found.grid.x_m[valid], found.grid.y_m[valid]) == PANEL
    axial, change = 1e3 * quiet.axial_m[valid], 1e3 * (found.axial_m - quiet.axial_m)[valid]
    if stated := found.averaging:
        resolution_m = np.median(stated.resolution_m[valid])
        sigma = 1e3 * np.sqrt(np.mean(stated.sigma_m[valid] ** 2))
    else:
        kept = sum(found.operator.harmonics[abs(i)].kept for i in found.orders)
        resolution_m, sigma = math.sqrt(DISH.area_m2 / kept), math.nan
    figures = resolution_m, axial[on].mean(), axial[~on].std(), change.std(), sigma, seconds
    return f"{method:>15}{aim_m or '':>8}" + "".join(f"{figure:14.3g}" for figure in figures)


if __name__ == "__main__":
    columns = ["resolution m", "mean mm", "elsewhere mm", "noise mm", "stated mm", "CPU s"]
    print(
        "Backus-Gilbert beside the SVD; noise at 68 dB\n         method   aim m"
        + "".join(f"{c:>14}" for c in columns)
    )
    with small_matrices():
        for method, aim_m in [("svd", None), *(("backus-gilbert", aim_m) for aim_m in (None, 1.0, 2.0))]:
            print(beside_the_svd(method, aim_m, 68), flush=True)
    for title, method, range_m, share, rows in TABLES:
        names = ["mean mm", "elsewhere mm", "Q", "harmonics", "values"]
        print(f"\n{title}\n   mm   SNR{'fitted piston mm':>20}" + "".join(f"{name:>18}" for name in names))
        for raised_mm, snr_db, *theirs in rows:
            figures, fit = ours(method, range_m, 1.0 if snr_db == INF else share, raised_mm, snr_db)
            cells = (f"{a:.{4 if a > 999 else 3}g} / {b:g}" for a, b in zip(figures, theirs, strict=False))
            print(f"{raised_mm:5} {snr_db:5}{fit:>20}" + "".join(f"{cell:>18}" for cell in cells), flush=True)
