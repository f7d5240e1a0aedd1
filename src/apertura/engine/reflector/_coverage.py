"""Where a beam map has samples: its outline, its spacing and its holes."""

import math

import numpy as np
from scipy.spatial import ConvexHull, Delaunay, QhullError

from apertura.engine._base import Real


class Coverage:
    """The area covered by samples at direction cosines `u` and `v`. Raises ValueError if they span no area."""

    def __init__(self, u: Real, v: Real) -> None:
        self.u, self.v = u, v
        points, place, repeats = np.unique(
            np.column_stack([u, v]), axis=0, return_inverse=True, return_counts=True
        )
        try:
            corners, hull = Delaunay(points).simplices, ConvexHull(points)
        except (QhullError, ValueError) as error:
            raise ValueError("the samples span no area") from error
        sides = points[corners] - points[np.roll(corners, 1, axis=1)]
        self._areas = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) / 2
        # On a raster, a triangle's middle side is the larger of the two steps.
        self._gaps = np.sort(np.linalg.norm(sides, axis=2), axis=1)[:, 1]
        self._centres = points[corners].mean(axis=1)
        self._edges: Real = hull.equations
        order = np.argsort(self._gaps)
        self.spacing = float(
            self._gaps[order][np.searchsorted(np.cumsum(self._areas[order]), hull.volume / 2)]
        )
        self.reach = float(np.hypot(u, v).max())
        self.area = float(hull.volume)
        shares = np.bincount(corners.ravel(), np.repeat(self._areas / 3, 3), len(points))
        # Capped, so that the samples around a hole do not stand in for it.
        self.cell_areas: Real = (np.minimum(shares, 1.5 * self.spacing**2) / repeats)[place.ravel()]

    def depth(self, u: Real, v: Real) -> Real:
        """How far inside the outline each direction is; negative outside."""
        depth = np.full(np.broadcast(u, v).shape, np.inf)
        for a, b, c in self._edges:
            depth = np.minimum(depth, -(a * u + b * v + c))
        return depth

    def window(self, u: Real, v: Real) -> Real:
        """1 inside the outline, falling to 0 one sample beyond it."""
        return np.clip(1 + self.depth(u, v) / self.spacing, 0, 1)

    def share_coarser_than(self, spacing: float, margin: float = 0.0) -> float:
        """The share of the area with gaps wider than `spacing`, more than `margin` inside the outline."""
        coarse = self._gaps > spacing
        inside = self.depth(self._centres[coarse, 0], self._centres[coarse, 1]) >= margin
        return float(self._areas[coarse][inside].sum() / self.area)

    def width(self) -> float:
        """The least width of the outline, which sets the resolution: wavelength / width."""
        turn = np.linspace(0, math.pi, 36, endpoint=False)
        return min(float(np.ptp(self.u * math.cos(angle) + self.v * math.sin(angle))) for angle in turn)
