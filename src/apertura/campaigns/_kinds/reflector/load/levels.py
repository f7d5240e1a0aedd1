"""Beam maps with no phase: a column of amplitude, or of power."""

from dataclasses import replace
from pathlib import Path

import numpy as np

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
            f'{file.header.place} has both an amplitude and a power. Skip one with "" in import.header.'
        )
    if unknown := [heading for heading in file.unknown_headings if heading]:
        reading.warnings.append(
            f"{path.name} is read as levels with no phase, and its column {quoted(unknown[0])} is not used. If "
            'that is the phase, name it under [import.columns], as in phase_deg = "HEADING".'
        )
    read = file.read([""], reading)
    if "power" not in read.numbers:
        return read
    _doubt_decibels(read, reading)
    root = read.values[""]
    return replace(read, values={"": root * abs(root)})


def _doubt_decibels(read: SampleRows, reading: Reading) -> None:
    """The power of a beam stays near its floor almost everywhere. Levels in dB spread out."""
    column, power = read.columns["power"], read.numbers["power"]
    lowest, middle = np.percentile(power, [1, 50])
    if column.unit is None and 10 <= np.ptp(power) <= 200 and middle - lowest > 0.25 * (power.max() - lowest):
        name = quoted(column.heading)
        reading.warnings.append(
            f"Column {name} of {read.header.path.name} has no unit and is read as linear power, but its values, "
            f"{power.min():.3g} to {power.max():.3g}, may be levels in dB. Say which under [import.columns]: "
            f"power_db = {name}, or power_linear = {name}."
        )


def level_of(read: SampleRows) -> Level | None:
    """Return the sort of level in these rows, or None if they have a phase."""
    return "power" if "power" in read.numbers else "amplitude" if "amplitude" in read.numbers else None
