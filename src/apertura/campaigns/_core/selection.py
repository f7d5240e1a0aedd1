"""Checking what the user asks to see against what an output can show."""

import math
from collections.abc import Collection
from dataclasses import replace

from apertura.campaigns._core.errors import InputError, choose_from, quoted
from apertura.campaigns._core.views import Selection

FLAGS = {
    "cut_deg": "--cut-deg",
    "with_ghz": "--with-ghz",
    "phase": "--phase",
    "polar": "--polar",
    "three_d": "--3d",
}
"""The fields of a selection that only some outputs take."""

_TAKEN_BY = {"phase": "farfield or cuts", "three_d": "farfield or prediction"}
_WITHOUT_PHASE = ("total", "axial-ratio")


def options_of(selection: Selection) -> list[str]:
    return [name for name in FLAGS if getattr(selection, name)]


def checked(
    name: str, selection: Selection, components: Collection[str], options: Collection[str]
) -> Selection:
    """Return the selection with its component in lower case, or refuse what the output `name` cannot show."""
    component = selection.component and selection.component.strip().lower()
    if component is not None and component not in components:
        remedy = choose_from(component, components) if components else "Leave out --component."
        raise InputError(f"{name} has no component {quoted(component)}. {remedy}")
    if not 1 <= selection.range_db <= 300:
        raise InputError(f"--range-db is {selection.range_db:g}. Give a range from 1 to 300 dB.")
    for option in options_of(selection):
        if option not in options:
            others = _TAKEN_BY.get(option, "cuts")
            raise InputError(f"{name} does not take {FLAGS[option]}. Leave it out, or choose {others}.")
    if not all(math.isfinite(angle) and abs(angle) <= 360 for angle in selection.cut_deg):
        raise InputError("--cut-deg is the phi of a cut. Give an angle from -360 to 360.")
    if not all(map(math.isfinite, selection.with_ghz)):
        raise InputError("--with-ghz is not a number. Give a frequency in GHz.")
    if selection.phase and component in _WITHOUT_PHASE:
        raise InputError(f"The component {component} has no phase. Choose another, or show the level.")
    if selection.phase and (selection.polar or selection.three_d):
        raise InputError("A phase cannot be the radius of a polar or a 3-D plot. Choose one of the two.")
    return replace(selection, component=component)
