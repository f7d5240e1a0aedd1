"""A cut in any plane through the axis, from a pattern that is known on a grid. It needs no scipy."""

import math

import numpy as np

from apertura.engine._base import Complex, Index, Mask, Real

_REACH = 8  # samples on each side of a point
_KAISER_BETA = 8.0
_MOST_CYCLES_A_STEP = 0.5
# Detail at the grid's limit may be this share of the level nearby, or this share of the peak.
_LOCAL_SHARE, _PEAK_SHARE = 0.03, 10 ** (-60 / 20)


def cut_at(
    ludwig: Complex, theta_rad: Real, cut_rad: float, angle_rad: Real, radius_wavelengths: float
) -> tuple[Complex, Mask]:
    """Return the field [2, angle] in the plane phi = `cut_rad`, and where the grid is fine enough to give it.

    `ludwig[2, theta, phi]` holds Ludwig 3's x and y on even steps: theta from 0, and phi through one whole turn from 0.
    A negative angle lies half a turn of phi away. `radius_wavelengths` is the antenna's, roughly: samples alone
    cannot show that they are much too far apart.
    """
    ahead, behind = (
        _at_phi(ludwig, turn / (2 * math.pi) * ludwig.shape[2]) for turn in (cut_rad, cut_rad + math.pi)
    )
    line, phi_detail = (
        np.concatenate([b[..., :0:-1], a], axis=-1) for a, b in zip(ahead, behind, strict=True)
    )
    is_whole = theta_rad[-1] > math.pi - 1e-9
    if is_whole:  # the line's two ends are one direction
        padded = np.pad(line[:, :-1], [(0, 0), (_REACH + 1, _REACH + 2)], mode="wrap")
    else:  # continued with its slope, so that its ends are not taken for a sudden drop
        padded = np.pad(line, [(0, 0), (_REACH + 1, _REACH + 1)], mode="reflect", reflect_type="odd")
    place = angle_rad / theta_rad[1] + theta_rad.size - 1
    near, weights = _stencil(np.clip(place, 0, line.shape[1] - 1))
    around = padded[:, near + _REACH + 1]
    field = (around * weights).sum(axis=-1)
    middle = slice(_REACH - 2, _REACH + 3)
    doubt = _finest_detail(around) + phi_detail[np.clip(near[:, middle], 0, line.shape[1] - 1)].max(axis=1)
    nearby = np.linalg.norm(around[..., middle], axis=0).max(axis=1)
    allowed = np.maximum(_LOCAL_SHARE * nearby, _PEAK_SHARE * np.abs(ludwig).max())
    is_inside = np.abs(angle_rad) <= theta_rad[-1] + 1e-9
    phi_step = 2 * math.pi / ludwig.shape[2] if phi_detail.any() else 0.0
    # A flat antenna, seen from the side, has wider lobes.
    foreshortening = 1 if theta_rad[-1] > math.pi / 2 + 1e-9 else np.cos(angle_rad)
    step = np.maximum(theta_rad[1] * foreshortening, phi_step * np.abs(np.sin(angle_rad)))
    is_resolved = (doubt <= allowed) & (radius_wavelengths * step <= _MOST_CYCLES_A_STEP)
    return np.where(is_inside, field, np.nan), is_inside & is_resolved


def _at_phi(ludwig: Complex, place: float) -> tuple[Complex, Real]:
    """Return the field [2, theta] at a fractional index of phi, and the detail there that the grid may have missed."""
    count = ludwig.shape[2]
    if abs(place - round(place)) < 1e-6:
        return ludwig[:, :, round(place) % count], np.zeros(ludwig.shape[1])
    near, weights = _stencil(np.array([place]))
    around = ludwig[:, :, near[0] % count]
    return around @ weights[0], _finest_detail(around)


def _stencil(place: Real) -> tuple[Index, Real]:
    """Return the samples [point, sample] around each fractional index, and their weights in a windowed sinc."""
    near = np.rint(place).astype(int)[:, None] + np.arange(-_REACH, _REACH + 1)
    apart = near - place[:, None]
    weights = np.sinc(apart) * np.i0(_KAISER_BETA * np.sqrt(1 - (apart / (_REACH + 1)) ** 2))
    return near, weights / weights.sum(axis=1, keepdims=True)


def _finest_detail(around: Complex) -> Real:
    """Return how much the samples [2, point, sample] alternate in sign, which is detail at the limit of their step.

    A grid that is too coarse may show no alternation at one sample, so three neighbours are asked.
    """
    order = 2 * _REACH - 2
    alternation = np.diff(around, order, axis=-1) / 2**order
    return np.asarray(np.linalg.norm(alternation, axis=0).max(axis=-1))
