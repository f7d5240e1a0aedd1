"""[model] as an antenna."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from apertura.campaigns._analyses.elements.array import Elements, element_patterns, elements_of
from apertura.campaigns._analyses.prediction import (
    Modelled,
    default_reach,
    feed_of,
    from_aperture,
    refuse_oversize,
)
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import ghz
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.manifest.expected import Model
from apertura.engine._base import wavelength
from apertura.engine.models._apertures import flat_aperture
from apertura.engine.models._nodes import Outline
from apertura.engine.models._paraboloid import Paraboloid, paraboloid_aperture, ray_spread
from apertura.engine.models._radiators import PhasedArray, radiated_power
from apertura.engine.patterns._figures import BeamFigures
from apertura.engine.patterns._polarization import Polarization
from apertura.engine.reflector._geometry import Struts

_LEAST_WAVELENGTHS = 0.25


def polarization_of(manifest: PlanarManifest) -> Polarization:
    return manifest.antenna.polarization or "x"


def models_of(
    manifest: PlanarManifest, polarization: Polarization, *, near: bool = False
) -> Callable[[float], Modelled]:
    """Return the antenna's model as a function of frequency. With `near`, it holds at all angles and close by."""
    keys = manifest.model or (Model(kind="array") if manifest.antenna.array else None)
    if keys is None:
        raise InputError("there is no [model] to predict from. Add one, or name what to compare with.")
    if keys.kind == "array":
        return partial(_array, manifest, elements_of(manifest), polarization)
    outline = _outline(manifest, keys)
    size_m = max(outline.width_m, outline.height_m)
    dish = keys.focal_length_mm and Paraboloid(
        outline, keys.focal_length_mm / 1e3, keys.offset_mm / 1e3, keys.magnification
    )
    feed = feed_of(keys, dish) if dish else None

    def model_at(hertz: float) -> Modelled:
        spread = ray_spread(dish, feed) if dish and feed else 0.0
        reach = 1.0 if near else default_reach(size_m, hertz, spread)
        refuse_oversize(size_m, hertz, reach + spread)
        if min(outline.width_m, outline.height_m) < _LEAST_WAVELENGTHS * wavelength(hertz):
            raise InputError(
                f"antenna.width_mm or height_mm is under a quarter wavelength at {ghz(hertz)}. Check both.",
                key="antenna.width_mm",
            )
        if dish and feed:
            aperture = paraboloid_aperture(dish, feed, polarization, hertz, reach)
        else:
            pedestal = 10 ** (-(keys.taper_db or 0) / 20)
            aperture = flat_aperture(outline, pedestal, keys.taper_power, polarization, hertz, reach)
        return from_aperture(aperture, keys, polarization)

    return model_at


def _outline(manifest: PlanarManifest, keys: Model) -> Outline:
    assert manifest.antenna.size_m
    (width_m, height_m), is_round = manifest.antenna.size_m, keys.kind != "rectangular"
    if is_round and not math.isclose(width_m, height_m, rel_tol=1e-3):
        raise InputError(
            f"antenna.width_mm and height_mm differ, and a {keys.kind} model is round. Give the diameter as both.",
            key="antenna.width_mm",
        )
    if keys.blockage_diameter_mm / 1e3 > 0.8 * min(width_m, height_m):
        raise InputError(
            "model.blockage_diameter_mm hides most of the antenna. Check it.",
            key="model.blockage_diameter_mm",
        )
    struts = Struts()
    if keys.struts:
        struts = Struts(keys.struts.count, keys.struts.width_mm / 1e3, math.radians(keys.struts.first_deg))
    if struts.count * struts.width_m > min(width_m, height_m) / 2:
        raise InputError(
            "model.struts hide most of the antenna. Check model.struts.width_mm.", key="model.struts"
        )
    return Outline(width_m, height_m, is_round, keys.blockage_diameter_mm / 2e3, struts)


def _array(
    manifest: PlanarManifest, elements: Elements, polarization: Polarization, hertz: float
) -> Modelled:
    x_m, y_m, weights = elements.x_m.ravel(), elements.y_m.ravel(), elements.intended(hertz).ravel()
    size_m = float(np.ptp(x_m)) + wavelength(hertz), float(np.ptp(y_m)) + wavelength(hertz)
    refuse_oversize(max(size_m), hertz, 1.0)
    (element,), _ = element_patterns(manifest, np.array([hertz]), polarization, math.pi / 2)
    array = PhasedArray(x_m, y_m, weights, element, hertz)

    def budget(figures: BeamFigures) -> tuple[float, dict[str, float]]:
        """Return the pattern's directivity, and each efficiency against the same elements driven uniformly."""
        theta, phi = np.array([0, figures.theta_rad]), np.array([0, figures.phi_rad])
        ahead, at_beam = element(theta, phi).magnitude()
        unrounded = replace(elements, keys=elements.keys.model_copy(update={"phase_bits": None}))
        rounding_rad = np.angle(weights * unrounded.intended(hertz).ravel().conj())
        total = np.abs(weights).sum()
        shares = {
            "illumination": total**2 / (weights.size * np.vdot(weights, weights).real),
            "quantisation": (abs(np.abs(weights) @ np.exp(1j * rounding_rad)) / total) ** 2,
            "scan": (at_beam / max(ahead, 1e-9 * at_beam)) ** 2,
        }
        directivity = 4 * math.pi * figures.peak**2 / radiated_power(array, size_m)
        uniform_power = radiated_power(replace(array, weights=np.ones_like(weights)), size_m)
        uniform = 4 * math.pi * (ahead * weights.size) ** 2 / uniform_power
        shares["lobes"] = directivity / max(uniform * math.prod(shares.values()), 1e-9 * directivity)
        return directivity, {name: float(share) for name, share in shares.items()}

    return Modelled(array, size_m, 1.0, budget)
