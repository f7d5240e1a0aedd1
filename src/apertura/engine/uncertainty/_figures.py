"""From draws of a pattern's error to the uncertainty of its figures, and a band on its cuts. All at 95 %."""

import math

import numpy as np

from apertura.engine._base import Complex, Mask, Real, decibels

_COVERAGE = 1.96
_NEAR_SHARE = 0.1
_DB = 20 / math.log(10)


def stencil(u: float, v: float, step: float) -> Real:
    """u and v of the beam and of a step to each side of it. An error model's directions begin with these five."""
    return np.array([u + step * np.array([0, -1, 1, 0, 0]), v + step * np.array([0, 0, 0, -1, 1])])


def relative_errors(far: Complex, errors: Complex) -> Real:
    """[draw, 2, direction]: the change of each amplitude, against the co-polar peak of its own draw."""
    drawn = np.abs(far + errors)
    return np.asarray(drawn / drawn[:, :1, :1] - np.abs(far) / abs(far[0, 0]))


def band(far: Complex, errors: Complex, of_plane: Complex) -> Real:
    """Return the half-width of the 95 % band, `[2, direction]`, as a ratio to the co-polar peak.

    Where error alone could explain the level, the band reaches down to zero. `of_plane` is the part of `errors` from
    truncation and aliasing. The band holds whether or not their effect on the peak is divided out.
    """
    level = np.abs(far / far[0, 0])
    absolute = np.abs(far + errors) / np.abs(far + errors - of_plane)[:, :1, :1] - level
    half = np.quantile(np.abs([relative_errors(far, errors), absolute]), 0.95, axis=1).max(axis=0)
    could_be_nothing = np.abs(far) <= np.quantile(np.abs(errors), 0.95, axis=0)
    return np.asarray(np.maximum(half, level * could_be_nothing))


def gain_db(far: Complex, errors: Complex) -> float:
    """Return the uncertainty of the co-polar peak."""
    return _COVERAGE * _DB * _rms(np.log(np.abs(1 + errors[:, 0, 0] / far[0, 0])))


def sidelobe_db(far: Complex, errors: Complex, outside_beam: Mask, level: float) -> float | None:
    """Return the uncertainty of a sidelobe at `level`, from the directions whose own level is nearest to that."""
    where = np.flatnonzero(outside_beam)
    if not where.size:
        return None
    apart = np.abs(decibels(far[0, where] / (level * far[0, 0])))
    nearest = where[apart.argsort()[: math.ceil(_NEAR_SHARE * where.size)]]
    return _DB * math.log1p(_COVERAGE * _rms(relative_errors(far, errors)[:, 0, nearest]) / level)


def cross_polar_db(far: Complex, errors: Complex, valid: Mask) -> float:
    """Return the uncertainty of the highest cross-polar level."""
    top = int(np.where(valid, np.abs(far[1]), -1).argmax())
    level = max(abs(far[1, top] / far[0, 0]), 1e-10)
    return _DB * math.log1p(_COVERAGE * _rms(relative_errors(far, errors)[:, 1, top]) / level)


def pointing_rad(far: Complex, errors: Complex, step: float, theta_rad: float) -> float:
    """Return the uncertainty of the beam's direction, along the worse of the two axes."""
    own, drawn = np.abs(far[0, :5]), np.abs(far[0, :5] + errors[:, 0, :5])
    curvature = np.maximum(2 * own[0] - own[1::2] - own[2::2], 1e-12 * own[0])
    shifts = step / 2 * (drawn[:, 2::2] - drawn[:, 1::2] - own[2::2] + own[1::2]) / curvature
    return min(_COVERAGE * max(_rms(shifts[:, 0]), _rms(shifts[:, 1])) / math.cos(theta_rad), math.pi / 2)


def _rms(values: Real) -> float:
    return float(np.sqrt(np.mean(values**2)))
