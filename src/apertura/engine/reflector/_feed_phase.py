"""The phase of a measured feed, as a path across the aperture."""

import math

import numpy as np
from scipy.interpolate import RectBivariateSpline

from apertura.engine._base import Real
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import ORTHOGONAL
from apertura.engine.reflector._geometry import Dish

_RINGS, _SPOKES = 121, 120


class FeedPhase:
    """`pattern` is in the feed's own frame, whose axes are the dish's +x, -y and -z, with its origin at the focus.

    A feed that faces a subreflector has the dish's own axes, and its origin at the secondary focus.

    Its co-polar component is the one that is strongest on its axis. `weakest` is the least amplitude of that
    component on the dish, against the greatest.
    """

    def __init__(self, dish: Dish, pattern: Pattern) -> None:
        self._dish = dish
        theta = np.linspace(0, float(feed_angle(dish, np.array(dish.radius_m))), _RINGS)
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
        theta = feed_angle(self._dish, np.hypot(x_m, y_m))
        if self._dish.subreflector:
            phi = np.arctan2(y_m, x_m) + (math.pi if self._dish.magnification < 0 else 0)
        else:
            phi = np.arctan2(-y_m, x_m)
        return np.asarray(self._spline.ev(theta, phi % (2 * math.pi)))


def feed_angle(dish: Dish, rho_m: Real) -> Real:
    """The angle from the feed's axis to the ray that reaches a point of the dish."""
    alpha = np.arctan2(rho_m, dish.focal_length_m + dish.refocus_m - dish.depth(rho_m))
    return np.asarray(2 * np.arctan(np.tan(alpha / 2) / abs(dish.magnification)))
