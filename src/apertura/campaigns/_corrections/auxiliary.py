"""Corrections that take a second scan of the same points: leakage, and the cable's loop-back."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples, Scan, with_values
from apertura.campaigns._core.units import band, mm, same_frequencies
from apertura.engine._base import Complex, Real, decibels, wavelength

Places: TypeAlias = Callable[[Scan], Real]
"""Gives the Cartesian coordinates of a scan's points as [point, axis], in metres."""

_SAME_PLACE_WAVELENGTHS = 1 / 20
_STEADY_DB = 6


def at_points(theirs: Samples, own: Samples, name: str, places: Places) -> dict[str, Complex]:
    """Return the values of the campaign `name` at the points of each of our scans.

    If it lacks one of our orientations, its first scan is used.
    """
    first = next(iter(theirs.scans.values()))
    return {
        key: _matched(theirs.scans.get(key, first), scan, name, places) for key, scan in own.scans.items()
    }


def _matched(theirs: Scan, own: Scan, name: str, places: Places) -> Complex:
    from scipy.spatial import KDTree

    if not same_frequencies(theirs.frequency_hz, own.frequency_hz):
        raise InputError(
            f"{name} has {band(theirs.frequency_hz)}, and this scan {band(own.frequency_hz)}. Sweep both alike."
        )
    there, here = places(theirs), places(own)
    apart, nearest = KDTree(there).query(here)
    if len(there) != len(here) or apart.max() > _SAME_PLACE_WAVELENGTHS * wavelength(own.frequency_hz[-1]):
        raise InputError(
            f"{name} is on another grid: {_extent(there)}, where this scan has {_extent(here)}. Scan both alike."
        )
    return np.asarray(theirs.values[:, nearest])


def _extent(points_m: Real) -> str:
    first, last = (", ".join(map(mm, corner)) for corner in (points_m.min(axis=0), points_m.max(axis=0)))
    return f"{len(points_m):,} points from {first} to {last}"


def without_leakage(samples: Samples, leaked: dict[str, Complex], name: str) -> Samples:
    """Subtract what the campaign `name` read at the same points with the antenna terminated."""
    left = {key: scan.values - leaked[key] for key, scan in samples.scans.items()}
    leak, signal = (max(np.abs(each).max() for each in scans.values()) for scans in (leaked, left))
    if leak > signal / 2:
        raise InputError(
            f"clean.leakage: {name} is as strong as this scan. Name one with the antenna terminated.",
            key="clean.leakage",
        )
    return with_values(samples, left)


def without_cable(samples: Samples, looped: dict[str, Complex], name: str) -> Samples:
    """Divide out how the moving cable's transmission changes, as the loop-back scan `name` read it."""
    values = {}
    for key, cable in looped.items():
        if np.ptp(decibels(cable), axis=1).max() > _STEADY_DB or not cable.all():
            raise InputError(
                f"clean.loopback: {name} varies by more than {_STEADY_DB} dB. Name a scan with a cable in the "
                "antenna's place.",
                key="clean.loopback",
            )
        mean = np.abs(cable).mean(axis=1) * np.exp(1j * np.angle(cable.sum(axis=1)))
        values[key] = samples.scans[key].values / (cable / mean[:, None])
    return with_values(samples, values)
