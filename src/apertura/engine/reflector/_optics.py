"""Telling pointing and feed offsets from the surface.

They make the same path errors as a tilt, a defocus and a coma of the surface, to first order. What is taken
for an offset is removed exactly. What is taken for sag is removed linearly, since a sagging dish does not
have the second-order path of a displaced feed.
"""

from dataclasses import replace

import numpy as np

from apertura.engine._base import Mask, Real
from apertura.engine.reflector._geometry import radius
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._nominal import FEED, PATH, SIDEWAYS, Nominal, weighted_fit

_REAL_OFFSET_WAVELENGTHS = 2.5
_ALWAYS_REAL_M = 0.005


def is_sag(kernel: Kernel, optics: Real) -> bool:
    """Whether the feed seems so far sideways that a sagging surface is the likelier cause.

    On an offset dish, a shift along any axis is much like the others, so their sizes say nothing.
    """
    if kernel.dish.offset_m:
        return False
    by_mechanics = max(0.025, 0.004 * kernel.dish.focal_length_m)
    largest_m = np.clip(_REAL_OFFSET_WAVELENGTHS * kernel.source.wavelength_m, _ALWAYS_REAL_M, by_mechanics)
    return bool(np.hypot(*optics[SIDEWAYS]) > largest_m)


def perfect_dish(fitted: Nominal, x_m: Real, y_m: Real, *, sags: bool) -> Nominal:
    """The fitted dish without its sag. If it `sags`, its feed is on the axis and it points as it was told."""
    perfect = replace(fitted, sag=np.zeros_like(fitted.sag))
    if not sags:
        return perfect
    on_axis = np.zeros(6, bool)
    on_axis[[PATH.start, FEED.stop - 1]] = True
    perfect, lead = replace(perfect, optics=fitted.optics * on_axis), fitted.lead(x_m, y_m)
    for _ in range(2):
        basis = np.hstack([perfect.modes(x_m, y_m), perfect.sag_modes(x_m, y_m)])
        amounts = weighted_fit(basis, lead - perfect.lead(x_m, y_m), fitted.amplitude(x_m, y_m))
        perfect = perfect.moved(amounts[:6] * on_axis)
    return perfect


def surface_lead(fitted: Nominal, perfect: Nominal, x_m: Real, y_m: Real) -> Real:
    """The smooth displacement that takes the perfect dish to the fitted one, times 1 + cos(alpha).

    The path is not quite linear in it: a displacement e reads e^2 sin^2(alpha) / 4f low.
    """
    dish = fitted.kernel.dish
    per_axial = dish.path_per_axial(radius(x_m, y_m))
    axial = (fitted.lead(x_m, y_m) - perfect.lead(x_m, y_m)) / per_axial
    return np.asarray(
        per_axial * (axial + axial**2 * per_axial * (2 - per_axial) / (4 * dish.focal_length_m))
    )


def kept_lead(perfect: Nominal, removed: Mask, x_m: Real, y_m: Real) -> Real:
    """Return the path made by the pointing and feed offsets that are not `removed`."""
    return perfect.lead(x_m, y_m) - perfect.moved(-perfect.optics * ~removed).lead(x_m, y_m)
