"""The null in the middle of a difference beam or a vortex beam. Points are arrays of u and v."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from apertura.engine._base import Index, Mask, Real
from apertura.engine.patterns._lobes import DIP, HALF_POWER, climb

Level: TypeAlias = Callable[[Real, Real], Real]
"""The amplitude at u and v, against the peak. It is zero beyond the valid angle."""

_SHALLOWEST = 10 ** (-10 / 20)
DEEPEST = 10 ** (-60 / 20)  # a true zero would read as deep as the search is fine
# A difference beam's lobes are under two of their own widths apart. Two separate beams are further.
_MOST_WIDTHS = 2.5
_SAMPLES = 64


@dataclass(frozen=True)
class Null:
    """`depth` is an amplitude ratio to the peak."""

    point: Real
    depth: float


def across_a_dip(level: Real, valid: Mask, beam: Index) -> Index | None:
    """Return the grid index of the nearest strong lobe that a dip separates from the beam, or None."""
    peak = level[tuple(beam)]
    strong = np.argwhere(valid & (level > 0.6 * peak))
    halfway = (strong + beam) // 2
    across = strong[level[halfway[:, 0], halfway[:, 1]] < peak / 2]
    if not len(across):
        return None
    distance = np.linalg.norm(across - beam, axis=1)
    return np.asarray(np.rint(across[distance <= 1.7 * distance.min()].mean(axis=0)), int)


def central_null(level_at: Level, beam: Real, across: Real, steps: tuple[float, float]) -> Null | None:
    """Return the null between the beam and a second lobe near `across`, if the two are one pair or one ring."""
    lowest = _lowest_between(level_at, beam, across)
    if _is_ringed(level_at, lowest, float(np.linalg.norm(lowest - beam))):
        for shrink in (1, 8, 500):
            u, v, _ = climb(
                lambda u, v: -level_at(u, v), lowest[:1], lowest[1:], steps[0] / shrink, steps[1] / shrink
            )
            lowest = np.append(u, v)
    else:
        u, v, level = climb(level_at, across[:1], across[1:], 2 * steps[0], 2 * steps[1])
        twin = np.append(u, v)
        if level[0] < HALF_POWER or not _is_pair(level_at, beam, twin):
            return None
        lowest = _lowest_between(level_at, beam, twin)
    depth = float(level_at(lowest[:1], lowest[1:])[0])
    return Null(lowest, max(depth, DEEPEST)) if depth < _SHALLOWEST else None


def null_of_pair(position: Real, level: Real) -> int | None:
    """Return the index of the null in a cut that has just two lobes above half power, if they are close together.

    `level` is against the peak.
    """
    strong = level > HALF_POWER
    lobe = np.cumsum(np.diff(strong, prepend=False) & strong) * strong  # numbered from 1
    if lobe.max() != 2:
        return None
    lobes = np.flatnonzero(lobe == 1), np.flatnonzero(lobe == 2)
    first, second = (int(each[level[each].argmax()]) for each in lobes)
    width = max(abs(position[min(each[-1] + 1, level.size - 1)] - position[each[0]]) for each in lobes)
    null = first + int(level[first:second].argmin())
    is_close = abs(position[second] - position[first]) < _MOST_WIDTHS * width
    return null if is_close and level[null] < _SHALLOWEST else None


def is_main_lobe(level_at: Level, null: Null, tops: Real) -> Mask:
    """Return which of `tops[2, n]` are strong, and the first lobe on the way out from the null."""
    level = level_at(*lines(null.point, tops, np.linspace(0, 1, _SAMPLES)))
    highest_yet = np.maximum.accumulate(level, axis=1)
    has_fallen = (level < DIP * highest_yet) & (highest_yet > _SHALLOWEST / 2)
    return np.asarray((level[:, -1] > _SHALLOWEST) & ~has_fallen.any(axis=1))


def lines(start: Real, ends: Real, shares: Real) -> Real:
    """Return u and v, [2, n, share], at shares of the way from `start` to each of `ends[2, n]`."""
    return np.asarray(start[:, None, None] + (ends - start[:, None])[:, :, None] * shares)


def _lowest_between(level_at: Level, start: Real, end: Real) -> Real:
    for _ in range(3):
        points = np.linspace(start, end, _SAMPLES)
        at = int(level_at(*points.T).argmin())
        start, end = points[max(at - 1, 0)], points[min(at + 1, _SAMPLES - 1)]
    return np.asarray(points[at])


def _is_ringed(level_at: Level, centre: Real, radius: float) -> bool:
    """Whether every way out from `centre` crosses a level within 6 dB of the peak."""
    turn = np.linspace(0, 2 * math.pi, _SAMPLES, endpoint=False)
    ends = centre[:, None] + 3 * radius * np.array([np.cos(turn), np.sin(turn)])
    return bool(level_at(*lines(centre, ends, np.linspace(0, 1, _SAMPLES))).max(axis=1).min() > 0.5)


def _is_pair(level_at: Level, beam: Real, twin: Real) -> bool:
    """Whether two lobes are close together, and not part of a row of grating lobes."""
    share = np.linspace(-1.2, 2.2, 8 * _SAMPLES)
    return null_of_pair(share, level_at(*lines(beam, twin[:, None], share))[0]) is not None
