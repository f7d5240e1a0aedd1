"""Scans for the tests, from the textbook fields of small sources. Nothing here comes from apertura."""

import csv
from dataclasses import dataclass

import numpy as np
import tomli_w

C = 299_792_458.0


@dataclass
class Dipoles:
    """Electric dipoles: positions [n, 3] in metres and complex moments [n, 3]."""

    positions: np.ndarray
    moments: np.ndarray

    def near(self, x, y, z, hertz):
        """Ex and Ey, with all three powers of 1/r."""
        k, ex, ey = 2 * np.pi * hertz / C, 0, 0
        for (x0, y0, z0), (px, py, pz) in zip(self.positions, self.moments, strict=True):
            dx, dy, dz = x - x0, y - y0, z - z0
            r = np.sqrt(dx * dx + dy * dy + dz * dz)
            wave, close = np.exp(-1j * k * r) / r, 1 / (k * r) ** 2 + 1j / (k * r)
            along_p = wave * (1 - close)
            radial = wave * (3 * close - 1) * (dx * px + dy * py + dz * pz) / r**2
            ex, ey = ex + along_p * px + radial * dx, ey + along_p * py + radial * dy
        return ex, ey

    def far(self, theta, phi, hertz):
        """E_theta and E_phi, times r exp(+jkr)."""
        theta, phi = np.broadcast_arrays(theta, phi)
        n = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)
        along_phi = np.stack([-np.sin(phi), np.cos(phi), 0 * phi], -1)
        total = np.exp(2j * np.pi * hertz / C * (n @ self.positions.T)) @ self.moments
        return (total * np.cross(along_phi, n)).sum(-1), (total * along_phi).sum(-1)


def steered_array(moment=(1, 0), u=0.2, v=-0.1, hertz=20e9):
    """7 x 6 tapered elements, lopsided so that a mirrored axis or a wrong sign shows."""
    pitch = 0.5 * C / hertz
    x, y = (g.ravel() for g in np.meshgrid((np.arange(7) - 3) * pitch, (np.arange(6) - 2.5) * pitch))
    weights = np.outer([1, 5, 10, 10, 5, 1], [1, 6, 15, 20, 15, 6, 1]).ravel() / 1e4
    weights = weights * np.exp(-2j * np.pi * hertz / C * (u * x + v * y))
    return Dipoles(np.stack([x, y, 0 * x], 1), np.outer(weights, [*moment, 0]))


@dataclass
class Scan:
    """`ex` and `ey` are [frequency, point]."""

    x_mm: np.ndarray
    y_mm: np.ndarray
    z_mm: float
    ghz: list
    ex: np.ndarray
    ey: np.ndarray


def scan_of(antenna=None, shape=(9, 8), step_mm=7.0, z_mm=50.0, ghz=(20.0,)):
    antenna = antenna or steered_array((1, 0.3j))
    x, y = (g.ravel() for g in np.meshgrid(*((np.arange(n) - (n - 1) / 2) * step_mm for n in shape)))
    ex, ey = np.stack([antenna.near(x / 1e3, y / 1e3, z_mm / 1e3, f * 1e9) for f in ghz], 1)
    return Scan(x, y, z_mm, list(ghz), ex, ey)


def lines_of(header, rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in [header.split(","), *rows])


def long_table(scan, values=None, header="x_mm,y_mm,frequency_ghz,re,im"):
    values = scan.ex if values is None else values
    places = [f"{x},{y}" for x, y in zip(scan.x_mm, scan.y_mm, strict=True)]
    rows = [
        (place, f, v.real, v.imag)
        for f, at_frequency in zip(map(str, scan.ghz), np.asarray(values).tolist(), strict=True)
        for place, v in zip(places, at_frequency, strict=True)
    ]
    return lines_of(header, rows)


def lab_csv(scan):
    columns = zip(scan.x_mm / 1e3, scan.y_mm / 1e3, scan.ex[0], scan.ey[0], strict=True)
    rows = [(x, y, scan.z_mm / 1e3, a.real, a.imag, b.real, b.imag, 0, 0) for x, y, a, b in columns]
    return lines_of("X,Y,Z,ExReal,ExImg,EyReal,EyImg,EzReal,EzImg", rows)


def touchstone_folder(folder, scan, values, form="RI", unit="HZ"):
    """S21 holds the scan and S12 something else. The scanner's X and Z start at zero."""
    folder.mkdir()
    scale = {"HZ": 1e9, "KHZ": 1e6, "MHZ": 1e3, "GHZ": 1}[unit]

    def pair(v):
        level = {"RI": v.real, "MA": abs(v), "DB": 20 * np.log10(abs(v))}[form]
        return f"{level} {v.imag if form == 'RI' else np.degrees(np.angle(v))}"

    for x, y, sweep in zip(scan.x_mm - scan.x_mm.min(), scan.y_mm - scan.y_mm.min(), values.T, strict=True):
        rows = [
            f"{f * scale} {pair(0.1 + 0j)} {pair(v)} {pair(0.5j * v)} {pair(0.2j)}\n"
            for f, v in zip(scan.ghz, sweep, strict=True)
        ]
        text = f"! a comment\n# {unit} S {form} R 50\n" + "".join(rows)
        (folder / f"sparams_X{x:.2f}_Y0.00_Z{y:.2f}.s2p").write_text(text)


def write_manifest(folder, **tables):
    """`files` stands for [import]; a table given as None is left out."""
    keys = {
        "format": 1,
        "kind": "planar",
        "scan": {"distance_mm": 50.0},
        "import": tables.pop("files", {"x": "scan.csv"}),
        "analysis": {"farfield": {"theta_max_deg": 60, "theta_step_deg": 5, "phi_step_deg": 30}},
    } | tables
    text = tomli_w.dumps({key: value for key, value in keys.items() if value is not None})
    (folder / "campaign.toml").write_text(text, encoding="utf-8")
    return folder


def read_csv(path):
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(line for line in file if not line.startswith("#")))
    return {name: np.array([float(row[name] or "nan") for row in rows]) for name in rows[0]}


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
