"""The settings that a planar result depends on."""

from typing import Any

from apertura.campaigns._core.analysis import Settings
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._manifest.load import load_keys
from apertura.campaigns._manifest.named import named_file
from apertura.campaigns._scan.bench import resolve
from apertura.campaigns._scan.keys import Devices, Tolerances


def of_the_scan(manifest: PlanarManifest, **tables: Any) -> Settings:
    """Return the keys that every result made from the samples depends on, with more `tables` under [analysis]."""
    keys = manifest.model_dump(mode="json")
    del keys["antenna"]["array"]
    chosen = {"frequencies_ghz": keys["analysis"]["frequencies_ghz"], "fitted": manifest.fits_an_aperture}
    scan = {key: keys["scan"][key] for key in ("distance_mm", "centre_mm")}
    shared = {"antenna": keys["antenna"], "scan": scan, "probe": keys["probe"], "clean": keys["clean"]}
    return shared | {"analysis": chosen | tables}


def of_a_table(manifest: PlanarManifest, name: str, *more: str) -> Settings | None:
    """Return the scan's keys with [analysis.NAME] and `more` tables there. None if the manifest lacks NAME."""
    tables = dict(manifest)["analysis"].model_dump(mode="json")
    chosen = {key: tables[key] for key in (*more, name)}
    return None if tables[name] is None else of_the_scan(manifest, **chosen)


def of_the_model(manifest: PlanarManifest) -> Settings:
    model = manifest.model and manifest.model.model_dump(mode="json", exclude_unset=True)
    return {"antenna": manifest.antenna.model_dump(mode="json"), "model": model}


def of_the_comparison(manifest: PlanarManifest) -> Settings | None:
    """Return the keys of the comparison. They include the model's if it names nothing to compare with."""
    keys, settings = manifest.analysis.comparison, of_a_table(manifest, "comparison", "farfield")
    return settings | of_the_model(manifest) if keys and settings and not keys.against else settings


def tolerances_of(manifest: PlanarManifest) -> Tolerances:
    """Return the tolerances in analysis.uncertainty.bench_file, or else those of the campaign's own bench."""
    keys = manifest.analysis.uncertainty
    assert keys
    if keys.bench_file:
        path = named_file(manifest, "analysis.uncertainty.bench_file", keys.bench_file)
        found = load_keys(path, Devices).tolerances
        if found is None:
            raise InputError(
                f"analysis.uncertainty.bench_file: {keys.bench_file} has no [tolerances] table. Add it.",
                key="analysis.uncertainty.bench_file",
            )
        return found
    return (manifest.bench and resolve(manifest._folder, manifest.bench).tolerances) or Tolerances()
