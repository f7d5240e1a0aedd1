"""A folder of Touchstone files with the position in each name."""

import re
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError, counted
from apertura.campaigns._core.needs import Need, Reading, one_of
from apertura.campaigns._core.progress import tracked
from apertura.campaigns._core.units import LENGTH_M, band
from apertura.campaigns._formats.touchstone import (
    SUFFIX,
    LikeFiles,
    refuse_cut_off,
    touchstone_files,
)
from apertura.campaigns._kinds.planar.load.axes import Placed, place
from apertura.campaigns._kinds.planar.load.grid import Origin
from apertura.campaigns._kinds.planar.load.rows import Rows
from apertura.campaigns._kinds.planar.manifest.samples import PlanarImport
from apertura.campaigns._kinds.planar.near_field import check_size
from apertura.engine._base import Complex, Real

_NUMBER = r"[-+]?\d{1,9}(?:[.,p]\d+)?(?:e[-+]\d\d?)?"
_COORDINATE = re.compile(rf"(?:(?<![a-z])|(?<=[mc]m))([xyz])[_= ]?({_NUMBER})(mm|cm|um|(?:in|m)(?![a-z]))?")
_ATTEMPT = re.compile(r"(?<![a-z])[xyz]\D{1,3}\d")  # meant as a position, but not understood
_RECIPROCAL = 0.05


def read_folder(folder: Path, orientation: str, settings: PlanarImport, reading: Reading) -> Rows:
    if settings.length_unit not in (None, "mm"):
        raise InputError(
            f"{folder}: coordinates in file names are mm, unless the names say otherwise. "
            "Remove import.length_unit."
        )
    named = {file: position_in_name(file.name) for file in touchstone_files(folder)}
    _refuse_unclear_names(folder, named)
    files = [file for file, position in named.items() if len(position) >= 2]
    if not files:
        raise InputError(
            f"{folder} has no Touchstone files with a position in the name, such as "
            f"sparams_X10.0_Y0.0_Z25.0.s2p. Point import.{orientation} at the folder that holds them."
        )
    if left_out := [file.name for file, position in named.items() if len(position) < 2]:
        reading.warnings.append(
            f"Left out {counted(len(left_out), 'file')} of {folder.name} with no position in the name, such as "
            f"{left_out[0]}. Rename them if they belong to the scan."
        )
    metres = _plane(folder, {file: named[file] for file in files})
    placed = place(folder, Placed(metres, {}), settings, reading)
    frequency_hz, values = _sweeps(folder, files, settings.parameter, reading)
    refuse_cut_off(files)
    origin = Origin(str(folder), lambda row: files[row].name)
    return Rows(origin, placed.positions, frequency_hz[None, :], {orientation: values})


def position_in_name(name: str) -> dict[str, float]:
    """Return the coordinates in a file's name, in mm. Each letter's last use counts, so "4x4_X0_Y5" is at X = 0."""
    found = _COORDINATE.findall(SUFFIX.sub("", name).lower().replace("\N{MINUS SIGN}", "-"))
    return {
        axis.upper(): float(re.sub("[,p]", ".", n)) * (LENGTH_M[unit or "mm"] * 1e3)
        for axis, n, unit in found
    }


def _refuse_unclear_names(folder: Path, named: dict[Path, dict[str, float]]) -> None:
    example = "Name the files as in X-10.0_Y25.0.s2p"
    for file, position in named.items():
        if len(position) < 2 and _ATTEMPT.search(file.stem.lower()):
            raise InputError(f"{file}: the position in the name cannot be read. {example}.")
    coordinates = np.array([value for position in named.values() for value in position.values()])
    dashes_separate = not coordinates.all() or any(
        re.search(r"\d-[xyz]", file.name.lower()) for file in named
    )
    if coordinates.size and np.signbit(coordinates).all() and dashes_separate:
        raise InputError(
            f"{folder}: every coordinate in the names follows a dash, which may or may not be a minus sign. "
            f"{example}, with no sign before a zero."
        )


def _plane(folder: Path, named: dict[Path, dict[str, float]]) -> dict[str, Real]:
    """Return the two coordinates that vary. A third is the scanner's own height, not the distance to the antenna."""
    axes = sorted({axis for position in named.values() for axis in position})
    for file, position in named.items():
        if lacking := [axis for axis in axes if axis not in position]:
            raise InputError(
                f"{file} has no {lacking[0]} in its name, as other files do. Rename or remove it."
            )
    coordinates = {axis: np.array([position[axis] for position in named.values()]) / 1e3 for axis in axes}
    varying = [axis for axis in axes if np.ptp(coordinates[axis]) > 0]
    if len(varying) != 2:
        raise InputError(
            f"{folder}: two coordinates must vary in the file names, but {', '.join(varying) or 'none'} "
            f"{'do' if len(varying) > 2 else 'does'}. Keep the files of one whole plane in the folder."
        )
    return {axis.lower(): coordinates[axis] for axis in varying}


def _sweeps(folder: Path, files: list[Path], parameter: str | None, reading: Reading) -> tuple[Real, Complex]:
    reader = LikeFiles(files[0])
    frequency_hz, first = reader.first
    check_size(str(folder), len(files), frequency_hz.size)
    to_port, from_port = _ports(files[0], parameter, first.shape[1])
    values = np.empty((len(to_port), len(files), frequency_hz.size), np.complex128)
    for row, file in enumerate(tracked(files, f"Reading {folder.name}", reading.progress)):
        hertz, s = reader.read(file)
        if s.shape != first.shape or np.abs(hertz / frequency_hz - 1).max() > 1e-7:
            raise InputError(
                f"{file} has {counted(s.shape[1], 'port')} and {band(hertz)}, but {files[0].name} has {first.shape[1]} "
                f"and {band(frequency_hz)}. If one is cut off, copy it again; all files need the same sweep."
            )
        values[:, row] = s[:, to_port, from_port].T
    if len(values) == 1:
        return frequency_hz, values[0]
    return frequency_hz, _transmission(folder, values[0], values[1], reading)


def _ports(file: Path, parameter: str | None, ports: int) -> tuple[list[int], list[int]]:
    if parameter is None and ports <= 2:
        return ([0], [0]) if ports == 1 else ([1, 0], [0, 1])
    if parameter is None or max(int(parameter[1]), int(parameter[2])) > ports:
        raise InputError(
            f"{file} has {counted(ports, 'port')}. Set import.parameter to one of S11 to S{ports}{ports}."
        )
    return [int(parameter[1]) - 1], [int(parameter[2]) - 1]


def _transmission(folder: Path, s21: Complex, s12: Complex, reading: Reading) -> Complex:
    """With no import.parameter, the one transmission that the files can mean."""
    if not s21.any():
        return s12
    if s12.any() and np.linalg.norm(s21 - s12) > _RECIPROCAL * np.linalg.norm(s21):
        problem = (
            f'{folder}: S21 and S12 differ, so say which holds the scan: import.parameter = "S21" or "S12".'
        )
        choices = one_of("import.parameter", ("S21", "S12"))
        reading.need(Need("import.parameter", problem, "Which S-parameter holds the scan?", '"S21"', choices))
    return s21
