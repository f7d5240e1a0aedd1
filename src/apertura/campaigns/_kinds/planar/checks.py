"""How good a scan is: its valid angle, and warnings with the number and the remedy."""

import math
from functools import partial

import numpy as np

from apertura.campaigns._core.units import band, ghz, mm
from apertura.campaigns._kinds.planar.facts import ScanFacts
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.manifest.antenna import Antenna
from apertura.campaigns._kinds.planar.near_field import POSITION_WAVELENGTHS, NearField
from apertura.engine._base import Real, decibels, wavelength
from apertura.engine.patterns._polarization import ORTHOGONAL, project
from apertura.engine.planar._validity import edge_level, valid_angle

_EDGE_WARNING_DB = 30
_EDGE_GUIDE_DB = 45
_NEAREST_WAVELENGTHS = 3
_OTHER_HAND = 1.12
_ALIKE = 0.1
_SPIKE = 10
_ROUNDING = 1.002


def valid_angles(near: NearField, antenna: Antenna, centre_m: tuple[float, float] = (0.0, 0.0)) -> Real:
    """Return the valid angle in radians at each frequency, for an antenna at `centre_m` on the near field's axes."""
    x_m, y_m = near.x_m - centre_m[0], near.y_m - centre_m[1]
    width_m, height_m = (antenna.width_mm or 0) / 1e3, (antenna.height_mm or 0) / 1e3
    on_plane = partial(valid_angle, x_m=x_m, y_m=y_m, width_m=width_m, height_m=height_m)
    return np.array([on_plane(distance_m=near.distance_m, frequency_hz=hertz) for hertz in near.frequency_hz])


def edge_levels_db(near: NearField) -> Real:
    pairs = zip(near.ex, near.ey, strict=True)
    return decibels(np.array([edge_level(np.hypot(np.abs(ex), np.abs(ey))) for ex, ey in pairs]))


def valid_angle_note(valid_rad: Real, antenna: Antenna) -> str:
    low, high = (f"{math.degrees(angle):.1f}" for angle in (valid_rad.min(), valid_rad.max()))
    angle = f"{low} deg" if low == high else f"{low} to {high} deg"
    if antenna.size_m:
        return f"Valid angle: {angle}."
    return f"Valid angle: {angle}, an upper bound (no antenna size given)."


def scan_facts(near: NearField, manifest: PlanarManifest, valid_rad: Real, edge_db: Real) -> ScanFacts:
    (step_x, step_y), (width, height) = near.steps_m, near.size_m
    source = "" if manifest.scan.distance_mm else " (the Z column)"
    return {
        "points": [near.x_m.size, near.y_m.size],
        "step_mm": [step_x * 1e3, step_y * 1e3],
        "size_mm": [width * 1e3, height * 1e3],
        "distance_mm": near.distance_m * 1e3,
        "orientations": near.measured,
        "frequencies_hz": near.frequency_hz.tolist(),
        "valid_angle_deg": np.degrees(valid_rad).tolist(),
        "valid_angle_is_upper_bound": not manifest.antenna.size_m,
        "edge_level_db": edge_db.tolist(),
        "notes": [
            f"Scan: {near.x_m.size} x {near.y_m.size} points, steps of {mm(step_x)} and {mm(step_y)}, "
            f"at {mm(near.distance_m)}{source}.",
            f"Probe along {' and '.join(near.measured)}; {band(near.frequency_hz)}; "
            f"edge {abs(edge_db.max()):.1f} dB down.",
            valid_angle_note(valid_rad, manifest.antenna),
        ],
    }


def geometry_warnings(near: NearField, valid_rad: Real | None) -> list[str]:
    """Return the warnings that need no samples, and so can be given before a scan."""
    lowest, highest = near.frequency_hz[0], near.frequency_hz[-1]
    longest, shortest, step = wavelength(lowest), wavelength(highest), max(near.steps_m)
    warnings = []
    if step > shortest / 2 * _ROUNDING:
        warnings.append(
            f"The step of {mm(step)} is {step / shortest:.3f} wavelengths at {ghz(highest)}, above a half, so "
            f"wide angles alias. Scan with a step of {math.floor(shortest / 2e-5) / 100:g} mm or less."
        )
    if near.distance_m * _ROUNDING < _NEAREST_WAVELENGTHS * longest:
        warnings.append(
            f"The distance of {mm(near.distance_m)} is {near.distance_m / longest:.2f} wavelengths at "
            f"{ghz(lowest)}, below {_NEAREST_WAVELENGTHS}, so the probe couples to the antenna. "
            f"Scan at {math.ceil(_NEAREST_WAVELENGTHS * longest * 1e4) / 10:g} mm or more."
        )
    if valid_rad is not None and valid_rad.min() == 0:
        warnings.append(
            f"No direction is valid at {ghz(near.frequency_hz[valid_rad.argmin()])}. The plane must reach "
            "past the antenna on all sides, in steps below a wavelength: check its size and scan.centre_mm."
        )
    return warnings


def manifest_warnings(manifest: PlanarManifest, valid_rad: Real) -> list[str]:
    warnings, valid_deg = [], math.degrees(valid_rad.min())
    if manifest.plan and valid_deg < manifest.plan.angle_deg:
        warnings.append(
            f"This scan is valid to {valid_deg:.1f} deg, and plan.angle_deg is {manifest.plan.angle_deg:g}. "
            "Scan the plane that apertura check advises."
        )
    if manifest.bench and manifest.bench.simulation and manifest.probe.model != "ideal":
        warnings.append(
            "The simulated bench's probe is ideal, so correcting for probe.model adds an error here."
        )
    return warnings


def scan_warnings(
    near: NearField, antenna: Antenna, valid_rad: Real | None, edge_db: Real | None
) -> list[str]:
    """`edge_db` is None for an extended pattern, which the plane's edge does not ripple."""
    warnings, shortest = geometry_warnings(near, valid_rad), wavelength(near.frequency_hz[-1])
    if edge_db is not None and edge_db.max() > -_EDGE_WARNING_DB:
        warnings.append(
            f"The scan's edge is only {abs(edge_db.max()):.1f} dB below its peak at "
            f"{ghz(near.frequency_hz[edge_db.argmax()])}, so truncation adds ripple to the pattern. Scan a larger "
            f"or nearer plane, until the edge is {_EDGE_WARNING_DB} dB down, or better {_EDGE_GUIDE_DB} dB."
        )
    for error, where in ((near.off_grid_m, "an even grid"), (near.off_plane_m, "one plane")):
        if error > POSITION_WAVELENGTHS * shortest:
            warnings.append(
                f"Points lie up to {mm(error)} off {where} ({error / shortest:.2f} wavelengths) and were treated "
                "as if they lay on it. That is harmless if the coordinates are only rounded. Otherwise, set "
                "analysis.farfield.extend = true."
            )
    if len(near.measured) == 1 and antenna.polarization in ("rhcp", "lhcp"):
        warnings.append(
            "One probe orientation cannot tell RHCP from LHCP, so co-polar and cross-polar come out equal. "
            "Scan the other orientation too."
        )
    ex, ey = near.ex[0], near.ey[0]
    if len(near.measured) == 2 and np.linalg.norm(np.abs(ex) - np.abs(ey)) < _ALIKE * np.linalg.norm(ex):
        overlap = np.vdot(ex, ey)
        if abs(overlap.imag) < _ALIKE * abs(overlap):
            warnings.append(
                "The two orientations give the same readings. Unless the antenna is polarised at 45 deg, the probe "
                "was not turned, or one file is a copy."
            )
    return warnings + _wrong_hand(near, antenna) + _odd_samples(near)[:1]


def _wrong_hand(near: NearField, antenna: Antenna) -> list[str]:
    if len(near.measured) == 1 or antenna.polarization not in ("rhcp", "lhcp"):
        return []
    stated, other = antenna.polarization, ORTHOGONAL[antenna.polarization]
    for hertz, ex, ey in zip(near.frequency_hz, near.ex, near.ey, strict=True):
        co, cross = (np.linalg.norm(project(ex, ey, hand)) for hand in (stated, other))
        if cross > _OTHER_HAND * co:
            return [
                f"At {ghz(hertz)} the scan is {other.upper()}, by {decibels(np.array(cross / co)):.1f} dB, and "
                f'antenna.polarization is "{stated}". A probe turned the other way swaps the hands: check '
                "probe.turn_deg."
            ]
    return []


def _odd_samples(near: NearField) -> list[str]:
    """Warn of values that instruments write for a failed reading: one huge sample, or a few exact zeros."""
    found = []
    for name in near.measured:
        for hertz, field in zip(near.frequency_hz, getattr(near, f"e{name}"), strict=True):
            level = np.abs(field)
            row, column = divmod(int(level.argmax()), level.shape[1])
            around = np.sort(level[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2], axis=None)
            zeros = np.argwhere(level == 0)
            if around[-1] > _SPIKE * around[-2]:
                what = "is more than 20 dB above all its neighbours"
            elif 0 < len(zeros) < min(level.shape):
                what, (row, column) = "is exactly zero", zeros[0]
            else:
                continue
            found.append(
                f"E{name} at x = {mm(near.x_m[column])}, y = {mm(near.y_m[row])} from the centre {what} at "
                f"{ghz(hertz)}. If that reading failed, measure the point again."
            )
    return found
