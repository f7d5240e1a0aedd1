"""A manifest in the making for a dish's maps with no phase, one for each focus position."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.needs import Need
from apertura.campaigns._core.progress import Progress, quiet
from apertura.campaigns._formats.observatory import is_observatory_file
from apertura.campaigns._kinds.reflector.load import BEAM_MAP
from apertura.campaigns._kinds.reflector.load.levels import open_levels
from apertura.campaigns._kinds.reflector.manifest.files import BeamImport
from apertura.campaigns._manifest.common import file_key
from apertura.campaigns._tasks.importing.draft import Draft
from apertura.campaigns._tasks.importing.finding import all_in
from apertura.campaigns._tasks.importing.questions import FIRST_ORDER

_POSITIONS = "dish.refocus_mm"
_MOST_MAPS = 20


def are_level_maps(paths: Sequence[Path]) -> bool:
    """Whether these are two or more beam maps of levels alone."""
    scans = all_in(paths)
    return 1 < len(scans) <= _MOST_MAPS and all(map(_has_levels_only, scans))


def _has_levels_only(path: Path) -> bool:
    if not path.is_file() or is_observatory_file(path):
        return False
    file = open_levels(path, BeamImport(beam=path.name).layout, BEAM_MAP)
    # An unknown column may be the phase.
    return file is not None and not any(file.unknown_headings)


class LevelMapsDraft(Draft):
    """The files keep the order in which they were named, and the positions are asked for in that order."""

    _find = staticmethod(all_in)

    @property
    def files(self) -> dict[str, str]:
        return {file_key("beam", index): name for index, name in enumerate(self.keys["import.beam"])}

    def needs(self, progress: Progress = quiet) -> list[Need]:
        others = super().needs(progress)
        return others if _POSITIONS in self.keys else [self._positions_need(), *others]

    def answer(self, need: Need, text: str) -> bool:
        count = len(self._scans)
        if need.key == _POSITIONS and len(re.findall(r"[^\s,;\[\]]+", text)) != count:
            raise InputError(f"Give a position for each of the {count} maps, such as {need.example}.")
        return super().answer(need, text)

    def _positions_need(self) -> Need:
        names, count = ", ".join(scan.name for scan in self._scans), len(self._scans)
        return Need(
            _POSITIONS,
            f"{_POSITIONS} is missing. The files hold levels with no phase: list the shift of the feed or "
            f"subreflector for {names}, in that order. Plus is away from the dish.",
            f"These are levels with no phase. Where was the feed or subreflector in {names}, in mm and in that "
            "order? Plus is away from the dish; the wrong sign gives a wrong surface that fits as well.",
            json.dumps([25.0 * (index - (count - 1) // 2) for index in range(count)]),
        )

    def _assign_files(self) -> None:
        self.keys |= {"kind": "reflector", "import.beam": list(map(self._name, self._scans)), **FIRST_ORDER}
