"""The far field of a cylindrical scan."""

import math

import numpy as np
from scipy import ndimage

from apertura.engine._base import Complex, Real
from apertura.engine.cylindrical._grid import check_radii
from apertura.engine.cylindrical._modes import CylindricalModes, azimuth_count, expand, highest_order
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._elevation import azimuth_elevation, from_azimuth_elevation
from apertura.engine.patterns._polarization import FarField

_QUINTIC = 5
_PAST_THE_POLE = 30  # rows; over so many, the effect of an edge on a quintic spline falls to 1e-11


def scan_pattern(
    ex: Complex,
    ey: Complex,
    *,
    azimuth_rad: Real,
    y_m: Real,
    radius_m: float,
    antenna_radius_m: float,
    frequency_hz: float,
    probe: Pattern | None = None,
    turn_rad: float = math.pi / 2,
) -> Pattern:
    """Return a cylindrical scan's far field, as a function `pattern(theta_rad, phi_rad) -> FarField`.

    The cylinder's axis is y. The probe looks at it from (R sin a, y, R cos a), where R is `radius_m` and the azimuth a
    runs from +z towards +x. `azimuth_rad` rises in even steps through one turn, without repeating its start. `y_m`
    rises in even steps. `antenna_radius_m` is that of the least cylinder about the axis that holds the antenna. It
    sets the highest azimuthal order, which a coarse step lowers to below pi / step.

    `ex[y, azimuth]` holds the complex readings with the probe's polarisation along rising azimuth. For `ey[y, azimuth]`
    the probe is turned by `turn_rad` about the outward normal: it reads +Ey at +pi/2, and -Ey at -pi/2. `probe` is its
    transmitting pattern on the whole sphere, in its own frame, with z its boresight and x its polarisation. Its gain at
    boresight is taken as 1, and R ends at its phase origin. None is an ideal probe, which reads the field at a point.

    The result is r exp(+jkr) E, in the samples' unit times metres. Time goes as exp(+jwt), and phase refers to the
    origin. It is finite in every direction, but holds only within `valid_elevation`.

    Source: W. M. Leach and D. T. Paris, "Probe compensated near-field measurements on a cylinder", IEEE Trans.
    Antennas Propag. 21, 1973.

    A short dipole along y, whose far field is cos(elevation), at 0 and 30 degrees of elevation:

    >>> import numpy as np
    >>> from apertura.engine.cylindrical import scan_pattern
    >>> azimuth, y, k = np.radians(np.arange(0, 360, 30)), np.arange(-60, 61) * 0.04, 2 * np.pi * 3e9 / 299792458
    >>> r = np.hypot(0.3, y)
    >>> close = (3 * (y / r) ** 2 - 1) * (1 / (k * r) ** 2 + 1j / (k * r))
    >>> ey = np.outer(((0.3 / r) ** 2 + close) * np.exp(-1j * k * r) / r, np.ones(12))
    >>> pattern = scan_pattern(
    ...     0 * ey, ey, azimuth_rad=azimuth, y_m=y, radius_m=0.3, antenna_radius_m=0.01, frequency_hz=3e9
    ... )
    >>> pattern(np.radians([0, 30]), np.radians([90, 90])).magnitude().round(2)
    array([1.  , 0.87])
    """
    check_radii(radius_m, antenna_radius_m)
    modes = expand(
        ex,
        ey,
        azimuth_rad=azimuth_rad,
        y_m=y_m,
        radius_m=radius_m,
        frequency_hz=frequency_hz,
        probe=probe,
        turn_rad=turn_rad,
    )
    return modes_pattern(modes, highest_order(antenna_radius_m, frequency_hz, azimuth_rad.size))


def modes_pattern(modes: CylindricalModes, highest: int) -> Pattern:
    """Return the far field of the orders up to `highest`.

    It is summed once on a fine grid, and splines run through that. So a direction costs the same for any antenna.
    """
    kept = abs(modes.orders) <= highest
    rows, columns = modes.elevation_rad.size, azimuth_count(highest)
    series = np.zeros((2, rows, columns), complex)
    series[..., modes.orders[kept]] = np.moveaxis(modes.values[:, kept], -1, 0)
    splines = [_spline(np.fft.ifft(each, norm="forward")) for each in series]

    def pattern(theta_rad: Real, phi_rad: Real) -> FarField:
        azimuth, elevation = azimuth_elevation(theta_rad, phi_rad)
        row, column = (
            (elevation / math.pi + 0.5) * rows - 0.5 + _PAST_THE_POLE,
            azimuth / (2 * math.pi) * columns,
        )
        at = np.ravel(row), np.ravel(column)
        along_azimuth, along_elevation = (
            ndimage.map_coordinates(each, at, order=_QUINTIC, mode="grid-wrap", prefilter=False).reshape(
                np.shape(row)
            )
            for each in splines
        )
        return from_azimuth_elevation(along_azimuth, along_elevation, theta_rad, phi_rad)

    return pattern


def _spline(grid: Complex) -> Complex:
    """Return the spline's coefficients for `grid[elevation, azimuth]`, with more rows beyond each pole."""
    # Over a pole, elevation comes down the far side with both unit vectors reversed.
    below, above = (
        -np.roll(rows[::-1], grid.shape[1] // 2, axis=1)
        for rows in (grid[:_PAST_THE_POLE], grid[-_PAST_THE_POLE:])
    )
    return np.asarray(
        ndimage.spline_filter(np.vstack([below, grid, above]), _QUINTIC, complex, mode="grid-wrap")
    )
