"""The FFT method: paraxial inversion, with Papoulis's extrapolation beyond the map."""

import math
from collections.abc import Callable

import finufft
import numpy as np
from scipy import fft

from apertura.engine._base import Complex, Real
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._geometry import radius
from apertura.engine.reflector._kernel import Kernel, phasor


def fft_aperture(
    pattern: Callable[[Real, Real], Complex],
    kernel: Kernel,
    coverage: Coverage,
    x_m: Real,
    y_m: Real,
    iterations: int,
) -> Complex:
    """The aperture field at the given points, from a pattern that is zero outside `coverage`.

    The range enters through the kernel's scale and its phase on the axis, which the aperture field
    includes. The depth of the dish is taken as its mean.
    """
    pattern, (x_m, y_m), kernel = (
        kernel.centred_pattern(pattern),
        kernel.centred_points(x_m, y_m),
        kernel.centred,
    )
    dish, k, wavelength = kernel.dish, kernel.source.k, kernel.source.wavelength_m
    step = wavelength / (3 * kernel.bandwidth_m(coverage.reach))
    size = 2 * fft.next_fast_len(math.ceil(2 * coverage.reach / step))
    axis = fft.fftfreq(size, 1 / (size * step))
    u, v = np.meshgrid(axis, axis)
    middle = np.array(dish.radius_m / math.sqrt(2))
    sag = 1 - np.sqrt(np.maximum(1 - u**2 - v**2, 0))
    measured = pattern(u, v) * phasor(k * kernel.height(middle) * kernel.scale(middle) * sag)

    spectrum = measured
    if iterations:
        position = fft.fftfreq(size, step / wavelength)
        edges = np.array([dish.blockage_radius_m, dish.radius_m])
        inner, outer = edges * kernel.scale(edges)
        rho = radius(position, position[:, None])
        support = np.clip(np.minimum(outer - rho, rho - inner if inner else np.inf) / position[1] + 0.5, 0, 1)
        unmeasured = 1 - coverage.window(u, v)
        for _ in range(iterations):
            spectrum = measured + unmeasured * fft.ifft2(support * fft.fft2(spectrum))

    stretch = k * step * kernel.scale(radius(x_m, y_m))
    field = finufft.nufft2d2(
        stretch * y_m, stretch * x_m, spectrum, isign=-1, modeord=1, eps=1e-7, nthreads=1
    )
    return np.asarray(field * (step / wavelength) ** 2)
