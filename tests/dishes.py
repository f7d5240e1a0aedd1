"""Beam maps for the tests, by a plain scalar sum over a polar grid. Nothing here comes from apertura."""

from dataclasses import dataclass, field

import numpy as np
import tomli_w
from scans import C, lines_of

RADII, COUNTS, FOCAL = [0.2, 0.85, 1.5], [6, 12], 1.2
HERTZ = 30e9
WAVELENGTH = C / HERTZ
BEAM = WAVELENGTH / 3.0
PANELS = sum(COUNTS)


def random_planes(rms_mm=0.1, seed=1):
    return np.random.default_rng(seed).normal(size=(PANELS, 3)) * [rms_mm, rms_mm / 2, rms_mm / 2]


def one_panel(piston_mm, panel=7):
    planes = np.zeros((PANELS, 3))
    planes[panel, 0] = piston_mm
    return planes


def raster(points=27, step=0.75, jitter=0.0):
    """In serpentine order."""
    u, v = np.meshgrid(*2 * [(np.arange(points) - (points - 1) / 2) * step * BEAM])
    u[1::2] = u[1::2, ::-1]
    return np.array([u.ravel(), v.ravel()]) + np.random.default_rng(2).normal(0, jitter * BEAM, (2, u.size))


@dataclass
class Dish:
    """A 3 m dish at 30 GHz. `planes_mm[panel]` is piston, radial and around; `bend` adds mm at x, y."""

    planes_mm: np.ndarray = field(default_factory=lambda: np.zeros((PANELS, 3)))
    bend: object = None
    feed_mm: tuple = (0, 0, 0)
    pointing: tuple = (0, 0)
    range_m: object = None  # a number, or a function of theta
    pivot_m: float = 0.0
    strut_m: float = 0.0
    taper: float = 1.2

    def cells(self):
        nodes, weights = np.polynomial.legendre.leggauss(20)
        s, t = (grid.ravel() for grid in np.meshgrid(nodes, nodes))
        panels = [(RADII[r], RADII[r + 1], n, count) for r, count in enumerate(COUNTS) for n in range(count)]
        for (inner, outer, n, count), plane in zip(panels, self.planes_mm, strict=True):
            rho = (inner + outer + s * (outer - inner)) / 2
            # Struts lie along the panel edges at 0, 120 and 240 degrees.
            shade = np.arcsin(self.strut_m / 2 / rho)
            start, stop = (
                2 * np.pi * m / count + side * shade * (3 * m % count == 0)
                for m, side in ((n, 1), (n + 1, -1))
            )
            angle = (start + stop + t * (stop - start)) / 2
            axial = plane[0] + plane[1] * s + plane[2] * (angle * count / np.pi - 2 * n - 1)
            area = np.outer(weights, weights).ravel() * rho * (outer - inner) * (stop - start)
            yield rho * np.cos(angle), rho * np.sin(angle), axial, area

    def pattern(self, u, v):
        x, y, axial_mm, area = map(np.concatenate, zip(*self.cells(), strict=True))
        z = (x * x + y * y) / (4 * FOCAL) + (axial_mm + (self.bend(x, y) if self.bend else 0)) / 1e3
        to_feed = np.linalg.norm(np.stack([x, y, z - FOCAL], 1) - np.array(self.feed_mm) / 1e3, axis=1)
        k, points = 2 * np.pi / WAVELENGTH, np.stack([x, y, z - self.pivot_m])
        current = area * np.exp(-self.taper * (x * x + y * y) / 1.5**2 + 0.1 * x - 1j * k * to_feed)
        u, v = u - self.pointing[0], v - self.pointing[1]
        squares, parts = (points**2).sum(0), np.column_stack([current.real, current.imag])

        def towards(u, v):
            along = np.array([u, v, np.sqrt(1 - u * u - v * v)]) @ points
            if self.range_m is None:
                return wave_sum(along, parts)
            far = self.range_m(np.arcsin(np.hypot(u, v))) if callable(self.range_m) else self.range_m
            distance = np.sqrt(far**2 - 2 * far * along + squares)
            return wave_sum(-distance, parts / distance[:, None])

        return np.array([towards(*direction) for direction in zip(u, v, strict=True)])


def wave_sum(lead_m, parts):
    """The sum of exp(jk lead) times weights, given as their real and imaginary `parts[point, 2]`.

    Sines are much quicker in single precision, which is good to 2e-7 once the whole turns are gone.
    """
    turns = lead_m / WAVELENGTH
    angle = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    return complex(*np.cos(angle) @ parts) + 1j * complex(*np.sin(angle) @ parts)


def noisy(values, snr_db, seed=3):
    noise = np.random.default_rng(seed).normal(size=(values.size, 2)) @ [1, 1j]
    return values + noise * abs(values).max() / 10 ** (snr_db / 20)


def write_map(path, u, v, values):
    path.write_text(lines_of("u,v,re,im", zip(u, v, values.real, values.imag, strict=True)))


def write_dish(folder, dish=(), source=(), surface=(), **tables):
    """Keys given as None are left out; `files` stands for [import]."""
    keys = {
        "dish": {"diameter_m": 3.0, "focal_length_m": FOCAL, "ring_radii_m": RADII, "panels_per_ring": COUNTS}
        | dict(dish),
        "source": {"frequency_ghz": HERTZ / 1e9} | dict(source),
        "import": tables.pop("files", {"beam": "beam.csv"}),
        "analysis": {"surface": dict(surface)},
    } | tables
    keys = {name: {k: v for k, v in table.items() if v is not None} for name, table in keys.items() if table}
    folder.mkdir(exist_ok=True)
    (folder / "campaign.toml").write_text(tomli_w.dumps({"format": 1, "kind": "reflector", **keys}))
    return folder


def without_optics(x, y, axial):
    """Less the shapes that pointing and a misplaced feed make, by the textbook's first-order forms."""
    alpha, phi = 2 * np.arctan(np.hypot(x, y) / (2 * FOCAL)), np.arctan2(y, x)
    paths = [np.ones_like(x), x, y, np.cos(alpha), np.sin(alpha) * np.cos(phi), np.sin(alpha) * np.sin(phi)]
    modes = np.stack(paths, 1) / (1 + np.cos(alpha))[:, None]
    return axial - modes @ np.linalg.lstsq(modes, axial)[0]


def true_axial(planes_mm, x, y):
    rho, turn = np.hypot(x, y), np.arctan2(y, x) % (2 * np.pi) / (2 * np.pi)
    ring = (rho > RADII[1]).astype(int)
    along = turn * np.array(COUNTS)[ring]
    s = 2 * (rho - np.array(RADII)[ring]) / np.diff(RADII)[ring] - 1
    plane = planes_mm[ring * COUNTS[0] + along.astype(int)].T
    return plane[0] + plane[1] * s + plane[2] * (2 * (along % 1) - 1)


def rms(values):
    return np.sqrt(np.mean(abs(values) ** 2))
