"""The keywords of Touchstone 2 (IBIS Open Forum, versions 2.0 and 2.1), checked and put as scikit-rf needs them."""

import re
from dataclasses import dataclass
from pathlib import Path

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._formats.cells import as_number

_KEYWORD = re.compile(r"\s*\[([^\]]*)\](.*)")
_PORTS, _ORDER, _MATRIX = "number of ports", "two port data order", "matrix format"
_FREQUENCIES, _MODES = "number of frequencies", "mixed mode order"
# What follows each keyword that takes one value: its pattern, and the same in words.
_ONE_VALUE = {
    "version": (r"2([.,][01])?", "2.0 or 2.1"),
    _PORTS: (r"0?[1-9][0-9]?", "a number from 1 to 99"),
    _ORDER: ("12_21|21_12", "12_21 or 21_12"),
    _MATRIX: ("full|lower|upper", "Full, Lower or Upper"),
    _FREQUENCIES: ("[0-9]{1,9}", "a whole number"),
    "number of noise frequencies": ("[0-9]{1,9}", "a whole number"),
}
_FOR_EACH_PORT = ("reference", _MODES)
_SECTIONS = ("network data", "noise data", "begin information", "end information", "end")
_REMEDY = "Correct it, or export the file as Touchstone 1."


@dataclass(frozen=True)
class Keywords:
    """Each keyword's values, in lower case. A Touchstone 1 file has none."""

    values: dict[str, list[str]]
    ports: int

    @property
    def is_triangle(self) -> bool:
        return self.values.get(_MATRIX, ["full"]) != ["full"]

    @property
    def lacks_order(self) -> bool:
        return "version" in self.values and self.ports == 2 and _ORDER not in self.values

    @property
    def width(self) -> int:
        """How many numbers one frequency has, itself included."""
        return 1 + (self.ports * (self.ports + 1) if self.is_triangle else 2 * self.ports**2)

    def header(self) -> str:
        if not self.values:
            return ""
        # A triangle is the same in either order, and scikit-rf leaves half of it unset in 21_12.
        order = "12_21" if self.is_triangle else self.values.get(_ORDER, ["21_12"])[0]
        lines = ["[Version] 2.0", f"[Number of Ports] {self.ports}", f"[Two-Port Data Order] {order}"]
        for name, spelt in ((_MATRIX, _MATRIX), (_FREQUENCIES, _FREQUENCIES), (_MODES, "mixed-mode order")):
            if name in self.values:
                lines.append(f"[{spelt}] {' '.join(self.values[name])}")
        return "\n".join(lines) + "\n"


def split_keywords(path: Path, text: str) -> tuple[Keywords, str]:
    """The keywords, and the text with only its options and network data left. Lines keep their numbers."""
    named = re.fullmatch(r"\.s(\d)p", path.suffix.lower())
    ports, values = int(named[1]) if named else 0, dict[str, list[str]]()
    if "[" not in text:
        return Keywords(values, ports), text
    kept: list[str] = []
    latest, where, in_information = "", "", False
    for number, line in enumerate(text.split("\n"), 1):
        found = _KEYWORD.match(line)
        name = " ".join(re.split(r"[\s_-]+", found[1].strip().lower())) if found else ""
        kept.append("")
        if in_information or name == "begin information":
            in_information = name != "end information"
            continue
        if latest == "end" and line.strip(" \t\r\x1a"):
            raise InputError(f"{path}, line {number}: more follows [End]. Keep one network in each file.")
        if found:
            _check(where, latest, values.get(latest, []), ports)
            latest, line, where = name, found[2], f"{path}, line {number}: {quoted(f'[{found[1]}]')}"
            if name not in (*_ONE_VALUE, *_FOR_EACH_PORT, *_SECTIONS):
                raise InputError(f"{where} is not a keyword of Touchstone 2.0 or 2.1. {_REMEDY}")
            if name in values:
                raise InputError(f"{where} comes twice. Keep one network in each file.")
            values[name] = []
        if len(values.get(latest, [])) < _count(latest, ports):
            values[latest] += line.lower().split()
            if latest == _PORTS and values[latest]:
                _check(where, latest, values[latest], ports)
                ports = int(values[latest][0])
        elif latest != "noise data":
            kept[-1] = line
    if in_information:
        raise InputError(f"{path} has no [End Information], so it may be cut off. Copy it again.")
    _check(where, latest, values.get(latest, []), ports)
    if values and not ports:
        raise InputError(f"{path} has no [Number of Ports]. {_REMEDY}")
    return Keywords(values, ports), "\n".join(kept)


def _count(name: str, ports: int) -> int:
    """How many values a keyword takes. They may run over several lines."""
    if name in _FOR_EACH_PORT:
        return max(ports, 1)
    return 1 if name in _ONE_VALUE else 0


def _check(where: str, name: str, values: list[str], ports: int) -> None:
    if name in _ONE_VALUE and not re.fullmatch(_ONE_VALUE[name][0], " ".join(values)):
        raise InputError(f"{where} must be followed by {_ONE_VALUE[name][1]}. {_REMEDY}")
    if name in _FOR_EACH_PORT and not ports:
        raise InputError(f"{where} must come after [Number of Ports]. {_REMEDY}")
    if name == "reference":
        ohms = [as_number(value.replace(",", ".")) for value in values]
        if len(ohms) != ports or None in ohms:
            raise InputError(f"{where} must give one impedance for each of the {ports} ports. {_REMEDY}")
    if name == _MODES and any(value[0] in "dc" for value in values):
        raise InputError(
            f"{where} says that the data are of differential and common modes, not of single ports. "
            "Export single-ended S-parameters."
        )
    if name == _MODES and sorted(values) != sorted(f"s{port + 1}" for port in range(ports)):
        raise InputError(f"{where} must name each of the {ports} ports once. {_REMEDY}")
