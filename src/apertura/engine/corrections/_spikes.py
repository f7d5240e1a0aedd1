"""Finding samples that disagree with their neighbours. A radiated field is smooth over half a wavelength."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from apertura.engine._base import Complex, Index, Real, wavenumber

WINDOW = 9
_NUGGET = 1e-4
_STANDS_OUT = 8.0
_FAINTEST = 10 ** (-50 / 20)  # of the peak
_RIPPLE = 0.2  # of the neighbours: coupling and position errors leave real samples this far from prediction
_MOST = 50


def find_spikes(field: Complex, steps_m: tuple[float, float], frequency_hz: float) -> tuple[Index, Complex]:
    """Return the spikes' rows and columns, `[spike, 2]`, and `field[y, x]` with each replaced from its neighbours."""
    precision, repaired = _precision(steps_m, frequency_hz), field.copy()
    # Each sample's window, held inside the scan, and its own place in that.
    top, left = (np.clip(np.arange(size) - WINDOW // 2, 0, size - WINDOW) for size in field.shape)
    own = (np.arange(top.size) - top)[:, None] * WINDOW + np.arange(left.size) - left
    scale, found = precision.diagonal()[own], list[tuple[int, int]]()
    filters = precision[own].reshape(*own.shape, WINDOW, WINDOW) / np.sqrt(scale)[..., None, None]
    nearby = np.median(sliding_window_view(np.pad(np.abs(field), 1, "edge"), (3, 3)), axis=(2, 3))
    floor = np.maximum(_FAINTEST * nearby.max(), _RIPPLE * nearby)
    for _ in range(_MOST):
        windows = sliding_window_view(repaired, (WINDOW, WINDOW))[top][:, left]
        scores = np.einsum("yxij,yxij->yx", windows, filters)
        excess = scores / np.sqrt(scale)
        row, column = divmod(int(np.where(np.abs(excess) > floor, np.abs(scores), 0).argmax()), left.size)
        first_row, first_column = max(row - WINDOW, 0), max(column - WINDOW, 0)
        around = np.abs(scores[first_row : row + WINDOW + 1, first_column : column + WINDOW + 1])
        is_small = abs(excess[row, column]) <= floor[row, column]
        if is_small or abs(scores[row, column]) < _STANDS_OUT * np.median(around):
            break
        repaired[row, column] -= excess[row, column]
        found.append((row, column))
    return np.array(list(dict.fromkeys(found)), int).reshape(-1, 2), repaired


def _precision(steps_m: tuple[float, float], frequency_hz: float) -> Real:
    """The inverse covariance, over a window, of a field that fills the visible region evenly."""
    from scipy.special import j1

    row, column = np.divmod(np.arange(WINDOW**2), WINDOW)
    apart = np.hypot((column - column[:, None]) * steps_m[0], (row - row[:, None]) * steps_m[1])
    phase = np.maximum(wavenumber(frequency_hz) * apart, 1e-9)
    return np.asarray(np.linalg.inv(2 * j1(phase) / phase + _NUGGET * np.eye(WINDOW**2)))
