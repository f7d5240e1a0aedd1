"""Colours and characters for the levels of a map, at each depth of colour."""

from functools import cache
from typing import Literal, TypeAlias

import numpy as np
from rich.color import Color
from rich.console import Console

from apertura.campaigns.views import Palette

Depth: TypeAlias = Literal["ascii", "16", "full"]

UNTRUSTED_CHARACTER = "/"
# The phase ramp ends where it starts, as the phase does.
CHARACTERS: dict[Palette, str] = {"level": " .:-=+*#%@", "phase": "@#+-..~=%@", "signed": "W=-.+*#"}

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
def colours(palette: Palette | Literal["untrusted"], depth: Depth) -> list[Color]:
    if depth != "full":
        return [Color.from_ansi(number) for number in _ANSI[palette]]
    anchors = np.array(_ANCHORS[palette])
    at = np.linspace(0, len(anchors) - 1, _SHADES)
    channels = [np.interp(at, np.arange(len(anchors)), channel) for channel in anchors.T]
    return [Color.from_rgb(*shade) for shade in zip(*channels, strict=True)]
