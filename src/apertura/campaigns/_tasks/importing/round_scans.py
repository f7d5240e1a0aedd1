"""Which files are a turntable's, a sphere's or a cylinder's, and what those kinds need to know."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.needs import Need, Reading, one_of
from apertura.campaigns._core.units import ANGLE_RAD
from apertura.campaigns._formats.text import folded
from apertura.campaigns._formats.touchstone import touchstone_files
from apertura.campaigns._kinds.cylindrical import manifest as cylinder
from apertura.campaigns._kinds.spherical import manifest as sphere
from apertura.campaigns._kinds.turntable import manifest as turntable
from apertura.campaigns._round.coordinates import Coordinate
from apertura.campaigns._round.keys import RoundImport
from apertura.campaigns._round.load import open_table, read_rows
from apertura.campaigns._round.named_files import placed, spelled, varying_in_names
from apertura.campaigns._tasks.importing.finding import named_role
from apertura.campaigns._tasks.importing.questions import required

ROUND_KINDS: dict[str, tuple[Sequence[Coordinate], type[RoundImport]]] = {
    "turntable": (turntable.COORDINATES, turntable.TurntableImport),
    "spherical": (sphere.COORDINATES, sphere.SphereImport),
    "cylindrical": (cylinder.COORDINATES, cylinder.CylinderImport),
}
_SIZES = {
    "turntable": {
        "antenna.radius_mm": ("the distance from the table's axis to the antenna's farthest part", "100.0"),
        "scan.radius_mm": ("the range, from the table's axis to the source", "3000.0"),
    },
    "spherical": {
        "antenna.radius_mm": ("the distance from the scan's centre to the antenna's farthest part", "100.0"),
        "scan.radius_mm": ("the scan's radius, from its centre to the probe", "600.0"),
    },
    "cylindrical": {
        "antenna.radius_mm": ("the distance from the scan's axis to the antenna's farthest part", "100.0"),
        "antenna.height_mm": ("the antenna's height along the axis", "1000.0"),
        "scan.radius_mm": ("the scan's radius, from its axis to the probe", "600.0"),
    },
}
_ORIENTATION = {
    "turntable": "How did the source lie in {}? x is in the plane of turning, and y is along the table's axis.",
    "spherical": "Along which direction did the probe lie in {}?",
    "cylindrical": "How did the probe lie in {}? x is round the cylinder, and y is along its axis.",
}


def round_kind(path: Path, layout: Mapping[str, Any]) -> tuple[str | None, Need | None]:
    """Return the kind that the headings or the names show, and a question if they leave a doubt."""
    if path.is_dir():
        return _of_a_folder(path)
    try:
        # A turntable's vocabulary has the coordinates of all three.
        settings = turntable.TurntableImport.model_validate({"x": path.name, **layout})
        file = open_table(turntable.COORDINATES, path, settings, Reading())
    except (InputError, ValidationError):
        return None, None
    angle = next((column for column in file.columns if column.role == "azimuth"), None)
    values = [column.index for column in file.columns if column.role in ("amplitude", "re")]
    # After the amplitude, "angle" is its phase.
    if angle is None or not file.signals or angle.index > min(values, default=angle.index):
        return None, None
    if "phi" in file.roles:
        question = (
            f"{path.name} has theta and phi. Is it a probe's scan on a sphere, or one cut on a turntable? "
            "If it is a computed far field, it is neither: stop here."
        )
        problem = (
            f"{path} has theta and phi, as a spherical scan and a far-field pattern both have. If it is what a probe "
            'read, set kind = "spherical".'
        )
        return "spherical", Need(
            "kind", problem, question, '"spherical"', one_of("kind", ("spherical", "turntable"))
        )
    if "y" in file.roles:
        is_azimuth = angle.unit in ANGLE_RAD and folded(angle.heading).startswith("az")
        return ("cylindrical" if is_azimuth else None), None
    # Two more columns could be the coordinates of another kind.
    return ("turntable" if len(file.unknown_headings) < 2 and "elevation" not in file.roles else None), None


def _of_a_folder(folder: Path) -> tuple[str | None, Need | None]:
    words = varying_in_names(folder)
    if words:
        return next((kind for kind, (own, _) in ROUND_KINDS.items() if spelled(own, words)), None), None
    # Names with one bare number suit no other kind. The reader says if the number may not be an angle.
    try:
        placed(turntable.COORDINATES, folder, "x", Reading())
    except InputError as error:
        if not any(
            re.search(r"(?<![a-z])[xyz]\D{0,3}\d", folded(file.name)) for file in touchstone_files(folder)
        ):
            raise InputError(f"{error} For a planar scan, name them as in X10_Y-5.s2p.") from None
        return None, None
    return "turntable", None


def file_keys(kind: str, scans: Sequence[Path], names: Sequence[str]) -> tuple[dict[str, str], Need | None]:
    """Return each file under its key, and a question unless the files' names say which is which."""
    keys = ROUND_KINDS[kind][1].file_keys
    orders = {order[0]: order for order in (keys, keys[::-1])}
    said = [_named_orientation(scan, keys) for scan in scans]
    fitting = [
        first
        for first, order in orders.items()
        if all(a in (b, None) for a, b in zip(said, order, strict=False))
    ]
    first = fitting[0] if fitting else keys[0]
    assigned = {
        key: {f"import.{each}": name for each, name in zip(order, names, strict=False)}
        for key, order in orders.items()
    }
    if len(fitting) == 1 and kind != "turntable":
        return assigned[first], None
    need = Need(
        "orientation",
        f"The files' names do not say which is import.{keys[0]} and which is import.{keys[1]}.",
        _ORIENTATION[kind].format(scans[0].name),
        choices={key: {f"import.{each}": None for each in keys} | assigned[key] for key in keys},
    )
    # In a lone cut it changes only what co-polar is called.
    is_safe = kind == "turntable" and (len(scans) == 1 or len(fitting) == 1)
    return assigned[first], replace(need, suggested=first, required=False) if is_safe else need


def _named_orientation(scan: Path, keys: Sequence[str]) -> str | None:
    if "x" in keys:
        return role if (role := named_role(scan)) in keys else None
    words = {word.removeprefix("e") for word in re.findall(r"[a-z]+", folded(scan.stem))}
    return found.pop() if len(found := words & set(keys)) == 1 else None


def round_needs(kind: str, imported: Mapping[str, Any], paths: Mapping[str, Path], reading: Reading) -> None:
    coordinates, model = ROUND_KINDS[kind]
    settings = model.model_validate(imported)
    for key, path in paths.items():
        read_rows(coordinates, path, key, settings, reading)


def set_up_needs(kind: str, files: Sequence[str]) -> list[Need]:
    """Return what no file says. `files` are the keys that have a file."""
    needs = [
        Need(
            f"import.{key}",
            f"import.{key} is missing. This transform needs both orientations of the probe: add the second scan.",
            f"Which file or folder has the scan with the probe along {key}?",
            json.dumps(f"scan-{key}.csv"),
        )
        for key in ROUND_KINDS[kind][1].file_keys
        if key not in files and kind != "turntable"
    ]
    needs += [required(key, f"{what}, in mm", example) for key, (what, example) in _SIZES[kind].items()]
    if kind == "turntable":
        question = "In which plane is the cut, in deg? 0 is the antenna's xz plane, and 90 its yz plane."
        needs.append(Need("scan.cut_deg", "", question, suggested="0", required=False))
    if kind != "turntable" or len(files) == 2:
        first, second = ROUND_KINDS[kind][1].file_keys
        question = (
            f"How did the probe turn from {first} to {second}, seen from behind it? 90 deg is anticlockwise."
        )
        choices = {str(turn): {"probe.turn_deg": turn} for turn in (90, -90)}
        needs.append(Need("probe.turn_deg", "", question, choices=choices, suggested="90", required=False))
    return needs
