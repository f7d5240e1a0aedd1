"""The SVD operators and the panel fit, each against the obvious way, in one run."""

import math
import tracemalloc
from itertools import pairwise

import numpy as np
from _timing import timed
from scipy.special import jv

from apertura.engine.models._dish import Feed, PanelledDish
from apertura.engine.reflector._beam import BeamModel, SampledBeam
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._fft import fft_aperture
from apertura.engine.reflector._geometry import Dish, Source, Struts, map_grid
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._rings import RingLayout
from apertura.engine.reflector._svd import ring_operator


def operators():
    kernel, reach = Kernel(Dish(16, 10.24, 1.6, 10.24), Source(11.42e9)), math.sin(math.radians(1.75))
    build = ring_operator.__wrapped__  # past the cache
    operator, our_s = min((timed(lambda: build(kernel, reach)) for _ in range(3)), key=lambda run: run[1])

    def bessel_loop():
        """The same rows and columns, for each harmonic of either sign."""
        for order in range(1 - len(operator.harmonics), len(operator.harmonics)):
            limits, k = operator.harmonics[abs(order)], kernel.source.k
            sin, rho = operator.sin_theta[limits.first_ring :, None], operator.rho_m[limits.first_radius :]
            depth = np.exp(1j * k * kernel.height(rho) * np.sqrt(1 - sin**2))
            np.linalg.svd(jv(order, k * rho * sin) * depth * np.sqrt(sin * rho), full_matrices=False)

    loop_s = min(timed(bessel_loop)[1] for _ in range(3))
    print(f"SVD operators, 32 m dish: {loop_s / our_s:.1f} x a loop of jv and SVD ({our_s:.2f} s)")


def dense_fit(model, layout, u, v, samples, iterations=3):
    """Gauss-Newton on the same points and unknowns, with the kernel summed directly and kept in memory."""
    points, nominal = model.points, model.nominal
    x, y, kernel = points.x_m, points.y_m, nominal.kernel
    shapes, basis = layout.shapes(points.panel, x, y), nominal.illumination_basis(x, y)
    rate, bounds = (
        kernel.source.k * kernel.dish.path_per_axial(np.hypot(x, y)),
        np.searchsorted(points.panel, range(len(layout) + 1)),
    )
    blocks = [
        kernel(u[:, None], v[:, None], x[a:b], y[a:b]).astype(np.complex64) for a, b in pairwise(bounds)
    ]
    sources, planes = (
        points.area_m2 * nominal.amplitude(x, y) * nominal.phasor(x, y),
        np.zeros((len(layout), 3)),
    )
    for _ in range(iterations):
        terms = (sources[:, None] * np.column_stack([1j * rate[:, None] * shapes, basis])).astype(
            np.complex64
        )
        local, shared = [], 0
        for block, start in zip(blocks, bounds, strict=False):
            sums = block @ terms[start : start + block.shape[1]]
            local.append(sums[:, :3])
            shared = shared + sums[:, 3:]
        jacobian = np.hstack([*local, shared]).astype(complex)
        adjoint = jacobian.conj().T
        step = np.linalg.solve((adjoint @ jacobian).real, (adjoint @ (samples - shared[:, 0])).real)
        change = step[: planes.size].reshape(-1, 3)
        sources = sources * np.exp(
            1j * rate * (change[points.panel] * shapes).sum(1) + basis @ step[planes.size :]
        )
        planes += change
    return planes


def panel_fit():
    dish = Dish(6, 4.8, 0.375, -2.0, 0.09, Struts(4, 0.075, math.pi / 4))
    layout, source = (
        RingLayout(tuple(np.linspace(0.375, 6, 9)), (12, 12, 24, 24, 48, 48, 48, 48)),
        Source(104e9, (315.0,)),
    )
    rng, beam_width = np.random.default_rng(0), source.wavelength_m / 12
    u, v = (
        np.array(np.meshgrid(*2 * [(np.arange(80) - 39.5) * 0.75])).reshape(2, -1)
        + rng.normal(0, 0.04, (2, 6400))
    ) * beam_width
    kernel, coverage = Kernel(dish, source), Coverage(u, v)
    values = PanelledDish(
        dish, source, layout, rng.normal(0, 3e-5, (264, 3)), Feed(), coverage.reach
    ).pattern(u, v)
    beam = SampledBeam(
        kernel, coverage, values + abs(values).max() * 5e-4 * (rng.normal(size=(6400, 2)) @ [1, 1j])
    )
    model, grid = BeamModel(beam, layout, None), map_grid(dish, 0.05, beam.resolution_m)
    x, y = grid.x_m.ravel(), grid.y_m.ravel()
    path = model.path_map(grid, lambda p: fft_aperture(p, kernel, coverage, x, y, 0).reshape(grid.x_m.shape))
    fit, our_s = timed(lambda: model.fit_panels(grid, path))
    tracemalloc.start()
    model.fit_panels(grid, path)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    dense, dense_s = timed(lambda: dense_fit(model, layout, u, v, beam.samples))
    print(
        f"Panel fit, 6,400 samples and 264 panels: {dense_s / our_s:.1f} x a dense direct-sum fit ({our_s:.2f} s, "
        f"{megabytes:.0f} MB of arrays); pistons agree to {np.std((dense - fit.planes)[:, 0]) * 1e6:.2f} um"
    )


if __name__ == "__main__":
    operators()
    panel_fit()
