"""Sources on z = 0 whose field has the levels that were read on several planes: one descent from one start."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from apertura.engine._base import Complex, Real, wavelength, wavenumber
from apertura.engine.planar._grid_radiation import WavePair, convolved
from apertura.engine.planar._radiation import period_of, rayleigh

_FADE_WAVELENGTHS, _BAND = 4, 1.4


@dataclass(frozen=True)
class LevelPlane:
    """`amplitude[y, x]` at `x_m` and `y_m`, on the plane z = `distance_m`."""

    amplitude: Real
    x_m: Real
    y_m: Real
    distance_m: float


class ToPlane:
    """Rayleigh's first integral from one grid to another, as a product of spectra.

    `SpectralRadiation` does the same for any points. On grids it is only small matrix products, which is much faster.
    """

    def __init__(self, x_m: Real, y_m: Real, plane: LevelPlane, frequency_hz: float) -> None:
        k, fade = wavenumber(frequency_hz), _FADE_WAVELENGTHS * wavelength(frequency_hz)
        (x, kx, fade_x), (y, ky, fade_y) = (
            period_of(max(there.max() - own.min(), own.max() - there.min()), fade, _BAND * k)
            for own, there in ((x_m, plane.x_m), (y_m, plane.y_m))
        )
        scale = np.outer(fade_y, fade_x) * (x_m[1] - x_m[0]) * (y_m[1] - y_m[0]) / (x.size * y.size)
        kernel = np.fft.fftshift(
            np.fft.fft2(np.fft.ifftshift(rayleigh(x, y[:, None], plane.distance_m, k) * scale))
        )
        # The kernel is even, so the waves of k and -k can be taken as a cosine and a sine, which are real.
        self._kernel = np.ascontiguousarray(kernel.T, np.complex64)[:, None]
        self._conjugate = self._kernel.conj()
        self._of_sources, self._of_plane = (
            (_standing_waves(kx, at_x), _standing_waves(ky, at_y))
            for at_x, at_y in ((x_m, y_m), (plane.x_m, plane.y_m))
        )

    def forward(self, sources: Complex) -> Complex:
        return _carried(sources, self._of_sources, self._kernel, self._of_plane)

    def adjoint(self, field: Complex) -> Complex:
        return _carried(field, self._of_plane, self._conjugate, self._of_sources)


def _carried(values: Complex, start: WavePair, kernel: Complex, end: WavePair) -> Complex:
    """Return `convolved` of a single field, as `[y, x]`."""
    return convolved(values[None], start, kernel, end).reshape(end[1].shape[1], -1)


def _standing_waves(k: Real, at_m: Real) -> NDArray[np.float32]:
    """Return [wave, place]: a cosine for each k from zero up, and a sine for each below."""
    turn, k = np.outer(k, at_m), k[:, None]
    return np.asarray(np.where(k < 0, np.sin(turn), np.cos(turn)) * np.where(k == 0, 1, 2**0.5), np.float32)


@dataclass(frozen=True)
class Solution:
    """`sources[y, x]`, the receiver's noise `floor` as an amplitude, and each plane's squared residual."""

    sources: Complex
    floor: float
    squares: Real

    @property
    def misfit(self) -> float:
        return float(np.sqrt(self.squares.sum()))


def descend(
    operators: Sequence[ToPlane],
    levels: Sequence[Real],
    start: Complex,
    prior: Real,
    damping: float,
    steps: int,
    floor: float,
) -> Solution:
    """Minimise the misfit of the amplitudes plus `damping` times the power of sources / `prior`, by L-BFGS."""
    lever = np.sqrt(sum(level.size for level in levels))
    levels = [level.astype(np.float32) for level in levels]
    squares = np.zeros(len(levels))

    def cost(unknown: Real) -> tuple[float, Real]:
        scaled, floor = unknown[:-1].view(complex).reshape(prior.shape), float(unknown[-1] / lever)
        sources, back, along_floor = scaled * prior, np.zeros(prior.shape, complex), 0.0
        for n, (operator, level) in enumerate(zip(operators, levels, strict=True)):
            field = operator.forward(sources)
            model = np.sqrt(field.real**2 + field.imag**2 + (floor**2 + 1e-20))
            residual = model - level
            squares[n] = np.square(residual).sum(dtype=float)
            residual /= model
            back += operator.adjoint(field * residual)
            along_floor += floor * residual.sum(dtype=float) / lever
        slope = np.append((back * prior + damping * scaled).ravel().view(float), along_floor)
        return squares.sum() + damping * float(unknown[:-1] @ unknown[:-1]), 2 * slope

    first = np.append((start / prior).astype(complex).ravel().view(float), floor * lever)
    options = {"maxiter": steps, "maxcor": 6, "ftol": 0.0, "gtol": 0.0}
    found = minimize(cost, first, jac=True, method="L-BFGS-B", options=options).x
    cost(found)
    return Solution(found[:-1].view(complex).reshape(prior.shape) * prior, abs(found[-1]) / lever, squares)
