"""Angles in a file that are not what their heading says."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Scan
from apertura.campaigns._round.coordinates import PHI, THETA, TURN, Coordinate
from apertura.engine._base import Real

_ON_RING_RAD = math.radians(0.3)


def refuse_other_unit(coordinate: Coordinate, name: str, unit: str | None, numbers: Real) -> None:
    """`name` says which column of which file holds the numbers."""
    runs = f"runs from {numbers.min():.4g} to {numbers.max():.4g}"
    if unit == "deg" and _is_in_radians(numbers):
        raise InputError(
            f"{name} is headed degrees, but {runs}, as radians would. Head it {coordinate.role}_rad, or convert it."
        )
    if unit == "rad" and np.ptp(numbers) > 2.1 * TURN:
        raise InputError(
            f"{name} is headed radians, but {runs}, as degrees would. Head it {coordinate.heading}."
        )


def _is_in_radians(numbers: Real) -> bool:
    """Whether angles fill a half or a whole turn of radians, or end on whole degrees that are written as radians.

    A narrow cut in degrees ends on round numbers instead.
    """
    lines = np.unique(numbers)
    if lines.size < 4 or np.ptp(lines) > TURN + 0.01:
        return False
    spans = np.ptp(lines) * np.array([1, lines.size / (lines.size - 1)])
    if np.abs(spans[:, None] - [math.pi, TURN]).min() < 6e-3:
        return True
    ends = lines[[0, -1]]
    is_round = np.abs(ends - ends.round(2)).max() < 1e-6
    return bool(not is_round and np.abs(np.degrees(ends) - np.degrees(ends).round()).max() < 4e-3)


def refuse_theta_from_horizon(scans: Mapping[str, Scan], path: Path) -> None:
    """Refuse a sphere that ends at theta = 90 deg, and whose data do not have their pole at 0.

    A pole's ring is one vector seen from every phi. So both orientations read the same power there, in cos and sin phi.
    """
    theta, phi = (np.concatenate([s.positions[each.stored] for s in scans.values()]) for each in (THETA, PHI))
    if abs(theta.max() - math.pi / 2) > _ON_RING_RAD or np.ptp(phi) < 0.7 * TURN:
        return
    (first_power, first_unlike), (last_power, last_unlike) = (_ring(scans, at) for at in (0, math.pi / 2))
    strongest = max(float(np.abs(s.values[s.frequency_hz.size // 2]).max()) for s in scans.values()) ** 2
    last_is_pole = last_power > 0.05 * strongest and last_unlike < 0.1
    if first_unlike > 0.5 and (last_is_pole or first_power > 0.05 * strongest):
        cause = (
            "the ring at theta = 90 deg is"
            if last_is_pole
            else "either the two orientations differ in gain, or"
        )
        raise InputError(
            f"{path}: the ring at theta = 0 is not one field seen from every phi, as a pole is; {cause}"
            f"{', so' if last_is_pole else ''} theta counts from the horizon. It must count from boresight: give 90 "
            "deg minus the elevation."
        )


def _ring(scans: Mapping[str, Scan], theta_rad: float) -> tuple[float, float]:
    """Return a ring's mean power at the middle frequency, and how unlike a pole's it is, from 0 to 1."""
    powers, first_order = [], 0.0
    for scan in scans.values():
        on = np.abs(scan.positions[THETA.stored] - theta_rad) < _ON_RING_RAD
        if not on.any():
            return 0.0, 0.0
        values, turn = (
            scan.values[scan.frequency_hz.size // 2, on],
            np.exp(1j * scan.positions[PHI.stored][on]),
        )
        powers.append(float(np.mean(np.abs(values) ** 2)))
        first_order += abs(np.mean(values * turn)) ** 2 + abs(np.mean(values / turn)) ** 2
    total = sum(powers)
    return total, max(abs(powers[0] - powers[1]), total - first_order) / max(total, 1e-300)
