"""The moves that correct the panels: at each panel's own screws, or at actuators that neighbours share."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from apertura.engine._base import Index, Mask, Real
from apertura.engine.reflector._layout import Layout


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
    """A screw near each corner, `inset_m` from the panel's edges, or by default a tenth of the way across it."""
    screws = layout.screws(inset_m)
    panel, number, x, y = screws.group, screws.number, screws.x_m, screws.y_m
    error, sigma = _evaluate(np.arange(panel.size), panel, layout.shapes(panel, x, y), planes, covariance)
    return Moves(panel, number, x, y, -error * determined[panel], sigma, determined[panel], listed[panel])


def actuator_moves(layout: Layout, planes: Real, covariance: Real, determined: Mask, listed: Mask) -> Moves:
    """One actuator at each panel corner. It moves by the mean of what the determined panels on it ask for."""
    actuators, touches = layout.actuators()
    x, y = actuators.x_m, actuators.y_m
    known = np.asarray((touches & determined).any(axis=1))
    actuator, panel = np.nonzero(touches & (determined | ~known[:, None]))
    shapes = layout.shapes(panel, x[actuator], y[actuator]) / np.bincount(actuator)[actuator, None]
    error, sigma = _evaluate(actuator, panel, shapes, planes, covariance)
    significant = np.asarray((touches & listed).any(axis=1))
    return Moves(actuators.group, actuators.number, x, y, -error * known, sigma, known, significant)


def _evaluate(row: Index, panel: Index, shapes: Real, planes: Real, covariance: Real) -> tuple[Real, Real]:
    """Sums of the panels' planes at points, by row, and their standard deviations."""
    in_row = csr_array((np.ones(row.size), (np.arange(row.size), row)))
    first, second = (in_row @ in_row.T).nonzero()  # every pair of terms that share a row
    blocks = covariance.reshape(len(planes), 3, -1, 3)[panel[first], :, panel[second]]
    variance = np.bincount(row[first], np.einsum("ni,nij,nj->n", shapes[first], blocks, shapes[second]))
    return in_row.T @ (shapes * planes[panel]).sum(axis=1), np.sqrt(np.maximum(variance, 0))
