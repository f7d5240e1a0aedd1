"""Quadrature over a flat aperture. A shadow is a patch of negative area, so that its edges are exact."""

import math
from dataclasses import dataclass, field

import numpy as np

from apertura.engine._base import Real
from apertura.engine.reflector._gauss import gauss
from apertura.engine.reflector._geometry import Struts


@dataclass(frozen=True)
class Outline:
    """A rectangle, or the circle of its width, with a round shadow in the middle and radial struts."""

    width_m: float
    height_m: float
    is_round: bool
    blockage_radius_m: float = 0.0
    struts: Struts = field(default_factory=Struts)

    @property
    def area_m2(self) -> float:
        return self.width_m * self.height_m * (math.pi / 4 if self.is_round else 1)


def nodes(outline: Outline, bandwidth: float) -> Real:
    """x, y and area, [3, node], for a phase that turns by up to `bandwidth` radians a metre."""
    if outline.is_round:
        patches = [_disc(outline.width_m / 2, bandwidth)]
    else:
        (x, dx), (y, dy) = (
            _line(-side / 2, side / 2, bandwidth) for side in (outline.width_m, outline.height_m)
        )
        patches = [np.array(np.broadcast_arrays(x, y[:, None], np.outer(dy, dx))).reshape(3, -1)]
    shadows = [_strut(outline, turn, bandwidth) for turn in outline.struts.angles()]
    if outline.blockage_radius_m > 0:
        shadows.append(_disc(outline.blockage_radius_m, bandwidth))
    return np.concatenate([*patches, *(shadow * [[1], [1], [-1]] for shadow in shadows)], axis=1)


def _line(start: float, stop: float, bandwidth: float, spare: int = 14) -> tuple[Real, Real]:
    at, weight = gauss(math.ceil(0.3 * bandwidth * (stop - start)) + spare)
    return start + at * (stop - start), weight * (stop - start)


def _disc(radius_m: float, bandwidth: float) -> Real:
    rho, width = _line(0, radius_m, bandwidth)
    count = 4 * math.ceil((1.1 * bandwidth * radius_m + 24) / 4)
    turn = 2 * math.pi * np.arange(count)[:, None] / count
    return np.array(
        np.broadcast_arrays(rho * np.cos(turn), rho * np.sin(turn), rho * width * 2 * math.pi / count)
    ).reshape(3, -1)


def _strut(outline: Outline, turn: float, bandwidth: float) -> Real:
    """Return the nodes of one strut's shadow, without what the central shadow and the other struts cover."""
    struts, strips = outline.struts, []
    cos, sin = math.cos(turn), math.sin(turn)
    for across, width in zip(*_line(-struts.width_m / 2, struts.width_m / 2, bandwidth, 4), strict=True):
        parting = abs(across) / math.tan(math.pi / max(struts.count, 2))
        start = max(math.sqrt(max(outline.blockage_radius_m**2 - across**2, 0)), parting)
        if outline.is_round:
            stop = math.sqrt(outline.width_m**2 / 4 - across**2)
        else:
            sides = (outline.width_m, cos, -across * sin), (outline.height_m, sin, across * cos)
            stop = min(
                (math.copysign(side / 2, way) - offset) / way
                for side, way, offset in sides
                if abs(way) > 1e-9
            )
        along, length = _line(start, max(stop, start), bandwidth)
        strips.append([along * cos - across * sin, along * sin + across * cos, length * width])
    return np.concatenate(strips, axis=1)
