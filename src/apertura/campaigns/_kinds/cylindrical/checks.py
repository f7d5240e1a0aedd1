"""Why a cylindrical scan is refused or doubted, in the manifest's terms."""

import math

import numpy as np

from apertura.campaigns._core import limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import ghz, mm
from apertura.campaigns._kinds.cylindrical.manifest import CylinderManifest
from apertura.campaigns._round.field import RoundField
from apertura.engine._base import Real, wavelength
from apertura.engine.cylindrical._modes import (
    azimuth_count,
    elevation_count,
    highest_order,
    resolved_order,
    wanted_order,
)
from apertura.engine.cylindrical._orders import OrderSpectrum
from apertura.engine.cylindrical._validity import geometry_limit, step_limit

_END_WARNING_DB = 30  # as for the edge of a plane


def refuse_nonsense(manifest: CylinderManifest, y_m: Real, highest_hz: float) -> None:
    """`y_m` count from the antenna's centre. The cause is most often a wrong unit."""
    if (wanted := wanted_order(manifest.antenna_radius_m, highest_hz)) > limits.MODE_DEGREE:
        raise InputError(
            f"antenna.radius_mm = {manifest.antenna.radius_mm:g} needs modes to the order {wanted:,} at "
            f"{ghz(highest_hz)}, and the limit is {limits.MODE_DEGREE:,}. Check the radius and the frequency's unit.",
            key="antenna.radius_mm",
        )
    if (step_m := float(y_m[1] - y_m[0])) > 20 * wavelength(highest_hz):
        raise InputError(
            f"the step in y is {mm(step_m)}, or {step_m / wavelength(highest_hz):,.0f} wavelengths at "
            f"{ghz(highest_hz)}. Check the units of y and of the frequency."
        )
    if not y_m[0] < 0 < y_m[-1]:
        raise InputError(
            "scan.centre_mm lies outside the scan. Give the scanner's y of the antenna's centre.",
            key="scan.centre_mm",
        )


def refuse_too_large(manifest: CylinderManifest, y_m: Real, columns: int, highest_hz: float) -> None:
    """Refuse a scan of so many `columns` in azimuth, if its far field would take too much memory or time."""
    shortest_m, at = wavelength(highest_hz), f"wavelengths at {ghz(highest_hz)}"
    remedy = "Check the units, or choose lower analysis.frequencies_ghz"
    if (height := manifest.height_m / shortest_m) > limits.CYLINDER_HEIGHT_WAVELENGTHS:
        raise InputError(
            f"antenna.height_mm is {math.ceil(height):,} {at}, and the limit is "
            f"{limits.CYLINDER_HEIGHT_WAVELENGTHS}. {remedy}.",
            key="antenna.height_mm",
        )
    reach_m = math.hypot(manifest.radius_m, float(abs(y_m).max()))
    reach = (
        f"scan.radius_mm and the scan's height reach {math.ceil(reach_m / shortest_m):,} {at} from the centre"
    )
    if reach_m / shortest_m > limits.CYLINDER_REACH_WAVELENGTHS:
        raise InputError(f"{reach}, and the limit is {limits.CYLINDER_REACH_WAVELENGTHS:,}. {remedy}.")
    rows = elevation_count(reach_m, highest_hz)
    around = max(columns, azimuth_count(highest_order(manifest.antenna_radius_m, highest_hz, columns)))
    if rows * around > limits.CYLINDER_VALUES:
        raise InputError(
            f"{reach}, so the far field needs {rows:,} elevations at {around:,} azimuths. The limit is "
            f"{limits.CYLINDER_VALUES:,} in all. Scan a smaller cylinder, or choose lower analysis.frequencies_ghz.",
            key="analysis.frequencies_ghz",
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


def end_warnings(field: RoundField) -> list[str]:
    """The valid elevations come from rays. A field that is still strong at the ends spoils the pattern within them."""
    rings = np.array(
        [np.hypot(*np.abs(field.values[:, i])).max(axis=1) for i in range(field.frequency_hz.size)]
    )
    ends = rings[:, [0, -1]].max(axis=1) / np.maximum(rings.max(axis=1), math.ulp(0))
    if ends.max() <= 10 ** (-_END_WARNING_DB / 20):
        return []
    return [
        f"The scan's ends are only {abs(20 * math.log10(ends.max())):.1f} dB below its peak at "
        f"{ghz(field.frequency_hz[ends.argmax()])}, so truncation adds ripple to the pattern, even at valid "
        f"elevations. Scan further along y or at a smaller radius, until they are {_END_WARNING_DB} dB down or more."
    ]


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
