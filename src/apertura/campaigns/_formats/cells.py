"""Lines into cells, and cells into numbers."""

import csv
import re
from collections.abc import Callable, Sequence

import numpy as np

from apertura.campaigns._core.errors import InputError, quoted
from apertura.engine._base import Real

SEPARATORS = ("\t", ";", ",", "|", " ")

# Keeps "X [mm]" in one piece.
_WORD = re.compile(r'"([^"]*)"|([^\s"]+(?:\s+[\[(](?![-+.\d][^\])]*[ij]\))[^\])]{0,20}[\])])?)')
_UNSIGNED = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?"
_COMPLEX = re.compile(
    rf"([-+]?{_UNSIGNED}(?=[-+]))?([-+]?)(?:({_UNSIGNED})\*?[ij]|(?<=[-+])[ij]\*?({_UNSIGNED}))"
)
_SPACED_SIGN = re.compile(r"(?<=\d) +([-+]) +(?=[\d.][-+.\deE]*[ij]\b)")  # as in "1.2 - 0.3i"
_MINUS = "\N{MINUS SIGN}"
_SURE_DECIMAL_COMMA = re.compile(r",(?!\d{3}(?:\s|$))|(?<!\d)0?,|\d{4},")
_SHORT_EXPONENT = re.compile(r"[eE][-+]?0$")
_LARGEST = 1e30


def split(line: str, separator: str) -> list[str]:
    """The cells of a line; a space as the separator stands for any run of blanks."""
    if separator == " ":
        if "i" in line or "j" in line:
            line = _SPACED_SIGN.sub(r"\1", line)
        if '"' in line or "[" in line or "(" in line:
            return [in_quotes or bare for in_quotes, bare in _WORD.findall(line)]
        return line.split()
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def trimmed(cells: list[str]) -> list[str]:
    """Cells without their padding, and without the empty ones at the end."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def as_number(cell: str) -> float | None:
    try:
        return None if "_" in cell else float(cell.replace(",", ".").replace(_MINUS, "-"))
    except ValueError:
        return None


def complex_parts(cell: str) -> tuple[str, str] | None:
    """The real and imaginary part of a cell such as "1.2-0.3i" or "(1e-3+2e-3j)". None for any other cell."""
    if len(cell) > 100:
        return None
    text = cell.strip("() \t\n").replace(" ", "").replace(_MINUS, "-").replace("+-", "-").lower()
    found = _COMPLEX.fullmatch(text)
    return (found[1] or "0", found[2] + (found[3] or found[4])) if found else None


def is_numeric(cell: str) -> bool:
    """Whether a cell holds a real or a complex number."""
    return as_number(cell) is not None or complex_parts(cell) is not None


def count_numbers(cells: Sequence[str]) -> int:
    return sum(map(is_numeric, cells))


class NumberReader:
    """Converts the cells of one file to numbers, and refuses a file that mixes decimal points and commas."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}
        self._comma_is_decimal = False

    def read(self, cells: Sequence[str], place: Callable[[int], str]) -> Real:
        """`place(i)` names the file, line and column of cell i."""
        joined = "\n".join(cells)
        for mark in ".,":
            if mark in joined and mark not in self._first:
                index = joined.count("\n", 0, joined.index(mark))
                self._first[mark] = f"{place(index)} has {quoted(cells[index].strip())}"
        if "," in joined and not self._comma_is_decimal:
            self._comma_is_decimal = bool(_SURE_DECIMAL_COMMA.search(joined))
        try:
            is_plain = "," not in joined and _MINUS not in joined
            plain = cells if is_plain else joined.replace(",", ".").replace(_MINUS, "-").split("\n")
            numbers = np.fromiter(map(float, plain), np.float64, len(plain))
            if "_" not in joined and (np.abs(numbers) < _LARGEST).all():
                return numbers
        except ValueError:
            pass
        index = next(i for i, cell in enumerate(cells) if not is_usable(cell.strip()))
        raise bad_cell(place(index), cells[index].strip())

    def finish(self) -> None:
        """Refuse a file in which a comma or a point might separate thousands."""
        if len(self._first) == 2:
            raise InputError(
                f"{self._first[',']}, but {self._first['.']}: one mark may separate thousands. "
                "Save the numbers with one decimal mark and no thousands separator."
            )
        if "," in self._first and not self._comma_is_decimal:
            raise InputError(
                f"{self._first[',']}, where the comma may mark decimals or thousands. "
                "Save the numbers with a decimal point and no thousands separator."
            )


def is_usable(cell: str) -> bool:
    """Whether a cell holds a real number that is neither NaN nor absurdly large."""
    number = as_number(cell)
    return number is not None and abs(number) < _LARGEST


def bad_cell(place: str, cell: str) -> InputError:
    what = f"{quoted(cell)} is not a usable number" if cell else "the cell is empty"
    return InputError(f"{place}: {what}. Correct it, or remove the row.")


def looks_cut(last: str, earlier: Sequence[str]) -> bool:
    """Whether a number with no line end after it has lost its tail, judged by the like numbers before it.

    "1.5e-06" cut to "1.5" is still a number, and a million times too large.
    """
    if len(earlier) < 8:
        return False
    length, *lengths = (len(cell.strip().lstrip("+-")) for cell in (last, *earlier))
    size, *sizes = (abs(as_number(cell) or 0) for cell in (last, *earlier[-8:]))
    short_exponent = _SHORT_EXPONENT.search(last) and not any(map(_SHORT_EXPONENT.search, earlier))
    slack = 2 if min(lengths) < max(lengths) else 0  # a free format drops trailing zeros
    return bool(short_exponent or length < min(lengths) - slack or size > 30 * max(sizes) > 0)
