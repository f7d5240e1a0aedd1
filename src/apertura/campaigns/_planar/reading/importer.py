"""The files of a planar manifest, as raw samples."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from apertura.campaigns._errors import InputError
from apertura.campaigns._formats.touchstone import SUFFIX
from apertura.campaigns._planar.keys.samples import PlanarImport
from apertura.campaigns._planar.manifest import PlanarManifest
from apertura.campaigns._planar.reading.from_folder import read_folder
from apertura.campaigns._planar.reading.from_table import read_table
from apertura.campaigns._planar.reading.grid import Origin, fit_grid
from apertura.campaigns._planar.reading.rows import Rows, assemble
from apertura.campaigns._progress import Progress
from apertura.campaigns._samples import Samples, Scan
from apertura.campaigns._units import band, frequency_index, ghz, mm
from apertura.engine._base import wavelength


def read_scans(manifest: PlanarManifest, paths: Mapping[str, Path], progress: Progress) -> Samples:
    settings = manifest.source_files
    assert settings
    scans: dict[str, Scan] = {}
    warnings: list[str] = []
    for key, path in paths.items():
        read = assemble(_rows(key, path, settings, warnings, progress), loose=manifest.fits_an_aperture)
        for scan in read.values():
            _check_stated_frequency(path, scan, settings)
            if not scan.values.any() and not any(other.values.any() for other in read.values()):
                raise InputError(f"{path}: every sample is zero. Check import.parameter and the columns.")
        scans |= read
    if "x" in paths and "y" in paths:
        _check_pair(scans["x"], scans["y"], paths["x"], paths["y"], loose=manifest.fits_an_aperture)
    if settings.conjugate:
        scans = {name: replace(scan, values=scan.values.conj()) for name, scan in scans.items()}
    return Samples(scans, warnings)


def _rows(key: str, path: Path, settings: PlanarImport, warnings: list[str], progress: Progress) -> Rows:
    if SUFFIX.search(path.name) and not path.is_dir():
        raise InputError(f"{path} is one point of a scan. Point import.x or import.y at its folder.")
    if not path.is_dir():
        return read_table(path, key, settings, warnings, progress)
    if key == "field":
        raise InputError(f"{path} is a folder, and import.field takes a table. Use import.x or import.y.")
    return read_folder(path, key, settings, warnings, progress)


def _check_stated_frequency(path: Path, scan: Scan, settings: PlanarImport) -> None:
    if settings.frequency_ghz is None:
        return
    if scan.frequency_hz.size > 1:
        raise InputError(
            f"{path} has {band(scan.frequency_hz)} of its own. Remove import.frequency_ghz; "
            "analysis.frequencies_ghz chooses among them."
        )
    frequency_index(
        scan.frequency_hz, settings.frequency_ghz, asked_by="import.frequency_ghz", among=f"in {path}"
    )


def _check_pair(x: Scan, y: Scan, x_path: Path, y_path: Path, *, loose: bool) -> None:
    def differ(what: str, of_x: object, of_y: object) -> InputError:
        return InputError(
            f"The two orientations have different {what}: {x_path} has {of_x}, and {y_path} has {of_y}. "
            "Scan both alike, or keep only import.x or import.y."
        )

    if x_path.samefile(y_path) and np.array_equal(x.values, y.values):
        raise InputError(f"import.x and import.y both name {x_path}. Give each orientation its own scan.")
    if not loose:
        grids = [fit_grid(s.positions["x_m"], s.positions["y_m"], Origin("", str)) for s in (x, y)]
        if not grids[0].matches(grids[1]):
            raise differ("grids", *grids)
    if x.frequency_hz.size != y.frequency_hz.size:
        raise differ("frequencies", band(x.frequency_hz), band(y.frequency_hz))
    apart = np.flatnonzero(np.abs(x.frequency_hz / y.frequency_hz - 1) > 1e-6)
    if apart.size:
        raise differ("frequencies", ghz(x.frequency_hz[apart[0]]), ghz(y.frequency_hz[apart[0]]))
    if "z_m" in x.positions and "z_m" in y.positions:
        heights = [float(np.median(scan.positions["z_m"])) for scan in (x, y)]
        if abs(heights[0] - heights[1]) > wavelength(x.frequency_hz[-1]) / 40:
            raise differ("planes", f"z = {mm(heights[0])}", f"z = {mm(heights[1])}")
