"""The manifest's dish and [model] as a paraboloid with its feed."""

import math

import numpy as np

from apertura.campaigns._analyses.prediction import default_reach, feed_of, refuse_oversize
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._kinds.reflector.manifest import DishModel, ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import dish_of
from apertura.engine.models._apertures import Aperture
from apertura.engine.models._nodes import Outline
from apertura.engine.models._paraboloid import Paraboloid, PointFeed, paraboloid_aperture, ray_spread


def aperture_of(manifest: ReflectorManifest, keys: DishModel, reach: float | None) -> Aperture:
    """Return the aperture field as it is measured, good out to sin(theta) = `reach`.

    If `reach` is None, return it as the dish is used: with a far source, and the feed not refocused.
    """
    dish, feed, range_m = _optics(manifest, keys, as_measured=reach is not None)
    hertz, diameter_m = manifest.source.frequency_ghz * 1e9, dish.outline.width_m
    spread = ray_spread(dish, feed, range_m)
    reach = min(default_reach(diameter_m, hertz, spread) if reach is None else reach, 1)
    refuse_oversize(diameter_m, hertz, (reach + spread) / 2)
    return paraboloid_aperture(dish, feed, keys.polarization, hertz, reach, range_m)


def spread_of(manifest: ReflectorManifest, keys: DishModel) -> float:
    """Return how far the rays spread from the axis, as a sine. A near source adds to it, and refocusing lessens it."""
    dish, feed, range_m = _optics(manifest, keys, as_measured=True)
    rho = np.linspace(0, dish.outline.width_m / 2, 17)
    defocus = feed.offset_m[2] * rho / (dish.equivalent_focal_m + rho**2 / (4 * dish.equivalent_focal_m)) ** 2
    sideways = math.hypot(*feed.offset_m[:2]) / dish.equivalent_focal_m
    return float(np.abs(rho / range_m - defocus).max()) + sideways


def _optics(
    manifest: ReflectorManifest, keys: DishModel, *, as_measured: bool
) -> tuple[Paraboloid, PointFeed, float]:
    """Return the reflector, its feed, and the source's range from the vertex."""
    known, range_m = dish_of(manifest.dish), manifest.source.range_m if as_measured else None
    outline = Outline(2 * known.radius_m, 2 * known.radius_m, True, known.blockage_radius_m, known.struts)
    dish = Paraboloid(outline, known.focal_length_m, 0.0, keys.magnification)
    if keys.subreflector and as_measured and known.refocus_m:
        raise InputError(
            "dish.refocus_mm is that of a feed at the prime focus. With model.subreflector, remove it."
        )
    feed = feed_of(keys, dish, known.refocus_m if as_measured else 0.0)
    return dish, feed, range_m + known.pivot_m if range_m else math.inf
