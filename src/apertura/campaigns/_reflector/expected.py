"""What a dish should give: its prediction, the plan of its map, and a beam map against the prediction."""

import math

import numpy as np

from apertura.campaigns import _limits
from apertura.campaigns._errors import InputError
from apertura.campaigns._kind import Computed
from apertura.campaigns._patterns.comparison import stored_comparison
from apertura.campaigns._patterns.difference import difference
from apertura.campaigns._patterns.keys import ComparisonKeys
from apertura.campaigns._patterns.prediction import (
    default_reach,
    feed_of,
    from_aperture,
    prediction,
    refuse_oversize,
)
from apertura.campaigns._patterns.references import Reference, Track
from apertura.campaigns._progress import Progress
from apertura.campaigns._reflector.manifest import DishModel, ReflectorManifest
from apertura.campaigns._reflector.settings import dish_of, kernel_of, layout_of
from apertura.engine._base import Complex, Real
from apertura.engine.models._apertures import Aperture
from apertura.engine.models._nodes import Outline
from apertura.engine.models._paraboloid import Paraboloid, PointFeed, paraboloid_aperture, ray_spread
from apertura.engine.patterns._directions import angles
from apertura.engine.reflector._planning import map_noise, piston_noise, rim_blur

_STEP_BEAMS = 0.75


def compute_prediction(manifest: ReflectorManifest, progress: Progress) -> Computed:
    """In the far field, with the feed where [model] puts it."""
    keys = manifest.model
    assert keys
    frequency_hz = np.array([manifest.source.frequency_ghz * 1e9])
    model = from_aperture(_aperture(manifest, keys, None), keys, keys.polarization)
    return prediction(lambda hertz: model, frequency_hz, keys, keys.polarization, progress)


def against_prediction(
    manifest: ReflectorManifest, u: Real, v: Real, values: Complex, spacing: float, keys: ComparisonKeys
) -> Computed:
    """At the source's range and with the feed refocused, in the map's own directions."""
    optics = manifest.model
    if optics is None or keys.against:
        raise InputError(
            "a dish is compared with another campaign on it, or with its [model]. Name one, or add that table."
        )
    aperture = _aperture(manifest, optics, float(np.hypot(u, v).max()) * 1.2)
    own = from_aperture(aperture, optics, optics.polarization).beam
    cuts = []
    for phi in np.radians(keys.cut_deg or (0, 90)):
        along, across = u * math.cos(phi) + v * math.sin(phi), v * math.cos(phi) - u * math.sin(phi)
        angle = np.arange(math.ceil(along.min() / spacing * 4), along.max() / spacing * 4) * spacing / 4
        near = np.abs(across) < 8 * spacing
        # The map is band-limited, so a windowed sinc gives it along the cut.
        du, dv = (
            np.outer(angle, [math.cos(phi), math.sin(phi)]).T[:, :, None] - np.array([u, v])[:, None, near]
        ) / spacing
        kernel = np.sinc(du) * np.sinc(dv) * np.exp(-(du**2 + dv**2) / 18)
        inside = np.abs(kernel.sum(axis=1) - 1) < 0.05
        cuts.append(
            Track(np.arcsin(angle[inside]), np.full(inside.sum(), phi), (kernel @ values[near])[inside])
        )
    if min(cut.co.size for cut in cuts) < 5:
        raise InputError(
            f"the map's samples are too uneven for a cut at {keys.named('cut_deg')}. Give another."
        )
    found = difference(
        own,
        Reference(cuts, Track(*angles(u, v), values)),
        optics.polarization,
        align_peaks=keys.align_peaks,
        both=False,
    )
    found.facts["complex_error_db"] = (
        None  # the map's phase refers to the pivot, and the model's to its aperture
    )
    return stored_comparison([found], ("the prediction", "the beam map"), [], [])


def compute_plan(manifest: ReflectorManifest, progress: Progress) -> Computed:
    keys, kernel, layout, optics = (
        manifest.plan,
        kernel_of(manifest),
        layout_of(manifest.dish),
        manifest.model or DishModel(),
    )
    assert keys
    if not (keys.resolution_m or layout):
        raise InputError("plan.resolution_m is missing, and there are no panels to take it from. Add it.")
    length, diameter_m = kernel.source.wavelength_m, manifest.dish.diameter_m
    resolution_m = keys.resolution_m or (float(np.median(layout.shorter_sides_m())) / 2 if layout else 0)
    aperture, step = _aperture(manifest, optics, 0.0), _STEP_BEAMS * length / diameter_m
    # Rays that a near source or a misplaced feed spreads must stay inside the map too.
    spread = _spread(manifest, optics)
    points = math.ceil((length / resolution_m + 2 * spread) / step) + 1 | 1
    if not 9 <= points <= math.isqrt(_limits.BEAM_SAMPLES) or points * step > 1:
        raise InputError(
            f"plan.resolution_m needs a map of {points:,} points a side, {math.degrees(points * step):.3g} "
            "deg wide. Give one that needs 9 to 513, and under 57 deg."
        )
    along = np.linspace(0, math.asin(min(spread + length / diameter_m, 1)), 200)
    peak = length * float(
        _aperture(manifest, optics, math.sin(along[-1])).radiator.pattern(along, 0 * along).magnitude().max()
    )
    x, y, area = aperture.nodes
    rho = np.hypot(x, y)
    lit = (area > 0) & (rho > kernel.dish.blockage_radius_m)
    weight = np.linalg.norm(aperture.field, axis=0) / peak * kernel.source.k * kernel.dish.path_per_axial(rho)
    if not weight[lit].all():
        raise InputError("the feed of [model] leaves part of the dish dark. Check model.feed_cos_power.")
    blur = rim_blur(
        np.minimum(diameter_m / 2 - rho, rho - (kernel.dish.blockage_radius_m or -math.inf)), resolution_m
    )
    noise = map_noise((weight * blur)[lit], area[lit], points, step / length)
    snr = noise / (keys.accuracy_mm / 1e3)
    plan: dict[str, float | None] = {
        "points": points,
        "step_deg": math.degrees(step),
        "width_deg": math.degrees((points - 1) * step),
        "resolution_m": resolution_m,
        "snr_db": 20 * math.log10(snr),
    }
    notes = [
        f"For {resolution_m:.3g} m and {keys.accuracy_mm:g} mm rms: a map of {points} x {points} points in steps of "
        f"{math.degrees(step):.4g} deg, with an SNR of {20 * math.log10(snr):.0f} dB at its peak."
    ]
    if layout:
        at_panels = np.interp(layout.centre_radius_m, np.sort(rho[lit]), weight[lit][rho[lit].argsort()])
        sigma_mm = piston_noise(layout, at_panels, step / length, resolution_m) / snr * 1e3
        plan |= {"panel_sigma_mm": float(np.median(sigma_mm))}
        notes.append(f"A typical panel's piston is then known to {np.median(sigma_mm):.2g} mm.")
    if (stated := manifest.source.snr_db) is not None:
        plan["noise_at_stated_snr_mm"] = noise / 10 ** (stated / 20) * 1e3
        notes.append(
            f"At source.snr_db = {stated:g}, the map's noise is {plan['noise_at_stated_snr_mm']:.2g} mm."
        )
    return Computed({}, {"plan": plan, "notes": notes}, [])


def _optics(
    manifest: ReflectorManifest, keys: DishModel, *, as_measured: bool
) -> tuple[Paraboloid, PointFeed, float]:
    """The reflector, its feed, and the source's range from the vertex."""
    known, range_m = dish_of(manifest.dish), manifest.source.range_m if as_measured else None
    outline = Outline(2 * known.radius_m, 2 * known.radius_m, True, known.blockage_radius_m, known.struts)
    dish = Paraboloid(outline, known.focal_length_m, 0.0, keys.magnification)
    if keys.subreflector and as_measured and known.refocus_m:
        raise InputError(
            "dish.refocus_mm is that of a feed at the prime focus. With model.subreflector, remove it."
        )
    return (
        dish,
        feed_of(keys, dish, known.refocus_m * as_measured),
        range_m + known.pivot_m if range_m else math.inf,
    )


def _spread(manifest: ReflectorManifest, keys: DishModel) -> float:
    """A refocused feed takes back what the range adds."""
    dish, feed, range_m = _optics(manifest, keys, as_measured=True)
    rho = np.linspace(0, dish.outline.width_m / 2, 17)
    defocus = feed.offset_m[2] * rho / (dish.equivalent_focal_m + rho**2 / (4 * dish.equivalent_focal_m)) ** 2
    return (
        float(np.abs(rho / range_m - defocus).max())
        + math.hypot(*feed.offset_m[:2]) / dish.equivalent_focal_m
    )


def _aperture(manifest: ReflectorManifest, keys: DishModel, reach: float | None) -> Aperture:
    """As it is measured, out to a sine of `reach`; with None, as it is used."""
    dish, feed, range_m = _optics(manifest, keys, as_measured=reach is not None)
    hertz, diameter_m, spread = (
        manifest.source.frequency_ghz * 1e9,
        dish.outline.width_m,
        ray_spread(dish, feed, range_m),
    )
    reach = min(default_reach(diameter_m, hertz, spread) if reach is None else reach, 1)
    refuse_oversize(diameter_m, hertz, (reach + spread) / 2)
    return paraboloid_aperture(dish, feed, keys.polarization, hertz, reach, range_m)
