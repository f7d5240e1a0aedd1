"""Ansys HFSS's far-field data, .ffd."""

import numpy as np

from apertura.campaigns._core.errors import quoted
from apertura.campaigns._formats.cells import as_number
from apertura.campaigns._formats.patterns.lines import Lines, complex_pairs
from apertura.campaigns._formats.patterns.tables import PatternTable
from apertura.engine.patterns._polarization import to_ludwig


def read_ffd(lines: Lines) -> list[PatternTable]:
    """phi varies fastest. A file with no Frequencies line holds for every frequency."""
    axes = []
    for _ in ("theta", "phi"):
        start, stop, count = lines.numbers(3)
        axes.append(np.linspace(start, stop, lines.count(count)))
    by_frequency = lines.peek().lower().startswith("frequenc")
    tables = []
    for _ in range(lines.count(_keyed(lines, "Frequencies")) if by_frequency else 1):
        hertz = _keyed(lines, "Frequency") if by_frequency else None
        e_theta, e_phi = complex_pairs(lines.block(axes[0].size * axes[1].size, 4))
        theta, phi = (grid.ravel() for grid in np.meshgrid(*axes, indexing="ij"))
        tables.append(PatternTable(lines.path, hertz, theta, phi, to_ludwig(e_theta, e_phi, np.radians(phi))))
    lines.finish()
    return tables


def _keyed(lines: Lines, key: str) -> float:
    line = lines.take()
    value = as_number(line[len(key) :].strip(" \t,;")) if line.lower().startswith(key.lower()) else None
    if value is None or not 0 < value < 1e15:
        raise lines.refusal(f"{key} and a number belong where {quoted(line)} stands")
    return value
