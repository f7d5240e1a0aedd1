"""Planar scans, with phase and without, and models."""

import numpy as np
from _campaigns import HERTZ, WAVELENGTH_MM, C, level_planes, manifest

STEP_MM = 7.0


def scan(folder, side, hertz=(HERTZ,), waist_mm=None, **tables):
    """A Gaussian beam, in a wide table."""
    axis = (np.arange(side) - side // 2) * STEP_MM
    delay = np.exp(-2j * np.pi * np.array(hertz) * 0.06 / C)
    with (folder / "x.csv").open("w") as file:
        file.write("x_mm,y_mm," + ",".join(f"{each:.0f},{each:.0f}" for each in hertz) + "\n")
        for y in axis:
            field = np.exp(-(axis[:, None] ** 2 + y * y) / (waist_mm or side * STEP_MM / 6) ** 2) * delay
            np.savetxt(file, np.column_stack([axis, 0 * axis + y, field.view(float)]), "%.6g", ",")
    manifest(folder, **{"scan": {"distance_mm": 60}, "import": {"x": "x.csv"}} | tables)


def square(side_mm):
    return {"width_mm": side_mm, "height_mm": side_mm}


def array(columns, rows):
    return {"array": {"columns": columns, "rows": rows, "pitch_x_mm": 7.5, "pitch_y_mm": 7.5}}


def model(folder, antenna, **keys):
    manifest(folder, antenna=antenna, model={"frequencies_ghz": [HERTZ / 1e9], **keys})


def points(folder, past):
    scan(folder, 1001 + past, analysis={"farfield": {}, "aperture": {}})


def frequencies(folder, past):
    hertz = 18e9 + 1e5 * np.arange(20_001 + past)
    scan(folder, 9, hertz, analysis={"frequencies_ghz": [19], "farfield": {}})


def samples(folder, past):
    scan(folder, 315 + past, np.linspace(18e9, 20e9, 201), analysis={"farfield": {}})


def directions(folder, past):
    steps = {"theta_step_deg": 0.5, "phi_step_deg": 0.5}
    scan(folder, 21, np.linspace(18e9, 20e9, 151 + past), analysis={"farfield": steps})


def elements(folder, past):
    scan(folder, 171, antenna=array(50 + past, 50) | square(385), analysis={"elements": {}})


def fitted_sources(folder, past):
    side_mm = (88 + past) * WAVELENGTH_MM
    scan(folder, 221, waist_mm=side_mm / 6, antenna=square(side_mm), analysis={"farfield": {"extend": True}})


def fitted_spectrum(folder, past):
    """A small antenna, on a scan 600 wavelengths wide in steps of four."""
    tables = {"antenna": square(STEP_MM / 2), "analysis": {"farfield": {"extend": True}}}
    scan(folder, 151 + 2 * past, [4e3 * C / STEP_MM], waist_mm=30, **tables)


def gated_frequencies(folder, past):
    tables = {"antenna": square(30), "clean": {"gate": {"echo_mm": 600}}}
    scan(folder, 61, np.linspace(12e9, 20e9, 2001 + past), analysis={"frequencies_ghz": [20]}, **tables)


def model_lobes(folder, past):
    model(folder, array(398 + 2 * past, 1), kind="array")


def model_elements(folder, past):
    model(folder, array(316 + past, 316), kind="array")


def model_wavelengths(folder, past):
    model(folder, square((99_999 + 2 * past) * WAVELENGTH_MM), kind="circular")


def padded_points(folder, past):
    scan(folder, 395 + past, analysis={"aperture": {"padding": 8}})


def level_plane_count(folder, past):
    level_planes(folder, 21, planes=20 + past)


def level_points(folder, past):
    level_planes(folder, 707 + past, step_wavelengths=0.03)


def level_wavelengths(folder, past):
    level_planes(folder, 215 + 2 * past, step_wavelengths=0.695)


CASES = [
    *(points, frequencies, samples, directions, padded_points, gated_frequencies),
    *(elements, fitted_sources, fitted_spectrum),
    *(model_lobes, model_elements, model_wavelengths),
    *(level_plane_count, level_points, level_wavelengths),
]
