"""The figures of a beam that may point anywhere. The pattern is turned until its beam lies along +z."""

import math
from dataclasses import replace

import numpy as np

from apertura.engine._base import Real
from apertura.engine.patterns._continuity import cartesian
from apertura.engine.patterns._directions import (
    Pattern,
    great_circles,
    ludwig_axes,
    polar_angles,
    unit_vectors,
)
from apertura.engine.patterns._front import HORIZON_RAD, BeamFigures, find_figures
from apertura.engine.patterns._lobes import DIP, climb, summits
from apertura.engine.patterns._polarization import FarField, Polarization
from apertura.engine.patterns._survey import FULL_CIRCLE_RAD, middle_width, survey

__all__ = ["BeamFigures", "beam_figures"]

_HALF_TURN_ABOUT_Y = np.diag([-1.0, 1.0, -1.0])
_SIDEWAYS_RAD = math.pi / 2 + 1e-6  # with room for rounding
_EQUAL = 1e-9  # levels that differ by less than this share are equal


def beam_figures(
    pattern: Pattern,
    polarization: Polarization,
    *,
    valid_angle_rad: float = math.pi,
    resolution: tuple[float, float],
    reach: tuple[float, float] = (1.0, 1.0),
) -> BeamFigures:
    """Return the direction, widths, sidelobe, cross-polar level and directivity of a beam, as `BeamFigures`.

    `pattern(theta_rad, phi_rad)` returns a `FarField` for arrays that broadcast. `polarization` is the co-polar
    one: "x", "y", "rhcp" or "lhcp". `resolution` is the pattern's finest detail along x and y: the wavelength over
    the antenna's size. `valid_angle_rad` is the largest theta at which the pattern is known.

    Up to pi/2, as for a planar scan, only the front is searched, and directivity counts the power out to
    theta = 85 degrees. `reach` then bounds |u| and |v|, which keeps out the copies of an undersampled spectrum.

    Above pi/2 the beam may point anywhere, and directivity counts all power inside the valid angle. The x and y
    axes then turn to the total field's peak, by the shortest way from +z; for a beam behind, from -z after half a turn
    about y. Widths and Ludwig 3 components refer to those axes. More than 85 degrees from the beam, lobes of the
    total field count as sidelobes, and no cross-polar level is sought beyond 90 degrees.

    The terms are those of IEEE Std 145, "Definitions of Terms for Antennas". A short dipole along z:

    >>> import numpy as np
    >>> from apertura.engine.patterns import FarField, beam_figures
    >>> def dipole(theta, phi):
    ...     return FarField(np.sin(theta) + 0j * phi, 0j * theta * phi, phi)
    >>> found = beam_figures(dipole, "x", resolution=(1, 1))
    >>> print(f"{10 * np.log10(found.directivity):.2f} dBi, {np.degrees(found.width_x_rad):.0f} deg wide")
    1.76 dBi, 90 deg wide
    """
    if valid_angle_rad <= _SIDEWAYS_RAD:
        return find_figures(pattern, polarization, valid_angle_rad, resolution, reach)
    return _on_the_sphere(pattern, polarization, min(valid_angle_rad, math.pi), min(resolution))


def _on_the_sphere(
    pattern: Pattern, polarization: Polarization, valid_rad: float, detail: float
) -> BeamFigures:
    theta, phi = _grid(valid_rad, detail)
    field = pattern(*np.meshgrid(theta, phi, indexing="ij"))
    total = field.magnitude()
    if not total.max() > 0:
        raise ValueError("the pattern must be finite inside valid_angle_rad, and not zero everywhere")
    row, column = _peak(field, theta, polarization)
    axes = _beam_axes(theta[row], phi[column])
    turned = _turned(pattern, axes, valid_rad)
    front = find_figures(turned, polarization, math.pi / 2, (detail, detail), (1.0, 1.0))

    cuts = great_circles(front.theta_rad, front.phi_rad, FULL_CIRCLE_RAD)
    is_known = _turned_back(axes, *cuts)[0] <= valid_rad
    levels = np.where(is_known, np.abs(turned(*cuts).component(polarization)), np.nan)
    widths = [middle_width(level) for level in levels]
    behind = _lobe_behind(pattern, total, theta, phi, (row, column))
    at_beam = float(turned(np.array([front.theta_rad]), np.array([front.phi_rad])).magnitude()[0])
    beam_theta, beam_phi = map(float, _turned_back(axes, front.theta_rad, front.phi_rad))
    if front.null_theta_rad is not None and front.null_phi_rad is not None:
        null_theta, null_phi = map(float, _turned_back(axes, front.null_theta_rad, front.null_phi_rad))
        front = replace(front, null_theta_rad=null_theta, null_phi_rad=null_phi)
    return replace(
        front,
        theta_rad=beam_theta,
        phi_rad=beam_phi,
        # The cuts in front are sampled more finely, and end 90 degrees from the beam.
        width_x_rad=None if widths[0] is None else front.width_x_rad or widths[0],
        width_y_rad=None if widths[1] is None else front.width_y_rad or widths[1],
        sidelobe=max(front.sidelobe or 0, behind / front.peak) or None,
        directivity=float(survey(total, theta, phi).directivity * (at_beam / total.max()) ** 2),
    )


def _grid(valid_rad: float, detail: float) -> tuple[Real, Real]:
    """Return theta and phi. The rings crowd at both ends, where even steps would miss some of a beam's power."""
    quarter = max(45, math.ceil(math.pi / detail))
    theta = valid_rad * (1 - np.cos(np.linspace(0, math.pi, 4 * quarter + 1))) / 2
    return theta, np.linspace(0, 2 * math.pi, 4 * quarter, endpoint=False)


def _peak(field: FarField, theta: Real, polarization: Polarization) -> tuple[int, int]:
    """Return the row and column of the total field's peak.

    Of peaks that are about equal, as around a dipole, it is the one with the most co-polar field, and then the one
    nearest to +z.
    """
    total = field.magnitude()
    # Seen from -z, phi runs the other way.
    phi = np.where(theta[:, None] > _SIDEWAYS_RAD, -field.phi_rad, field.phi_rad)
    co = np.abs(replace(field, phi_rad=phi).component(polarization))
    co = np.where(total >= 0.999 * total.max(), co, -1)
    row, column = np.argwhere(co >= (1 - _EQUAL) * co.max())[0]
    return int(row), int(column)


def _beam_axes(theta_rad: float, phi_rad: float) -> Real:
    """Return the beam's own x, y and z axes, as rows."""
    if theta_rad <= _SIDEWAYS_RAD:
        return ludwig_axes(theta_rad, phi_rad)
    return ludwig_axes(math.pi - theta_rad, math.pi - phi_rad) @ _HALF_TURN_ABOUT_Y


def _turned_back(axes: Real, theta_rad: Real | float, phi_rad: Real | float) -> tuple[Real, Real]:
    """Return the antenna's theta and phi of directions that are given on the beam's axes."""
    theta, phi = polar_angles(*np.tensordot(axes.T, unit_vectors(theta_rad, phi_rad), 1))
    return theta, phi % (2 * math.pi)


def _turned(pattern: Pattern, axes: Real, valid_rad: float) -> Pattern:
    """Return the pattern on the beam's axes. It is zero where it is not known."""

    def turned(theta_rad: Real, phi_rad: Real) -> FarField:
        theta, phi = _turned_back(axes, theta_rad, phi_rad)
        field = pattern(np.minimum(theta, valid_rad), phi)
        # A slight taper makes +z the highest of equal peaks.
        weight = (theta <= valid_rad) * (1 - _EQUAL * theta_rad)
        x, y, z = np.tensordot(axes, cartesian(field.e_theta, field.e_phi, theta, phi), 1) * weight
        cos, sin = np.cos(phi_rad), np.sin(phi_rad)
        e_theta = (x * cos + y * sin) * np.cos(theta_rad) - z * np.sin(theta_rad)
        return FarField(e_theta, y * cos - x * sin, phi_rad)

    return turned


def _lobe_behind(pattern: Pattern, total: Real, theta: Real, phi: Real, beam: tuple[int, int]) -> float:
    """Return the level of the highest lobe of `total[theta, phi]` beyond the beam's horizon, or 0.

    A ridge that joins the beam without a dip, such as a dipole's ring, is not a lobe.
    """
    from scipy.ndimage import label  # slow to import

    middle = phi.size // 2
    total, phi = np.roll(total, middle - beam[1], axis=1), np.roll(phi, middle - beam[1])
    directions = unit_vectors(theta[:, None], phi)
    is_behind = np.tensordot(directions[:, beam[0], middle], directions, 1) < math.cos(HORIZON_RAD)
    # A summit may lie at a pole or where phi wraps, but not on the edge of what is known.
    padded = np.pad(np.pad(total, ((0, 0), (1, 1)), "wrap"), ((1, 1), (0, 0)))
    if theta[-1] < math.pi - 1e-6:
        padded[-1] = np.inf
    tops = summits(padded, np.pad(is_behind & (total > _EQUAL * total.max()), 1)) - 1

    def level_at(theta_rad: Real, phi_rad: Real) -> Real:
        return pattern(np.clip(theta_rad, 0, theta[-1]), phi_rad).magnitude()

    while len(tops):
        regions = label(total > DIP * total[tuple(tops[0])], np.ones((3, 3)))[0]
        is_joined = regions[tops[:, 0], tops[:, 1]] == regions[beam[0], middle]
        if not is_joined[0]:
            rows, columns = tops[~is_joined][:20].T
            steps = float(np.diff(theta).max()), 2 * math.pi / phi.size
            return float(climb(level_at, theta[rows], phi[columns], *steps)[2].max())
        tops = tops[~is_joined]
    return 0.0
