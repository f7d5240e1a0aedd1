"""Which results a planar manifest asks for, and the settings that each depends on."""

from contextlib import suppress
from typing import Any

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._manifest.load import load_keys
from apertura.campaigns._manifest.named import named_file
from apertura.campaigns._scan.bench import resolve
from apertura.campaigns._scan.keys import Devices, Tolerances

_ON_THE_SCAN = ("farfield", "aperture", "elements", "probe", "alignment", "cleaning")
_ON_THE_PATTERN = ("comparison", "gain", "uncertainty")


def wanted_results(manifest: PlanarManifest) -> dict[str, dict[str, Any]]:
    keys = manifest.model_dump(mode="json")
    array, analysis = keys["antenna"].pop("array"), keys["analysis"]
    chosen = {"frequencies_ghz": analysis["frequencies_ghz"], "fitted": manifest.fits_an_aperture}
    scan = {key: keys["scan"][key] for key in ("distance_mm", "centre_mm")}
    shared = {"antenna": keys["antenna"], "scan": scan, "probe": keys["probe"], "clean": keys["clean"]}
    analysis["probe"] = None if manifest.probe.model == "ideal" else {}
    analysis["alignment"] = {} if manifest.probe.align else analysis["alignment"]
    analysis["cleaning"] = {} if any(value for _, value in manifest.clean) else None
    wanted = {"nearfield": {**shared, "analysis": chosen}}
    for name in (*_ON_THE_SCAN, *_ON_THE_PATTERN):
        if analysis[name] is not None:
            pattern = {"farfield": analysis["farfield"]} if name in _ON_THE_PATTERN else {}
            wanted[name] = {**shared, "analysis": {**chosen, **pattern, name: analysis[name]}}
    if "elements" in wanted:
        wanted["elements"]["antenna"] = keys["antenna"] | {"array": array}
    modelled = {
        "antenna": keys["antenna"] | {"array": array},
        "model": manifest.model and manifest.model.model_dump(mode="json", exclude_unset=True),
    }
    if "comparison" in wanted and not analysis["comparison"]["against"]:
        wanted["comparison"] |= modelled
    if "uncertainty" in wanted:
        wanted["uncertainty"]["analysis"]["gain"] = analysis["gain"] and {
            "standard": analysis["gain"]["standard"]
        }
        with suppress(InputError):  # the analysis itself says what is wrong
            wanted["uncertainty"]["bench"] = {"tolerances": tolerances_of(manifest).model_dump()}
    if manifest.model:
        wanted["prediction"] = modelled | {
            "frequencies_ghz": manifest.stated_ghz(manifest.model.frequencies_ghz)
        }
    if manifest.plan:
        hertz = {"frequencies_ghz": manifest.stated_ghz(manifest.plan.frequencies_ghz)}
        wanted["plan"] = (
            modelled | hertz | {"plan": keys["plan"], "scan": {"distance_mm": scan["distance_mm"]}}
        )
    if analysis["codebook"]:
        wanted["codebook"] = {"analysis": {"codebook": analysis["codebook"]}}
    return wanted


def tolerances_of(manifest: PlanarManifest) -> Tolerances:
    keys = manifest.analysis.uncertainty
    assert keys
    if keys.bench_file:
        found = load_keys(
            named_file(manifest, "analysis.uncertainty.bench_file", keys.bench_file), Devices
        ).tolerances
        if found is None:
            raise InputError(
                f"analysis.uncertainty.bench_file: {keys.bench_file} has no [tolerances] table. Add it."
            )
        return found
    return (manifest.bench and resolve(manifest._folder, manifest.bench).tolerances) or Tolerances()
