"""Beam maps with no phase: a column of amplitude, or of power."""

from dataclasses import replace
from pathlib import Path

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._core.samples import Level
from apertura.campaigns._formats.geometry import FileLayout, Geometry
from apertura.campaigns._formats.samples import SampleFile, SampleRows, open_samples


def open_levels(path: Path, layout: FileLayout, geometry: Geometry) -> SampleFile | None:
    """Open a file that plainly holds levels and no phase. For any other, return None."""
    try:
        file = open_samples(
            path, layout, replace(geometry, takes_levels=True, bare_is_linear=True), Reading()
        )
    except InputError:
        return None  # the reader of complex maps says what is wrong
    is_plain = file.is_understood and file.has_levels_only and not file.sweep
    return file if is_plain and not file.roles & {"phase", "re", "im"} else None


def read_level_rows(
    path: Path, layout: FileLayout, geometry: Geometry, reading: Reading
) -> SampleRows | None:
    """Return the rows of such a file, with linear amplitudes or powers as their values."""
    if (file := open_levels(path, layout, geometry)) is None:
        return None
    if {"amplitude", "power"} <= file.roles:
        raise InputError(
            f'{file.header.place} has both an amplitude and a power. Skip one with "" in import.header.',
            key="import.header",
        )
    if unknown := [heading for heading in file.unknown_headings if heading]:
        reading.warnings.append(
            f"{path.name} is read as levels with no phase, and its column {quoted(unknown[0])} is not used. If "
            'that is the phase, name it under [import.columns], as in phase_deg = "HEADING".'
        )
    read = file.read([""], reading)
    if "power" not in read.numbers:
        return read
    root = read.values[""]
    return replace(read, values={"": root * abs(root)})


def level_of(read: SampleRows) -> Level | None:
    """Return the sort of level in these rows, or None if they have a phase."""
    return "power" if "power" in read.numbers else "amplitude" if "amplitude" in read.numbers else None
