"""The level in large digits and as a bar with peak hold, to be read from where the probe is adjusted."""

import cmath
import math

from rich.segment import Segment
from rich.style import Style

from apertura.console._draw.palettes import Depth
from apertura.console._draw.picture import BOLD, Picture, Row, words

_RANGE_DB, _TICK_DB, _HEADROOM_DB = 40, 10, 1
_LEVEL, _PEAK, _EMPTY = Style(color="green"), Style(color="bright_red"), Style(dim=True)
# Textual's Digits are three rows of thin lines on any screen. These are solid, and grow with it.
_CHARACTERS = "0123456789- ."
_FONT = (
    "###| # |###|###|# #|###|###|###|###|###|   |   | ",
    "# #|## |  #|  #|# #|#  |#  |  #|# #|# #|   |   | ",
    "# #| # |###|###|###|###|###|  #|###|###|###|   | ",
    "# #| # |#  |  #|  #|  #|# #|  #|# #|  #|   |   | ",
    "###|###|###|###|  #|###|###|  #|###|###|   |   |#",
)
_GLYPHS = [dict(zip(_CHARACTERS, row.split("|"), strict=True)) for row in _FONT]
_WIDEST_COLUMNS = 52  # of "-100.00 dB" at the smallest size
_LEAST_BAR_ROWS = 2


def level_db(reading: complex) -> float:
    return 20 * math.log10(max(abs(reading), 1e-15))


def level_unit(has_phase: bool) -> str:
    """A network analyser reads a ratio, and a receiver of levels a power."""
    return "dB" if has_phase else "dBm"


def level_in_words(reading: complex, has_phase: bool) -> str:
    if not has_phase:
        return f"{level_db(reading):.2f} dBm"
    return f"{level_db(reading):.2f} dB, {math.degrees(cmath.phase(reading)):+.1f} deg"


def draw_meter(
    reading: complex | None, peak: complex | None, width: int, height: int, depth: Depth, unit: str = "dB"
) -> Picture:
    """With no reading, the digits are dashes and the bar has only the peak."""
    full, empty = "#." if depth == "ascii" else "█░"
    size = max(1, min(width // _WIDEST_COLUMNS, (height - _LEAST_BAR_ROWS - 2) // len(_FONT)))
    digits = _digits("--.--" if reading is None else f"{level_db(reading):.2f}", size, full)
    digits[-1] += words(f" {unit}", BOLD)

    # The scale follows the peak in whole ticks, so that it stands still while the level falls.
    top_db = _TICK_DB * math.ceil((level_db(peak or reading or 0.5) + _HEADROOM_DB) / _TICK_DB)
    filled, held = (_columns(value, top_db, width) for value in (reading, peak))
    marker = min(size + 1, width - held) if peak else 0
    gap = max(held - filled, 0)
    bar = [
        Segment(full * filled, _LEVEL),
        Segment(empty * gap, _EMPTY),
        Segment(("|" if depth == "ascii" else full) * marker, _PEAK),
        Segment(empty * (width - filled - gap - marker), _EMPTY),
    ]
    bar_rows = max(1, min(height - len(digits) - 2, 6 * size))
    return Picture([*digits, [], *[bar] * bar_rows, words(_scale(top_db, width, unit))])


def _digits(text: str, size: int, full: str) -> list[Row]:
    rows = []
    for glyphs in _GLYPHS:
        dots = " ".join(glyphs.get(character, "   ") for character in text)
        line = "".join((full if dot == "#" else " ") * 2 * size for dot in dots)
        rows += [words(line) for _ in range(size)]
    return rows


def _columns(reading: complex | None, top_db: float, width: int) -> int:
    if reading is None:
        return 0
    return min(max(round(width * (1 + (level_db(reading) - top_db) / _RANGE_DB)), 0), width)


def _scale(top_db: int, width: int, unit: str) -> str:
    line = ""
    for above_db in range(0, _RANGE_DB + 1, _TICK_DB):
        label = f"{top_db - _RANGE_DB + above_db}" + (f" {unit}" if above_db == _RANGE_DB else "")
        start = min(width * above_db // _RANGE_DB - len(label) // 2, width - len(label))
        line = line.ljust(start) + label
    return line
