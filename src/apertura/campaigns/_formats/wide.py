"""The headings of a wide table, which has a real and an imaginary column for each frequency."""

import re
from dataclasses import dataclass

import numpy as np

from apertura.campaigns._core.errors import InputError, counted, quoted
from apertura.campaigns._core.units import FREQUENCY_HZ, SURELY_HZ
from apertura.campaigns._formats.header import Header
from apertura.campaigns._formats.text import folded
from apertura.engine._base import Complex, Real

_SIGNAL = r"[\s_()\[\]@]*(?:s\d\d[\s_()\[\]@]+)?"
_PART = rf"{_SIGNAL}(real|re|imaginary|imag|img|im)?{_SIGNAL}"
_NOT_A_PART = re.compile(r"db|deg|rad|mag|amp|pha")
_HEADING = re.compile(rf"{_PART}\+?(\d+(?:[.,]\d*)?(?:e[-+]?\d{{1,3}})?)[\s_]*([kmg]?hz)?{_PART}")


@dataclass(frozen=True)
class SweepColumns:
    """The column index of each frequency's two parts."""

    frequency_hz: Real
    real: list[int]
    imaginary: list[int]

    @property
    def indices(self) -> list[int]:
        return [*self.real, *self.imaginary]

    def values(self, header: Header, numbers: Real) -> Complex:
        """Return [row, frequency] from the numbers under `indices`."""
        return np.asarray(numbers[:, : len(self.real)] + 1j * numbers[:, len(self.real) :])


def _parsed(headings: list[str]) -> list[tuple[int, float, str | None, str | None]]:
    """Index, number, unit and part ("r" or "i") of each heading that names a frequency."""
    found = [(i, _HEADING.fullmatch(folded(text))) for i, text in enumerate(headings) if len(text) < 50]
    return [(i, float(m[2].replace(",", ".")), m[3], (m[1] or m[4] or "")[:1] or None) for i, m in found if m]


def is_wide(headings: list[str]) -> bool:
    numbers = [number for _, number, _, _ in _parsed(headings)]
    distinct = len(set(numbers))
    return 0 < distinct < len(numbers) <= 2 * distinct + 2 and max(numbers) > 0


def frequency_in_heading(header: Header, index: int, number: float, unit: str | None) -> float:
    if not 0 < number < 1e15 or (unit is None and number < SURELY_HZ):
        raise InputError(
            f"{header.place}: the frequency in heading {quoted(header.headings[index])} cannot be told. "
            'Write each in Hz, or with its unit, as in "18.5 GHz".'
        )
    return number * FREQUENCY_HZ[unit or "hz"]


def sweep_columns(header: Header, above: list[str]) -> SweepColumns:
    """`above` is the row above the headings. Where nothing says otherwise, the real part comes first."""
    parts: dict[float, list[tuple[str | None, int]]] = {}
    for index, number, unit, part in _parsed(header.headings):
        hertz = frequency_in_heading(header, index, number, unit)
        parts.setdefault(hertz, []).append((part or _marked_part(header, above, index), index))
    real, imaginary = [], []
    for pair in parts.values():
        marks = [part for part, _ in pair]
        if marks not in ([None, None], ["r", "i"], ["i", "r"]):
            raise InputError(
                f"{header.place}: {quoted(header.headings[pair[0][1]])} has {counted(len(pair), 'column')}. "
                "Give each frequency two: its real part, then its imaginary part."
            )
        first, second = pair if marks[0] != "i" else pair[::-1]
        real.append(first[1])
        imaginary.append(second[1])
    return SweepColumns(np.array(list(parts)), real, imaginary)


def _marked_part(header: Header, above: list[str], index: int) -> str | None:
    """The part that the row below the headings names, or a full row above them."""
    row = header.units if any(header.units) else (above if len(above) == len(header.headings) else [])
    mark = folded(row[index])[:50] if index < len(row) else ""
    if _NOT_A_PART.search(mark):
        raise InputError(
            f"{header.place}: the column of {quoted(header.headings[index])} is marked {quoted(row[index])}, but a "
            "wide table holds real and imaginary parts. Convert it, or give each point and frequency a row."
        )
    found = re.search(r"\b(real|re|imaginary|imag|img|im)\b", mark)
    return found[1][0] if found else None
