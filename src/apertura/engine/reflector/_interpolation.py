"""Band-limited interpolation of a beam map from the positions that were really sampled.

The pattern of a dish is the Fourier transform of something that ends at its rim. That something is
fitted to the samples by damped least squares, and can then be summed towards any direction.
"""

import math

import finufft
import numpy as np
from scipy import fft
from scipy.sparse.linalg import LinearOperator, cg

from apertura.engine._base import Complex, Real
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._kernel import Kernel

_DAMPING = 3e-4
_MOST_ITERATIONS = 80
_CONVERGED = 1e-5
_OPTIONS = {"eps": 1e-7, "nthreads": 1}


class Interpolator:
    def __init__(self, kernel: Kernel, coverage: Coverage) -> None:
        wavelength = kernel.source.wavelength_m
        self._coverage = coverage
        # The spectrum's period exceeds the map by a margin, so that opposite edges do not meet.
        period = 2 * max(np.abs(coverage.u).max(), np.abs(coverage.v).max()) + 8 * coverage.spacing
        self._to_radians, pitch_m = 2 * math.pi / period, wavelength / period
        radius_m = kernel.bandwidth_m(coverage.reach) + pitch_m
        axis = np.arange(-math.ceil(radius_m / pitch_m), math.ceil(radius_m / pitch_m) + 1) * pitch_m
        self._support = np.hypot(axis, axis[:, None]) <= radius_m
        self._orders = axis / pitch_m
        self._weights = coverage.cell_areas / period**2  # which makes the normal matrix nearly a projection
        self._out = finufft.Plan(2, self._support.shape, isign=1, **_OPTIONS)
        self._back = finufft.Plan(1, self._support.shape, isign=-1, **_OPTIONS)
        places = coverage.v * self._to_radians, coverage.u * self._to_radians
        for plan in (self._out, self._back):
            plan.setpts(*places)
        # Out to the samples and back is a convolution with their point-spread function, which plain FFTs can do.
        side = fft.next_fast_len(2 * axis.size - 1, real=True)
        spread = finufft.nufft2d1(*places, self._weights + 0j, (side, side), isign=-1, modeord=1, **_OPTIONS)
        self._transfer = fft.fft2(spread).real

    def fit(self, samples: Complex) -> Complex:
        """Coefficients for `at`, by conjugate gradients."""
        shape, size = self._support.shape, self._support.size

        def normal(flat: Complex) -> Complex:
            return self._out_and_back(flat.reshape(shape)) + _DAMPING * flat

        matrix = LinearOperator((size, size), normal, dtype=complex)
        solution, _ = cg(matrix, self._adjoint(samples), rtol=_CONVERGED, maxiter=_MOST_ITERATIONS)
        return np.reshape(solution, shape)

    def at(self, coefficients: Complex, u: Real, v: Real) -> Complex:
        """The pattern in any directions, and zero outside the map."""
        window = self._coverage.window(u, v)
        u, v = (np.broadcast_to(cosine, window.shape)[window > 0] * self._to_radians for cosine in (u, v))
        pattern = np.zeros(window.shape, np.complex128)
        pattern[window > 0] = finufft.nufft2d2(v, u, coefficients, isign=1, **_OPTIONS)
        return np.asarray(pattern * window)

    def slope(self, coefficients: Complex, along: Real) -> Complex:
        """The pattern's derivative at each sample, along a vector [2, sample] in u and v."""
        by_u = self._out.execute(coefficients * self._orders)
        by_v = self._out.execute(coefficients * self._orders[:, None])
        return np.asarray(1j * self._to_radians * (by_u * along[0] + by_v * along[1]))

    def residual(self, coefficients: Complex, samples: Complex) -> Complex:
        """What no source within the rim can explain."""
        return np.asarray(samples - self._out.execute(coefficients))

    def _out_and_back(self, coefficients: Complex) -> Complex:
        """`_adjoint` of the pattern at the samples. The axes are taken in turn, to skip the rows of padding."""
        count, side = len(coefficients), len(self._transfer)
        spectrum = fft.fft(fft.fft(coefficients, side, axis=0), side, overwrite_x=True)
        spectrum *= self._transfer
        field = fft.ifft(fft.ifft(spectrum, overwrite_x=True)[:, :count], axis=0)[:count]
        return np.asarray(self._support * field).ravel()

    def _adjoint(self, samples: Complex) -> Complex:
        return np.asarray(self._support * self._back.execute(self._weights * samples)).ravel()
