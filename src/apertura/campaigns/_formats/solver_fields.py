"""Near fields from HFSS and FEKO: tables whose headings and units follow from the format."""

import re
from dataclasses import replace

import numpy as np

from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.units import LENGTH_M
from apertura.campaigns._formats.cells import as_number, split
from apertura.campaigns._formats.table import Text, TextTable, bare_table, table_headed, table_with_header
from apertura.campaigns._formats.text import folded
from apertura.engine._base import Real

# An export on a list of points has no "X, Y, Z," before its content.
_HFSS_CONTENT = re.compile(r'(?:x, ?y, ?z, ?|(?=[a-z ]+ data "))(complex )?(vector |scalar )?data\s*(.*)')
_HFSS_LENGTH = re.compile(r"([-+]?[\d.]+(?:e[-+]?\d+)?)\s*([a-z]+)")
_HFSS_UNITS_M = {**LENGTH_M, "meter": 1.0, "mil": 25.4e-6, "ft": 0.3048, "nm": 1e-9}
_FEKO_TYPE = re.compile(r"##\s*file type:\s*(.*)")
_FEKO_WORKPLANE = {"origin": [0, 0, 0], "u-vector": [1, 0, 0], "v-vector": [0, 1, 0]}


def solver_table(text: Text, warnings: list[str]) -> TextTable | None:
    """The table in an HFSS .fld or a FEKO .efe file. None for any other file."""
    top = [folded(line[:500]) for line in text.head[:4]]
    if content := next(filter(None, map(_HFSS_CONTENT.match, top)), None):
        return _hfss(text, content, " ".join(top))
    if kind := next(filter(None, map(_FEKO_TYPE.match, top)), None):
        return _feko(text, kind[1], warnings)
    return None


def _hfss(text: Text, content: re.Match[str], top: str) -> TextTable:
    is_complex, is_vector, expression = bool(content[1]), content[2] == "vector ", content[3].strip('" ,;')
    remedy = "In the fields calculator, choose Quantity > E and export it as it is, on a grid."
    if re.search(r"\bh[xyz]?\b|_h\b", expression):
        raise InputError(f"{text.path} holds the magnetic field, {quoted(expression)}. {remedy}")
    if not is_complex:
        raise InputError(
            f"{text.path} holds {quoted(expression)} as real numbers, so it has no phase. {remedy}"
        )
    named = re.search(r"scalar([xyz])|^e([xyz])$", expression)
    signals = ["Ex", "Ey", "Ez"] if is_vector else [f"E{named[1] or named[2]}" if named else "E"]
    headings = ["X", "Y", "Z", *(f"{signal} {part}" for signal in signals for part in ("re", "im"))]
    table = table_headed(text, headings)
    if table is None:
        raise InputError(f"{text.path} has no rows of {len(headings)} numbers, as HFSS writes them. {remedy}")
    lowest, highest, step = (_hfss_vector(top, name) for name in ("min", "max", "size"))
    header = replace(table.header, units=[_hfss_unit(text, step, top)] * 3 + [""] * 2 * len(signals))
    if lowest is not None and highest is not None and step is not None:
        counts = np.floor(np.abs(highest - lowest)[step > 0] / step[step > 0] + 1e-6) + 1
        header = replace(header, announced_points=tuple(int(count) for count in counts if 1 < count < 1e9))
    return replace(table, header=header, written=[])


def _hfss_vector(top: str, name: str) -> Real | None:
    """One of the first line's vectors, in metres."""
    found = re.search(rf"{name}: ?\[([^\]]*)\]", top)
    if not found:
        return None
    try:
        lengths = [float(number) * _HFSS_UNITS_M[unit] for number, unit in _HFSS_LENGTH.findall(found[1])]
    except (KeyError, ValueError):
        return None
    return np.array(lengths) if len(lengths) == 3 and np.isfinite(lengths).all() else None


def _hfss_unit(text: Text, step_m: Real | None, top: str) -> str:
    """Return the unit of the coordinates.

    HFSS writes metres, whatever unit its first line has. Newer versions can keep that unit, and the step shows which.
    """
    rows = bare_table(text)
    if rows and step_m is not None:
        two = [line for line in text.head[rows.first_data_line - 1 :] if line.strip()][:2]
        first, second = (np.array(_position(line, rows.separator)) for line in (two[0], two[-1]))
        axis = int(np.abs(second - first).argmax())
        for unit, metres in LENGTH_M.items():
            if abs(abs(second - first)[axis] * metres - step_m[axis]) < 0.01 * step_m[axis]:
                return unit
    return "" if "unit:" in top else "m"


def _position(line: str, separator: str) -> list[float]:
    return [as_number(cell) or 0.0 for cell in split(line, separator)[:3]]


def _feko(text: Text, kind: str, warnings: list[str]) -> TextTable:
    if "electric" not in kind or "near" not in kind:
        raise InputError(
            f"{text.path} is a FEKO file of the type {quoted(kind)}. A scan needs the electric near field: "
            "export that, as .efe."
        )
    table = table_with_header(text, _is_feko_header)
    pairs = (folded(line).lstrip("#").partition(":") for line in table.header.notes)
    notes = {name.strip(): value.strip(" ,;") for name, _, value in pairs}
    if (system := notes.get("coordinate system", "cartesian")) != "cartesian":
        raise InputError(
            f"{text.path} has the coordinate system {quoted(system)}. Request the near field on one Cartesian plane."
        )
    for name, usual in _FEKO_WORKPLANE.items():
        numbers = re.findall(r"-?\d+\.?\d*(?:e[-+]?\d+)?", notes.get(name, ""))
        if name in notes and [float(number) for number in numbers] != usual:
            warnings.append(
                f"{text.path.name} has a workplane of its own ({name} {notes[name][:60]}), and is read in that "
                "frame. Its Z may not be the distance from the antenna: set scan.distance_mm."
            )
            break
    units = ["m" if folded(heading) in ("x", "y", "z") else "" for heading in table.header.headings]
    return replace(table, header=replace(table.header, units=units))


def _is_feko_header(headings: list[str]) -> bool:
    return any(folded(heading).startswith("re(") for heading in headings)
