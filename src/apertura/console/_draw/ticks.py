"""Round numbers for an axis of whole cells."""

import math
from dataclasses import dataclass
from functools import lru_cache

_ROUND_STEPS = (1, 2, 5)
_PHASE_STEPS = (45.0, 90.0, 180.0)


@dataclass(frozen=True)
class RowScale:
    """A vertical axis on which every tick has the middle of a row, with the same number of rows between ticks."""

    top: float
    per_row: float
    rows: int
    ticks: dict[int, str]


@lru_cache(maxsize=64)  # the search takes longer than the rest of a redraw
def row_scale(low: float, high: float, most_rows: int, *, is_phase: bool = False) -> RowScale:
    """Return the scale that holds the limits and best fills the rows."""
    span, scales = high - low, []
    for step in _PHASE_STEPS if is_phase else _steps_near(span):
        for between in range(1, most_rows):
            per_row = step / between
            first, last = math.ceil(high / per_row - 1e-6), math.floor(low / per_row + 1e-6)
            ticks = {first - n: number(n * per_row) for n in range(last, first + 1) if n % between == 0}
            if first - last < most_rows and len(ticks) >= 2:
                # Rows are worth most. After that comes a tick on about every third row.
                worth = first - last - 0.7 * abs(between - 3)
                scales.append((worth, RowScale(first * per_row, per_row, first - last + 1, ticks)))
    plain = RowScale(high, span / (most_rows - 1), most_rows, {0: number(high), most_rows - 1: number(low)})
    return max(scales, key=lambda scale: scale[0], default=(0, plain))[1]


def round_ticks(low: float, high: float, most: int) -> list[float]:
    span = high - low
    steps = [*_steps_near(span), *([15.0, 30.0] if span >= 90 else [])]
    step = min(step for step in steps if span / step <= max(most, 2))
    return [n * step for n in range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)]


def number(value: float) -> str:
    return f"{float(f'{value:.7g}') + 0.0:.7g}"


def _steps_near(span: float) -> list[float]:
    decade = 10.0 ** math.floor(math.log10(span))
    steps = [n * decade * scale for scale in (0.01, 0.1, 1, 10) for n in _ROUND_STEPS]
    return [step for step in steps if step >= span / 24]
