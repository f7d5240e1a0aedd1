"""The peak, directivity and widths of a pattern that may point anywhere on the sphere."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Real
from apertura.engine.patterns._cuts import cut_figures
from apertura.engine.patterns._directions import Pattern, great_circles

FULL_CIRCLE_RAD = np.linspace(-math.pi, math.pi, 3601)


@dataclass(frozen=True)
class Survey:
    """The peak and directivity of the total field. `directivity` is a power ratio, from the sampled directions."""

    theta_rad: float
    phi_rad: float
    directivity: float


def survey(magnitude: Real, theta_rad: Real, phi_rad: Real) -> Survey:
    """Return the peak and directivity of `magnitude[theta, phi]`. Phi spans one turn evenly, without its end."""
    ring = (magnitude**2).mean(axis=1) * np.sin(theta_rad)
    power = 2 * math.pi * float((ring[1:] + ring[:-1]) @ np.diff(theta_rad)) / 2
    row, column = np.unravel_index(magnitude.argmax(), magnitude.shape)
    if magnitude[0, 0] > magnitude.max() * (1 - 1e-4):  # of equal peaks, as around a dipole, take boresight
        row, column = np.intp(0), np.intp(0)
    return Survey(float(theta_rad[row]), float(phi_rad[column]), 4 * math.pi * magnitude.max() ** 2 / power)


def total_widths(pattern: Pattern, peak: Survey, reach_rad: float) -> list[float | None]:
    """Return the total field's half-power widths in radians, along theta and across it, through its peak."""
    # At phi = 0, the circles towards x and y run along theta and across it. They are not defined at the back pole.
    theta, phi = great_circles(min(peak.theta_rad, math.pi - 1e-4), 0.0, FULL_CIRCLE_RAD)
    phi = phi + peak.phi_rad
    levels = np.where(theta <= reach_rad + 1e-9, pattern(theta, phi).magnitude(), np.nan)
    return [middle_width(level) for level in levels]


def middle_width(level: Real) -> float | None:
    """Return the half-power width of the lobe in the middle of a cut at `FULL_CIRCLE_RAD`. NaN is an unknown level."""
    offset, middle, unknown = FULL_CIRCLE_RAD, level.size // 2, np.flatnonzero(np.isnan(level))
    known = slice(
        unknown[unknown < middle].max(initial=-1) + 1, unknown[unknown > middle].min(initial=level.size)
    )
    # Another lobe may be as high, so the peak is made to stand out.
    capped = np.minimum(np.nan_to_num(level), np.nan_to_num(level[middle]) * (1 - 1e-9 * np.abs(offset)))
    return cut_figures(offset[known], capped[known]).width_rad
