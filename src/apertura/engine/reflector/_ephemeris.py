"""A source's path between the rows of a table. Directions are [row, azimuth or elevation] in radians."""

import numpy as np
from scipy.interpolate import CubicSpline

from apertura.engine._base import Real

LONGEST_STEP_S = 3600.0
LEAST_ROWS = 4


class Ephemeris:
    """Splines through the unit vectors, so that north and the zenith are like any other direction.

    A longer gap than LONGEST_STEP_S ends a run of rows, and a run needs LEAST_ROWS.
    """

    def __init__(self, time_s: Real, directions: Real) -> None:
        azimuth, elevation = directions.T
        level = np.cos(elevation)
        self._time_s = time_s
        self._vectors = np.column_stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)])
        runs = np.split(np.arange(time_s.size), np.flatnonzero(np.diff(time_s) > LONGEST_STEP_S) + 1)
        self.runs = [run for run in runs if run.size >= LEAST_ROWS]
        self._splines = [CubicSpline(time_s[run], self._vectors[run]) for run in self.runs]

    def at(self, time_s: Real) -> Real:
        """Return the directions, which are NaN at times that the table does not cover."""
        vectors = np.full((time_s.size, 3), np.nan)
        for spline in self._splines:
            covered = (spline.x[0] <= time_s) & (time_s <= spline.x[-1])
            vectors[covered] = spline(time_s[covered])
        east, north, up = vectors.T
        return np.column_stack([np.arctan2(east, north) % (2 * np.pi), np.arctan2(up, np.hypot(east, north))])

    def kinks(self) -> Real:
        """Return the angle between each row and the line through its neighbours, less the most that the sky bends.

        The ends of a run have no such line, and get zero.
        """
        found = np.zeros(self._time_s.size)
        for run in self.runs:
            vectors, gaps = self._vectors[run], np.diff(self._time_s[run])
            before, after = gaps[:-1], gaps[1:]
            line = (vectors[:-2].T * after + vectors[2:].T * before) / (before + after)
            off = np.linalg.norm(line / np.linalg.norm(line, axis=0) - vectors[1:-1].T, axis=0)
            found[run[1:-1]] = off - (2 * np.pi / 86400) ** 2 * before * after / 2
        return found
