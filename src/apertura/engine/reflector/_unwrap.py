"""Two-dimensional phase unwrapping across shadows."""

import numpy as np
from scipy import ndimage
from skimage.restoration import unwrap_phase

from apertura.engine._base import Complex, Mask, Real


def unwrapped(product: Complex, known: Mask, inside: Mask, smoothing: float) -> Real:
    """The phase of `product[y, x]`, continuous over `inside`, with its median nearest to zero.

    Shadows are bridged from their edges first, so that struts do not cut the dish into pieces that
    each get their own multiple of 2 pi. A copy smoothed over `smoothing` pixels decides the turns,
    and gives the phase in the shadows.
    """
    nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    smooth = ndimage.gaussian_filter(product[tuple(nearest)], smoothing)
    guide = np.ma.getdata(unwrap_phase(np.ma.masked_array(np.angle(smooth), ~inside)))
    guide = guide - 2 * np.pi * np.rint(np.median(guide[known]) / (2 * np.pi))
    return np.asarray(np.where(known, guide + np.angle(product * smooth.conj()), guide))
