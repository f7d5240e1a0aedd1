"""Spheres, cylinders and turntables."""

import numpy as np
from _campaigns import HERTZ, WAVELENGTH_MM, cylinder, sphere, turntable

LOPSIDED = {"model": "pattern", "file": "p.ffd"}


def lopsided_probe(folder):
    """A probe that stands a sixth of a wavelength off its axis, so that it has modes of every order."""
    theta, phi = np.meshgrid(*(np.radians(np.arange(0, end + 1, 2)) for end in (180, 360)), indexing="ij")
    level = (1.2 + np.cos(theta)) * np.exp(1j * np.sin(theta) * np.cos(phi))
    field = np.column_stack([(level * np.cos(theta) * np.cos(phi)).ravel(), (-level * np.sin(phi)).ravel()])
    header = f"0 180 91\n0 360 181\nFrequencies 1\nFrequency {HERTZ}"
    np.savetxt(folder / "p.ffd", field.view(float), "%.9f", header=header, comments="")


def sphere_degree(folder, past):
    sphere(folder, 700 + past, steps=701, analysis={"farfield": {}, "aperture": {}})


def sphere_step(folder, past):
    sphere(folder, 30, steps=701 + past, spokes=64)


def sphere_points(folder, past):
    sphere(folder, 30, steps=142, spokes=7007 + past)


def sphere_samples(folder, past):
    sphere(folder, 98, 1010 + past, analysis={})


def fitted_degree(folder, past):
    lopsided_probe(folder)
    sphere(folder, 500 + past, probe=LOPSIDED, analysis={})


def extended_degree(folder, past):
    sphere(folder, 500 + past, last_deg=120, analysis={"farfield": {"extend": True}})


def arch_degree(folder, past):
    lopsided_probe(folder)
    sphere(folder, 250 + past, arch=True, probe=LOPSIDED, analysis={})


def aperture_distance(folder, past):
    sphere(folder, 30, analysis={"aperture": {"plane_mm": (999.9 + past) * WAVELENGTH_MM}})


def aperture_values(folder, past):
    """The step is coarse for this antenna, which keeps the samples few."""
    sphere(folder, 200, 94 + past, steps=20, analysis={"aperture": {}})


def cylinder_order(folder, past):
    cylinder(folder, 700 + past, 401)


def cylinder_points(folder, past):
    cylinder(folder, 30, 143, spokes=7007 + past)


def cylinder_height(folder, past):
    cylinder(folder, 20, 1599 + 4 * past)


def cylinder_reach(folder, past):
    cylinder(folder, 12, 41, scan_mm=(4999 + past) * WAVELENGTH_MM)


def cylinder_values(folder, past):
    cylinder(folder, 100, 101, scan_mm=(3465 + past) * WAVELENGTH_MM)


def turntable_angles(folder, past):
    """In uneven steps, which take the most work."""
    turntable(folder, 1_002_001 + past, antenna_mm=100, jitter=0.2)


def turntable_values(folder, past):
    turntable(folder, 720, 555 + past, antenna_mm=200 * WAVELENGTH_MM)


def turntable_wavelengths(folder, past):
    turntable(folder, 3600, antenna_mm=(49_999.5 + past) * WAVELENGTH_MM, range_mm=1e7)


CASES = [
    *(sphere_degree, sphere_step, sphere_points, sphere_samples, fitted_degree, extended_degree, arch_degree),
    *(aperture_distance, aperture_values),
    *(cylinder_order, cylinder_points, cylinder_height, cylinder_reach, cylinder_values),
    *(turntable_angles, turntable_values, turntable_wavelengths),
]
