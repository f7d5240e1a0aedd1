"""What is special to the table of a turntable's cut."""

import re

import numpy as np

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._formats.samples import SampleFile, SampleRows
from apertura.campaigns._formats.text import folded
from apertura.campaigns._round.coordinates import TURN
from apertura.engine._base import Real

SECOND_COORDINATES = {"y": '"cylindrical" or "planar"', "phi": '"spherical"', "elevation": '"reflector"'}
"""Each may stand in a cut's table if it does not vary. If it does, the file is of these kinds."""


def check_cut(file: SampleFile, read: SampleRows, reading: Reading) -> None:
    """Refuse a table that is not one cut, or whose levels would be misread."""
    header = read.header
    for role in sorted(SECOND_COORDINATES.keys() & read.numbers.keys()):
        name, numbers = quoted(read.columns[role].heading), read.numbers[role]
        if np.ptp(numbers) > 0:
            raise InputError(
                f"{header.place} has a second coordinate, {name}, and a turntable has one. Keep the rows of one cut, "
                f"or use kind = {SECOND_COORDINATES[role]}."
            )
        if role != "y" and numbers[0]:
            reading.warnings.append(
                f"Column {name} of {header.path.name} is {numbers[0]:g} in every row, and is not used. The cut is "
                "taken to pass through boresight, in the plane scan.cut_deg."
            )
    for column in file.columns:
        is_power = column.role == "amplitude" and re.search("power|gain", folded(column.heading))
        if is_power and column.unit not in ("db", None):
            raise InputError(
                f"{header.place}: {quoted(column.heading)} is a power that is not in dB. Convert it."
            )
        if is_power and column.unit is None and not file.has_levels_only and not reading.missing:
            raise InputError(
                f'{header.place}: {quoted(column.heading)} has no unit. Give it in dB, and add "(dB)".'
            )
    if file.has_levels_only and (unknown := [heading for heading in file.unknown_headings if heading]):
        reading.warnings.append(
            f"{header.path.name} is read as levels with no phase, and its column {quoted(unknown[0])} is not used. If "
            'that is the phase, name it under [import.columns], as in phase_deg = "HEADING".'
        )


def with_turn_closed(azimuth_rad: Real, frequency_hz: Real) -> Real:
    """Return the angles with a turn added to the end of each sweep, if that is written as its start is."""
    closed, hertz = azimuth_rad.copy(), np.nan_to_num(np.broadcast_to(frequency_hz[:, 0], azimuth_rad.size))
    first = np.unique(hertz, return_index=True)[1]
    last = hertz.size - 1 - np.unique(hertz[::-1], return_index=True)[1]
    closed[last[(last > first) & (azimuth_rad[last] == azimuth_rad[first])]] += TURN
    return closed
