"""Tapers over the scan plane."""

from typing import Literal, TypeAlias

import numpy as np

from apertura.engine._base import Real

Window: TypeAlias = Literal["hann", "hamming", "tukey", "taylor"]

_SPECIFICATIONS = {
    "hann": "hann",
    "hamming": "hamming",
    "tukey": ("tukey", 0.25),  # the outer eighth of each side is tapered
    "taylor": ("taylor", 4, 30),  # four level sidelobes, 30 dB down
}


def scan_window(name: Window, shape: tuple[int, int]) -> Real:
    """Return real weights `[y, x]` of the given `shape`, near 1 in the middle, to multiply a scan by.

    They reduce the ripple of truncation, but also change the pattern. `name` is "hann", "hamming", "tukey" (the outer
    eighth of each side is tapered) or "taylor" (sidelobes 30 dB down). The weights are the product of two symmetric
    windows from `scipy.signal.get_window`; see also F. J. Harris, Proc. IEEE 66, 1978.

    >>> from apertura.engine.planar import scan_window
    >>> scan_window("hann", (3, 5))[1]
    array([0. , 0.5, 1. , 0.5, 0. ])
    """
    from scipy.signal import get_window  # a second to import, so only when a window is asked for

    rows, columns = (get_window(_SPECIFICATIONS[name], count, fftbins=False) for count in shape)
    return np.outer(rows, columns)
