"""Altair FEKO's far-field export, .ffe."""

import re

from apertura.campaigns._formats.cells import as_number
from apertura.campaigns._formats.patterns.lines import Lines
from apertura.campaigns._formats.patterns.tables import PatternTable, from_spherical

_COLUMNS = ("theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)")


def read_ffe(lines: Lines) -> list[PatternTable]:
    lines.drop(r"\*\*|##")
    tables = [_block(lines)]
    while lines.left:
        tables.append(_block(lines))
    return tables


def _block(lines: Lines) -> PatternTable:
    keys, headings = {}, list[str]()
    while lines.peek().startswith("#"):
        line = lines.take()[1:2000].lower()
        name, colon, value = line.partition(":")
        if colon:
            keys[name.strip()] = value.strip(" \t,;")
        else:
            headings = headings or re.findall(r'"([^"]+)"', line)
    if (system := keys.get("coordinate system", "spherical")) != "spherical":
        raise lines.refusal(f"FEKO's {system[:20]} grid is not read", "Export it on a spherical grid.")
    if "rcs" in keys.get("result type", ""):
        raise lines.refusal("a radar cross section is not an antenna's pattern", "Export a radiated field.")
    if not set(headings) >= set(_COLUMNS):
        raise lines.refusal(
            "no columns of Theta, Phi, Re(Etheta) and the rest come before the data, so it has no phase"
        )
    counts = (lines.count(_number(lines, keys, f"no. of {axis} samples")) for axis in ("theta", "phi"))
    rows = lines.block(next(counts) * next(counts), len(headings))
    rows = rows[:, [headings.index(name) for name in _COLUMNS]]
    return from_spherical(lines.path, _number(lines, keys, "frequency"), rows[:, 0], rows[:, 1], rows[:, 2:])


def _number(lines: Lines, keys: dict[str, str], name: str) -> float:
    value = as_number(keys.get(name, ""))
    if value is None or not 0 < value < 1e15:
        raise lines.refusal(f'the header above has no usable "{name}"')
    return value
