"""A planar scan's set-up in words, from the settings with which its results were made."""

from collections import ChainMap
from collections.abc import Mapping
from typing import Any

import numpy as np

from apertura.campaigns._core.origin import origin_in_words
from apertura.campaigns._core.report_parts import Origin, SetUp
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import band
from apertura.campaigns._kinds.planar.manifest.samples import PlanarImport

# Results of earlier releases lack the keys that came later, so each is read with `get`.
_Keys = Mapping[str, Any]
_POLARIZATIONS = {
    "x": "linear, along x",
    "y": "linear, along y",
    "rhcp": "right-hand circular",
    "lhcp": "left-hand circular",
}


def set_up(results: Mapping[str, Result], origin: Origin) -> SetUp:
    # Each table comes from the first result that depends on it. The samples come first.
    keys = ChainMap(*(result.settings for result in results.values()))
    arrays = [array for r in results.values() if (array := r.settings.get("antenna", {}).get("array"))]
    said = {"Antenna": _antenna(keys["antenna"]) if "antenna" in keys else []}
    if arrays:
        said["Antenna"] += _array(arrays[0])
    if near := results.get("nearfield"):
        said["Scan"] = _scan(near.summary)
        said["Probe"] = _probe(keys.get("probe", {}))
        said["Cleaning"] = _cleaning(keys.get("clean", {}))
        said["Samples"] = origin_in_words(origin, PlanarImport.file_keys)
    if far := results.get("farfield"):
        said["Far field"] = _far_field(far.settings["analysis"]["farfield"])
    if gain := results.get("gain"):
        standard = gain.settings["analysis"]["gain"]["standard"]
        said["Gain"] = [f"The gain comes from a comparison with the standard in {standard}."]
    if prediction := results.get("prediction"):
        kind = prediction.settings["model"]["kind"]
        shape = {"array": "an array", "paraboloid": "a paraboloid"}.get(kind, f"a {kind} aperture")
        said["Model"] = [f"The prediction takes the antenna as {shape}."]
    return said


def _antenna(keys: _Keys) -> list[str]:
    said = ["The antenna's size was not given."]
    if keys.get("width_mm") and keys.get("height_mm"):
        said = [f"The antenna is {keys['width_mm']:g} mm wide and {keys['height_mm']:g} mm high."]
    if keys.get("polarization"):
        said.append(f"Its polarisation is {_POLARIZATIONS[keys['polarization']]}.")
    return said


def _array(keys: _Keys) -> list[str]:
    said = []
    if keys.get("columns"):
        said.append(
            f"It is an array of {keys['columns']} by {keys['rows']} elements, at a pitch of "
            f"{keys['pitch_x_mm']:g} mm along x and {keys['pitch_y_mm']:g} mm along y."
        )
    if keys.get("file"):
        said.append(f"Its elements are listed in {keys['file']}.")
    if (taper := keys.get("taper", "uniform")) == "binomial":
        said.append("It is meant to have a binomial taper.")
    elif taper != "uniform":
        said.append(
            f"It is meant to have a {taper.title()} taper, for sidelobes of {keys['sidelobe_db']:g} dB."
        )
    theta, phi = keys.get("steer_deg", (0, 0))
    if theta:
        said.append(f"It is steered to θ {theta:g}°, φ {phi:g}°.")
    return said


def _scan(facts: _Keys) -> list[str]:
    (width, height), (columns, rows), (step_x, step_y) = facts["size_mm"], facts["points"], facts["step_mm"]
    return [
        f"The plane is {width:.5g} mm wide and {height:.5g} mm high, and lies {facts['distance_mm']:.5g} mm in "
        "front of the antenna.",
        f"Its grid has {columns} by {rows} points, with steps of {step_x:.4g} mm and {step_y:.4g} mm.",
        f"The field along {' and '.join(facts['orientations'])} was analysed at "
        f"{band(np.array(facts['frequencies_hz']))}.",
    ]


def _probe(keys: _Keys) -> list[str]:
    model = keys.get("model", "ideal")
    if model == "ideal":
        said = ["The probe was taken as ideal, so the pattern is not corrected for it."]
    elif model == "pattern":
        said = [f"The pattern is corrected for the probe's own, from {', '.join(keys['file'])}."]
    else:
        guide = keys.get("waveguide") or "{:g} by {:g} mm".format(*keys["sides_mm"])
        said = [f"The pattern is corrected for the probe, an open {guide} waveguide."]
    if keys.get("align") == "auto":
        said.append("The probe's slip at its turn was sought in the data.")
    elif keys.get("align"):
        said.append("The probe's slip at its turn was given as x {:g} mm, y {:g} mm.".format(*keys["align"]))
    return said


def _cleaning(keys: _Keys) -> list[str]:
    said = []
    if keys.get("leakage"):
        said.append(f"The leakage in {keys['leakage']} was subtracted.")
    if keys.get("loopback"):
        said.append(f"The cables were corrected with the loop-back scan in {keys['loopback']}.")
    if keys.get("gate"):
        said.append("A time gate was applied against echoes.")
    if keys.get("average"):
        said.append(f"The plane was averaged with {', '.join(keys['average'])}.")
    if keys.get("spikes"):
        said.append(
            f"Spikes were sought, and {'repaired' if keys['spikes'] == 'repair' else 'left as they are'}."
        )
    return said


def _far_field(keys: _Keys) -> list[str]:
    said = [
        f"The pattern is stored out to θ {keys['theta_max_deg']:g}°, in steps of {keys['theta_step_deg']:g}° in θ "
        f"and {keys['phi_step_deg']:g}° in φ."
    ]
    if keys.get("window", "none") != "none":
        said.append(f"A {keys['window'].title()} window was applied to the plane.")
    if keys.get("extend"):
        said.append("The plane was extended by a fit of the aperture.")
    return said
