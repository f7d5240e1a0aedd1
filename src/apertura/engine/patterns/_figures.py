"""The figures of a beam, found on the pattern itself and not on a display grid."""

import math
from dataclasses import dataclass
from itertools import islice

import numpy as np

from apertura.engine._base import Index, Mask, Real
from apertura.engine.patterns._directions import Pattern, angles, great_circles
from apertura.engine.patterns._lobes import climb, highest_along, is_separate, summits
from apertura.engine.patterns._polarization import ORTHOGONAL, Polarization

# Power per unit of u and v diverges at the horizon, where a planar scan knows nothing anyway.
_HORIZON_RAD = math.radians(85)
_SAMPLES_PER_LOBE = 3
_CANDIDATES = 6
_Cut = list[tuple[Real, Mask]]  # both ways from the beam: the level, and where it is valid


@dataclass(frozen=True)
class BeamFigures:
    """Levels are amplitude ratios to the co-polar `peak`. None: not found inside the valid angle.

    The half-power widths lie along the great circles through the beam towards x and y.
    `directivity` is a power ratio that counts the whole field, over the forward angles searched.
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


def beam_figures(
    pattern: Pattern,
    polarization: Polarization,
    *,
    valid_angle_rad: float,
    resolution: tuple[float, float],
    reach: tuple[float, float] = (1.0, 1.0),
) -> BeamFigures:
    """Measure the beam of `pattern(theta_rad, phi_rad)`.

    `resolution` is the pattern's finest detail in u and v: the wavelength over the source's size.
    `reach` bounds |u| and |v|, which keeps the copies of an undersampled spectrum out.
    """
    sky = _Sky(pattern, resolution, reach)
    co = np.abs(sky.field.component(polarization))
    valid = sky.visible & (sky.theta_rad <= valid_angle_rad)
    tops = summits(co, valid)
    beam = _beam(co, sky.visible, tops)
    theta, phi, peak = sky.top(polarization, beam[None], _HORIZON_RAD)
    at_beam = pattern(np.array([theta]), np.array([phi]))

    lobes = list(islice((top for top in tops if is_separate(co, beam, top)), _CANDIDATES))
    summit = sky.top(polarization, np.array(lobes), valid_angle_rad)[2] if lobes else 0.0
    offset, cuts = _beam_cuts(pattern, polarization, theta, phi, valid_angle_rad, min(resolution))
    # A ridge that joins the beam somewhere has no summit, yet is a lobe in a cut across it.
    sidelobe = max(summit, *(highest_along(*half) for cut in cuts for half in cut)) / peak or None
    width_x, width_y = (_width(offset, cut) for cut in cuts)
    cross = (
        _highest(sky, ORTHOGONAL[polarization], valid, valid_angle_rad) / peak
        if valid_angle_rad > 0
        else None
    )
    return BeamFigures(
        theta_rad=theta,
        phi_rad=phi % (2 * math.pi),
        peak=peak,
        width_x_rad=width_x,
        width_y_rad=width_y,
        sidelobe=sidelobe,
        cross_polar=cross,
        axial_ratio=float(at_beam.axial_ratio()[0]),
        directivity=4 * math.pi * float(at_beam.magnitude()[0]) ** 2 / sky.power(),
    )


class _Sky:
    """The pattern on a grid of u and v that is fine enough to miss no lobe."""

    def __init__(self, pattern: Pattern, resolution: tuple[float, float], reach: tuple[float, float]) -> None:
        u, v = (_axis(detail, min(limit, 1.0)) for detail, limit in zip(resolution, reach, strict=True))
        self._pattern = pattern
        self._steps = float(u[1] - u[0]), float(v[1] - v[0])
        self._u, self._v = np.meshgrid(u, v)
        self.theta_rad, phi_rad = angles(self._u, self._v)
        self.visible = self.theta_rad <= _HORIZON_RAD
        self.field = pattern(self.theta_rad, phi_rad)

    def top(self, polarization: Polarization, starts: Index, within_rad: float) -> tuple[float, float, float]:
        """theta, phi and level of the highest top reached from the grid points `starts`."""

        def level_at(u: Real, v: Real) -> Real:
            theta, phi = angles(u, v)
            return np.where(theta <= within_rad, np.abs(self._pattern(theta, phi).component(polarization)), 0)

        at = starts[:, 0], starts[:, 1]
        u, v, level = climb(level_at, self._u[at], self._v[at], *self._steps)
        theta, phi = angles(u, v)
        best = level.argmax()
        return float(theta[best]), float(phi[best]), float(level[best])

    def power(self) -> float:
        density = self.field.magnitude()[self.visible] ** 2 / np.cos(self.theta_rad[self.visible])
        return float(density.sum()) * self._steps[0] * self._steps[1]


def _axis(resolution: float, reach: float) -> Real:
    half = max(48, math.ceil(_SAMPLES_PER_LOBE * reach / resolution))
    return np.arange(-half, half + 1) * (reach / (half + 0.5))


def _argmax(level: Real, where: Mask) -> Index:
    return np.array(np.unravel_index(np.where(where, level, -1).argmax(), level.shape))


def _beam(co: Real, visible: Mask, valid_tops: Index) -> Index:
    """The best lobe inside the valid angle, unless something outside has twice its power."""
    if len(valid_tops) and co[tuple(valid_tops[0])] ** 2 >= co[visible].max() ** 2 / 2:
        return np.asarray(valid_tops[0])
    return _argmax(co, visible)


def _highest(sky: _Sky, polarization: Polarization, valid: Mask, valid_angle_rad: float) -> float:
    level = np.abs(sky.field.component(polarization))
    starts = np.vstack([_argmax(level, valid), summits(level, valid)[:_CANDIDATES]])
    return sky.top(polarization, starts, valid_angle_rad)[2]


def _beam_cuts(
    pattern: Pattern, polarization: Polarization, theta: float, phi: float, valid_rad: float, detail: float
) -> tuple[Real, list[_Cut]]:
    """The angles from the beam, and the cuts through it towards x and y."""
    half = max(180, math.ceil(12 * math.pi / 2 / detail))
    offset = np.linspace(-math.pi / 2, math.pi / 2, 2 * half + 1)
    thetas, phis = great_circles(theta, phi, offset)
    levels = np.abs(pattern(thetas, phis).component(polarization))
    return offset[half:], [
        [(level[half::way], valid[half::way]) for way in (1, -1)]
        for level, valid in zip(levels, thetas <= valid_rad, strict=True)
    ]


def _width(offset: Real, cut: _Cut) -> float | None:
    ahead, behind = (_half_power(offset, *half) for half in cut)
    return None if ahead is None or behind is None else ahead + behind


def _half_power(offset: Real, level: Real, valid: Mask) -> float | None:
    """How far from its first sample a cut first falls to half power."""
    target = level[0] / math.sqrt(2)
    below = np.flatnonzero(level < target)
    if not below.size or not valid[: below[0] + 1].all():
        return None
    pair = [below[0], below[0] - 1]
    return float(np.interp(target, level[pair], offset[pair]))
