"""The manifest's keys as the engine takes them, and which of them each result depends on."""

import math

from apertura.campaigns._core.analysis import Settings
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import SampleSource
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.dish import DishKeys
from apertura.campaigns._kinds.reflector.manifest.source import MOTION_KEYS
from apertura.campaigns._manifest.common import imported
from apertura.campaigns._manifest.named import file_digest, named_file
from apertura.engine.reflector._geometry import Dish, Source, Struts, nearest_range, pivot_xyz
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._polygons import PolygonLayout
from apertura.engine.reflector._rings import RingLayout

_SMALLEST_WAVELENGTHS = 10


def supply(manifest: ReflectorManifest) -> SampleSource | None:
    if simulation := manifest.simulation:
        left_out = {"dish": {"screws"}, "source": {"snr_db", "azimuth_deg", "elevation_deg", *MOTION_KEYS}}
        keys = manifest.model_dump(mode="json", include={"simulation", "dish", "source"}, exclude=left_out)
        for key, name in manifest.dish.named_files().items():
            keys["dish"][f"{key}_contents"] = file_digest(manifest._folder, str(name))
        screws = {f"screws[{i}]": name for i, name in enumerate(simulation.screws)}
        return SampleSource("simulation", screws, keys)
    files = imported(manifest)
    if files is None:
        return None
    # A beam map does not say its frequency, so the samples take the manifest's.
    source: dict[str, object] = {"frequency_ghz": manifest.source.frequency_ghz}
    if (
        manifest.source_files and manifest.source_files.has_observatory_file
    ):  # its reader uses or checks these
        source |= {
            "elevation_deg": manifest.source.elevation_deg,
            "refocus_mm": [*manifest.dish.focus_positions_mm],
        }
    return SampleSource(files.table, files.files, files.settings | {"source": source})


def settings_of(manifest: ReflectorManifest, *tables: str, analysis: str | None = None) -> Settings | None:
    """What a result depends on: the dish, the source and these tables. None if its `analysis` table is absent."""
    keys = manifest.model_dump(mode="json")
    settings = {name: keys[name] for name in ("dish", "source", *tables)}
    if analysis is None:
        return settings
    own = keys["analysis"][analysis]
    return None if own is None else settings | {"analysis": {analysis: own}}


def layout_of(dish: DishKeys) -> Layout | None:
    if dish.panels_file:
        # The keys keep it, so that it reaches a cluster's worker, which may not see the file.
        dish._outlines = dish._outlines or _outlines_of(dish, dish.panels_file)
        return dish._outlines
    if not dish.panels_per_ring:
        return None
    return RingLayout(dish.ring_radii_m, dish.panels_per_ring, math.radians(dish.first_panel_deg))


def _outlines_of(dish: DishKeys, name: str) -> PolygonLayout:
    from apertura.campaigns._kinds.reflector.manifest.corners import read_corners  # with scipy

    layout = read_corners(named_file(dish, "dish.panels_file", name), dish_of(dish))
    if (dish.screws.inset_mm or 0) / 1e3 >= layout.shorter_sides_m().min() / 2:
        raise InputError(
            "dish.screws.inset_mm is past the middle of a panel. Lower it.", key="dish.screws.inset_mm"
        )
    return layout


def dish_of(keys: DishKeys) -> Dish:
    struts = Struts()
    if keys.struts and keys.struts.width_m:
        struts = Struts(keys.struts.count, keys.struts.width_m, math.radians(keys.struts.first_deg))
    x_m, y_m, z_m = pivot_xyz(keys.pivot_m)
    return Dish(
        keys.diameter_m / 2,
        keys.focal_length_m,
        keys.blockage_radius_m,
        z_m,
        min(keys.focus_positions_mm, key=abs) / 1e3,  # of several maps, the one nearest to the focus
        struts,
        keys.eccentricity,
        keys.offset_m,
        (x_m, y_m),
    )


def kernel_of(manifest: ReflectorManifest) -> Kernel:
    keys, dish = manifest.source, dish_of(manifest.dish)
    table = keys.range_off_axis
    ranges = (keys.range_m, *(table.range_m if table else ())) if keys.range_m else ()
    angles = (0.0, *map(math.radians, table.theta_deg if table else ()))
    source = Source(keys.frequency_ghz * 1e9, ranges, angles)
    if (size := 2 * dish.radius_m / source.wavelength_m) < _SMALLEST_WAVELENGTHS:
        raise InputError(
            f"the dish is {size:.1f} wavelengths across, and holography needs {_SMALLEST_WAVELENGTHS}. "
            "Check dish.diameter_m and source.frequency_ghz.",
            key="dish.diameter_m",
        )
    nearest = nearest_range(dish, source)
    if ranges and min(ranges) < nearest:
        raise InputError(
            f"source.range_m: {min(ranges):g} m is inside the reactive zone, which for this dish and frequency "
            f"ends at {nearest:.0f} m. Correct the range, or measure from farther away.",
            key="source.range_m",
        )
    return Kernel(dish, source)
