"""A pattern in three dimensions, seen from above and to one side."""

import math
from dataclasses import replace

import numpy as np

from apertura.campaigns.views import LobesView, MapView, Mark
from apertura.console._draw.heatmap import draw_map
from apertura.console._draw.palettes import Depth
from apertura.console._draw.picture import Picture
from apertura.engine._base import Real

_AZIMUTH, _ELEVATION = math.radians(LobesView.AZIMUTH_DEG), math.radians(LobesView.ELEVATION_DEG)
_AXIS_LENGTH = 1.1
# Rings and spokes of the surface that is drawn, for each pixel of the picture's height. Fewer leave holes in a lobe.
_RINGS, _SPOKES = 4, 3


def draw_lobes(view: LobesView, width: int, height: int, depth: Depth) -> Picture:
    pixels = max(8, min(2 * (height - 2), width - 10))
    view = _on_a_grid(view, _RINGS * pixels, _SPOKES * pixels)
    across, up, near = _projected(view.points().reshape(3, -1))
    ends = _projected(_AXIS_LENGTH * np.eye(3))
    step = np.ptp(np.concatenate([up, ends[1], [0]])) / (pixels - 1)
    x, y = (_axis(np.concatenate([at, end, [0]]), step) for at, end in ((across, ends[0]), (up, ends[1])))
    pixel = np.rint((up - y[0]) / step).astype(int) * x.size + np.rint((across - x[0]) / step).astype(int)
    nearest = np.full(y.size * x.size, -np.inf)
    np.maximum.at(nearest, pixel, near)
    seen = near == nearest[pixel]
    level, trusted = np.full((y.size, x.size), np.nan), np.ones((y.size, x.size), bool)
    level.flat[pixel[seen]] = view.level_db.ravel()[seen]
    trusted.flat[pixel[seen]] = view.trusted.ravel()[seen]
    names = [Mark(float(ends[0, n]), float(ends[1, n]), name) for n, name in enumerate("xyz")]
    flat = MapView(f"{view.title}, in 3-D", "", "", x, y, level, "dB", view.limits, markers=names)
    flat = replace(flat, trusted=trusted, untrusted_label=view.untrusted_label)
    return Picture(draw_map(flat, width, height, depth, has_axes=False).rows)


def _axis(places: Real, step: float) -> Real:
    return np.asarray(places.min() + step * np.arange(round(np.ptp(places) / step) + 1))


def _projected(points: Real) -> Real:
    """Return how far each of `points[3, point]` lies to the right, up, and towards the eye."""
    right = [-math.sin(_AZIMUTH), math.cos(_AZIMUTH), 0]
    eye = [
        math.cos(_ELEVATION) * math.cos(_AZIMUTH),
        math.cos(_ELEVATION) * math.sin(_AZIMUTH),
        math.sin(_ELEVATION),
    ]
    return np.asarray(np.array([right, np.cross(eye, right), eye]) @ points)


def _on_a_grid(view: LobesView, rings: int, spokes: int) -> LobesView:
    """Return the view with this many rings and spokes, joined by straight lines in dB."""
    theta, phi = (
        np.linspace(0, view.theta_rad[-1], rings),
        np.linspace(0, 2 * math.pi, spokes, endpoint=False),
    )
    level = np.maximum(view.level_db, view.limits[0])
    level = np.array([np.interp(phi, view.phi_rad, ring, period=2 * math.pi) for ring in level])
    level = np.array([np.interp(theta, view.theta_rad, spoke) for spoke in level.T]).T
    trusted = np.interp(theta, view.theta_rad, view.trusted.all(axis=1)) > 0.5
    return replace(
        view,
        theta_rad=theta,
        phi_rad=phi,
        level_db=level,
        trusted=np.broadcast_to(trusted[:, None], level.shape),
    )
