"""A folder of Touchstone files with the position in each name."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError, counted
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._core.progress import tracked
from apertura.campaigns._core.units import LENGTH_M, band
from apertura.campaigns._formats.parameters import ports_of, transmission
from apertura.campaigns._formats.rows import check_size
from apertura.campaigns._formats.touchstone import SUFFIX, LikeFiles, refuse_cut_off, touchstone_files
from apertura.engine._base import Complex, Real

_NUMBER = r"[-+]?\d{1,9}(?:[.,p]\d+)?(?:e[-+]\d\d?)?"
_MM = {"": 1.0} | {unit: metres * 1e3 for unit, metres in LENGTH_M.items()}
_DEGREES = {"": 1.0, "deg": 1.0, "rad": math.degrees(1)}


@dataclass(frozen=True)
class Naming:
    """The coordinates that a kind looks for in names. They are mm and degrees, unless a name gives the unit.

    A name with `least` of them has a position. Messages show a usual name, `example`, and one with a minus sign.
    """

    lengths: tuple[str, ...]
    angles: tuple[str, ...]
    least: int
    example: str
    signed_example: str

    @cached_property
    def any_coordinate(self) -> str:
        """A regular expression for any of the coordinates' names, in lower case."""
        return "|".join(name.lower() for name in self.lengths + self.angles)

    def position_in(self, name: str) -> dict[str, float]:
        """Return the coordinates in mm and degrees. The last use of each counts, so "4x4_X0_Y5" is at X = 0."""
        start, units = r"(?<![a-z])|(?<=[mc]m)", r"mm|cm|um|(?:in|m)(?![a-z])"
        if self.angles:
            start, units = start + "|(?<=deg|rad)", units + "|deg|rad"
        plain = SUFFIX.sub("", name).lower().replace("\N{MINUS SIGN}", "-")
        found = re.findall(rf"(?:{start})({self.any_coordinate})[_= ]?({_NUMBER})({units})?", plain)
        spelled, position = {axis.lower(): axis for axis in self.lengths + self.angles}, {}
        for word, number, unit in found:
            factors = _MM if spelled[word] in self.lengths else _DEGREES
            if unit in factors:
                position[spelled[word]] = float(re.sub("[,p]", ".", number)) * factors[unit]
        return position


def placed_files(
    folder: Path, key: str, naming: Naming, reading: Reading
) -> tuple[list[Path], dict[str, Real]]:
    """Return the files that have a position, and each coordinate in metres or radians. import.KEY names the folder."""
    named = {file: naming.position_in(file.name) for file in touchstone_files(folder)}
    _refuse_unclear_names(folder, named, naming)
    files = [file for file, position in named.items() if len(position) >= naming.least]
    if not files:
        raise InputError(
            f"{folder} has no Touchstone files with a position in the name, such as {naming.example}. "
            f"Point import.{key} at the folder that holds them.",
            key=f"import.{key}",
        )
    if left_out := [file.name for file, position in named.items() if len(position) < naming.least]:
        reading.warnings.append(
            f"Left out {counted(len(left_out), 'file')} of {folder.name} with no position in the name, such as "
            f"{left_out[0]}. Rename them if they belong to the scan."
        )
    axes = sorted({axis for file in files for axis in named[file]})
    for file in files:
        if lacking := [axis for axis in axes if axis not in named[file]]:
            raise InputError(
                f"{file} has no {lacking[0]} in its name, as other files do. Rename or remove it."
            )
    written = {axis: np.array([named[file][axis] for file in files]) for axis in axes}
    return files, {
        axis: at / 1e3 if axis in naming.lengths else np.radians(at) for axis, at in written.items()
    }


def _refuse_unclear_names(folder: Path, named: dict[Path, dict[str, float]], naming: Naming) -> None:
    example = f"Name the files as in {naming.signed_example}"
    attempt = re.compile(rf"(?<![a-z])(?:{naming.any_coordinate})\D{{1,3}}\d")  # meant as a position
    for file, position in named.items():
        if len(position) < naming.least and attempt.search(file.stem.lower()):
            raise InputError(f"{file}: the position in the name cannot be read. {example}.")
    coordinates = np.array([value for position in named.values() for value in position.values()])
    dashes_separate = not coordinates.all() or any(
        re.search(rf"\d-(?:{naming.any_coordinate})", file.name.lower()) for file in named
    )
    if coordinates.size and np.signbit(coordinates).all() and dashes_separate:
        raise InputError(
            f"{folder}: every coordinate in the names follows a dash, which may or may not be a minus sign. "
            f"{example}, with no sign before a zero."
        )


def read_sweeps(
    folder: Path, files: list[Path], parameter: str | None, reading: Reading
) -> tuple[Real, Complex]:
    """Return the frequencies in Hz, and the scan's S-parameter as [file, frequency]."""
    reader = LikeFiles(files[0])
    frequency_hz, first = reader.first
    check_size(str(folder), len(files), frequency_hz.size)
    to_port, from_port = ports_of(files[0], parameter, first.shape[1])
    values = np.empty((len(to_port), len(files), frequency_hz.size), np.complex128)
    for row, file in enumerate(tracked(files, f"Reading {folder.name}", reading.progress)):
        hertz, s = reader.read(file)
        if s.shape != first.shape or np.abs(hertz / frequency_hz - 1).max() > 1e-7:
            raise InputError(
                f"{file} has {counted(s.shape[1], 'port')} and {band(hertz)}, but {files[0].name} has {first.shape[1]} "
                f"and {band(frequency_hz)}. If one is cut off, copy it again; all files need the same sweep."
            )
        values[:, row] = s[:, to_port, from_port].T
    refuse_cut_off(files)
    if len(values) == 1:
        return frequency_hz, values[0]
    return frequency_hz, transmission(folder, values[0], values[1], reading)
