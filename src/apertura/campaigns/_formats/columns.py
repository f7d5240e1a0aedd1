"""What the columns of a table hold, told from their headings."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from apertura.campaigns._core.units import ANGLE_RAD, FREQUENCY_HZ, LENGTH_M, TIME_S
from apertura.campaigns._formats.text import folded

_SPELLINGS = {
    "degree": "deg",
    "degrees": "deg",
    "radian": "rad",
    "radians": "rad",
    "inch": "in",
    "inches": "in",
    "\N{GREEK SMALL LETTER MU}m": "um",
    "sec": "s",
    "lin": "linear",
}
_UNITS = {*LENGTH_M, *FREQUENCY_HZ, *ANGLE_RAD, *TIME_S, "db", "linear"}
_BRACKETS = re.compile(r"[\[(]([^\[\]()]*)[\])]\s*$")
_PARTS = {
    "re": ["re", "real", "realpart"],
    "im": ["im", "img", "imag", "imaginary", "imaginarypart"],
    "amplitude": ["amplitude", "amp", "ampl", "magnitude", "mag", "abs"],
    "phase": ["phase", "pha", "ph", "arg", "angle", "ang"],
}

_BY_UNIT = {"db": "amplitude", "deg": "phase", "rad": "phase"}  # as in "S21 (dB)"

Vocabulary = Mapping[str, str]
"""From a heading, in lower case without unit or punctuation, to its role."""


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    role: str
    unit: str | None
    overruled_unit: str | None = None  # the heading's own, where the manifest says another


def value_names(signals: Sequence[str], role_prefix: str = "") -> dict[str, str]:
    """Headings such as "ExReal", "Re(S21)" and "phase" for the parts of a complex value."""
    names = {signal + unit: part for signal in signals if signal for unit, part in _BY_UNIT.items()}
    for part, words in _PARTS.items():
        for word, signal in product(words, signals):
            names[signal + word] = names[word + signal] = part
    return {name: role_prefix + part for name, part in names.items()}


def unit_named(text: str) -> str | None:
    """The unit that a cell such as "mm", "[GHz]" or "dBuV/m" names."""
    words = _words(text)
    if words and words[0].startswith("db"):
        return "db"
    unit = _SPELLINGS.get(words[0], words[0]) if len(words) == 1 else None
    return unit if unit in _UNITS else None


def _stated_unit(heading: str) -> str | None:
    """The unit that ends a heading of any name."""
    brackets, words = _BRACKETS.search(heading[-100:]), _words(heading)
    return unit_named(brackets[1]) if brackets else unit_named(words[-1]) if len(words) > 1 else None


def understand(heading: str, vocabulary: Vocabulary) -> tuple[str, str | None] | None:
    """The role and unit of a heading. A unit in brackets that is not known is passed on as written."""
    if len(heading) > 100:
        return None
    text = folded(heading)
    words = _words(text)
    if "".join(words) in vocabulary:
        return vocabulary["".join(words)], next((u for u in _BY_UNIT if "".join(words).endswith(u)), None)
    if (brackets := _BRACKETS.search(text)) and (name := "".join(_words(text[: brackets.start()]))):
        unit = unit_named(brackets[1]) or brackets[1].strip() or None
        if name in vocabulary:
            return vocabulary[name], unit
    for name, word in (("".join(words[:-1]), words[-1:]), ("".join(words[1:]), words[:1])):
        if word and (unit := unit_named(word[0])) and name in vocabulary:
            return vocabulary[name], unit
    return None


def recognise(headings: Sequence[str], vocabulary: Vocabulary, mapped: Mapping[str, str]) -> list[Column]:
    """The columns with a role. `mapped` is import.columns, and wins over what headings suggest."""
    by_heading = {folded(heading): understand(name, vocabulary) for name, heading in mapped.items()}
    taken = {meaning[0] for meaning in by_heading.values() if meaning}
    columns = []
    for index, heading in enumerate(headings):
        own = understand(heading, vocabulary)
        if meaning := by_heading.get(folded(heading)):
            stated = (own[1] if own else None) or _stated_unit(heading)
            overruled = stated if meaning[1] and stated in _UNITS and stated != meaning[1] else None
            columns.append(Column(index, heading, meaning[0], meaning[1] or stated, overruled))
        elif own and own[0] not in taken:
            columns.append(Column(index, heading, *own))
    return columns


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", folded(text).replace("\N{DEGREE SIGN}", " deg"))
