"""From a file's axes to the antenna's. Field components turn with the coordinates."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.needs import Need, Reading
from apertura.campaigns._kinds.planar.manifest.samples import PlanarImport
from apertura.engine._base import Complex, Real

_FLAT = 0.1  # across a plane, a coordinate varies by less than this share of the plane's shorter side
# For a plane across each axis: the antenna's x and y, if its beam leaves along plus or minus that axis.
_FACING = {
    "x": {"+x": ["+y", "+z"], "-x": ["-y", "+z"]},
    "y": {"+y": ["-x", "+z"], "-y": ["+x", "+z"]},
}


@dataclass(frozen=True)
class Placed:
    """Points in one frame. `metres` and `components` each have those of x, y and z that the file gives."""

    metres: Mapping[str, Real]
    components: Mapping[str, Complex]
    is_assumed: bool = False  # that a plane other than XY is a scan

    @property
    def positions(self) -> dict[str, Real]:
        return {f"{axis}_m": values for axis, values in self.metres.items()}


def place(path: Path, in_file: Placed, settings: PlanarImport, reading: Reading) -> Placed:
    """Turn the points from the file's axes to the antenna's. A missing import.axes is added to `reading`."""
    metres, components = in_file.metres, in_file.components
    in_plane = _in_plane(metres)
    if settings.axes:
        return _turned(path, in_file, settings.axes, in_plane)
    if in_plane == "xy":
        return in_file
    if "z" in components and components["z"].any():
        across = "y" if "x" in in_plane else "x"
        reading.need(_axes_need(path, in_plane, across))
        # So that the file's other needs are found too, go on as if the beam left towards the plane.
        towards = "-" if across in metres and np.median(metres[across]) < 0 else "+"
        first, second = _FACING[across][towards + across]
        return _turned(path, in_file, (first, second), in_plane)
    # A scanner's X and Z, or Y and Z, make a plane too. Its third coordinate is then no distance.
    first = in_plane[0]
    reading.warnings.append(
        f"The scan's {first.upper()} is read as the antenna's x (to the right, seen from the front) and Z as "
        f'its y (up). If that is so, confirm it with import.axes = ["+{first}", "+z"]; a minus sign reverses an axis.'
    )
    kept = {axis: values for axis, values in components.items() if axis != "z"}
    return Placed({"x": metres[first], "y": metres["z"]}, kept, is_assumed=True)


def _in_plane(metres: Mapping[str, Real]) -> str:
    """The two axes along which the points spread, in the order x, y, z."""
    if len(metres) == 2:
        return "".join(sorted(metres))
    spans = {axis: float(np.ptp(values)) for axis, values in metres.items()}
    flat, shorter, _ = sorted("zyx", key=lambda axis: spans[axis])
    return "xyz".replace(flat, "") if spans[flat] < _FLAT * spans[shorter] else "xy"


def _turned(path: Path, in_file: Placed, axes: tuple[str, str], in_plane: str) -> Placed:
    metres, components = in_file.metres, in_file.components
    names = [axis[1] for axis in axes]
    if set(names) != set(in_plane):
        raise InputError(
            f"{path}: the points spread along {in_plane[0].upper()} and {in_plane[1].upper()}, but import.axes names "
            f"{names[0]} and {names[1]}. Name the two axes of the plane.",
            key="import.axes",
        )
    along_x, along_y = (np.eye(3)["xyz".index(axis[1])] * (-1 if axis[0] == "-" else 1) for axis in axes)
    positions, turned = {}, {}
    for own, direction in zip("xyz", (along_x, along_y, np.cross(along_x, along_y)), strict=True):
        source, sign = "xyz"[int(np.abs(direction).argmax())], direction.sum()
        if source in metres:
            positions[own] = sign * metres[source] + 0.0
        if source in components:
            turned[own] = sign * components[source]
    if not ("z" in components and components["z"].any()):
        # One probe's readings. A scanner's Z is a distance whichever way its X and Y run; its X or Y is none.
        positions.pop("z", None)
        positions |= {"z": metres["z"]} if in_plane == "xy" and "z" in metres else {}
        if in_plane != "xy":  # Ex and Ey then name the probe's two orientations
            turned = {axis: values for axis, values in components.items() if axis != "z"}
    return Placed(positions, turned)


def _axes_need(path: Path, in_plane: str, across: str) -> Need:
    (plus, forwards), (minus, backwards) = _FACING[across].items()
    return Need(
        "import.axes",
        f"{path} holds a field on the {in_plane.upper()} plane. Say which of its axes are the antenna's x and y: "
        f"import.axes = {json.dumps(forwards)} if the beam leaves along {plus}, or {json.dumps(backwards)} along "
        f"{minus}. A section along the beam cannot be transformed; export a plane across it.",
        f"{path.name} holds a field on the {in_plane.upper()} plane. Along which axis does the beam leave?",
        json.dumps(forwards),
        {beam: {"import.axes": axes} for beam, axes in _FACING[across].items()},
    )
