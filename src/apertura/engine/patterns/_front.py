"""The figures of a beam in front, found on the pattern itself and not on a display grid."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from apertura.engine._base import Index, Mask, Real
from apertura.engine.patterns._beam_cuts import BeamCut, beam_cuts
from apertura.engine.patterns._directions import Pattern, angles, cosines
from apertura.engine.patterns._lobes import climb, is_separate, summits
from apertura.engine.patterns._main_beam import MainBeam
from apertura.engine.patterns._nulls import across_a_dip, central_null
from apertura.engine.patterns._polarization import ORTHOGONAL, Polarization, project, to_ludwig

# Power per unit of u and v diverges at the horizon, where a planar scan knows nothing anyway.
HORIZON_RAD = math.radians(85)
_SAMPLES_PER_LOBE = 3
_CANDIDATES = 6
_MOST_LOBES = 100


@dataclass(frozen=True)
class BeamFigures:
    """The figures that `beam_figures` returns. Angles are in radians. None means not found inside the valid angle.

    - `theta_rad`, `phi_rad`: the direction of the co-polar peak. `peak` is its amplitude, in the pattern's unit.
    - `width_x_rad`, `width_y_rad`: the half-power widths, on the great circles through the beam towards x and y.
    - `sidelobe`, `cross_polar`: the highest of each, as an amplitude ratio to `peak`. For dB, take 20 log10.
    - `axial_ratio`: at the peak, as an amplitude ratio.
    - `directivity`: of the total field at the peak, as a power ratio. For dBi, take 10 log10.
    - `null_depth`, `null_theta_rad`, `null_phi_rad`: the null of a difference or vortex beam, whose two lobes or ring
      are not sidelobes. The depth is an amplitude ratio to `peak`, and reads no lower than 0.001.
    - `width_x_truncated`, `width_y_truncated`: True if the edge of a scanned plane is known to change that width.

    The terms are those of IEEE Std 145. A uniform square, ten wavelengths wide:

    >>> import numpy as np
    >>> from apertura.engine.patterns import beam_figures, from_ludwig
    >>> def square(theta, phi):
    ...     co = np.sinc(10 * np.sin(theta) * np.cos(phi)) * np.sinc(10 * np.sin(theta) * np.sin(phi))
    ...     return from_ludwig(co, 0 * co, phi)
    >>> found = beam_figures(square, "x", valid_angle_rad=1.0, resolution=(0.1, 0.1))
    >>> print(f"{np.degrees(found.width_x_rad):.1f} deg, {20 * np.log10(found.sidelobe):.1f} dB")
    5.1 deg, -13.3 dB
    """

    theta_rad: float
    phi_rad: float
    peak: float
    width_x_rad: float | None
    width_y_rad: float | None
    sidelobe: float | None
    cross_polar: float | None
    axial_ratio: float
    directivity: float
    null_depth: float | None = None
    null_theta_rad: float | None = None
    null_phi_rad: float | None = None
    width_x_truncated: bool = False
    width_y_truncated: bool = False


def find_figures(
    pattern: Pattern,
    polarization: Polarization,
    valid_angle_rad: float,
    resolution: tuple[float, float],
    reach: tuple[float, float],
    missing: Pattern | None = None,
) -> BeamFigures:
    """Return the figures of a beam in front, with the arguments of `beam_figures`.

    `missing` estimates what a scan's truncation left out of the pattern.
    """
    sky = _Sky(pattern, resolution, reach)
    co = sky.level(polarization)
    valid = sky.visible & (sky.theta_rad <= valid_angle_rad)
    tops = summits(co, valid)
    beam = _beam(co, sky.visible, tops)
    theta, phi, peak = sky.top(polarization, beam[None], HORIZON_RAD)
    at_beam = pattern(np.array([theta]), np.array([phi]))

    centre = np.array(cosines(np.array(theta), np.array(phi)))
    main = MainBeam(pattern, missing, polarization, centre, peak, valid_angle_rad)
    if theta <= valid_angle_rad and (across := across_a_dip(co, valid, beam)) is not None:
        main = replace(main, null=central_null(main.level_at, centre, sky.points(across), sky.steps))
    cuts = beam_cuts(pattern, polarization, theta, phi, valid_angle_rad, min(resolution))
    sidelobe = _sidelobe(sky, main, (top for top in tops if is_separate(co, beam, top)), cuts)
    widths = [cut.width_rad() for cut in cuts]
    truncated = main.truncated(cuts, widths)
    null_theta, null_phi = angles(*main.null.point) if main.null else (None, None)
    cross = (
        _highest(sky, ORTHOGONAL[polarization], valid, valid_angle_rad) / peak
        if valid_angle_rad > 0
        else None
    )
    return BeamFigures(
        theta_rad=theta,
        phi_rad=phi % (2 * math.pi),
        peak=peak,
        width_x_rad=widths[0],
        width_y_rad=widths[1],
        sidelobe=sidelobe / peak or None,
        cross_polar=cross,
        axial_ratio=float(at_beam.axial_ratio()[0]),
        directivity=4 * math.pi * float(at_beam.magnitude()[0]) ** 2 / sky.power(),
        null_depth=main.null.depth if main.null else None,
        null_theta_rad=None if null_theta is None else float(null_theta),
        null_phi_rad=None if null_phi is None else float(null_phi) % (2 * math.pi),
        width_x_truncated=truncated[0],
        width_y_truncated=truncated[1],
    )


class _Sky:
    """The pattern on a grid of u and v that is fine enough to miss no lobe."""

    def __init__(self, pattern: Pattern, resolution: tuple[float, float], reach: tuple[float, float]) -> None:
        u, v = (_axis(detail, min(limit, 1.0)) for detail, limit in zip(resolution, reach, strict=True))
        self._pattern = pattern
        self.steps = float(u[1] - u[0]), float(v[1] - v[0])
        self._u, self._v = np.meshgrid(u, v)
        self.theta_rad, phi_rad = angles(self._u, self._v)
        self.visible = self.theta_rad <= HORIZON_RAD
        # The grid's corners lie far past the horizon, where no search looks.
        near = self._u**2 + self._v**2 <= (1 + 2 * max(self.steps)) ** 2
        found = pattern(self.theta_rad[near], phi_rad[near])
        self._x, self._y = np.zeros((2, *near.shape), complex)
        self._x[near], self._y[near] = to_ludwig(found.e_theta, found.e_phi, phi_rad[near])

    def level(self, polarization: Polarization) -> Real:
        return np.abs(project(self._x, self._y, polarization))

    def points(self, indices: Index) -> Real:
        """u and v, stacked, of the grid points `indices[..., 2]`."""
        return np.array([axis[indices[..., 0], indices[..., 1]] for axis in (self._u, self._v)])

    def tops(self, polarization: Polarization, starts: list[Index], within_rad: float) -> Real:
        """u, v and level, [3, n], of the tops reached from the grid points `starts`."""
        if not starts:
            return np.empty((3, 0))

        def level_at(u: Real, v: Real) -> Real:
            theta, phi = angles(u, v)
            return np.where(theta <= within_rad, np.abs(self._pattern(theta, phi).component(polarization)), 0)

        u, v = self.points(np.array(starts))
        return np.array(climb(level_at, u, v, *self.steps))

    def top(self, polarization: Polarization, starts: Index, within_rad: float) -> tuple[float, float, float]:
        """theta, phi and level of the highest top reached from the grid points `starts`."""
        u, v, level = self.tops(polarization, list(starts), within_rad)
        theta, phi = angles(u, v)
        best = level.argmax()
        return float(theta[best]), float(phi[best]), float(level[best])

    def power(self) -> float:
        density = (self.level("x") ** 2 + self.level("y") ** 2)[self.visible] / np.cos(
            self.theta_rad[self.visible]
        )
        return float(density.sum()) * self.steps[0] * self.steps[1]


def _axis(resolution: float, reach: float) -> Real:
    half = max(48, math.ceil(_SAMPLES_PER_LOBE * reach / resolution))
    return np.arange(-half, half + 1) * (reach / (half + 0.5))


def _argmax(level: Real, where: Mask) -> Index:
    return np.array(np.unravel_index(np.where(where, level, -1).argmax(), level.shape))


def _beam(co: Real, visible: Mask, valid_tops: Index) -> Index:
    """Return the grid index of the main beam.

    That is the highest lobe inside the valid angle, unless a direction outside has twice its power.
    """
    if len(valid_tops) and co[tuple(valid_tops[0])] ** 2 >= co[visible].max() ** 2 / 2:
        return np.asarray(valid_tops[0])
    return _argmax(co, visible)


def _highest(sky: _Sky, polarization: Polarization, valid: Mask, valid_angle_rad: float) -> float:
    """Return the highest amplitude of one polarisation inside the valid angle."""
    level = sky.level(polarization)
    starts = np.vstack([_argmax(level, valid), summits(level, valid)[:_CANDIDATES]])
    return sky.top(polarization, starts, valid_angle_rad)[2]


def _sidelobe(sky: _Sky, main: MainBeam, summits_apart: Iterator[Index], cuts: list[BeamCut]) -> float:
    """The level of the highest lobe that is neither part of the beam nor ripple, or 0."""
    # A ridge that joins the beam somewhere has no summit, yet is a lobe in a cut across it.
    # Where there is a null, a cut may only graze the other half of the beam, and so tells nothing.
    ridges = np.empty((3, 0)) if main.null else np.hstack([cut.tops() for cut in cuts])
    starts = list(islice(summits_apart, _CANDIDATES))
    tops = np.hstack([sky.tops(main.polarization, starts, main.valid_rad), ridges])
    if not tops.size:
        return 0.0
    highest = tops[:, [tops[2].argmax()]]
    if main.is_sidelobe(highest[:2])[0]:
        return float(highest[2, 0])
    # The highest lobe is no sidelobe. That is rare, and only then are all the others tested.
    others = np.array([*starts, *islice(summits_apart, _MOST_LOBES)], int).reshape(-1, 2)
    if len(others):
        others = others[main.is_sidelobe(sky.points(others))][:_CANDIDATES]
    tops = np.hstack([sky.tops(main.polarization, list(others), main.valid_rad), ridges])
    return float(tops[2, main.is_sidelobe(tops[:2])].max(initial=0)) if tops.size else 0.0
