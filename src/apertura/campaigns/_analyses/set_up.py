"""The parts of a report's set-up that any near-field scan has, in words."""

from collections import ChainMap
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from apertura.campaigns._core.origin import origin_in_words
from apertura.campaigns._core.report_parts import Origin, SetUp
from apertura.campaigns._core.result import Result

# Results of earlier releases lack the keys that came later, so each is read with `get`.
_Keys: TypeAlias = Mapping[str, Any]
_POLARIZATIONS = {
    "x": "linear, along x",
    "y": "linear, along y",
    "rhcp": "right-hand circular",
    "lhcp": "left-hand circular",
}


def settings_of(results: Mapping[str, Result]) -> _Keys:
    """Return each table from the first result that depends on it. The samples come first."""
    return ChainMap(*(result.settings for result in results.values()))


def scan_set_up(
    results: Mapping[str, Result], origin: Origin, file_keys: Sequence[str], size: list[str], scan: list[str]
) -> SetUp:
    """Return the set-up around the kind's own sentences on the antenna's `size` and on the `scan`, if it has one."""
    keys = settings_of(results)
    said = {"Antenna": list(size)}
    if polarization := keys.get("antenna", {}).get("polarization"):
        said["Antenna"].append(f"Its polarisation is {_POLARIZATIONS[polarization]}.")
    arrays = [array for r in results.values() if (array := r.settings.get("antenna", {}).get("array"))]
    if arrays:
        said["Antenna"] += _array(arrays[0])
    if scan:
        said["Scan"] = scan
        said["Probe"] = _probe(keys.get("probe", {}))
        said["Cleaning"] = _cleaning(keys.get("clean", {}))
        said["Samples"] = origin_in_words(origin, tuple(file_keys))
    if far := results.get("farfield"):
        said["Far field"] = _far_field(far.settings["analysis"]["farfield"])
    if gain := results.get("gain"):
        standard = gain.settings["analysis"]["gain"]["standard"]
        said["Gain"] = [f"The gain comes from a comparison with the standard in {standard}."]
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
        said.append("The scan was extended beyond its edge by a fit.")
    return said
