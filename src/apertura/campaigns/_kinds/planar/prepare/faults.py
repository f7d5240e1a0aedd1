"""Faults that a scan shows by itself: backlash, a tilted plane, and an antenna away from the middle."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._kinds.planar.facts import FaultFacts
from apertura.campaigns._kinds.planar.load.grid import grid_of
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.near_field import NearField
from apertura.campaigns._kinds.planar.prepare.field import centre_of, polarity
from apertura.engine._base import Complex, Real, wavelength
from apertura.engine.planar._backlash import Backlash, find_backlash, without_backlash
from apertura.engine.planar._centre import find_centre
from apertura.engine.planar._tilt import levelled

_MOST_FREQUENCIES = 3
_LEAST_WAVELENGTHS = 1 / 500  # a smaller error of position is left alone
_STEEPEST_TILT = math.tan(math.radians(15))


@dataclass
class Faults:
    """What was found. `antenna_m` is the antenna's place on the near field's axes."""

    facts: FaultFacts = field(
        default_factory=lambda: FaultFacts(backlash_mm=None, tilt_deg=None, antenna_offset_mm=None)
    )
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    antenna_m: tuple[float, float] = (0.0, 0.0)


def without_faults(
    manifest: PlanarManifest, samples: Samples, near: NearField, faults: Faults
) -> tuple[PlanarManifest, Samples, NearField]:
    """Return all three without backlash and tilt, and centred on the antenna. `faults` records what was found."""
    samples, near = backlash_removed(manifest, samples, near, faults)
    placed, near = centred(manifest, samples, tilt_removed(samples, near, faults), faults)
    return placed, samples, near


def backlash_removed(
    manifest: PlanarManifest, samples: Samples, near: NearField, faults: Faults
) -> tuple[Samples, NearField]:
    """Return both without backlash. Only a row's place on the grid counts, so the samples may be in any order."""
    fields, chosen = {"x": near.ex, "y": near.ey}, near.across_the_band(_MOST_FREQUENCIES)
    found = {
        axis: {name: find_backlash(_rows_along(axis, fields[name][chosen])) for name in near.measured}
        for axis in "xy"
    }
    step_m = dict(zip("xy", near.steps_m, strict=True))
    least_m = _LEAST_WAVELENGTHS * wavelength(near.frequency_hz[-1])
    certain = [
        (axis, each)
        for axis in "xy"
        for each in found[axis].values()
        if each.is_certain and abs(each.steps) * step_m[axis] > least_m
    ]
    if not certain:
        return samples, near
    axis, best = max(certain, key=lambda pair: abs(pair[1].steps) / pair[1].sigma)
    scans = dict(samples.scans)
    for name, own in found[axis].items():
        if steps := _steps_to_remove(own, best):
            corrected = [without_backlash(_rows_along(axis, one), steps) for one in fields[name]]
            fields[name] = np.array([_rows_along(axis, one) for one in corrected])
            if manifest.fits_an_aperture:  # the fit reads the samples
                scans[name] = _with_field(scans[name], fields[name] * polarity(manifest, name), axis)
    size_mm = abs(best.steps) * step_m[axis] * 1e3
    faults.facts["backlash_mm"] = [size_mm, 0.0] if axis == "x" else [0.0, size_mm]
    faults.notes.append(f"Backlash of {size_mm:.2f} mm along {axis} was found in the data and removed.")
    return replace(samples, scans=scans), replace(near, ex=fields["x"], ey=fields["y"])


def _steps_to_remove(own: Backlash, best: Backlash) -> float:
    """A weak orientation takes the size from the strong one. Its rows may have run the other way."""
    if own.is_certain:
        return own.steps
    if abs(own.steps) > max(abs(best.steps) / 2, 2 * own.sigma):
        return math.copysign(best.steps, own.steps)
    return 0.0


def _rows_along(axis: str, values: Complex) -> Complex:
    return values if axis == "x" else values.swapaxes(-1, -2)


def _with_field(scan: Scan, values: Complex, axis: str) -> Scan:
    """The corrected values lie on the grid's lines, also where an encoder recorded the backlash."""
    grid, cells = grid_of(scan)
    recorded = scan.positions[f"{axis}_m"]
    positions = {**scan.positions, f"{axis}_m": recorded - getattr(grid, axis).offsets(recorded)}
    return replace(scan, positions=positions, values=values.reshape(len(values), -1)[:, cells])


def tilt_removed(samples: Samples, near: NearField, faults: Faults) -> NearField:
    """Return the field on a level plane, if the Z column shows a tilted one."""
    fields, planes, left_m = {"x": near.ex, "y": near.ey}, [], 0.0
    for name in near.measured:
        if "z_m" not in samples.scans[name].positions:
            continue
        plane, off_m = _plane_of(samples.scans[name], near)
        left_m = max(left_m, off_m)
        if plane is not None:
            planes.append(plane)
            pairs = zip(fields[name], near.frequency_hz, strict=True)
            fields[name] = np.array([levelled(one, near.steps_m, plane, hertz) for one, hertz in pairs])
    if not planes:
        return near
    along_x, along_y = np.degrees(np.arctan(max(planes, key=lambda plane: math.hypot(*plane[:2]))[:2]))
    faults.facts["tilt_deg"] = [float(along_x), float(along_y)]
    faults.notes.append(
        f"The plane's tilt of {along_x:+z.2f} deg along x and {along_y:+z.2f} deg along y was removed. It is that "
        "of the Z column, which must grow away from the antenna."
    )
    return replace(near, ex=fields["x"], ey=fields["y"], off_plane_m=left_m)


def _plane_of(scan: Scan, near: NearField) -> tuple[Real | None, float]:
    """Return the plane through the Z column as `levelled` takes it, or None; and how far points then lie off."""
    z_m = scan.positions["z_m"] - np.median(scan.positions["z_m"])
    if not z_m.any():
        return None, 0.0
    x_m, y_m = (
        at - (at.min() + at.max()) / 2 - (axis[axis.size // 2] - axis.mean())
        for at, axis in ((scan.positions["x_m"], near.x_m), (scan.positions["y_m"], near.y_m))
    )
    terms = np.column_stack([x_m, y_m, np.ones(z_m.size)])
    plane = np.linalg.lstsq(terms, z_m, rcond=None)[0]
    left_m = z_m - terms @ plane
    least_m = max(_LEAST_WAVELENGTHS * wavelength(near.frequency_hz[-1]), left_m.std())
    if np.ptp(terms @ plane) / 2 < least_m or math.hypot(*plane[:2]) > _STEEPEST_TILT:
        return None, float(np.abs(z_m).max())
    return plane, float(np.abs(left_m).max())


def centred(
    manifest: PlanarManifest, samples: Samples, near: NearField, faults: Faults
) -> tuple[PlanarManifest, NearField]:
    """Return both with the origin at the antenna. A stated scan.centre_mm stays the origin, with a warning."""
    index = max(near.across_the_band(_MOST_FREQUENCIES), key=lambda i: float(np.linalg.norm(near.at(i))))
    measured = near.at(index)[["xy".index(name) for name in near.measured]]
    hertz, size_m = float(near.frequency_hz[index]), manifest.antenna.size_m
    offset_m = find_centre(measured, near.x_m, near.y_m, near.distance_m, hertz, size_m)
    if offset_m is None:
        return manifest, near
    grid, _ = grid_of(next(iter(samples.scans.values())))
    x_mm, y_mm = (1e3 * each for each in offset_m)
    centre_mm = 1e3 * (centre_of(manifest, grid.x.positions(), grid.y.positions()) + offset_m)
    faults.facts["antenna_offset_mm"] = [x_mm, y_mm]
    where = f"The data put the antenna at x = {x_mm:+z.1f}, y = {y_mm:+z.1f} mm from"
    if manifest.scan.centre_mm:
        remedy = f"Set it to [{centre_mm[0]:z.1f}, {centre_mm[1]:z.1f}]"
        if manifest.bench:  # the key cannot change once the bench has scanned
            remedy = "Check the centre before the next scan"
        faults.antenna_m = offset_m
        faults.warnings.append(
            f"{where} scan.centre_mm. The valid angle counts from there; phases and maps still refer to "
            f"scan.centre_mm. {remedy}, or, if the beam is steered, check the distance."
        )
        return manifest, near
    faults.notes.append(f"{where} the scan's middle. The valid angle, phases and maps count from there.")
    scan = manifest.scan.model_copy(update={"centre_mm": tuple(centre_mm.tolist())})
    moved = replace(near, x_m=near.x_m - offset_m[0], y_m=near.y_m - offset_m[1])
    return manifest.model_copy(update={"scan": scan}), moved
