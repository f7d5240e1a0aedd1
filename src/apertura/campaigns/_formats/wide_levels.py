"""A table with a column of levels in dB for each frequency, and perhaps a column of phases beside each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._formats.header import Header
from apertura.campaigns._formats.text import folded
from apertura.campaigns._formats.wide import frequency_in_heading
from apertura.engine._base import Complex, Real

_LOUDEST_DB = 400
_WORDS = r"(?:[\W_]|s[12][12](?![\d.,])|db[a-z]{0,2}|level|gain|power|amp(?:litude)?|mag(?:nitude)?|at|phase|deg)*?"
_HEADING = re.compile(rf"{_WORDS}(\d+(?:[.,]\d*)?(?:e[-+]?\d{{1,3}})?)[\s_]*([kmg]?hz)?{_WORDS}")


@dataclass(frozen=True)
class LevelColumns:
    """The column index of each frequency's level, and of its phase in degrees if the table has phases."""

    frequency_hz: Real
    levels: list[int]
    phases: list[int]

    @property
    def indices(self) -> list[int]:
        return [*self.levels, *self.phases]

    def values(self, header: Header, numbers: Real) -> Complex:
        """Return [row, frequency] from the numbers under `indices`."""
        level_db, phase_deg = np.hsplit(numbers, [len(self.levels)])
        first = quoted(header.headings[self.levels[0]])
        is_said = all("db" in _text(header, index) for index in self.levels)
        if level_db.max() > _LOUDEST_DB or not (is_said or level_db.min() < 0):
            raise InputError(
                f"{header.place}: the columns from {first} on run from {level_db.min():g} to {level_db.max():g}, and "
                'may not be levels in dB. Give them in dB, under headings such as "2.4 GHz (dB)".'
            )
        return np.asarray(10 ** (level_db / 20) * np.exp(1j * np.radians(phase_deg if self.phases else 0.0)))


def _parsed(headings: Sequence[str]) -> dict[int, re.Match[str]]:
    found = {index: _HEADING.fullmatch(folded(text)) for index, text in enumerate(headings) if len(text) < 50}
    return {index: match for index, match in found.items() if match}


def _text(header: Header, index: int) -> str:
    """Return a column's heading, with the unit below it."""
    return folded(" ".join([header.headings[index], *header.units[index : index + 1]]))


def has_level_columns(headings: Sequence[str]) -> bool:
    return bool(_parsed(headings))


def level_columns(header: Header) -> LevelColumns:
    levels, phases = dict[float, int](), dict[float, int]()
    for index, match in _parsed(header.headings).items():
        hertz = frequency_in_heading(header, index, float(match[1].replace(",", ".")), match[2])
        text, name = _text(header, index), quoted(header.headings[index])
        is_phase = bool(re.search("phase|deg", text))
        if is_phase and "deg" not in text:
            raise InputError(f'{header.place}: {name} has no unit. Give it in degrees, and add "(deg)".')
        if (phases if is_phase else levels).setdefault(hertz, index) != index:
            raise InputError(
                f"{header.place}: {name} is a second column at its frequency. Give each orientation its own file."
            )
    if phases and phases.keys() != levels.keys():
        lone = (levels | phases)[min(levels.keys() ^ phases.keys())]
        raise InputError(
            f"{header.place}: {quoted(header.headings[lone])} stands alone. Give every frequency a level and a "
            "phase, or give levels only."
        )
    return LevelColumns(np.array(list(levels)), list(levels.values()), [phases[f] for f in levels if phases])
