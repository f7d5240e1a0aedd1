"""The elements result: each element's excitation, and which ones are at fault."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from apertura.campaigns._analyses.elements import views
from apertura.campaigns._analyses.elements.source import ElementSource, Remedies
from apertura.campaigns._analyses.elements.views import DEAD, ElementsSummary, Fault
from apertura.campaigns._analyses.source import SettingsOf
from apertura.campaigns._core import limits
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output, Settings
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.parallel import parallel_map
from apertura.campaigns._core.result import Array
from apertura.campaigns._core.units import ghz, mm
from apertura.campaigns._manifest.common import Manifest
from apertura.engine._base import Complex, Real, decibels, wavelength
from apertura.engine.patterns._directions import Pattern, cosines_within
from apertura.engine.planar._elements import fit_in_cone, median_excitation

if TYPE_CHECKING:
    from apertura.campaigns._analyses.elements.array import Elements

# An undriven element still radiates what its neighbours couple into it, at about -10 dB.
_DEAD_DB, _WEAK_DB, _MISPHASED_DEG = -8.0, -3.0, 30.0
_SIGMAS, _LOOSE = 3.0, 0.1
_OFF = 1e-3
_FRONT_RAD = math.pi / 2


def elements(settings_of: SettingsOf, remedies: Remedies) -> Analysis[ElementsSummary]:
    """Declare the elements for a kind. Its manifest has the table [analysis.elements], and refuses it with no array."""
    outputs = {
        "elements": Output(views.page, views.sheet, by_frequency=True),
        "weights": Output(views.weights_page, views.weights_sheet, by_frequency=True),
    }
    settings, compute = partial(_settings, settings_of), partial(_compute, remedies)
    return Analysis("elements", ElementsSummary, settings, compute, outputs, check=_check)


def _compute(remedies: Remedies, scan: ElementSource, context: Context) -> Computed[ElementsSummary]:
    from apertura.campaigns._analyses.elements.array import element_patterns, elements_of

    elements = elements_of(scan.manifest)
    _refuse_outside(elements, scan)
    widest_rad = min(float(scan.valid_rad.max()), _FRONT_RAD)
    patterns, warnings = element_patterns(scan.manifest, scan.frequency_hz, scan.polarization, widest_rad)
    intended = np.array([elements.intended(hertz) for hertz in scan.frequency_hz])
    weights, sigma = np.empty(intended.shape, complex), np.empty(intended.shape)
    calls = (_fitting(scan, i, elements, element, remedies) for i, element in enumerate(patterns))
    for i, fitted in enumerate(parallel_map(calls, len(patterns), "Elements", context.progress)):
        found, error = (each.reshape(elements.x_m.shape) for each in fitted)
        strong = np.abs(intended[i]) >= np.median(np.abs(intended[i])[np.abs(intended[i]) > _OFF])
        typical = median_excitation(found[strong] / intended[i][strong])
        weights[i], sigma[i] = found / typical, error / abs(typical)
    on_array = ("frequency", "y", "x")
    arrays = {
        "frequency": Array(scan.frequency_hz, ("frequency",), "Hz"),
        "excitation": Array(weights, on_array, "1"),
        "sigma": Array(sigma, on_array, "1"),
        "intended": Array(intended, on_array, "1"),
    }
    if elements.keys.is_grid:
        arrays |= {"x": Array(elements.x_m[0], ("x",), "m"), "y": Array(elements.y_m[:, 0], ("y",), "m")}
    else:
        arrays["element_x"] = Array(elements.x_m, ("y", "x"), "m")
        arrays["element_y"] = Array(elements.y_m, ("y", "x"), "m")
        arrays["row"] = Array(elements.row, ("y", "x"), "1")
        arrays["column"] = Array(elements.column, ("y", "x"), "1")
    if sigma.max() > _LOOSE:
        size = "100% or more" if sigma.max() > 1 else f"{sigma.max():.0%}"
        warnings.append(
            f"The excitations are uncertain by {size}, "
            "so faults may be missed or invented. Check antenna.array, its element_cos_power or "
            f"element_file, {remedies.if_loose}."
        )
    against = "a uniform array" if elements.are_uniform else "the intended weights"
    summary: ElementsSummary = {
        "faults": [_faults(elements, *each) for each in zip(weights, sigma, intended, strict=True)],
        "against": against,
        "notes": [f"Scaled so that the median element matches {against}.", " ".join(scan.probe_notes)],
    }
    return Computed(arrays, summary, warnings)


def _refuse_outside(elements: "Elements", scan: ElementSource) -> None:
    (size_m, set_by), slack_m = scan.array_extent, wavelength(float(scan.frequency_hz[0]))
    reach_m = 2 * float(np.abs(elements.x_m).max()), 2 * float(np.abs(elements.y_m).max())
    if any(own > most + slack_m for own, most in zip(reach_m, size_m, strict=True)):
        raise InputError(
            f"antenna.array spans {mm(reach_m[0])} x {mm(reach_m[1])} about the centre, more than "
            f"{set_by}. Check its pitch or its positions.",
            key="antenna.array",
        )


def _fitting(
    scan: ElementSource, index: int, elements: "Elements", element: Pattern, remedies: Remedies
) -> Callable[[], tuple[Complex, Real]]:
    hertz, valid_rad = float(scan.frequency_hz[index]), min(float(scan.valid_rad[index]), _FRONT_RAD)
    resolution, co = scan.resolution(hertz), scan.polarization
    _refuse_misfit(
        cosines_within(math.sin(valid_rad), resolution)[0].size, elements.x_m.size, hertz, remedies
    )
    return partial(
        fit_in_cone,
        scan.plain_pattern(index),
        scan.polarization,
        x_m=elements.x_m.ravel(),
        y_m=elements.y_m.ravel(),
        element=lambda theta, phi: element(theta, phi).component(co),
        frequency_hz=hertz,
        valid_angle_rad=valid_rad,
        resolution=resolution,
        taper=1 if scan.valid_rad[index] < _FRONT_RAD else 0,  # only a cone's edge has ripple
    )


def _faults(elements: "Elements", weights: Complex, sigma: Real, intended: Complex) -> list[Fault]:
    faults = []
    for at in np.ndindex(weights.shape):
        level, found = float(decibels(weights[at])), {}
        if abs(intended[at]) > _OFF:
            found = _wrong_with(complex(weights[at] / intended[at]), float(sigma[at] / abs(intended[at])))
        elif level > _DEAD_DB and abs(weights[at]) > _SIGMAS * sigma[at]:
            found = {"radiating": f"({level:.0f} dB), though off"}
        if found:
            row, column = int(elements.row[at]), int(elements.column[at])
            text = " and ".join(f"{kind} {size}" for kind, size in found.items())
            faults.append(Fault(row=row, column=column, kind=next(iter(found)), fault=text))
    return faults


def _wrong_with(ratio: complex, sigma: float) -> dict[str, str]:
    """Return each kind of fault, with its size, of an element whose excitation is `ratio` times the intended one."""
    level, phase = float(decibels(np.array(ratio))), float(np.angle(ratio, True))
    differs = abs(1 - abs(ratio)) > _SIGMAS * sigma
    # An excitation that is lost in its own uncertainty has no phase to correct.
    if differs and (level < _DEAD_DB or abs(ratio) < min(_SIGMAS * sigma, 0.5)):
        return {DEAD: f"({level:.0f} dB)"}
    found = {}
    if differs and abs(level) > -_WEAK_DB:
        found["weak" if level < 0 else "strong"] = f"({level:+.1f} dB)"
    if abs(phase) > _MISPHASED_DEG and abs(math.radians(phase) * ratio) > _SIGMAS * sigma:
        found["mis-phased"] = f"({phase:+.0f} deg)"
    return found


def _refuse_misfit(directions: int, elements: int, hertz: float, remedies: Remedies) -> None:
    if directions <= elements:
        raise InputError(
            f"at {ghz(hertz)} the valid angle holds {directions:,} independent directions, too few for "
            f"{elements:,} elements. {remedies.if_too_few}, or remove [analysis.elements].",
            key="analysis.elements",
        )
    if elements > limits.ELEMENTS or directions * elements > limits.FIT_VALUES:
        raise InputError(
            f"{elements:,} elements in {directions:,} directions are past the fit's limits, "
            f"{limits.ELEMENTS:,} elements and {limits.FIT_VALUES:,} for the product. Remove [analysis.elements].",
            key="analysis.elements",
        )


def _settings(settings_of: SettingsOf, manifest: Manifest) -> Settings | None:
    settings = settings_of(manifest, "elements")
    return settings and settings | {"antenna": dict(manifest)["antenna"].model_dump(mode="json")}


def _check(scan: ElementSource) -> None:
    from apertura.campaigns._analyses.elements.array import elements_of

    elements_of(scan.manifest)
