"""A dish's set-up in words, from the settings with which its results were made."""

from collections.abc import Mapping

from apertura.campaigns._core.errors import counted
from apertura.campaigns._core.origin import origin_in_words
from apertura.campaigns._core.report_parts import Origin, SetUp
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._kinds.reflector.analyses.surface import stored
from apertura.campaigns._kinds.reflector.manifest.analysis import SurfaceKeys
from apertura.campaigns._kinds.reflector.manifest.dish import DishKeys, Screws
from apertura.campaigns._kinds.reflector.manifest.files import BeamImport
from apertura.campaigns._kinds.reflector.manifest.geometry import layout_of
from apertura.campaigns._kinds.reflector.manifest.source import SourceKeys


def set_up(results: Mapping[str, Result], origin: Origin) -> SetUp:
    result = results.get("surface", next(iter(results.values())))
    keys = result.settings
    dish, source = stored.dish_keys(result), SourceKeys.model_validate(keys["source"])
    said = {"Dish": _dish(dish), "Panels": _panels(dish), "Source": _source(source)}
    if beam := results.get("beam"):
        (width, height), samples = beam.summary["size_deg"], counted(beam.summary["samples"], "sample")
        said["Beam map"] = [f"The map has {samples}, and covers {width:.3g}° by {height:.3g}°."]
        if level := beam.summary.get("level"):
            said["Beam map"].append(
                f"It is the first of {len(beam.summary['steps_deg'])} maps of {level}, with no phase."
            )
        if elevations := beam.summary.get("elevation_range_deg"):
            said["Beam map"].append(
                "The source moved between elevations of {:.1f}° and {:.1f}°.".format(*elevations)
            )
        said["Samples"] = origin_in_words(origin, BeamImport.file_keys)
    if surface := results.get("surface"):
        said["Method"] = _method(SurfaceKeys.model_validate(keys["analysis"]["surface"]), surface)
    return said


def _dish(dish: DishKeys) -> list[str]:
    moved = "subreflector" if dish.subreflector else "feed"
    said = [
        f"The dish is {dish.diameter_m:g} m across, with a focal length of {dish.focal_length_m:g} m "
        f"(f/D {dish.focal_length_m / dish.diameter_m:.3g})."
    ]
    if dish.offset_m:
        said.append(
            f"It is offset: the rim's centre lies {dish.offset_m:g} m along +y from the paraboloid's axis."
        )
    if dish.subreflector:
        said.append(
            f"It is a {dish.subreflector.title()}, whose subreflector has an eccentricity of {dish.eccentricity:g}."
        )
    if dish.blockage_radius_m:
        said.append(f"Its central {2 * dish.blockage_radius_m:g} m is blocked.")
    if (struts := dish.struts) and struts.count and struts.width_m:
        said.append(f"It has {counted(struts.count, 'strut')}, whose shadows are {struts.width_m:g} m wide.")
    if isinstance(dish.pivot_m, tuple):
        place = ", ".join(f"{axis} {value:g}" for axis, value in zip("xyz", dish.pivot_m, strict=True))
        said.append(f"The mount's axes cross at {place} m from the vertex.")
    elif dish.pivot_m:
        side = "in front of" if dish.pivot_m > 0 else "behind"
        said.append(f"The mount's axes cross {abs(dish.pivot_m):g} m {side} the vertex.")
    if isinstance(dish.refocus_mm, tuple):
        shifts = ", ".join(f"{shift:+g}" for shift in dish.refocus_mm)
        said.append(f"The maps' focus positions are {shifts} mm, where plus is away from the dish.")
    elif dish.refocus_mm:
        way = "away from" if dish.refocus_mm > 0 else "towards"
        said.append(f"The {moved} was moved {abs(dish.refocus_mm):g} mm {way} the dish.")
    if dish.feed_file:
        said.append(f"The feed's own phase comes from {dish.feed_file}.")
    return said


def _panels(dish: DishKeys) -> list[str]:
    if dish.panels_file and (layout := layout_of(dish)):
        return [
            f"There are {counted(len(layout), 'panel')}, with the outlines of {dish.panels_file}.",
            *_screws(dish.screws),
        ]
    if not (counts := dish.panels_per_ring):
        return ["No panels were listed, so there is no work list."]
    return [
        f"There are {counted(sum(counts), 'panel')} in {counted(len(counts), 'ring')}. From the centre outwards, "
        f"the rings have {', '.join(map(str, counts))}.",
        f"Panel 1 of each ring starts {dish.first_panel_deg:g}° from +x, and the numbers run anticlockwise, seen "
        "from the front.",
        *_screws(dish.screws),
    ]


def _screws(screws: Screws) -> list[str]:
    said = []
    if screws.pitch_mm:
        said.append(f"The screws lie along the {screws.along}, and have a pitch of {screws.pitch_mm:g} mm.")
    if screws.inset_mm is not None:
        said.append(f"Each screw is {screws.inset_mm:g} mm from its panel's edges.")
    return said


def _source(source: SourceKeys) -> list[str]:
    place = f"{source.range_m:,g} m away" if source.range_m else "in the far field"
    said = [f"The source is {place}, and the frequency is {ghz(source.frequency_ghz * 1e9)}."]
    angles = {"azimuth": source.azimuth_deg, "elevation": source.elevation_deg}
    if known := [f"{name} {angle:g}°" for name, angle in angles.items() if angle is not None]:
        said.append(f"It lies at {' and '.join(known)}.")
    if source.ra_deg is not None:
        said.append(
            f"It lies at right ascension {source.ra_deg:.4f}° and declination {source.dec_deg:.4f}° (J2000)."
        )
    if source.body:
        said.append(f"It is the {source.body.title()}.")
    if source.track_file:
        said.append(f"Its path comes from {source.track_file}.")
    if site := source.site:
        said.append(
            f"The dish stands at latitude {site.latitude_deg:g}° and longitude {site.longitude_deg:g}° east."
        )
    if baseline := source.reference_antenna_m:
        said.append(
            "The reference antenna is {:g} m east, {:g} m north and {:g} m up from the pivot.".format(
                *baseline
            )
        )
    return said


def _method(keys: SurfaceKeys, surface: Result) -> list[str]:
    against = "a reference map" if surface.summary["reference"] else "the nominal dish"
    step_m, removed = surface.summary["figures"]["step_m"], " and ".join(dict.fromkeys(keys.remove))
    method = f"The {keys.method_name} method"
    if "maps" in surface.summary:
        order = keys.zernike_order
        method = f"Out-of-focus holography to Zernike order {order}" if order else "Misell's method"
    return [
        f"{method} gave the surface against {against}, on a grid of {step_m:g} m.",
        f"Errors of {removed} were removed from it."
        if removed
        else "No error of pointing or focus was removed.",
    ]
