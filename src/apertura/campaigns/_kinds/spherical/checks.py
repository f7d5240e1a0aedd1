"""Why a spherical scan is refused or doubted, in the manifest's terms."""

import math
from collections.abc import Sequence

from apertura.campaigns._core import limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import ghz
from apertura.campaigns._kinds.spherical.manifest import SphereManifest
from apertura.engine._base import Real
from apertura.engine.spherical._grid import mode_count
from apertura.engine.spherical._modes import Modes
from apertura.engine.spherical._probe import even_share, is_first_order
from apertura.engine.spherical._spectrum import ModeSpectrum


def refuse_too_many_modes(manifest: SphereManifest, highest_hz: float, step_rad: float | None = None) -> None:
    if (wanted := mode_count(manifest.antenna_radius_m, highest_hz)) > limits.MODE_DEGREE:
        raise InputError(
            f"antenna.radius_mm = {manifest.antenna.radius_mm:g} needs modes to the degree {wanted:,} at "
            f"{ghz(highest_hz)}, and the limit is {limits.MODE_DEGREE:,}. Check the radius and the frequency's unit.",
            key="antenna.radius_mm",
        )
    if step_rad and math.pi / step_rad > limits.MODE_DEGREE + 1.001:
        raise InputError(
            f"the step in theta, {math.degrees(step_rad):.3g} deg, gives modes to the degree "
            f"{math.pi / step_rad:,.0f}, and the limit is {limits.MODE_DEGREE:,}. This antenna needs {wanted}: import "
            "every second ring."
        )


def refuse_too_large_a_fit(
    manifest: SphereManifest, degree: int, probes: Sequence[Modes], is_arch: bool
) -> None:
    """Least squares take the fourth power of the `degree`. Call this only if the modes are to be fitted."""
    if is_arch and any(map(even_share, probes)):
        limit, cause = limits.ARCH_DEGREE, "A lopsided probe.file on an arch"
        remedy = "Scan theta from 0, with phi all the way round"
    elif not all(map(is_first_order, probes)):
        limit, cause = limits.FITTED_DEGREE, "A probe.file with orders other than 1"
        remedy = 'Use probe.model = "waveguide" or "ideal"'
    else:
        limit, cause, remedy = limits.FITTED_DEGREE, "analysis.farfield.extend", "Remove that key"
    if degree > limit:
        raise InputError(
            f"antenna.radius_mm = {manifest.antenna.radius_mm:g} needs modes to the degree {degree:,}. {cause} needs a "
            f"fit, whose limit is {limit}. {remedy}, or choose lower analysis.frequencies_ghz.",
            key="antenna.radius_mm",
        )


def largest_step_deg(degree: int) -> float:
    """Return the step, in either angle, that resolves the modes up to a degree."""
    return math.floor(18000 / (degree + 1)) / 100


def spectrum_warnings(spectra: Sequence[ModeSpectrum], frequency_hz: Real) -> list[str]:
    """Return at most one warning on the step and one on the radius, each for the highest frequency that has it."""
    on_step = on_radius = ""
    for spectrum, hertz in zip(spectra, frequency_hz.tolist(), strict=True):
        at, finer = f"At {ghz(hertz)}", f"Scan in steps of {largest_step_deg(spectrum.wanted):g} deg or less"
        coarse = [
            name
            for name, is_so in (("theta", spectrum.theta_is_coarse), ("phi", spectrum.phi_is_coarse))
            if is_so
        ]
        if coarse:
            remedy = finer if spectrum.kept < spectrum.wanted or "phi" in coarse else "Scan in finer steps"
            on_step = (
                f"{at} the step in {' and '.join(coarse)} is too coarse: the mode spectrum has not died away at its "
                f"end, so higher modes have folded back into the pattern. {remedy}; see the result modes."
            )
        elif spectrum.kept < spectrum.wanted and not on_step:
            on_step = (
                f"{at} antenna.radius_mm calls for modes to the degree {spectrum.wanted}, and the step resolves "
                f"{spectrum.kept}. The spectrum has died away by then, so little is lost. {finer} to be sure."
            )
        if spectrum.radius_is_small:
            on_radius = (
                f"{at} {spectrum.removed:.2%} of the power lies in modes beyond antenna.radius_mm, and was removed. "
                "If that radius does not hold all that radiates, raise it. If it does, that power is from the room."
            )
    return [text for text in (on_step, on_radius) if text]
