"""The figures by which a sector antenna is judged."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from apertura.engine._base import Real
from apertura.engine.patterns._circle import TURN, wrapped
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._elevation import theta_phi
from apertura.engine.patterns._lobes import HALF_POWER, climb, tops_along
from apertura.engine.patterns._nulls import DEEPEST

UPPER_RANGE_RAD = math.radians(20)
BACK_RANGE_RAD = math.radians(30)
_SEARCH_RAD = math.radians(80)  # nearer the axis, a cylindrical scan gives mostly its own errors
_POINTS_PER_STEP = 20
_DIRECTIONS_AT_ONCE = 100_000  # bounds the memory


@dataclass(frozen=True)
class SectorFigures:
    """The figures that `sector_figures` returns. Angles are in radians, and levels are amplitude ratios.

    The antenna stands along y. Azimuth runs from +z towards +x. Both cuts pass through the peak: the elevation cut at
    its azimuth, and the azimuth cut round the cone of its elevation. A figure is None if the pattern does not have it,
    or if it needs a direction outside the valid elevations.

    - `azimuth_rad` is midway between the azimuth cut's half-power points, and `azimuth_width_rad` is their distance.
    - `tilt_rad` is midway between the elevation cut's, and `elevation_width_rad` is their distance. Tilt is positive
      downwards, towards -y.
    - `first_upper_sidelobe` is the first lobe above the beam, against the peak.
    - `upper_sidelobe` is the highest level between the null above the beam and 20 degrees above the peak, against the
      peak. Data sheets give its inverse, as "upper sidelobe suppression, peak to 20 degrees".
    - `front_to_back` is the peak over the highest level in the azimuth cut within 30 degrees of the direction opposite
      the beam. It stops at 1000 (60 dB).

    The widths, the ranges of 20 and 30 degrees and the choice of figures follow NGMN's "Recommendation on Base Station
    Antenna Standards" (BASTA). A data sheet may still differ in three ways. Every level here is the total field's,
    not the co-polar one. The direction is not the peak's, which ripple moves. The back lies opposite the beam, not
    opposite the antenna's face.

    A short dipole along y has no beam in azimuth:

    >>> import numpy as np
    >>> from apertura.engine.patterns import FarField, sector_figures
    >>> found = sector_figures(lambda theta, phi: FarField(np.cos(theta) * np.sin(phi), np.cos(phi), phi))
    >>> print(f"{np.degrees(found.elevation_width_rad):.0f}", found.azimuth_width_rad, f"{found.front_to_back:.1f}")
    90 None 1.0
    """

    azimuth_rad: float | None = None
    tilt_rad: float | None = None
    azimuth_width_rad: float | None = None
    elevation_width_rad: float | None = None
    first_upper_sidelobe: float | None = None
    upper_sidelobe: float | None = None
    front_to_back: float | None = None


def sector_figures(
    pattern: Pattern,
    *,
    valid_elevation_rad: float = math.pi / 2,
    resolution_rad: tuple[float, float] = (math.radians(3), math.radians(1)),
) -> SectorFigures:
    """Return a sector antenna's azimuth, tilt, widths, upper sidelobes and front-to-back ratio, as `SectorFigures`.

    `pattern(theta_rad, phi_rad)` returns a `FarField` on the whole sphere, of an antenna that stands along y. It holds
    up to `valid_elevation_rad` above and below the plane y = 0. If its peak lies beyond that, every figure is None.
    `resolution_rad` holds the steps in azimuth and elevation of the search for the peak. Each must be below half of the
    beam's width.

    `SectorFigures` defines each figure. Source: NGMN Alliance, "Recommendation on Base Station Antenna Standards",
    version 11.1, 2019.

    A line of ten wavelengths, tilted down by 6 degrees:

    >>> import numpy as np
    >>> from apertura.engine.patterns import from_ludwig, sector_figures
    >>> def pattern(theta, phi):
    ...     field = (1.2 + np.cos(theta)) * np.sinc(10 * (np.sin(theta) * np.sin(phi) + np.sin(np.radians(6))))
    ...     return from_ludwig(0 * field, field, phi)
    >>> found = sector_figures(pattern, valid_elevation_rad=np.radians(45))
    >>> print(f"{np.degrees(found.tilt_rad):.1f} deg, {20 * np.log10(found.upper_sidelobe):.1f} dB")
    6.0 deg, -13.2 dB
    """
    if not 0 <= valid_elevation_rad <= math.pi / 2 + 1e-9:
        raise ValueError("valid_elevation_rad must lie between 0 and pi/2")

    def level_at(azimuth: Real | float, elevation: Real | float) -> Real:
        return pattern(*theta_phi(np.asarray(azimuth), np.asarray(elevation))).magnitude()

    azimuth, elevation, peak = _peak(level_at, max(valid_elevation_rad, _SEARCH_RAD), resolution_rad)
    if not peak > 0 or abs(elevation) >= valid_elevation_rad:
        return SectorFigures()
    fine_azimuth, fine_elevation = (step / _POINTS_PER_STEP for step in resolution_rad)
    around = _steps(0, TURN, fine_azimuth)
    ring = level_at(azimuth + around, elevation) / peak
    up, down = (_steps(elevation, end, fine_elevation) for end in (valid_elevation_rad, -valid_elevation_rad))
    above, below = level_at(azimuth, up) / peak, level_at(azimuth, down) / peak

    aside, azimuth_width = _middle_and_width(_edge(-around, ring[::-1]), _edge(around, ring))
    middle, elevation_width = _middle_and_width(_edge(down, below), _edge(up, above))
    back = azimuth + (aside or 0) + math.pi + _steps(-BACK_RANGE_RAD, BACK_RANGE_RAD, fine_azimuth)
    tops = tops_along(above)
    return SectorFigures(
        azimuth_rad=None if aside is None else wrapped(azimuth + aside),
        tilt_rad=None if middle is None else -middle,
        azimuth_width_rad=azimuth_width,
        elevation_width_rad=elevation_width,
        first_upper_sidelobe=float(above[tops[0]]) if tops.size else None,
        upper_sidelobe=_upper_sidelobe(up - elevation, above),
        front_to_back=1 / max(float(level_at(back, elevation).max()) / peak, DEEPEST),
    )


def _peak(
    level_at: Callable[[Real, Real], Real], reach_rad: float, steps: tuple[float, float]
) -> tuple[float, float, float]:
    """Return the azimuth, elevation and level of the highest point within `reach_rad` of the horizon."""
    azimuth, elevation = _steps(0, TURN, steps[0]), _steps(-reach_rad, reach_rad, steps[1])
    blocks = np.array_split(elevation, math.ceil(elevation.size * azimuth.size / _DIRECTIONS_AT_ONCE))
    level = np.vstack([level_at(azimuth, rows[:, None]) for rows in blocks if rows.size])
    row, column = np.unravel_index(level.argmax(), level.shape)
    top = climb(level_at, azimuth[[column]], elevation[[row]], *steps)
    return float(top[0][0]), float(top[1][0]), float(top[2][0])


def _steps(start: float, stop: float, step: float) -> Real:
    return np.linspace(start, stop, math.ceil(abs(stop - start) / step) + 1)


def _edge(angle_rad: Real, outwards: Real) -> float | None:
    """Return the angle at which a cut that starts at the peak first falls to half power."""
    low = np.flatnonzero(outwards < HALF_POWER)
    if not low.size:
        return None
    pair = [low[0], low[0] - 1]
    return float(np.interp(HALF_POWER, outwards[pair], angle_rad[pair]))


def _middle_and_width(low: float | None, high: float | None) -> tuple[float | None, float | None]:
    return (None, None) if low is None or high is None else ((low + high) / 2, high - low)


def _upper_sidelobe(offset_rad: Real, above: Real) -> float | None:
    """Return the highest level from the first null to 20 degrees, in a cut that runs upwards from the peak."""
    nulls = np.flatnonzero((above[:-1] < HALF_POWER) & (np.diff(above) > 0))
    if offset_rad[-1] < UPPER_RANGE_RAD or not nulls.size or offset_rad[nulls[0]] > UPPER_RANGE_RAD:
        return None
    return float(above[nulls[0] :][offset_rad[nulls[0] :] <= UPPER_RANGE_RAD].max())
