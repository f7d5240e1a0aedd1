"""A dish's prediction, and a beam map against it."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from apertura.campaigns._analyses.comparison.compute import stored_comparison
from apertura.campaigns._analyses.comparison.difference import difference
from apertura.campaigns._analyses.comparison.references import ReferencePattern
from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._analyses.prediction import (
    default_reach,
    feed_of,
    from_aperture,
    prediction,
    refuse_oversize,
)
from apertura.campaigns._analyses.summaries import ComparisonSummary, PredictionSummary
from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.analysis import DishModel
from apertura.campaigns._kinds.reflector.manifest.geometry import dish_of
from apertura.engine.models._apertures import Aperture
from apertura.engine.models._dish import Feed, spread_of_rays
from apertura.engine.models._nodes import Outline
from apertura.engine.models._paraboloid import (
    Paraboloid,
    PointFeed,
    paraboloid_aperture,
    ray_spread,
    refocused,
)
from apertura.engine.patterns._difference import Track
from apertura.engine.patterns._directions import angles
from apertura.engine.reflector._geometry import Dish

if TYPE_CHECKING:
    from apertura.campaigns._kinds.reflector.prepare import ReflectorData


def compute_prediction(manifest: ReflectorManifest, progress: Progress) -> Computed[PredictionSummary]:
    """Predict the dish's far field, with the feed where [model] puts it."""
    keys = manifest.model
    assert keys
    frequency_hz = np.array([manifest.source.frequency_ghz * 1e9])
    model = from_aperture(aperture_of(manifest, keys, None), keys, keys.polarization)
    return prediction(lambda hertz: model, frequency_hz, keys, keys.polarization, progress)


def against_prediction(data: "ReflectorData", keys: ComparisonKeys) -> Computed[ComparisonSummary]:
    """Compare the beam map with the model, at the source's range and with the feed refocused."""
    manifest, optics, coverage = data.manifest, data.manifest.model, data.maps[0].coverage
    u, v, spacing, values = coverage.u, coverage.v, coverage.spacing, data.maps[0].values
    if optics is None or keys.against:
        raise InputError(
            "a dish is compared with another campaign on it, or with its [model]. Name one, or add that table."
        )
    aperture = aperture_of(manifest, optics, float(np.hypot(u, v).max()) * 1.2)
    own = from_aperture(aperture, optics, optics.polarization).beam
    cuts = []
    for phi in np.radians(keys.cut_deg or (0, 90)):
        along, across = u * math.cos(phi) + v * math.sin(phi), v * math.cos(phi) - u * math.sin(phi)
        angle = np.arange(math.ceil(along.min() / spacing * 4), along.max() / spacing * 4) * spacing / 4
        near = np.abs(across) < 8 * spacing
        # The map is band-limited, so a windowed sinc gives it along the cut.
        du = (angle[:, None] * math.cos(phi) - u[near]) / spacing
        dv = (angle[:, None] * math.sin(phi) - v[near]) / spacing
        kernel = np.sinc(du) * np.sinc(dv) * np.exp(-(du**2 + dv**2) / 18)
        inside = np.abs(kernel.sum(axis=1) - 1) < 0.05
        cuts.append(
            Track(np.arcsin(angle[inside]), np.full(inside.sum(), phi), (kernel @ values[near])[inside])
        )
    if min(cut.co.size for cut in cuts) < 5:
        raise InputError(
            f"the map's samples are too uneven for a cut at {keys.named('cut_deg')}. Give another."
        )
    reference = ReferencePattern(cuts, Track(*angles(u, v), values))
    found = difference(own, reference, optics.polarization, align_peaks=keys.align_peaks, both=False)
    # The phases cannot be compared: the map's refers to the pivot, and the model's to its aperture.
    found.facts["complex_error_db"] = None
    return stored_comparison([found], "the prediction", "the beam map", [])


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
    range_m = _optics(manifest, keys, as_measured=True)[2]
    x, y, z = (part / 1e3 for part in keys.feed_offset_mm)
    return spread_of_rays(_modelled(manifest, keys), 1 / range_m, Feed(offset_m=(x, y, z)))


def _modelled(manifest: ReflectorManifest, keys: DishModel) -> Dish:
    """Return the dish, with the subreflector of [model] if [dish] names none."""
    return replace(dish_of(manifest.dish), eccentricity=manifest.dish.eccentricity or keys.eccentricity)


def _optics(
    manifest: ReflectorManifest, keys: DishModel, *, as_measured: bool
) -> tuple[Paraboloid, PointFeed, float]:
    """Return the reflector, its feed, and the source's range from the vertex."""
    known, range_m = _modelled(manifest, keys), manifest.source.range_m if as_measured else None
    outline = Outline(2 * known.radius_m, 2 * known.radius_m, True, known.blockage_radius_m, known.struts)
    dish = Paraboloid(outline, known.focal_length_m, known.offset_m, known.magnification, known.pivot_aside_m)
    if keys.subreflector and not manifest.dish.subreflector and as_measured and known.refocus_m:
        raise InputError(
            "dish.refocus_mm is that of a feed at the prime focus. With model.subreflector, remove it; or, if the "
            "subreflector was moved, give subreflector and eccentricity in [dish].",
            key="dish.refocus_mm",
        )
    feed = refocused(feed_of(keys, dish), dish, known.refocus_m if as_measured else 0.0)
    return dish, feed, range_m + known.pivot_m if range_m else math.inf
