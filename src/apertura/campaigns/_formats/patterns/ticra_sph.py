"""TICRA's spherical-wave coefficients, .sph. Capitals are the names in GRASP's manual."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import FREQUENCY_HZ
from apertura.campaigns._formats.cells import as_number
from apertura.campaigns._formats.patterns.lines import Lines, complex_pairs, numbers_in
from apertura.campaigns._formats.patterns.tables import PatternTable, write_rows
from apertura.engine._base import Index
from apertura.engine.patterns._polarization import to_ludwig
from apertura.engine.spherical._modes import Modes
from apertura.engine.spherical._ticra import from_ticra, to_ticra

_NUMBER = r"(?P<number>\d{1,12}(?:[.,]\d+)?(?:e[-+]?\d{1,3})?)"
_FREQUENCIES = (
    re.compile(rf"freq\w* ?\[(?P<unit>[kmg]?hz)\][\s:=]*{_NUMBER}"),
    re.compile(rf"freq\w*[\s:=]*{_NUMBER} ?(?P<unit>[kmg]?hz)\b"),
)
_LINES_ABOVE_COUNTS, _LINES_BELOW_COUNTS = 2, 5  # fewer if some are blank
_ROUNDING = 0.01  # of a set's power
_TABLE_ROWS = 180, 360, 720, 900  # from pole to pole


@dataclass(frozen=True)
class ModeSet:
    modes: Modes
    frequency_hz: float | None


def read_sph(lines: Lines) -> list[PatternTable]:
    """Return each set's far field on the whole sphere."""
    sets = read_mode_sets(lines)
    rows = [_table_rows(each.modes) for each in sets]
    if sum(2 * count**2 for count in rows) > _limits.RESULT_VALUES:
        raise InputError(
            f"{lines.path} has {len(sets):,} sets, whose patterns need more than {_limits.RESULT_VALUES:,} "
            "directions. Export fewer frequencies."
        )
    return [_table(lines.path, each, count) for each, count in zip(sets, rows, strict=True)]


def read_mode_sets(lines: Lines) -> list[ModeSet]:
    sets = [_read_set(lines)]
    while lines.left:
        sets.append(_read_set(lines))
    return sets


def write_sph(path: Path, sets: Iterable[ModeSet]) -> None:
    """The level is kept: the mean square of the far field is the sum of |Q|^2."""
    with path.open("w", encoding="ascii") as file:
        for each in sets:
            degree, order, q = each.modes.degree, each.modes.order, to_ticra(each.modes)
            at = f", Freq [GHz]: {each.frequency_hz / 1e9:.12f}" if each.frequency_hz else ""
            file.write(f"Source: apertura{at}\nSWE\n")
            file.write(f"{2 * degree + 2:6d}{max(2 * order + 2, 4):6d}{degree:6d}{order:6d}\n")
            file.write("Rotation angles (Theta, Phi, Chi)=(0.00000,   0.00000,   0.00000)\n")
            file.write("  0.0000      180.00      0.0000      359.99      0.00000\n" * 2)
            file.write("SWEP_DUMMY_FILE_NAME\n" * 2)
            for size in range(order + 1):
                n, m = _rows(degree, size)
                block = q[:, n, order + m]
                file.write(f"{size:6d} {np.linalg.norm(block) ** 2 / 2: .10E}\n")
                write_rows(file, block)


def _read_set(lines: Lines) -> ModeSet:
    notes = _text_before(lines, (4, 5), _LINES_ABOVE_COUNTS, "the counts NTHE, NPHI, NMAX and MMAX")
    degree, order = _counts(lines)
    notes += _text_before(lines, (2,), _LINES_BELOW_COUNTS, "m = 0 and its power")
    blocks, stated = [], []
    for size in range(order + 1):
        found, power = lines.numbers(2)
        if found != size:
            raise lines.refusal(f"the modes of m = {size} should begin here, not those of {found:g}")
        blocks.append(complex_pairs(lines.block(_rows(degree, size)[0].size, 4)))
        stated.append(power)
    q = np.zeros((2, degree + 1, 2 * order + 1), complex)
    for size, block in enumerate(blocks):
        n, m = _rows(degree, size)
        q[:, n, order + m] = block
    if numbers_in(lines.peek()):
        lines.take()
        raise lines.refusal("there are more modes than NMAX and MMAX announce")
    _refuse_wrong_powers(lines, stated, [float(np.linalg.norm(block) ** 2) for block in blocks])
    return ModeSet(from_ticra(q), _frequency_in(notes))


def _text_before(lines: Lines, widths: tuple[int, ...], most: int, what: str) -> list[str]:
    """Return the lines before the next one that has one of these counts of numbers."""
    notes: list[str] = []
    while numbers_in(lines.peek()) not in widths:
        notes.append(lines.take())
        if len(notes) > most:
            raise lines.refusal(f"a .sph file has {what} here", "Export TICRA's Q coefficients.")
    return notes


def _counts(lines: Lines) -> tuple[int, int]:
    degree, order = lines.numbers(numbers_in(lines.peek()))[2:4]
    if degree > _limits.SPH_DEGREES:
        raise lines.refusal(
            f"NMAX = {degree:g} is above the limit of {_limits.SPH_DEGREES}",
            "Export fewer modes, or a .cut file.",
        )
    if degree % 1 or order % 1 or degree < 1 or not 0 <= order <= degree:
        raise lines.refusal(f"NMAX = {degree:g} and MMAX = {order:g} are not counts with MMAX up to NMAX")
    return int(degree), int(order)


def _rows(degree: int, size: int) -> tuple[Index, Index]:
    """Return n and m of the rows in the block of |m| = `size`. For each n, the row of -m comes first."""
    n, m = np.arange(max(size, 1), degree + 1), np.unique([-size, size])
    return np.repeat(n, m.size), np.tile(m, n.size)


def _refuse_wrong_powers(lines: Lines, stated: list[float], found: list[float]) -> None:
    """Only the shares are compared, since programs differ in the power's unit."""
    if sum(stated) > 0 and sum(found) > 0:
        gaps = np.abs(np.array(stated) / sum(stated) - np.array(found) / sum(found))
        if gaps.max() > _ROUNDING:
            raise lines.refusal(
                "in the set that ends here, the modes do not add up to the powers stated for each m"
            )


def _frequency_in(notes: list[str]) -> float | None:
    text = " ".join(word for note in notes for word in note[:300].lower().split())
    for form in _FREQUENCIES:
        if found := form.search(text):
            hertz = (as_number(found["number"]) or 0) * FREQUENCY_HZ[found["unit"]]
            return hertz if 0 < hertz < math.inf else None
    return None


def _table_rows(modes: Modes) -> int:
    """Return enough rows for two on each lobe. Degrees that hold next to no power do not count."""
    needed = 2 * int(np.searchsorted(modes.spectrum().sum(axis=1).cumsum(), 1 - 1e-4))
    return next((rows for rows in _TABLE_ROWS if rows >= needed), _TABLE_ROWS[-1])


def _table(path: Path, found: ModeSet, rows: int) -> PatternTable:
    theta, phi = np.meshgrid(
        np.arange(rows + 1) * 180 / rows, np.arange(2 * rows) * 180 / rows, indexing="ij"
    )
    field = found.modes.pattern(np.radians(theta), np.radians(phi))
    ludwig = to_ludwig(field.e_theta, field.e_phi, field.phi_rad).reshape(2, -1)
    return PatternTable(
        path, found.frequency_hz, theta.ravel(), phi.ravel(), ludwig, exact=found.modes.pattern
    )
