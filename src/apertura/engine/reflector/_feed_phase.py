"""The phase of a measured feed, as a path across the aperture."""

import math

import numpy as np

from apertura.engine._base import Real
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import ORTHOGONAL
from apertura.engine.reflector._geometry import Dish, rim_cone

_RINGS, _SPOKES = 121, 120


class FeedPhase:
    """`pattern` is in the feed's own frame, whose axes are the dish's +x, -y and -z, with its origin at the focus.

    A feed that faces a subreflector has the dish's own axes, and its origin at the secondary focus.
    On an offset dish the frame is turned about x, so that the feed looks at the middle of the rim's cone.

    Its co-polar component is the one that is strongest on its axis. `weakest` is the least amplitude of that
    component on the dish, against the greatest.
    """

    def __init__(self, dish: Dish, pattern: Pattern) -> None:
        from scipy.interpolate import RectBivariateSpline  # slow to import

        self._dish = dish
        theta = np.linspace(0, rim_angle(dish), _RINGS)
        # phi runs past both ends of the circle, so that the spline has no seam.
        phi = np.arange(-3, _SPOKES + 4) * (2 * math.pi / _SPOKES)
        at_theta, at_phi = np.meshgrid(theta, phi % (2 * math.pi), indexing="ij")
        field = pattern(at_theta, at_phi)
        co = max(
            (field.component(name) for name in ORTHOGONAL), key=lambda part: float(np.abs(part[0]).mean())
        )
        self.weakest = float(np.abs(co).min() / np.abs(co).max())
        self._spline = RectBivariateSpline(theta, phi, np.unwrap(np.angle(co * co[0].mean().conj()), axis=0))

    def __call__(self, x_m: Real, y_m: Real) -> Real:
        """In radians, against the phase on the axis."""
        return np.asarray(self._spline.ev(*feed_angles(self._dish, x_m, y_m)))


def feed_angles(dish: Dish, x_m: Real, y_m: Real) -> tuple[Real, Real]:
    """theta and phi, in the feed's own frame, of the rays that reach points of the dish."""
    ray, magnification = dish.from_focus(x_m, y_m), dish.magnification
    x, y, z = np.moveaxis(dish.leaving_feed(ray) if dish.subreflector else ray * (1, -1, -1), -1, 0)
    tilt = rim_cone(dish.radius_m, dish.offset_m, dish.focal_length_m * magnification)[0]
    turned = (z + 1j * y) * np.exp(-1j * (tilt if dish.subreflector else -tilt))
    return np.arctan2(np.hypot(x, turned.imag), turned.real), np.arctan2(turned.imag, x) % (2 * math.pi)


def rim_angle(dish: Dish) -> float:
    """The largest angle from the feed's axis to a ray that reaches the rim."""
    return float(feed_angles(dish, *dish.circles(np.array([dish.radius_m]), 16))[0].max())
