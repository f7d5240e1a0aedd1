"""A planar scan's set-up in words, from the settings with which its results were made."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from apertura.campaigns._analyses.set_up import scan_set_up, settings_of
from apertura.campaigns._core.report_parts import Origin, SetUp
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import band
from apertura.campaigns._kinds.planar.manifest.samples import PlanarImport


def set_up(results: Mapping[str, Result], origin: Origin) -> SetUp:
    antenna, near = settings_of(results).get("antenna"), results.get("nearfield")
    size, scan = [_size(antenna)] if antenna else [], _scan(near.summary) if near else []
    said = scan_set_up(results, origin, PlanarImport.file_keys, size, scan)
    if prediction := results.get("prediction"):
        kind = prediction.settings["model"]["kind"]
        shape = {"array": "an array", "paraboloid": "a paraboloid"}.get(kind, f"a {kind} aperture")
        said["Model"] = [f"The prediction takes the antenna as {shape}."]
    return said


def _size(keys: Mapping[str, Any]) -> str:
    if keys.get("width_mm") and keys.get("height_mm"):
        return f"The antenna is {keys['width_mm']:g} mm wide and {keys['height_mm']:g} mm high."
    return "The antenna's size was not given."


def _scan(facts: Mapping[str, Any]) -> list[str]:
    (width, height), (columns, rows), (step_x, step_y) = facts["size_mm"], facts["points"], facts["step_mm"]
    planes = " and ".join(f"{distance:.5g} mm" for distance in facts.get("planes_mm", []))
    retrieved = (
        [f"Levels were read at {planes}, and the phase on the nearest plane was retrieved."] if planes else []
    )
    return [
        *retrieved,
        f"The plane is {width:.5g} mm wide and {height:.5g} mm high, and lies {facts['distance_mm']:.5g} mm in "
        "front of the antenna.",
        f"Its grid has {columns} by {rows} points, with steps of {step_x:.4g} mm and {step_y:.4g} mm.",
        f"The field along {' and '.join(facts['orientations'])} was analysed at "
        f"{band(np.array(facts['frequencies_hz']))}.",
    ]
