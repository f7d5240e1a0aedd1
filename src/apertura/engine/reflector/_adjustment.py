"""The moves that correct the panels: at each panel's own screws, or at actuators that neighbours share."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from apertura.engine._base import Index, Mask, Real
from apertura.engine.reflector._layout import Layout

# s and t of screws 1 to 4: inner clockwise, inner anticlockwise, outer anticlockwise, outer clockwise.
_CORNERS = np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])
_DEFAULT_REACH = 0.8


@dataclass(frozen=True)
class Moves:
    """Along +z, towards the focus. `group` is a screw's panel, or an actuator's circle; all count from zero.

    A move that is not `determined` is zero. A `significant` one moves a panel that is on the work list.
    """

    group: Index
    number: Index
    x_m: Real
    y_m: Real
    axial_m: Real
    sigma_m: Real
    determined: Mask
    significant: Mask


def screw_moves(
    layout: Layout, planes: Real, covariance: Real, determined: Mask, listed: Mask, inset_m: float | None
) -> Moves:
    """Four screws a panel, `inset_m` from its edges, or by default a tenth of the way across it."""
    panel, number = np.divmod(np.arange(4 * len(layout)), 4)
    s, t = _CORNERS[number].T * (_DEFAULT_REACH if inset_m is None else 1.0)
    if inset_m is not None:
        s = s * (1 - inset_m / layout.half_depth_m[panel])
        rho = layout.centre_radius_m[panel] + s * layout.half_depth_m[panel]
        t = t * np.maximum(1 - inset_m / np.maximum(rho * layout.half_angle_rad[panel], 1e-12), 0)
    x, y = layout.position(panel, s, t)
    error, sigma = _evaluate(np.arange(panel.size), panel, layout.shapes(panel, x, y), planes, covariance)
    return Moves(panel, number, x, y, -error * determined[panel], sigma, determined[panel], listed[panel])


def actuator_moves(layout: Layout, planes: Real, covariance: Real, determined: Mask, listed: Mask) -> Moves:
    """One actuator at each panel corner. It moves by the mean of what the determined panels on it ask for."""
    circles, turns = [], []
    for circle in range(len(layout.radii_m)):
        counts = layout.counts[max(circle - 1, 0) : circle + 1]
        corners = np.unique(np.concatenate([np.arange(count) / count for count in counts]).round(12))
        corners = corners if layout.radii_m[circle] else corners[:1]  # all meet at the vertex
        circles.append(np.full(corners.size, circle))
        turns.append(corners)
    circle_of, angle = np.concatenate(circles), layout.first_rad + 2 * math.pi * np.concatenate(turns)
    rho = np.array(layout.radii_m)[circle_of]
    x, y = rho * np.cos(angle), rho * np.sin(angle)

    apart = np.abs((angle[:, None] - layout.centre_angle_rad + math.pi) % (2 * math.pi) - math.pi)
    apart *= rho[:, None] > 0
    touches = np.isin(circle_of[:, None] - layout.ring, (0, 1)) & (apart <= layout.half_angle_rad + 1e-9)
    known = np.asarray((touches & determined).any(axis=1))
    actuator, panel = np.nonzero(touches & (determined | ~known[:, None]))
    shapes = layout.shapes(panel, x[actuator], y[actuator]) / np.bincount(actuator)[actuator, None]
    error, sigma = _evaluate(actuator, panel, shapes, planes, covariance)
    number = np.concatenate([np.arange(corners.size) for corners in turns])
    significant = np.asarray((touches & listed).any(axis=1))
    return Moves(circle_of, number, x, y, -error * known, sigma, known, significant)


def _evaluate(row: Index, panel: Index, shapes: Real, planes: Real, covariance: Real) -> tuple[Real, Real]:
    """Sums of the panels' planes at points, by row, and their standard deviations."""
    columns = (3 * panel[:, None] + np.arange(3)).ravel()
    matrix = csr_array((shapes.ravel(), (np.repeat(row, 3), columns)), shape=(row.max() + 1, planes.size))
    variance = np.ravel(matrix.multiply(matrix @ covariance).sum(axis=1))
    return matrix @ planes.ravel(), np.sqrt(np.maximum(variance, 0))
