"""Beam maps of offset dishes and dishes with subreflectors, by plain sums. Nothing here comes from apertura."""

from dataclasses import dataclass

import numpy as np
from dishes import WAVELENGTH, wave_sum
from scans import lines_of

RADIUS, PITCH = 1.5, 0.9


def by_way_of_subreflector(points, focal_m, eccentricity, shift_m, feed_m=(0, 0, 0), apart_m=1.0):
    """The path from the feed to `points[n, 3]` by Fermat's principle, over a true hyperboloid or ellipsoid."""
    c, a, focus = apart_m / 2, apart_m / 2 / eccentricity, np.array([0, 0, focal_m])
    feed, side = focus - [0, 0, apart_m] + feed_m, np.sign(eccentricity - 1)

    def path(aim):
        """By the point of the mirror on the line from its focus to `aim[n, 2]` on the dish."""
        ray = np.column_stack([aim, (aim**2).sum(1) / (4 * focal_m) - focal_m])
        ray /= np.linalg.norm(ray, axis=1, keepdims=True)
        mirror = focus + shift_m + ray * (c * c - a * a) / (a - c * ray[:, 2:])
        assert (np.sign(mirror[:, 2] - focal_m - shift_m[2]) == -side).all()
        return np.linalg.norm(mirror - feed, axis=1) + np.linalg.norm(points - mirror, axis=1)

    def rise(aim, step):
        return path(aim + step) - path(aim - step)

    aim, steps = points[:, :2].copy(), 1e-3 * np.eye(2)
    for _ in range(4):  # Newton's method
        slope = np.array([rise(aim, i) for i in steps]).T / 2e-3
        bend = [[rise(aim + j, i) - rise(aim - j, i) for i in steps] for j in steps]
        aim -= np.linalg.solve(np.array(bend).T / 4e-6, slope[..., None])[..., 0]
    return path(aim)


def hexagons(offset_m):
    """The centres, as x + jy, and the corners [panel, 6] of 19 panels that cover a dish, and lie askew on it."""
    lattice = np.array(
        [i + j * np.exp(1j * np.pi / 3) for j in range(-2, 3) for i in range(-2, 3) if abs(i + j) < 3]
    )
    turn = PITCH * np.exp(0.2j)
    centres = 1j * offset_m + 0.02 + turn * lattice * 0.8
    return centres, centres[:, None] + 0.8 * turn / 3**0.5 * np.exp(1j * np.pi * (np.arange(6) / 3 + 1 / 6))


def corners_table(corners, headings="ring,panel,x_m,y_m"):
    """Five panels to a "ring"."""
    rows = [(p // 5 + 1, p % 5 + 1, z.real, z.imag) for p, each in enumerate(corners) for z in each]
    return lines_of(headings, rows)


@dataclass
class Telescope:
    """A 3 m dish at 30 GHz with hexagonal panels. `shift_mm` moves the subreflector, or else the feed."""

    pistons_mm: np.ndarray
    focal_m: float = 1.8
    offset_m: float = 0.0
    pivot_m: tuple = (0, 0, 0)
    eccentricity: float | None = None
    shift_mm: tuple = (0, 0, 0)
    range_m: float | None = None

    def axial_mm(self, x, y):
        """A hexagon is the place nearest to its centre."""
        return self.pistons_mm[np.abs((x + 1j * y)[..., None] - hexagons(self.offset_m)[0]).argmin(-1)]

    def pattern(self, u, v):
        # A sunflower's seeds lie evenly, and have no rows to line up with the panels' edges.
        seeds = np.arange(12_000) + 0.5
        own = RADIUS * np.sqrt(seeds / seeds.size) * np.exp(1j * np.pi * (3 - 5**0.5) * seeds)
        x, y, shift = own.real, own.imag + self.offset_m, np.array(self.shift_mm) / 1e3
        points = np.column_stack([x, y, (x * x + y * y) / (4 * self.focal_m) + self.axial_mm(x, y) / 1e3])
        if self.eccentricity:
            path = by_way_of_subreflector(points, self.focal_m, self.eccentricity, shift)
        else:
            path = np.linalg.norm(points - [0, 0, self.focal_m] - shift, axis=1)
        current = np.exp(-1.2 * np.abs(own / RADIUS) ** 2 - 0.1 * own.imag - 2j * np.pi * path / WAVELENGTH)
        points, parts = points - self.pivot_m, np.column_stack([current.real, current.imag])
        squares = (points**2).sum(1)

        def towards(u, v):
            along = points @ [u, v, np.sqrt(1 - u * u - v * v)]
            if self.range_m is None:
                return wave_sum(along, parts)
            distance = np.sqrt(self.range_m**2 - 2 * self.range_m * along + squares)
            return wave_sum(-distance, parts / distance[:, None])

        return np.array([towards(*direction) for direction in zip(u, v, strict=True)])

    def without_optics(self, x, y, axial):
        """Less the shapes of pointing and of a shift, by the textbook's first-order forms."""
        alpha, phi = 2 * np.arctan(np.hypot(x, y) / (2 * self.focal_m)), np.arctan2(y, x)
        along, across = np.cos(alpha), np.sin(alpha)
        if e := self.eccentricity:
            beta = 2 * np.arctan(np.tan(alpha / 2) * (e - 1) / (e + 1))
            along, across = along + np.cos(beta), across - np.sin(beta)
        paths = [np.ones_like(x), x, y, along, across * np.cos(phi), across * np.sin(phi)]
        modes = np.stack(paths, 1) / (1 + np.cos(alpha))[:, None]
        return axial - modes @ np.linalg.lstsq(modes, axial)[0]
