"""Which way to turn the probe. It is seen from the front, as maps are: x right, y up, and anticlockwise positive."""

import numpy as np
from rich.style import Style

from apertura.console._draw.canvas import Canvas
from apertura.console._draw.palettes import Depth
from apertura.console._draw.picture import BOLD, DIM, Picture, words
from apertura.engine._base import Complex, Mask

_ARROW = Style(color="dark_orange3", bold=True)
_SIDES = {0: "right", 90: "top", -90: "bottom"}
_OTHER = {"x": "y", "y": "x", "theta": "phi", "phi": "theta"}
_SIDE_OF_VIEW = "Seen from behind the probe, looking at the antenna."
# In radii of the circle that the arrow follows.
_PROBE_RADIUS, _LABEL_RADIUS, _OUTER_RADIUS = 0.6, 0.75, 1.25
_SHAFT, _HEAD_WIDTH, _HEAD_LENGTH = 0.06, 0.27, 0.5


def draw_turn(turn_to: str, turn_deg: int, width: int, height: int, depth: Depth) -> Picture:
    """`turn_to` and `turn_deg` are as in `ScanStatus`."""
    start_deg = 0 if turn_to in ("y", "phi") else -turn_deg  # the first orientation points to the right
    end_deg = start_deg + turn_deg
    way = "ANTICLOCKWISE" if turn_deg > 0 else "CLOCKWISE"
    heading = (
        f"Turn {abs(turn_deg)} deg {way}: the probe's {_SIDES[start_deg]} side goes to the {_SIDES[end_deg]}."
    )

    canvas = Canvas(width, max(height - 2, 5), is_ascii=depth == "ascii")
    radius_rows = (canvas.rows - 1) / 2 / _OUTER_RADIUS

    def cells(points: Complex) -> tuple[np.ndarray, np.ndarray]:
        """A point is x + jy, and the circle has a radius of 1."""
        return width // 2 + 2 * radius_rows * points.real, canvas.rows // 2 - radius_rows * points.imag

    def line(points: Complex, style: Style, character: str, pattern: str = "solid") -> None:
        canvas.line(*cells(points), np.ones(points.size - 1, bool), style, character, pattern)

    start, end = np.exp(1j * np.radians([start_deg, end_deg]))
    line(np.exp(1j * np.linspace(0, 2 * np.pi, 121)).astype(complex), DIM, ".", "dotted")
    line(_PROBE_RADIUS * np.array([-start, start]), DIM, ":", "dashed")
    line(_PROBE_RADIUS * np.array([-end, end]), BOLD, "#")

    # Two pixels to a cell, one above the other.
    across = (np.arange(width) - width // 2) / 2
    up = canvas.rows // 2 + 0.25 - np.arange(2 * canvas.rows) / 2
    inked = _arrow(np.asarray(across + 1j * up[:, None], complex) / radius_rows, end, turn_deg)
    halves = inked[::2] + 2 * inked[1::2]
    for row, column in np.argwhere(halves).tolist():
        canvas.write(column, row, "@" if depth == "ascii" else " ▀▄█"[halves[row, column]], _ARROW)

    for point, label, style in ((start, f"from {_OTHER[turn_to]}", None), (end, f"to {turn_to}", BOLD)):
        is_level = abs(point.real) > 0.5
        left, top = cells(np.array(point * (_OUTER_RADIUS + 0.1 if is_level else _LABEL_RADIUS)))
        canvas.write(float(left) - (0 if is_level else len(label) - 1), float(top), label, style)
    return Picture(
        [words(heading.center(width), _ARROW), words(_SIDE_OF_VIEW.center(width), BOLD), *canvas.lines()]
    )


def _arrow(points: Complex, tip: complex, turn_deg: int) -> Mask:
    """Return which points lie in an arrow that follows the circle through the turn, and ends at `tip`."""
    behind_rad = -np.sign(turn_deg) * np.angle(points / tip)
    half_width = np.where(behind_rad < _HEAD_LENGTH, _HEAD_WIDTH * behind_rad / _HEAD_LENGTH, _SHAFT)
    return np.asarray((np.abs(np.abs(points) - 1) <= half_width) & (behind_rad <= np.radians(abs(turn_deg))))
