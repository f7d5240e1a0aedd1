"""Where each Touchstone file of a round scan was taken, from its name."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._formats.folder import Naming, placed_files
from apertura.campaigns._formats.touchstone import SUFFIX, touchstone_files
from apertura.campaigns._round.coordinates import AZIMUTH, Coordinate
from apertura.engine._base import Real

_SPELLINGS = {
    "azimuth": ("azimuth", "az"),
    "y": ("y", "z", "height"),
    "theta": ("theta", "th"),
    "phi": ("phi", "ph"),
}
_OF_A_TABLE = "azimuth", "az", "angle", "ang", "deg", "theta", "th", "phi", "ph"
_ANY = Naming(("x", "y", "z", "height"), (*_OF_A_TABLE, "elevation", "el"), 1, "", "")
_NUMBER = re.compile(r"([-+]?\d{1,9}(?:[.,p]\d+)?)[_ ]?(deg|\N{DEGREE SIGN})?")
_RENAME = "Name the files as in angle-10.s2p, angle0.s2p and angle10.s2p."


def varying_in_names(folder: Path) -> set[str]:
    """Return the words for coordinates whose numbers differ from name to name."""
    seen: dict[str, set[float]] = {}
    for file in touchstone_files(folder):
        for word, value in _ANY.position_in(file.name).items():
            seen.setdefault(word, set()).add(value)
    return {word for word, values in seen.items() if len(values) > 1}


def spelled(coordinates: Sequence[Coordinate], words: set[str]) -> list[str] | None:
    """Return each coordinate's word among these. None unless they are all there, and no others."""
    choices = [_OF_A_TABLE] if len(coordinates) == 1 else [_SPELLINGS[each.role] for each in coordinates]
    found = [word for names in choices for word in [name for name in names if name in words][:1]]
    return found if len(found) == len(coordinates) == len(words) else None


def placed(
    coordinates: Sequence[Coordinate], folder: Path, key: str, reading: Reading
) -> tuple[list[Path], dict[str, Real]]:
    """Return the files that have a position, and each coordinate by its stored name."""
    varying, files = varying_in_names(folder), touchstone_files(folder)
    if len(coordinates) == 1 and files and not varying:
        return files, {AZIMUTH.stored: np.radians(_lone_degrees(folder, files, reading))}
    words = spelled(coordinates, varying)
    if words is None and len(varying) >= len(coordinates):
        planar = ' A planar scan is kind = "planar".' if len(varying & set("xyz")) > 1 else ""
        raise InputError(
            f"{folder}: the files' names run through {' and '.join(sorted(varying))}, and this kind of scan runs "
            f"through {' and '.join(each.role for each in coordinates)}. Check the manifest's kind.{planar}"
        )
    words = words or [each.role for each in coordinates]
    lengths = tuple(word for word, each in zip(words, coordinates, strict=True) if not each.is_angle)
    examples = ("_".join(f"{word}{sign}10" for word in words) + ".s2p" for sign in ("", "-"))
    naming = Naming(lengths, tuple(word for word in words if word not in lengths), len(words), *examples)
    files, written = placed_files(folder, key, naming, reading)
    return files, {each.stored: written[word] for word, each in zip(words, coordinates, strict=True)}


def _lone_degrees(folder: Path, files: list[Path], reading: Reading) -> Real:
    """Return the one number that differs between names such as horn_45deg.s2p or 045.s2p."""
    found = [
        _NUMBER.findall(SUFFIX.sub("", file.name).lower().replace("\N{MINUS SIGN}", "-")) for file in files
    ]
    usual = int(np.median([len(numbers) for numbers in found]))
    if odd := [file for file, numbers in zip(files, found, strict=True) if len(numbers) != usual]:
        raise InputError(f"{odd[0]} is not named as the other files are. Rename it, or move it away.")
    table = np.array([[float(re.sub("[,p]", ".", text)) for text, _ in numbers] for numbers in found])
    differing = [column for column in range(usual) if np.ptp(table[:, column]) > 0]
    if len(differing) != 1:
        raise InputError(f"{folder}: the files' names do not say which number is the angle. {_RENAME}")
    degrees, has_unit = table[:, differing[0]], all(numbers[differing[0]][1] for numbers in found)
    if np.signbit(degrees).all():
        raise InputError(
            f"{folder}: every number in the names follows a dash, which may or may not be a minus sign. {_RENAME}"
        )
    if not has_unit:
        is_a_turn = degrees.min() == 0 and degrees.max() in (359, 360)
        may_count = degrees.min() >= 0 and np.median(np.diff(np.sort(degrees))) == 1 and not is_a_turn
        if may_count or np.abs(degrees).max() > 360 or np.ptp(degrees) < 7:
            raise InputError(
                f"{folder}: the numbers in the names run from {degrees.min():g} to {degrees.max():g}, and may not be "
                f"angles in degrees. {_RENAME}"
            )
        reading.warnings.append(
            f"The number in a name such as {files[-1].name} is read as the angle in degrees. If it is that, put deg "
            "after it."
        )
    return degrees
