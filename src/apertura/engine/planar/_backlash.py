"""Backlash: in a back-and-forth scan, alternate rows lie to either side of where the scanner says.

That copies the spectrum half a band away, across the rows, with a strength that grows with the wavenumber along
them. A real lobe has another shape and phase, so the data tell the two apart.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy import fft

from apertura.engine._base import Complex, Real

_FEWEST_LINES, _MOST_LINES = 12, 96
_NEIGHBOURS = range(-2, 3)  # the cells of the spectrum that are averaged, along each axis
_CELLS_ALIKE = 4  # under the window, so many cells share their noise
_STRONGER = 4  # in power: a cell is used if the one half a band away is this much stronger
_FLOOR = 1e-8  # of the peak power: no scan is cleaner
_FASTEST = 0.44  # cycles a step along the rows: above it, the ends of a shifted row ring
_SIGMAS = 6
_STANDS_OUT = 2  # in power: the copy against what is left without it
_LARGEST_STEPS = 1.0
_MOST_ROUNDS = 8


@dataclass(frozen=True)
class Backlash:
    """In steps of the grid. It is positive if the even rows lie behind their stated places, and the odd rows ahead."""

    steps: float = 0.0
    sigma: float = math.inf
    is_certain: bool = False


def without_backlash(field: Complex, steps: float) -> Complex:
    """`field[..., row, column]` with the even rows moved by half of `steps`, and the odd rows the other way."""
    spectrum, slopes = _along_rows(field)
    return np.asarray(fft.ifft(spectrum * np.exp(slopes * steps))[..., : field.shape[-1]])


def find_backlash(fields: Complex) -> Backlash:
    """The backlash along the rows of `fields[frequency, row, column]` that leaves the weakest copy.

    It is a least-squares fit in which each cell of the spectrum counts by the inverse of the power left around it.
    """
    if min(fields.shape[1:]) < _FEWEST_LINES or not fields.any():
        return Backlash()
    fields = _brightest_part(fields[fields.any(axis=(1, 2))])
    steps = 0.0
    for _ in range(_MOST_ROUNDS):
        left, copy, plain_copy = _weighted_spectra(fields, steps)
        evidence = float(np.vdot(copy, copy).real)
        if not evidence:
            return Backlash()
        change, sigma = -np.vdot(copy, left).real / evidence, math.sqrt(_CELLS_ALIKE / 2 / evidence)
        steps += float(change)
        if abs(steps) > _LARGEST_STEPS:
            return Backlash()
        if abs(change) < sigma / 2:
            break
    is_certain = (
        abs(steps) > _SIGMAS * sigma
        and steps**2 * _smoothed(np.abs(copy) ** 2).max() > _STANDS_OUT
        and _is_a_shift(left + (change - steps) * copy, copy, plain_copy, steps)
    )
    return Backlash(steps, sigma, bool(is_certain))


def _is_a_shift(spectrum: Complex, copy: Complex, plain_copy: Complex, steps: float) -> bool:
    """Return whether the fit keeps its answer when the copy may have any phase, or rows may differ in gain too."""
    for causes in ([copy], [copy, plain_copy]):
        columns = np.column_stack([cause.ravel() for cause in causes])
        found = -np.linalg.lstsq(columns, spectrum.ravel(), rcond=None)[0][0]
        if abs(found - steps) > abs(steps) / 2:
            return False
    return True


def _weighted_spectra(fields: Complex, steps: float) -> tuple[Complex, Complex, Complex]:
    """Return the corrected spectrum, its change for one step more, and its change for a gain on alternate rows."""
    rows, columns = fields.shape[1:]
    window = np.outer(np.hanning(rows + 2)[1:-1], np.hanning(columns + 2)[1:-1])
    spectrum, slopes = _along_rows(fields)
    spectrum *= np.exp(slopes * steps)
    moved = fft.ifft(np.array([spectrum, spectrum * slopes]))[..., :columns]
    left, copy = fft.fft2(moved * window, (rows + rows % 2, columns))
    power, half_band = _smoothed(np.abs(left) ** 2), left.shape[1] // 2
    power += _FLOOR * power.max(axis=(1, 2), keepdims=True)
    weight = (np.roll(power, half_band, axis=1) > _STRONGER * power) / np.sqrt(power)
    weight *= np.abs(fft.fftfreq(columns)) < _FASTEST
    return weight * left, weight * copy, weight * np.roll(left, half_band, axis=1)


def _along_rows(field: Complex) -> tuple[Complex, Complex]:
    """Return each row's padded spectrum, and the phase that one step of backlash puts on it."""
    size = 2 ** math.ceil(math.log2(1.5 * field.shape[-1]))
    sides = (-1.0) ** np.arange(field.shape[-2])
    return fft.fft(field, size), 1j * math.pi * np.outer(sides, fft.fftfreq(size))


def _smoothed(power: Real) -> Real:
    for axis in (1, 2):
        power = np.mean([np.roll(power, shift, axis) for shift in _NEIGHBOURS], axis=0)
    return power


def _brightest_part(fields: Complex) -> Complex:
    """Return the part around the peak, so that a large scan takes no longer. It starts on an even row."""
    power, cuts = (np.abs(fields) ** 2).sum(axis=0), []
    for profile in (power.sum(axis=1), power.sum(axis=0)):
        start = np.clip(profile.argmax() - _MOST_LINES // 2, 0, max(profile.size - _MOST_LINES, 0)) // 2 * 2
        cuts.append(slice(start, start + _MOST_LINES))
    return fields[:, cuts[0], cuts[1]]
