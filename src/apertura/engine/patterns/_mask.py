"""A mask: a limit on a pattern's level, as straight lines in dB between corners."""

import numpy as np

from apertura.engine._base import Real

_JUST_BESIDE = 1e-9


def upper_limit(corner_rad: Real, level_db: Real, angle_rad: Real) -> Real:
    """Return the limit in dB at each angle, and NaN beyond the first and last corner.

    Corners that are all on one side of zero hold on both sides. Two corners at one angle make a step, at which the
    lower level holds. For a lower limit, change the sign of the levels and of the result.
    """
    angle = np.abs(angle_rad) if corner_rad[0] >= 0 else angle_rad
    before, after = (np.interp(angle + side * _JUST_BESIDE, corner_rad, level_db) for side in (-1, 1))
    is_inside = (angle >= corner_rad[0] - _JUST_BESIDE) & (angle <= corner_rad[-1] + _JUST_BESIDE)
    return np.where(is_inside, np.minimum(before, after), np.nan)
