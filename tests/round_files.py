"""The files of a turntable, a sphere and a cylinder, from direct sums over dipoles."""

import numpy as np
import spheres
from scans import write_manifest

from apertura.campaigns import Campaign

RANGE_MM = 3000.0
KEYS = {
    "turntable": {"antenna": {"radius_mm": 15.0}, "scan": {"radius_mm": RANGE_MM}},
    "spherical": {"antenna": {"radius_mm": 15.0}, "scan": {"radius_mm": 150.0}},
    "cylindrical": {"antenna": {"radius_mm": 15.0, "height_mm": 30.0}, "scan": {"radius_mm": 60.0}},
}
ORIENTATIONS = {"turntable": ("x", "y"), "spherical": ("theta", "phi"), "cylindrical": ("x", "y")}


def write_table(path, header, *columns):
    rows = np.column_stack([np.ravel(column) for column in np.broadcast_arrays(*columns)])
    np.savetxt(path, rows, "%.9g", ",", header=header, comments="")
    return path


def round_a_cylinder(azimuth_deg, y_mm, radius_mm, hertz=spheres.HERTZ):
    """[orientation, ...]: the field round the axis, and along it."""
    a, y = np.broadcast_arrays(np.radians(azimuth_deg), y_mm)
    points = np.stack([radius_mm * np.sin(a), y, radius_mm * np.cos(a)], -1) / 1e3
    field = spheres.field_at(spheres.ANTENNA, points, hertz)
    return np.array([field[..., 0] * np.cos(a) - field[..., 2] * np.sin(a), field[..., 1]])


def cut(azimuth_deg, hertz=spheres.HERTZ):
    return round_a_cylinder(azimuth_deg, 0.0, RANGE_MM, hertz)


def level_db(values):
    return 20 * np.log10(np.abs(values))


def points_of(kind):
    """The coordinates' headings, their values, and the readings [orientation, point]."""
    if kind == "turntable":
        angle = np.arange(0, 360, 5.0)
        return ["azimuth_deg"], [angle], cut(angle)
    if kind == "spherical":
        theta, phi = spheres.grid(12)
        places = np.degrees(np.meshgrid(theta, phi, indexing="ij"))
        values = spheres.readings(spheres.ANTENNA, theta, phi, 0.15)
        return ["theta_deg", "phi_deg"], list(places.reshape(2, -1)), values.reshape(2, -1)
    y, azimuth = (
        each.ravel() for each in np.meshgrid(np.arange(-8, 9) * 14.0, np.arange(0, 360, 12.0), indexing="ij")
    )
    return ["azimuth_deg", "y_mm"], [azimuth, y], round_a_cylinder(azimuth, y, 60.0)


def write_pair(folder, kind, headings, places, values):
    header = ",".join([*headings, "frequency_ghz,re,im"])
    return [
        write_table(folder / f"scan-{key}.csv", header, *places, 10, each.real, each.imag)
        for key, each in zip(ORIENTATIONS[kind], values, strict=True)
    ]


def write_touchstone(folder, names, values):
    folder.mkdir()
    for name, value in zip(names, values, strict=True):
        (folder / f"{name}.s1p").write_text(f"# GHZ S RI R 50\n10 {value.real:.9e} {value.imag:.9e}\n")
    return folder


def campaign(folder, kind, files=None, **tables):
    files = files or {key: f"scan-{key}.csv" for key in ORIENTATIONS[kind]}
    return Campaign(
        write_manifest(folder, kind=kind, files=files, **{"analysis": None} | KEYS[kind] | tables)
    )
