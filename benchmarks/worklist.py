"""The work list over seeded simulations: how often it is empty, how often it is whole, and what it does to the rms.

A 3 m dish of 72 panels at 30 GHz, with pointing and focus removed. Give the number of seeds as an argument.
"""

import sys

import numpy as np

from apertura.engine._threads import small_matrices
from apertura.engine.models._dish import Feed, PanelledDish
from apertura.engine.reflector._beam import SampledBeam
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._geometry import Dish, Source
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._nominal import weighted_fit
from apertura.engine.reflector._retrieval import Method, retrieve
from apertura.engine.reflector._rings import RingLayout
from apertura.engine.reflector._worklist import judge_panels

DISH, SOURCE = Dish(1.5, 1.2, 0.2), Source(30e9)
LAYOUT = RingLayout((0.2, 0.55, 0.9, 1.2, 1.5), (8, 16, 24, 24))
AXIS = np.arange(-16, 17) * 0.75 * SOURCE.wavelength_m / 3
COVERAGE = Coverage(*np.reshape(np.meshgrid(AXIS, AXIS), (2, -1)))


def perfect(random):
    return np.zeros((len(LAYOUT), 3))


def lone(random):
    planes = perfect(random)
    planes[random.integers(len(LAYOUT)), 0] = 0.5e-3
    return planes


def all_moved(piston_m, tilt_m):
    return lambda random: random.normal(size=(len(LAYOUT), 3)) * [piston_m, tilt_m, tilt_m]


def trial(make, snr_db, seed):
    """The panels that were moved, those listed, and the true rms before and after the list is applied."""
    random = np.random.default_rng(seed)
    planes = make(random)
    model = PanelledDish(DISH, SOURCE, LAYOUT, planes, Feed("gaussian", 0.3), COVERAGE.reach)
    values = model.pattern(COVERAGE.u, COVERAGE.v)
    values += random.normal(size=(values.size, 2)) @ [1, 1j] * abs(values).max() / 10 ** (snr_db / 20)
    beam = SampledBeam(Kernel(DISH, SOURCE), COVERAGE, values)
    found = retrieve([beam], LAYOUT, Method("fft", 0.05), None, lambda: None)
    fit = found.panels
    listed, _ = judge_panels(found.nominal, LAYOUT, fit.planes, fit.covariance, fit.determined)

    x, y = found.grid.x_m[found.valid], found.grid.y_m[found.valid]
    modes, weight = found.nominal.modes(x, y), found.nominal.amplitude(x, y)

    def rms(errors):
        path = LAYOUT.axial(errors, x, y) * DISH.path_per_axial(np.hypot(x, y))
        return np.sqrt(np.average((path - modes @ weighted_fit(modes, path, weight)) ** 2, weights=weight))

    return planes.any(axis=1), listed, rms(planes), rms(planes - fit.planes * listed[:, None])


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    cases = [
        ("Perfect, 60 dB", perfect, 60, seeds),
        ("Perfect, 110 dB", perfect, 110, seeds // 5),
        ("One panel 0.5 mm off, 60 dB", lone, 60, seeds // 5),
        ("One panel 0.5 mm off, 90 dB", lone, 90, seeds // 5),
        ("All off by 0.2 mm rms, 65 dB", all_moved(2e-4, 1e-4), 65, seeds // 5),
        ("All off by 0.03 mm rms, 60 dB", all_moved(3e-5, 0), 60, seeds // 5),
    ]
    print(f"{'':32}{'seeds':>6}{'exact list':>12}{'mean listed':>13}{'rms rose':>10}{'rms after/before':>18}")
    for title, make, snr_db, count in cases:
        with small_matrices(True):
            runs = [trial(make, snr_db, seed) for seed in range(count)]
        moved, listed, before, after = map(np.array, zip(*runs, strict=True))
        ratio = f"{after.mean() / before.mean():.2f}" if before.any() else "-"
        print(
            f"{title:32}{count:6}{(moved == listed).all(axis=1).sum():12}{listed.sum(axis=1).mean():13.2f}"
            f"{(after > before).sum():10}{ratio:>18}",
            flush=True,
        )
