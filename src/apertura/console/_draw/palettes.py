"""Colours and characters for the levels of a map, at each depth of colour."""

from functools import cache
from typing import Literal, TypeAlias

import numpy as np
from rich.color import Color
from rich.console import Console
from rich.style import Style

from apertura.campaigns.views import Palette

Depth: TypeAlias = Literal["ascii", "16", "full"]

UNTRUSTED_CHARACTER = "/"
# The phase ramp ends where it starts, as the phase does.
CHARACTERS: dict[Palette, str] = {"level": " .:-=+*#%@", "phase": "@#+-..~=%@", "signed": "W=-.+*#"}

CURVE_CHARACTERS = "*o#x%&@$8sn+"
MASK_STYLE = Style(color="red", bold=True)

# Twelve each. None is red, which is the masks', and none is lost on a light or a dark background.
_CURVE_COLOURS = {
    "16": [6, 5, 2, 3, 4, 14, 13, 10, 11, 12, 8, 7],
    "full": [38, 170, 70, 178, 69, 208, 43, 99, 211, 142, 137, 245],
}
_SHADES = 32
_ANCHORS = {
    "level": [(50, 10, 90), (55, 80, 145), (30, 145, 140), (95, 200, 100), (250, 230, 40)],
    "phase": [
        (220, 60, 70),
        (215, 185, 40),
        (60, 180, 90),
        (40, 185, 205),
        (80, 90, 225),
        (200, 75, 205),
        (220, 60, 70),
    ],
    "signed": [(40, 60, 220), (60, 170, 230), (90, 170, 110), (240, 200, 50), (220, 40, 40)],
    "untrusted": [(45, 45, 45), (200, 200, 200)],
}
_ANSI = {
    "level": [4, 12, 6, 2, 10, 11],
    "phase": [1, 3, 3, 2, 2, 6, 6, 4, 4, 5, 5, 1],
    "signed": [4, 12, 6, 2, 11, 9, 1],
    "untrusted": [8, 8, 7, 15],
}


def depth_of(console: Console) -> Depth:
    if console.color_system is None or console.no_color or not console.encoding.startswith("utf"):
        return "ascii"
    return "full" if console.color_system in ("256", "truecolor") else "16"


@cache
def curve_style(index: int, depth: Depth) -> Style:
    """Return a curve's colour. Beyond twelve they repeat, but those curves are an overlay's, which are dashed."""
    numbers = _CURVE_COLOURS["full" if depth == "full" else "16"]
    return Style(color=Color.from_ansi(numbers[index % len(numbers)]))


@cache
def colours(palette: Palette | Literal["untrusted"], depth: Depth) -> list[Color]:
    if depth != "full":
        return [Color.from_ansi(number) for number in _ANSI[palette]]
    anchors = np.array(_ANCHORS[palette])
    at = np.linspace(0, len(anchors) - 1, _SHADES)
    channels = [np.interp(at, np.arange(len(anchors)), channel) for channel in anchors.T]
    return [Color.from_rgb(*shade) for shade in zip(*channels, strict=True)]
