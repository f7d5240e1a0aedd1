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
    """Separable weights [y, x], 1 in the middle. They calm truncation ripple and change the pattern."""
    from scipy.signal import get_window  # a second to import, so only when a window is asked for

    rows, columns = (get_window(_SPECIFICATIONS[name], count, fftbins=False) for count in shape)
    return np.outer(rows, columns)
