"""The SVD method of Bolli, Mazzarella, Montisci and Serra: one small inverse problem for each harmonic.

On a surface of revolution the exact kernel depends on the two azimuths only through their difference,
so one transform along it gives the matrix of every harmonic, at any range. Harmonics i and -i share one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft, ndimage

from apertura.engine._base import Complex, Index, Real
from apertura.engine._threads import small_matrices
from apertura.engine.reflector._kernel import Kernel

EXCESS_BANDWIDTH = 1.2
# The singular values form a step; this fraction of its height is the knee.
KNEE = 0.3


@dataclass(frozen=True)
class Harmonic:
    """The truncated SVD of the rows from `first_ring` and the columns from `first_radius`."""

    first_ring: int
    first_radius: int
    singular_values: Real
    kept: int
    inverse: Complex


@dataclass(frozen=True)
class RingOperator:
    """`harmonics[i]` serves i and -i. `ring_counts` is how many independent samples each ring holds."""

    sin_theta: Real
    rho_m: Real
    ring_counts: Real
    harmonics: list[Harmonic]

    @property
    def azimuths(self) -> int:
        # Twice what the harmonics need, since the map's edge cuts through the outer rings.
        return int(fft.next_fast_len(4 * len(self.harmonics)))

    def field_harmonics(self, pattern: Callable[[Real, Real], Complex]) -> Complex:
        """[ring, harmonic] of a pattern given as a function of u and v; harmonic -i is at index -i."""
        phi = np.arange(self.azimuths) * (2 * math.pi / self.azimuths)
        on_rings = pattern(np.outer(self.sin_theta, np.cos(phi)), np.outer(self.sin_theta, np.sin(phi)))
        return np.asarray(fft.fft(on_rings, axis=1, norm="forward"))

    def usable(self, field: Complex, sigma: float, noisy_share: float) -> Index:
        """The harmonics with two or more singular values, and at most `noisy_share` of their rings in the noise."""
        is_noise = np.abs(field) < sigma / np.sqrt(self.ring_counts)[:, None]
        orders = []
        for order in range(1 - len(self.harmonics), len(self.harmonics)):
            harmonic = self.harmonics[abs(order)]
            is_clear = harmonic.kept > 1 and np.mean(is_noise[harmonic.first_ring :, order]) <= noisy_share
            # The lowest harmonics carry the dish itself, and stay however noisy.
            if abs(order) <= 2 or is_clear:
                orders.append(order)
        return np.array(orders, dtype=int)

    def aperture(self, field: Complex, orders: Index, x_m: Real, y_m: Real) -> Complex:
        current = np.zeros((self.rho_m.size, self.azimuths), np.complex128)
        for order in orders:
            harmonic = self.harmonics[abs(order)]
            current[harmonic.first_radius :, order] = harmonic.inverse @ field[harmonic.first_ring :, order]
        polar = np.pad(fft.ifft(current, axis=1, norm="forward"), ((0, 0), (8, 8)), mode="wrap")
        row = (np.hypot(x_m, y_m) - self.rho_m[0]) / (self.rho_m[1] - self.rho_m[0])
        column = 8 + np.arctan2(y_m, x_m) % (2 * math.pi) * (self.azimuths / (2 * math.pi))
        return np.asarray(ndimage.map_coordinates(polar, [row, column], order=3, mode="nearest"))


def ring_sampling(kernel: Kernel, reach: float) -> tuple[Real, Real]:
    """sin(theta) of the rings and the radii of the unknowns, each at twice the Nyquist rate."""
    dish, beams = kernel.dish, 2 * reach / kernel.source.wavelength_m
    rings = math.ceil(2 * beams * dish.radius_m) + 2
    radii = math.ceil(2 * beams * (dish.radius_m - dish.blockage_radius_m)) + 4
    step_m = (dish.radius_m - dish.blockage_radius_m) / radii
    sin_theta = (np.arange(rings) + 0.5) * (reach / rings)
    return sin_theta, dish.blockage_radius_m + (np.arange(radii) + 0.5) * step_m


def rounded_reach(kernel: Kernel, reach: float) -> float:
    """Round `reach` up to half a beamwidth, so that maps which differ only by jitter share an operator."""
    step = kernel.source.wavelength_m / (4 * kernel.dish.radius_m)
    return math.ceil(reach / step - 1e-9) * step


@lru_cache(maxsize=2)
@small_matrices()
def ring_operator(kernel: Kernel, reach: float) -> RingOperator:
    """The operator for a map out to sin(theta) = `reach`. It depends on the geometry alone."""
    sin_theta, rho = ring_sampling(kernel, reach)
    rate = EXCESS_BANDWIDTH * kernel.source.k * float(kernel.scale(rho).max())
    highest = math.ceil(rate * kernel.dish.radius_m * reach)
    # These weights make sums into integrals over area, which is what turns the singular values into a step.
    row_weights, column_weights = np.sqrt(sin_theta), np.sqrt(rho)
    ring_area = 2 * math.pi * (rho[1] - rho[0])
    matrices = _kernel_harmonics(kernel, sin_theta, rho, highest)
    matrices *= np.outer(row_weights, column_weights * ring_area).astype(np.float32)
    harmonics: list[Harmonic] = []
    for order, matrix in enumerate(matrices):
        # A ring, of directions or of the dish, holds no harmonic above its own bandwidth.
        ring = int(np.searchsorted(rate * kernel.dish.radius_m * sin_theta, order))
        radius = int(np.searchsorted(rate * rho * reach, order))
        block = matrix[ring:, radius:]
        if not block.size:
            break
        # The Hermitian eigenproblem is quicker than an SVD; even in single precision it holds to -60 dB.
        # numpy's lets other threads run meanwhile, and scipy's does not.
        squares, right = np.linalg.eigh(block.conj().T @ block)
        values = np.sqrt(np.maximum(squares[::-1], 0))[: min(block.shape)]
        kept = int((values > KNEE * (harmonics[0].singular_values if harmonics else values)[0]).sum())
        right = right[:, ::-1][:, :kept]
        inverse = (right / values[:kept] ** 2) @ (block @ right).conj().T
        inverse *= row_weights[ring:] / column_weights[radius:, None]
        harmonics.append(Harmonic(ring, radius, values, kept, inverse))
    return RingOperator(sin_theta, rho, 2 * rate * kernel.dish.radius_m * sin_theta + 1, harmonics)


def _kernel_harmonics(kernel: Kernel, sin_theta: Real, rho: Real, highest: int) -> Complex:
    """[harmonic, ring, radius]. The kernel is even in azimuth, so half a turn and a cosine transform do."""
    count = fft.next_fast_len(highest + 8)
    phi = (np.arange(count) + 0.5) * (math.pi / count)
    harmonics = np.empty((highest + 1, sin_theta.size, rho.size), np.complex64)
    across = np.outer(np.cos(phi), rho)
    for ring, u in enumerate(sin_theta):
        harmonics[:, ring] = fft.dct(kernel.polar(u, rho, u * across), axis=0)[: highest + 1] / (2 * count)
    return harmonics
