"""Placing the samples on their grid, in the antenna's frame."""

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import ghz, mm
from apertura.campaigns._formats.rows import STORED
from apertura.campaigns._kinds.planar.load.grid import fit_grid, grid_of
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.near_field import NearField
from apertura.engine._base import Real, wavelength
from apertura.engine.patterns._polarization import project

_FAINTEST = 1e-30


def on_grid(manifest: PlanarManifest, samples: Samples) -> NearField:
    """Return the field on the grid that the samples lie on, with NaN where a point is missing."""
    scans = list(samples.scans.values())
    x, y = np.concatenate([places_of(scan) for scan in scans]).T
    grid = fit_grid(x, y, STORED)
    field = np.zeros((2, scans[0].frequency_hz.size, grid.size), np.complex128)
    for name, scan in samples.scans.items():
        component, cells = field["xy".index(name)], grid.cells(scan.positions["x_m"], scan.positions["y_m"])
        component[...] = np.nan
        component[:, cells] = scan.values
        component *= polarity(manifest, name)
    x_m, y_m = grid.x.positions(), grid.y.positions()
    centre_x, centre_y = centre_of(manifest, x_m, y_m)
    return NearField(
        x_m=x_m - centre_x,
        y_m=y_m - centre_y,
        distance_m=distance_of(manifest, scans),
        frequency_hz=scans[0].frequency_hz,
        ex=field[0].reshape(-1, *grid.shape),
        ey=field[1].reshape(-1, *grid.shape),
        measured=measured_in(samples),
        off_grid_m=float(max(np.abs(grid.x.offsets(x)).max(), np.abs(grid.y.offsets(y)).max())),
        off_plane_m=max((float(np.abs(z - np.median(z)).max()) for z in _heights(scans)), default=0.0),
    )


def places_of(scan: Scan) -> Real:
    """Return x and y as [point, 2], in the scanner's coordinates."""
    return np.column_stack([scan.positions["x_m"], scan.positions["y_m"]])


def polarity(manifest: PlanarManifest, orientation: str) -> int:
    """Return the sign of a scan's values: -1 if the probe was turned so that it points along -y."""
    return -1 if orientation == "y" and manifest.probe.turn_deg < 0 else 1


def measured_in(samples: Samples) -> list[str]:
    return [name for name in "xy" if name in samples.scans and samples.scans[name].values.any()]


def centre_of(manifest: PlanarManifest, x_m: Real, y_m: Real) -> Real:
    if manifest.scan.centre_mm:
        return np.array([place_mm / 1e3 for place_mm in manifest.scan.centre_mm])
    return np.array([(x_m.min() + x_m.max()) / 2, (y_m.min() + y_m.max()) / 2])


def _heights(scans: list[Scan]) -> list[Real]:
    return [scan.positions["z_m"] for scan in scans if "z_m" in scan.positions]


def distance_of(manifest: PlanarManifest, scans: list[Scan]) -> float:
    if manifest.scan.first_mm is not None:
        return manifest.scan.first_mm / 1e3
    heights = _heights(scans)
    z_m = float(np.median(heights[0])) if heights else None
    if z_m is None or z_m <= 0:
        why = "the samples do not say it" if z_m is None else f"the Z column is {mm(z_m)}"
        raise InputError(
            f"scan.distance_mm is missing, and {why}. Add the distance from aperture to probe.",
            key="scan.distance_mm",
        )
    return z_m


def no_signal(hertz: float) -> InputError:
    return InputError(
        f"there is no signal at {ghz(hertz)}. Leave it out with analysis.frequencies_ghz.",
        key="analysis.frequencies_ghz",
    )


def refuse_nonsense(near: NearField, manifest: PlanarManifest) -> None:
    """Refuse a scan that can give no sensible result. The cause is most often a wrong unit."""
    longest, shortest = wavelength(near.frequency_hz[0]), wavelength(near.frequency_hz[-1])
    units = "Check the units of the positions (import.length_unit, for a table) and of the frequency."
    if max(near.steps_m) > 20 * shortest:
        raise InputError(
            f"the scan's step is {mm(max(near.steps_m))}, or {max(near.steps_m) / shortest:,.0f} wavelengths "
            f"at {ghz(near.frequency_hz[-1])}. {units}",
            key="import.length_unit",
        )
    if max(near.size_m) < shortest / 5:
        raise InputError(
            f"the scan is {mm(max(near.size_m))} across, and the wavelength is {mm(longest)}. {units}"
        )
    if not (near.x_m[0] <= 0 <= near.x_m[-1] and near.y_m[0] <= 0 <= near.y_m[-1]) and (
        max(abs(near.x_m.mean()) / near.size_m[0], abs(near.y_m.mean()) / near.size_m[1]) > 10
    ):
        raise InputError(
            "scan.centre_mm lies far outside the scan. Give it in the scanner's coordinates.",
            key="scan.centre_mm",
        )
    co = manifest.antenna.polarization
    for hertz, ex, ey in zip(near.frequency_hz, near.ex, near.ey, strict=True):
        if max(np.abs(ex).max(), np.abs(ey).max()) < _FAINTEST:
            raise no_signal(hertz)
        if co and np.abs(project(ex, ey, co)).max() < _FAINTEST:
            raise InputError(
                f'antenna.polarization is "{co}", but the scan has no such component at {ghz(hertz)}. '
                "Correct it, or check probe.turn_deg and which of import.x and import.y the probe lay along.",
                key="antenna.polarization",
            )


def order_taken(samples: Samples, near: NearField) -> Real:
    """Return when each point was taken, from 0 to 1, as [2, y, x]. The samples must fill the grid."""
    order = np.zeros((2, near.ex[0].size))
    for name, scan in samples.scans.items():
        _, cells = grid_of(scan)
        order["xy".index(name), cells] = np.linspace(0, 1, cells.size)
    return order.reshape(2, *near.ex[0].shape)
