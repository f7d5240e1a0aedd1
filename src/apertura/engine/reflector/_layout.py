"""What the methods need to know of a dish's panels, whatever their outlines.

A panel's axial error is piston + radial s + around t, where s and t reach 1 at its edges, outwards and
anticlockwise about the rim's centre.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from apertura.engine._base import Index, Mask, Real

if TYPE_CHECKING:
    from scipy.sparse import csr_array

SCREW_REACH = 0.8  # of the way from a panel's centre to its corners, unless the inset is given


@dataclass(frozen=True)
class Supports:
    """Screws or actuators. `group` is a screw's panel, or an actuator's circle; `number` counts within it."""

    group: Index
    number: Index
    x_m: Real
    y_m: Real


class Layout(ABC):
    """Panels are indexed from zero. `ring` and `number` are one less than the labels that the user reads."""

    def __len__(self) -> int:
        return self.ring.size

    @property
    @abstractmethod
    def ring(self) -> Index: ...

    @property
    @abstractmethod
    def number(self) -> Index: ...

    @property
    @abstractmethod
    def half_depth_m(self) -> Real:
        """From each panel's centre to s = 1."""

    @property
    @abstractmethod
    def half_width_m(self) -> Real:
        """From each panel's centre to t = 1."""

    @property
    @abstractmethod
    def centre_angle_rad(self) -> Real:
        """The direction of each panel's centre, seen from the rim's."""

    @abstractmethod
    def centres(self) -> tuple[Real, Real]: ...

    @abstractmethod
    def shorter_sides_m(self) -> Real: ...

    @abstractmethod
    def alike(self) -> list[tuple[Index, float]]:
        """Runs of panels of like size, in order, each with the farthest that a panel reaches from its centre."""

    @abstractmethod
    def panel_at(self, x_m: Real, y_m: Real) -> Index:
        """The panel under each point, or else one near to it."""

    @abstractmethod
    def covers(self, x_m: Real, y_m: Real) -> Mask:
        """Whether there is a panel under each point."""

    @abstractmethod
    def shapes(self, panel: Index, x_m: Real, y_m: Real) -> Real:
        """1, s and t at points of the given panels, along a new last axis."""

    @abstractmethod
    def boundary(self, panel: int) -> tuple[Real, Real]:
        """x and y round one panel."""

    @abstractmethod
    def outlines(self) -> list[tuple[Real, Real]]:
        """x and y of the lines that draw all the panels."""

    @abstractmethod
    def across_edges(self) -> tuple[Index, Real, Real]:
        """Panels, and x and y of points just beyond the middle of their edges."""

    @abstractmethod
    def screws(self, inset_m: float | None) -> Supports:
        """In the order of their panels, and `inset_m` from the edges."""

    @abstractmethod
    def actuators(self) -> tuple[Supports, Mask]:
        """One at each place where panels have a corner, and [actuator, panel]: which panels rest on it."""

    def label_places(self) -> tuple[Real, Real]:
        """x and y of the middle of what each panel shows on a map."""
        return self.centres()

    def shape_matrix(self, panel: Index, x_m: Real, y_m: Real) -> "csr_array":
        """[point, 3 panels]: what takes flattened planes to their heights at points of the given panels."""
        from scipy.sparse import csr_array  # describing a dish loads no scipy

        columns, starts = 3 * panel[:, None] + np.arange(3), 3 * np.arange(panel.size + 1)
        values = self.shapes(panel, x_m, y_m).ravel()
        return csr_array((values, columns.ravel(), starts), shape=(panel.size, 3 * len(self)))

    def axial(self, planes: Real, x_m: Real, y_m: Real) -> Real:
        """The surface that `planes[panel, 3]` describe."""
        panel = self.panel_at(x_m, y_m)
        return np.asarray((planes[panel] * self.shapes(panel, x_m, y_m)).sum(axis=-1))


class PlaneFitter:
    """Weighted least squares of values at points onto each panel's piston and tilts."""

    def __init__(self, layout: Layout, panel: Index, x_m: Real, y_m: Real, weight: Real) -> None:
        to_points = layout.shape_matrix(panel, x_m, y_m)
        self._sum = to_points.multiply(weight[:, None]).T.tocsr()
        self.moments: Real = (self._sum @ to_points.data.reshape(-1, 3)).reshape(-1, 3, 3)
        self._inverse = np.linalg.pinv(self.moments, 1e-6, hermitian=True)

    def __call__(self, values: Real) -> Real:
        """From `values[point, n]` to planes [panel, 3, n]."""
        return np.asarray(self._inverse @ (self._sum @ values).reshape(len(self.moments), 3, -1))
