"""Campaigns on a sphere, a cylinder and a turntable, from direct sums over dipoles."""

import numpy as np
from scans import lines_of, write_manifest
from spheres import IDEAL, field_at, grid, readings

GRID = {"theta_step_deg": 5, "phi_step_deg": 15}


def _write(folder, names, header, places, ghz, values):
    """`values[frequency][orientation]` has the shape of each of the `places`."""
    folder.mkdir(exist_ok=True)
    for number, name in enumerate(names):
        rows = [
            (*at, f, v.real, v.imag)
            for f, both in zip(ghz, values, strict=True)
            for *at, v in zip(*(part.ravel().tolist() for part in (*places, both[number])), strict=True)
        ]
        (folder / f"{name}.csv").write_text(lines_of(f"{header},frequency_ghz,re,im", rows))
    return {name: f"{name}.csv" for name in names}


def sphere(folder, source, size_mm, *, ghz=(20,), angles=None, probe=IDEAL, spoil=None, **tables):
    """At a radius of 90 mm. `spoil(values, hertz)` changes what is read."""
    theta, phi = angles or grid(6)
    values = [readings(source, theta, phi, 0.09, probe, hertz=f * 1e9) for f in ghz]
    values = [spoil(each, f * 1e9) if spoil else each for each, f in zip(values, ghz, strict=True)]
    places = np.degrees(np.meshgrid(theta, phi, indexing="ij")).round(6)
    files = _write(folder, ("theta", "phi"), "theta_deg,phi_deg", places, ghz, values)
    keys = {"antenna": {"radius_mm": size_mm}, "analysis": {"farfield": GRID}} | tables
    if "probe_keys" in keys:
        keys["probe"] = keys.pop("probe_keys")
    return write_manifest(folder, kind="spherical", files=files, scan={"radius_mm": 90}, **keys)


def _on_a_cylinder(source, azimuth, y_m, radius_m, hertz):
    out = np.stack([np.sin(azimuth), 0 * azimuth, np.cos(azimuth)], -1)
    field = field_at(source, radius_m * out + y_m[..., None] * [0, 1, 0], hertz)
    return (field * np.cross([0, 1, 0], out)).sum(-1), field[..., 1]


def cylinder(folder, source, size_mm, height_mm, *, ghz=(20,), step_mm=7.0, **tables):
    """At a radius of 60 mm."""
    places = np.meshgrid(np.arange(0, 360, 7.5), np.arange(-25, 26) * step_mm)
    values = [_on_a_cylinder(source, np.radians(places[0]), places[1] / 1e3, 0.06, f * 1e9) for f in ghz]
    files = _write(folder, "xy", "azimuth_deg,y_mm", places, ghz, values)
    keys = {
        "antenna": {"radius_mm": size_mm, "height_mm": height_mm},
        "analysis": {"farfield": GRID},
    } | tables
    return write_manifest(folder, kind="cylindrical", files=files, scan={"radius_mm": 60}, **keys)


def turntable(folder, source, size_mm, *, ghz=(20,), range_m=100, spoil=None, **tables):
    azimuth = np.arange(-180.0, 180, 2)
    values = [_on_a_cylinder(source, np.radians(azimuth), 0 * azimuth, range_m, f * 1e9) for f in ghz]
    values = [spoil(np.array(each), f * 1e9) if spoil else each for each, f in zip(values, ghz, strict=True)]
    files = _write(folder, "xy", "azimuth_deg", [azimuth], ghz, values)
    keys = {"antenna": {"radius_mm": size_mm}, "analysis": None} | tables
    return write_manifest(folder, kind="turntable", files=files, scan={"radius_mm": 1e3 * range_m}, **keys)
