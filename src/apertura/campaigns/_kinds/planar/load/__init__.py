"""The files of a planar manifest, as raw samples."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.needs import Need, Reading
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import band, ghz, mm
from apertura.campaigns._formats.frequencies import check_stated_frequency
from apertura.campaigns._formats.rows import check_values
from apertura.campaigns._formats.touchstone import SUFFIX
from apertura.campaigns._kinds.planar.load.direction import direction_warnings
from apertura.campaigns._kinds.planar.load.from_folder import read_folder
from apertura.campaigns._kinds.planar.load.from_table import read_table
from apertura.campaigns._kinds.planar.load.grid import grid_of
from apertura.campaigns._kinds.planar.load.levels import level_samples
from apertura.campaigns._kinds.planar.load.rows import PlanarRows, on_the_plane
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.manifest.samples import PlanarImport
from apertura.engine._base import wavelength


def read_scans(manifest: PlanarManifest, paths: Mapping[str, Path], progress: Progress) -> Samples:
    settings, reading = manifest.source_files, Reading(progress)
    assert settings
    files = read_files(settings, paths, reading)
    if reading.missing and manifest.scan.distance_mm is None and (need := distance_need(files)).required:
        reading.need(need)  # on its own, it is asked for only where a distance is used
    reading.refuse_if_incomplete()
    if manifest.has_levels_only:
        return level_samples(manifest, paths, files, reading.warnings)
    scans: dict[str, Scan] = {}
    for key, rows in files.items():
        assert rows
        scans |= _scans_of(paths[key], rows, manifest, reading.warnings)
    if "x" in paths and "y" in paths:
        _check_pair(scans["x"], scans["y"], paths["x"], paths["y"], loose=manifest.fits_an_aperture)
    return Samples(scans, list(dict.fromkeys(reading.warnings)))


def read_files(
    settings: PlanarImport, paths: Mapping[str, Path], reading: Reading
) -> dict[str, PlanarRows | None]:
    """Return the rows of each file in [import]. They are valid only if `reading` lists no missing key afterwards."""
    return {key: _rows(key.partition("[")[0], path, settings, reading) for key, path in paths.items()}


def distance_need(files: Mapping[str, PlanarRows | None]) -> Need:
    """Return the question for the scan's distance. It needs no answer if a Z column gives the distance."""
    heights = [rows.positions.get("z_m") for rows in files.values() if rows]
    z_m = float(np.median(heights[0])) if heights and heights[0] is not None else 0.0
    question = "How far was the probe from the aperture, in mm?"
    return Need(
        "scan.distance_mm",
        "scan.distance_mm is missing, and no Z column gives it. Add the distance from aperture to probe.",
        f"{question} The Z column says {mm(z_m)}." if z_m > 0 else question,
        "50.0",
        suggested=f"{z_m * 1e3:.6g}" if z_m > 0 else None,
        required=z_m <= 0,
    )


def _rows(key: str, path: Path, settings: PlanarImport, reading: Reading) -> PlanarRows | None:
    if SUFFIX.search(path.name) and not path.is_dir():
        raise InputError(
            f"{path} is one point of a scan. Point import.x or import.y at its folder.", key="import.x"
        )
    if not path.is_dir():
        return read_table(path, key, settings, reading)
    if key == "field":
        raise InputError(
            f"{path} is a folder, and import.field takes a table. Use import.x or import.y.",
            key="import.field",
        )
    return read_folder(path, key, settings, reading)


def _scans_of(path: Path, rows: PlanarRows, manifest: PlanarManifest, warnings: list[str]) -> dict[str, Scan]:
    settings = manifest.source_files
    assert settings
    read = on_the_plane(rows, loose=manifest.fits_an_aperture)
    if settings.conjugate:
        read = {name: replace(scan, values=scan.values.conj()) for name, scan in read.items()}
    scans = {name: read[name] for name in rows.values}
    check_stated_frequency(path, next(iter(scans.values())).frequency_hz, settings.frequency_ghz)
    check_values(path, scans, warnings)
    warnings += direction_warnings(path, read, is_assumed=rows.is_assumed)
    return scans


def _check_pair(x: Scan, y: Scan, x_path: Path, y_path: Path, *, loose: bool) -> None:
    def differ(what: str, of_x: object, of_y: object) -> InputError:
        return InputError(
            f"The two orientations have different {what}: {x_path} has {of_x}, and {y_path} has {of_y}. "
            "Scan both alike, or keep only import.x or import.y.",
            key="import.x",
        )

    if x_path.samefile(y_path) and np.array_equal(x.values, y.values):
        raise InputError(
            f"import.x and import.y both name {x_path}. Give each orientation its own scan.", key="import.x"
        )
    if not loose:
        (of_x, _), (of_y, _) = grid_of(x), grid_of(y)
        if not of_x.matches(of_y):
            raise differ("grids", of_x, of_y)
    if x.frequency_hz.size != y.frequency_hz.size:
        raise differ("frequencies", band(x.frequency_hz), band(y.frequency_hz))
    apart = np.flatnonzero(np.abs(x.frequency_hz / y.frequency_hz - 1) > 1e-6)
    if apart.size:
        raise differ("frequencies", ghz(x.frequency_hz[apart[0]]), ghz(y.frequency_hz[apart[0]]))
    if "z_m" in x.positions and "z_m" in y.positions:
        heights = [float(np.median(scan.positions["z_m"])) for scan in (x, y)]
        if abs(heights[0] - heights[1]) > wavelength(x.frequency_hz[-1]) / 40:
            raise differ("planes", f"z = {mm(heights[0])}", f"z = {mm(heights[1])}")
