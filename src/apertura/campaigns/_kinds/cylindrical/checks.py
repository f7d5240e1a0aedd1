"""Why a cylindrical scan is refused or doubted, in the manifest's terms."""

import math

from apertura.campaigns._core import limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import ghz, mm
from apertura.campaigns._kinds.cylindrical.manifest import CylinderManifest
from apertura.engine._base import Real, wavelength
from apertura.engine.cylindrical._modes import resolved_order, wanted_order
from apertura.engine.cylindrical._orders import OrderSpectrum
from apertura.engine.cylindrical._validity import geometry_limit, step_limit


def refuse_nonsense(manifest: CylinderManifest, y_m: Real, highest_hz: float) -> None:
    """`y_m` count from the antenna's centre. The cause is most often a wrong unit."""
    if (wanted := wanted_order(manifest.antenna_radius_m, highest_hz)) > limits.MODE_DEGREE:
        raise InputError(
            f"antenna.radius_mm = {manifest.antenna.radius_mm:g} needs modes to the order {wanted:,} at "
            f"{ghz(highest_hz)}, and the limit is {limits.MODE_DEGREE:,}. Check the radius and the frequency's unit."
        )
    if (step_m := float(y_m[1] - y_m[0])) > 20 * wavelength(highest_hz):
        raise InputError(
            f"the step in y is {mm(step_m)}, or {step_m / wavelength(highest_hz):,.0f} wavelengths at "
            f"{ghz(highest_hz)}. Check the units of y and of the frequency."
        )
    if not y_m[0] < 0 < y_m[-1]:
        raise InputError(
            "scan.centre_mm lies outside the scan. Give the scanner's y of the antenna's centre."
        )


def geometry_warnings(manifest: CylinderManifest, y_m: Real, highest_hz: float) -> list[str]:
    by_geometry = geometry_limit(y_m, manifest.radius_m, manifest.antenna_radius_m, manifest.height_m)
    if not by_geometry > 0:
        return [
            "No elevation is valid: the scan does not reach beyond both ends of the antenna. Scan further along y, or "
            "check antenna.height_mm and scan.centre_mm."
        ]
    if (by_step := step_limit(y_m, highest_hz)) < by_geometry:
        return [
            f"At {ghz(highest_hz)} the step in y limits the valid elevation to {math.degrees(by_step):.1f} deg. "
            f"Scan in steps of {mm(round(wavelength(highest_hz) / 2, 5))} or less."
        ]
    return []


def spectrum_warnings(
    manifest: CylinderManifest, spectrum: OrderSpectrum, columns: int, hertz: float
) -> list[str]:
    wanted, warnings = wanted_order(manifest.antenna_radius_m, hertz), []
    finer = (
        f"Scan in steps of {math.floor(36000 / (2 * max(wanted, spectrum.reach) + 1)) / 100:g} deg or less"
    )
    if spectrum.step_too_coarse:
        warnings.append(
            f"At {ghz(hertz)} the step in azimuth is too coarse: the mode spectrum has not died away at its end, so "
            f"higher modes have folded back into the pattern. {finer}."
        )
    elif resolved_order(columns) < wanted:
        warnings.append(
            f"At {ghz(hertz)} antenna.radius_mm calls for modes to the order {wanted}, and the step resolves "
            f"{resolved_order(columns)}. The spectrum has died away by then, so little is lost. {finer} to be sure."
        )
    if spectrum.radius_too_small:
        warnings.append(
            f"At {ghz(hertz)} the modes reach as far as a radius of {mm(round(spectrum.least_radius_m, 3))} gives, "
            "beyond antenna.radius_mm. If that does not hold all that radiates, raise it. If it does, they are echoes."
        )
    return warnings
