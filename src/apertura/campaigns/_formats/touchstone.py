"""Touchstone files. scikit-rf parses them; this tidies the text first and names the line that fails."""

import io
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.units import FREQUENCY_HZ
from apertura.campaigns._formats.cells import as_number, is_usable, looks_cut
from apertura.campaigns._formats.text import read_text, refusing_unreadable
from apertura.campaigns._formats.touchstone_keywords import split_keywords
from apertura.engine._base import Complex, Real

SUFFIX = re.compile(r"\.(s[1-9]p|ts)$", re.IGNORECASE)

_COMMENT = re.compile(r"!.*")
_OPTIONS = re.compile(r"#(.*)")
_NOISE_COLUMNS = 5


def touchstone_files(folder: Path) -> list[Path]:
    with refusing_unreadable(folder):
        # A leading dot marks the companion files that macOS leaves on a memory stick.
        names = [file.name for file in folder.iterdir() if SUFFIX.search(file.name) and file.name[0] != "."]
    if len(names) > _limits.POINTS:
        raise InputError(f"{folder} has more than {_limits.POINTS:,} files. Import a smaller scan.")
    return [folder / name for name in sorted(names)]


def read_touchstone(path: Path) -> tuple[Real, Complex]:
    """Frequencies in Hz, and S[frequency, to port, from port]."""
    # Never skrf.Network: it tries to unpickle the file first, whatever its extension.
    from skrf.io.touchstone import Touchstone

    text = _COMMENT.sub("", read_text(path, _limits.TOUCHSTONE_BYTES))
    if not text.strip():
        raise InputError(f"{path} is empty. Copy it again, or measure that point again.")
    keywords, text = split_keywords(path, text)
    # A bare # means all the defaults, but only if no other line says more.
    option_lines = sorted(_OPTIONS.finditer(text), key=lambda found: not found[1].strip())
    if not option_lines:
        raise InputError(
            f"{path} has no option line, so its units cannot be told. "
            'Add one above the data, such as "# HZ S RI R 50".'
        )
    options = option_lines[0]
    above, body = text[: options.start()], _plain_numbers(text[options.end() :])
    line = above.count("\n") + 1
    if any(other[1].lower().split() not in ([], options[1].lower().split()) for other in option_lines):
        raise InputError(f"{path} has option lines (#) that differ. Keep one; a comment starts with !.")
    rows = _one_line_each(path, body, line, keywords.width) if keywords.values else body
    width = keywords.width if keywords.ports in (1, 2) and not keywords.values else None
    stream = io.StringIO(keywords.header() + _in_order(options[1], path, line) + rows)
    stream.name = path.name
    try:
        with np.errstate(all="ignore"):
            parsed = Touchstone(stream)
    except (ValueError, IndexError, TypeError, ArithmeticError, MemoryError) as error:
        raise _diagnosis(path, body, line, width) from error
    frequency_hz, s = np.asarray(parsed.f), np.asarray(parsed.s)
    if not (_is_whole(parsed) and (np.abs(s) < 1e30).all()):
        raise _diagnosis(path, body, line, width)
    if keywords.lacks_order and not np.array_equal(s[:, 0, 1], s[:, 1, 0]):
        raise InputError(
            f"{path} has no [Two-Port Data Order], so S21 cannot be told from S12. Add that keyword below "
            "[Number of Ports], with 21_12 if S21 comes first in a line, or else 12_21."
        )
    return frequency_hz, s


class LikeFiles:
    """A quick reader for the thousands of files that one analyser wrote in one scan.

    It is trusted only if it reads the first as scikit-rf does. Whatever differs from the first goes to scikit-rf.
    """

    def __init__(self, first: Path) -> None:
        self.first = read_touchstone(first)
        self._options, self._table = _plain_table(first)
        self._is_trusted = False
        count, ports = self.first[1].shape[:2]
        if ports <= 2 and self._table.size == count * (1 + 2 * ports**2):
            self._table = self._table.reshape(count, -1)
            self._is_trusted = np.allclose(self._values(self._table), self.first[1], rtol=1e-12, atol=0)

    def read(self, path: Path) -> tuple[Real, Complex]:
        if self._is_trusted:
            options, numbers = _plain_table(path)
            if options == self._options and numbers.size == self._table.size:
                table = numbers.reshape(self._table.shape)
                s = self._values(table)
                if np.array_equal(table[:, 0], self._table[:, 0]) and (np.abs(s) < 1e30).all():
                    return self.first[0], s
        return read_touchstone(path)

    def _values(self, table: Real) -> Complex:
        first, second, ports = table[:, 1::2], table[:, 2::2], self.first[1].shape[1]
        with np.errstate(all="ignore"):
            if "ri" in self._options:
                values = first + 1j * second
            else:
                amplitude = 10 ** (first / 20) if "db" in self._options else first
                values = amplitude * np.exp(1j * np.radians(second))
        return np.asarray(values.reshape(-1, ports, ports).swapaxes(1, 2))


def _plain_table(path: Path) -> tuple[list[str], Real]:
    """The words of the option line and the numbers below it; no numbers if there is anything else."""
    above, _, rest = _COMMENT.sub("", read_text(path, _limits.TOUCHSTONE_BYTES)).partition("#")
    options, _, body = rest.partition("\n")
    with suppress(ValueError):
        if not above.strip() and "_" not in body:
            return options.lower().split(), np.array(body.split(), dtype=np.float64)
    return [], np.zeros(0)


def _is_whole(parsed: Any) -> bool:
    """Whether scikit-rf read the file rightly.

    It takes a falling frequency for the start of noise data, and copies a lone pair of numbers to all ports.
    """
    hertz = parsed.f
    return bool(
        hertz.size
        and 0 < hertz[0] <= hertz[-1] < 1e30
        and (np.diff(hertz) > 0).all()
        and parsed.frequency_nb in (None, hertz.size)
        and (parsed.noise is None or parsed.noise.shape[1] == _NOISE_COLUMNS)
        and 2 * parsed.s_flat.shape[1] > parsed.rank**2
    )


def _one_line_each(path: Path, body: str, first_line: int, width: int) -> str:
    """A line for each frequency. Touchstone 2 may break one anywhere, but begins each on a new line."""
    rows, row, begun = [""], list[str](), first_line
    for line, text in enumerate(body.split("\n"), first_line):
        if not row:
            begun = line
        row += text.partition("#")[0].split()
        if len(row) > width:
            break
        if len(row) == width:
            rows.append(" ".join(row))
            row = []
    if row:
        raise InputError(
            f"{path}, line {begun}: this frequency does not have the {width} numbers that the file's keywords "
            "call for. Copy the file again, or check [Number of Ports] and [Matrix Format]."
        )
    return "\n".join(rows)


def _plain_numbers(body: str) -> str:
    """Data with blanks between the numbers, and decimal points."""
    comma = " " if "," in body and "." in body else "."
    return body.replace(",", comma).replace(";", " ").replace("\N{MINUS SIGN}", "-").replace("\x1a", "")


def _in_order(options: str, path: Path, line: int) -> str:
    """The format allows the options in any order and with any left out; scikit-rf does not."""
    unit, form, resistance = "ghz", "ma", []
    for word in options.lower().replace(";", " ").split():
        if word in FREQUENCY_HZ:
            unit = word
        elif word in ("ri", "ma", "db"):
            form = word
        elif (ohms := as_number(word)) is not None:
            resistance.append(str(ohms))
        elif word not in ("s", "r"):
            raise InputError(
                f"{path}, line {line}: the option {quoted(word.upper())} is not understood. "
                'Export S-parameters, with an option line such as "# HZ S RI R 50".'
            )
    return f"# {unit} s {form} r {' '.join(resistance) or 50}"


def _diagnosis(path: Path, body: str, first_line: int, width: int | None) -> InputError:
    remedy = "Copy the file again, or measure that point again."
    previous = 0.0
    for line, text in enumerate(body.split("\n"), first_line):
        cells = text.split()
        if not cells or cells[0][0] in "#[":
            continue
        for cell in cells:
            if not is_usable(cell):
                return InputError(f"{path}, line {line}: {quoted(cell)} is not a usable number. {remedy}")
        frequency = as_number(cells[0]) or 0.0
        if width is None or (len(cells) == _NOISE_COLUMNS and frequency <= previous):
            continue
        if len(cells) != width:
            return InputError(f"{path}, line {line} has {len(cells)} numbers where {width} belong. {remedy}")
        if frequency <= previous:
            return InputError(f"{path}, line {line}: frequencies must be positive and rise. {remedy}")
        previous = frequency
    return InputError(f"{path} is cut off, or is not a Touchstone file. {remedy}")


def refuse_cut_off(files: list[Path]) -> None:
    """Refuse a file that ends inside its last number.

    Such a file still parses, so its end is compared with that of the scan's other files.
    """
    tails = [_tail(file) for file in files]
    ended = [tail.split()[-1] for tail in tails if tail[-1:].isspace() and tail.strip()]
    for file, tail in zip(files, tails, strict=True):
        if tail[-1:].isdigit() and looks_cut(tail.split()[-1], ended[:100]):
            raise InputError(
                f"{file} ends in {quoted(tail.split()[-1])} with no line break, so it looks cut off. "
                "Copy it again, or end the line with a line break if it is complete."
            )


def _tail(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, io.SEEK_END) - 80))
        return file.read().replace(b"\0", b"").decode("latin-1")
