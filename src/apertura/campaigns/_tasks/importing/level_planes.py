"""A manifest in the making for tables of levels with no phase, one for each plane."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.needs import Need, Reading
from apertura.campaigns._core.progress import Progress, quiet
from apertura.campaigns._kinds.planar.load.from_table import open_scan
from apertura.campaigns._kinds.planar.manifest.samples import PlanarImport
from apertura.campaigns._manifest.common import file_key
from apertura.campaigns._tasks.importing import questions
from apertura.campaigns._tasks.importing.draft import Draft
from apertura.campaigns._tasks.importing.finding import all_in, named_role

_DISTANCES = "scan.distance_mm"
_MOST_PLANES = 20


def are_level_planes(paths: Sequence[Path]) -> bool:
    """Whether these are planar tables of levels alone, for two planes or more."""
    scans = all_in(paths)
    planes = len(next(iter(_by_orientation(scans).values())))
    return 1 < planes <= _MOST_PLANES and all(map(_has_levels_only, scans))


def _has_levels_only(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        file = open_scan(path, PlanarImport.model_validate({"x": ["near", "far"]}), Reading())
    except InputError:
        return False
    # An unknown column may be the phase.
    return (
        file.has_levels_only and bool(file.geometry.plane_in(file.roles)) and not any(file.unknown_headings)
    )


def _by_orientation(scans: Sequence[Path]) -> dict[str, list[Path]]:
    """The files are of one orientation, unless their names give half of them to x and half to y."""
    named = {axis: [scan for scan in scans if named_role(scan) == axis] for axis in "xy"}
    if 2 * len(named["x"]) == 2 * len(named["y"]) == len(scans):
        return named
    return {"y" if len(named["y"]) == len(scans) else "x": list(scans)}


class LevelPlanesDraft(Draft):
    """The files keep the order in which they were named, and the distances are asked for in that order."""

    _find = staticmethod(all_in)

    @property
    def files(self) -> dict[str, str]:
        lists = {axis: self.keys.get(f"import.{axis}", []) for axis in "xy"}
        return {file_key(axis, n): name for axis, names in lists.items() for n, name in enumerate(names)}

    def needs(self, progress: Progress = quiet) -> list[Need]:
        """The distances come first, since no other answer can be checked without them."""
        others = [need for need in super().needs(progress) if need.key != _DISTANCES]
        return others if _DISTANCES in self.keys else [self._distances_need(), *others]

    def _distances_need(self) -> Need:
        scans = next(iter(_by_orientation(self._scans).values()))
        names = ", ".join(scan.name for scan in scans)
        return Need(
            _DISTANCES,
            f"{_DISTANCES} is missing. The files hold levels with no phase: list the distance from aperture to probe "
            f"for {names}, in that order.",
            f"These are levels with no phase. How far was the probe from the aperture in {names}, in mm and in that "
            "order?",
            json.dumps([50.0 * (n + 1) for n in range(len(scans))]),
        )

    def _assign_files(self) -> None:
        lists = {axis: list(map(self._name, scans)) for axis, scans in _by_orientation(self._scans).items()}
        self.keys |= {f"import.{axis}": names for axis, names in lists.items()}
        if len(lists) == 1:
            ((first, names),) = lists.items()
            choices = {axis: {"import.x": None, "import.y": None, f"import.{axis}": names} for axis in "xy"}
            self._open = [replace(questions.orientation_need(names, first), choices=choices)]
