"""The surfaces that a gravity fit takes: those of the named campaigns, or simulated ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from apertura.campaigns._core.analysis import Context, alone
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.parallel import parallel_map
from apertura.campaigns._core.progress import quiet, tracked
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._kinds.reflector.analyses.gravity.simulated import at_elevation
from apertura.campaigns._kinds.reflector.analyses.surface import SURFACE
from apertura.campaigns._kinds.reflector.load.simulation import simulate
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.analysis import GravityKeys
from apertura.campaigns._kinds.reflector.manifest.geometry import layout_of
from apertura.campaigns._kinds.reflector.prepare import prepare
from apertura.campaigns._kinds.reflector.prepare.source_path import source_path
from apertura.engine.reflector._gravity import APART_RAD, LEAST_SPAN_RAD, TERMS, distinct, tell_terms_apart

KEY = "analysis.gravity.campaigns"
# These describe the set-up of one map, or how it is modelled. They may differ between maps of one dish.
_OF_THE_MAP = {"refocus_mm", "feed_file", "screws", "struts", "pivot_m", "blockage_diameter_m", "panels_file"}


@dataclass(frozen=True)
class ElevationMap:
    name: str
    elevation_deg: float
    surface: Result


@dataclass(frozen=True)
class _Prepared:
    name: str
    elevation_deg: float
    manifest: ReflectorManifest
    samples: Samples
    data: Any


def elevation_maps(manifest: ReflectorManifest, keys: GravityKeys, context: Context) -> list[ElevationMap]:
    """Return the surfaces by rising elevation. Each is made anew from its samples, and nothing is stored with them."""
    source = _simulated if keys.simulation else _named
    maps = sorted(source(manifest, keys, context), key=lambda each: each.elevation_deg)
    _check_elevations(maps, "analysis.gravity.simulation.elevations_deg" if keys.simulation else KEY)
    _check_alike(maps)
    calls = [partial(_surface, each.name, each.manifest, each.data) for each in maps]
    surfaces = parallel_map(calls, len(calls), "Surfaces", context.progress)
    return [ElevationMap(m.name, m.elevation_deg, surface) for m, surface in zip(maps, surfaces, strict=True)]


def _surface(name: str, manifest: ReflectorManifest, data: Any) -> Result:
    try:
        made = SURFACE.compute(data, alone(quiet))
    except InputError as error:
        raise InputError(f"analysis.gravity: in {name}, {error}", key="analysis.gravity") from None
    if "actuator_axial" not in made.arrays:
        raise InputError(
            f"{KEY}: the surface of {name} has no panels, so it gives no actuator's move. Leave it out."
        )
    made = replace(made, warnings=[*data.warnings, *made.warnings])
    return made.as_result("surface", SURFACE.settings(manifest))


def _simulated(manifest: ReflectorManifest, keys: GravityKeys, context: Context) -> Iterator[_Prepared]:
    assert keys.simulation
    for seed, degrees in enumerate(tracked(keys.simulation.elevations_deg, "Simulating", context.progress)):
        own = at_elevation(manifest, keys.simulation, degrees, seed)
        samples = simulate(own, {}, quiet)
        yield _Prepared(f"{degrees:g} deg", degrees, own, samples, prepare(own, samples, alone(quiet)))


def _named(manifest: ReflectorManifest, keys: GravityKeys, context: Context) -> Iterator[_Prepared]:
    for name in tracked(keys.campaigns, "Reading campaigns", context.progress):
        with context.other(KEY, name) as other:
            theirs: ReflectorManifest = other.manifest
            if differs := _other_dish(manifest, theirs):
                raise InputError(
                    f"{name} is of another dish than this [dish]: {differs}. Correct it, or leave it out."
                )
            if theirs.analysis.surface is None:
                raise InputError(
                    f"{name} asks for no surface. Add [analysis.surface] to its manifest.",
                    key="analysis.surface",
                )
            samples = other.samples(quiet)
            degrees = _elevation_deg(theirs, samples)
            if degrees is None:
                raise InputError(
                    f"{name} does not say its elevation. Add source.elevation_deg to its manifest.",
                    key="source.elevation_deg",
                )
            prepared = _Prepared(str(name), degrees, theirs, samples, other.data(quiet))
        yield prepared


def _elevation_deg(manifest: ReflectorManifest, samples: Samples) -> float | None:
    """Return the source's elevation, or its mean over the map if it moved."""
    paths = [source_path(scan) for name, scan in samples.scans.items() if name != "reference"]
    moving_rad = [path[1].mean() for path in paths if path]
    return round(math.degrees(np.mean(moving_rad)), 2) if moving_rad else manifest.source.elevation_deg


def _other_dish(own: ReflectorManifest, other: ReflectorManifest) -> str | None:
    """Say how the two dishes differ, if they do."""
    if (own.dish.panels_file or other.dish.panels_file) and layout_of(own.dish) != layout_of(other.dish):
        return "its panels are not those of dish.panels_file"
    mine, theirs = (manifest.dish.model_dump(mode="json", exclude=_OF_THE_MAP) for manifest in (own, other))
    for key, value in mine.items():
        if theirs[key] != value:
            return f"its dish.{key} is {theirs[key] or 'not given'}, and here it is {value or 'not given'}"
    return None if layout_of(own.dish) == layout_of(other.dish) else "its panels have other corners"


def _check_elevations(maps: list[_Prepared], key: str) -> None:
    elevation_rad = np.radians([each.elevation_deg for each in maps])
    if tell_terms_apart(elevation_rad):
        return
    found = ", ".join(f"{each.elevation_deg:g}" for each in maps)
    if distinct(elevation_rad) < TERMS:
        need = f"{TERMS} elevations that are at least {math.degrees(APART_RAD):.0f} deg apart"
    else:
        need = f"elevations that span at least {math.degrees(LEAST_SPAN_RAD):.0f} deg"
    raise InputError(
        f"{key}: the elevations are {found} deg, and the fit needs {need}. Add a map at another one.", key=key
    )


def _check_alike(maps: list[_Prepared]) -> None:
    """Refuse maps whose surfaces differ for another reason than gravity, and a map that would count twice."""
    first, seen = maps[0], dict[str, str]()
    for each in maps:
        pair = f"{KEY}: {first.name} and {each.name}"
        if _removed(each.manifest) != _removed(first.manifest):
            raise InputError(f"{pair} differ in analysis.surface.remove. Make it the same in all.", key=KEY)
        if _digest(each.samples, "reference") != _digest(first.samples, "reference"):
            raise InputError(
                f"{pair} differ in import.reference. Give all the same reference map, or none.", key=KEY
            )
        if (digest := each.samples.digest()) in seen:
            raise InputError(
                f"{KEY}: {seen[digest]} and {each.name} have the same samples. Name each map once.", key=KEY
            )
        seen[digest] = each.name


def _removed(manifest: ReflectorManifest) -> set[str]:
    assert manifest.analysis.surface
    return set(manifest.analysis.surface.remove)


def _digest(samples: Samples, scan: str) -> str | None:
    return Samples({scan: samples.scans[scan]}, []).digest() if scan in samples.scans else None
