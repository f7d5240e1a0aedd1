"""The aperture field of a perfect dish: a smooth illumination, with pointing and feed offsets."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.reflector._geometry import radius
from apertura.engine.reflector._kernel import Kernel, phasor
from apertura.engine.reflector._zernike import zernike_basis, zernike_orders, zernike_sum

# The six optics terms, in metres of path or direction cosines.
PATH, POINTING, FEED = slice(0, 1), slice(1, 3), slice(3, 6)
SIDEWAYS = slice(3, 5)

# The smooth shapes of the surface that the optics cannot make: astigmatism, trefoil and the fourth order.
SAG_ORDERS = [(2, -2), (2, 2), (3, -3), (3, 3), (4, -4), (4, -2), (4, 0), (4, 2), (4, 4)]
ILLUMINATION_ORDERS = [*zernike_orders(8), (10, 0), (12, 0)]


@dataclass(frozen=True)
class Nominal:
    """`optics` is a constant path, the beam's u and v, and the feed's or subreflector's offset along x, y and z.

    `illumination` holds the Zernike terms of the amplitude's logarithm, and `sag` those of the axial
    displacement, in metres. `feed` gives a measured feed's own phase at points of the aperture.
    """

    kernel: Kernel
    optics: Real = field(default_factory=lambda: np.zeros(6))
    illumination: Real = field(default_factory=lambda: np.zeros(len(ILLUMINATION_ORDERS)))
    sag: Real = field(default_factory=lambda: np.zeros(len(SAG_ORDERS)))
    feed: Callable[[Real, Real], Real] | None = None

    def moved(self, optics: Real | float = 0.0, illumination: Real | float = 0.0) -> "Nominal":
        return replace(self, optics=self.optics + optics, illumination=self.illumination + illumination)

    def stepped(self, change: Real) -> "Nominal":
        """Return a copy with `change` added to the six optics terms, and any further terms added to the sag."""
        return replace(self.moved(change[:6]), sag=self.sag + (change[6:] if change.size > 6 else 0))

    def lead(self, x_m: Real, y_m: Real) -> Real:
        """The phase over k: how much shorter than nominal the path is, from the feed by each point."""
        dish, (x, y) = self.kernel.dish, self.kernel.flat(x_m, y_m)
        tilt = self.optics[1] * x + self.optics[2] * y
        to_feed = dish.feed_path(x_m, y_m, self.optics[FEED])
        geometric = (
            self.kernel.axis_lead(x_m, y_m) - to_feed + dish.focal_length_m + dish.pivot_m + dish.refocus_m
        )
        lead = self.optics[0] + geometric - tilt
        if self.sag.any():
            lead = lead + self.sag_modes(x_m, y_m) @ self.sag
        if self.feed:
            lead = lead + self.feed(x_m, y_m) / self.kernel.source.k
        return np.asarray(lead)

    def modes(self, x_m: Real, y_m: Real) -> Real:
        """[point, 6]: the derivatives of `lead` by the optics."""
        (x, y), shifts = self.kernel.flat(x_m, y_m), self.kernel.dish.shift_modes(x_m, y_m, self.optics[FEED])
        return np.vstack([np.ones_like(x_m), -x, -y, shifts.T]).T

    def sag_modes(self, x_m: Real, y_m: Real) -> Real:
        """[point, term]: the derivatives of `lead` by the sag."""
        dish = self.kernel.dish
        shapes = zernike_basis(SAG_ORDERS, *dish.on_disc(x_m, y_m))
        return shapes * dish.path_per_axial(radius(x_m, y_m))[:, None]

    def free_modes(self, x_m: Real, y_m: Real) -> Real:
        """Return `modes`, followed by `sag_modes` if this dish sags."""
        modes = self.modes(x_m, y_m)
        return np.hstack([modes, self.sag_modes(x_m, y_m)]) if self.sag.any() else modes

    def illumination_basis(self, x_m: Real, y_m: Real) -> Real:
        return zernike_basis(ILLUMINATION_ORDERS, *self.kernel.dish.on_disc(x_m, y_m))

    def amplitude(self, x_m: Real, y_m: Real) -> Real:
        return np.exp(
            zernike_sum(ILLUMINATION_ORDERS, self.illumination, *self.kernel.dish.on_disc(x_m, y_m))
        )

    def edge_taper(self) -> float:
        """The mean amplitude on the rim, over the highest."""
        dish = self.kernel.dish
        amplitude = self.amplitude(*dish.circles(np.linspace(dish.blockage_radius_m, dish.radius_m, 20), 36))
        return float(amplitude[-1].mean() / amplitude.max())

    def phasor(self, x_m: Real, y_m: Real) -> Complex:
        return phasor(self.kernel.source.k * self.lead(x_m, y_m)).astype(complex)

    def rays(self, x_m: Real, y_m: Real) -> tuple[Real, Real]:
        """u and v of the direction that each point mainly radiates to: where its phase is stationary."""
        step = 1e-4 * self.kernel.dish.radius_m
        here = self.lead(x_m, y_m)
        return (here - self.lead(x_m + step, y_m)) / step, (here - self.lead(x_m, y_m + step)) / step


def weighted_fit(basis: Real, values: Real, weight: Real, ridge: float = 0.0) -> Real:
    """Least-squares coefficients; `ridge` is relative to the total weight."""
    weighted = basis * np.sqrt(weight)[:, None]
    normal = weighted.T @ weighted + ridge * weight.sum() * np.eye(basis.shape[1])
    size = np.sqrt(np.maximum(np.diag(normal), 1e-300))
    return np.asarray(
        np.linalg.lstsq(normal / np.outer(size, size), basis.T @ (weight * values) / size, 1e-13)[0] / size
    )
