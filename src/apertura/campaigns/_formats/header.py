"""The headings of a table, and what the notes above them state."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from apertura.campaigns._core.errors import quoted
from apertura.campaigns._core.units import FREQUENCY_HZ, SURELY_HZ
from apertura.campaigns._formats.text import folded

_UNIT = r"([kmg]?hz)"
_FREQUENCY_NOTE = re.compile(
    rf"[\s#!%/*\"]*freq(?:uency)?[\s_\[(/]*{_UNIT}?[\])\s\":=,;]+"
    rf"\+?(\d+(?:\.\d*|,\d\d?)?(?:e[-+]?\d{{1,3}})?)[\s\",;]*{_UNIT}?[\s\",;]*"
)
_UNIT_AT_END = re.compile(r"\s*\[[^\[\]]*\]$|\s*\([^()]*\)$|$")


@dataclass(frozen=True)
class Header:
    """A complex column has two `headings`, "NAME re" and "NAME im", and `complex_names` lists such names.

    `line` is 0 if the headings stand on no line of the file.
    """

    path: Path
    line: int
    headings: list[str]
    units: list[str] = field(default_factory=list)  # the row of words below the headings, if there is one
    notes: list[str] = field(default_factory=list)  # every line above the data
    complex_names: list[str] = field(default_factory=list)
    announced_points: tuple[int, ...] = ()  # along each axis, if the notes say
    row_word: str = "line"

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.line}" if self.line else str(self.path)

    def row(self, number: int) -> str:
        return f"{self.row_word} {number}"

    @property
    def listed(self) -> str:
        more = ", ..." if len(self.headings) > 12 else ""
        return ", ".join(quoted(heading) for heading in self.headings[:12]) + more

    def with_complex_columns(self, indices: Sequence[int]) -> "Header":
        """The header with two headings in place of each of these."""
        headings, units = list[str](), list[str]()
        for index, heading in enumerate(self.headings):
            names = part_names(heading) if index in indices else (heading,)
            headings += names
            units += self.units[index : index + 1] * len(names)
        complex_names = [self.headings[index] for index in indices]
        return replace(self, headings=headings, units=units, complex_names=complex_names)


IsHeader = Callable[[list[str]], bool]
"""Whether the cells of a line are the headings that a reader looks for."""


def part_names(heading: str) -> tuple[str, str]:
    """The headings of a complex column's two parts: "Ex re [V/m]" and "Ex im [V/m]" for "Ex [V/m]"."""
    unit = _UNIT_AT_END.search(heading)
    assert unit
    name = heading[: unit.start()]
    return f"{name} re{unit[0]}".strip(), f"{name} im{unit[0]}".strip()


def noted_frequency(line: str) -> float | None:
    """The frequency in Hz, if the line is a note such as "# Frequency: 9.5 GHz"."""
    found = _FREQUENCY_NOTE.fullmatch(folded(line)) if len(line) < 200 else None
    if not found:
        return None
    number, unit = float(found[2].replace(",", ".")), found[1] or found[3]
    hertz = number * FREQUENCY_HZ[unit or "hz"]
    # FEKO writes Hz with no unit, and always with an exponent.
    is_sure = unit or number >= SURELY_HZ or ("e" in found[2] and number >= 1e5)
    return hertz if is_sure and 0 < hertz < 1e15 else None
