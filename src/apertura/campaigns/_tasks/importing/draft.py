"""A manifest in the making, from data files and the answers to what they leave unsaid."""

import os
import re
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from apertura.campaigns._campaign import Campaign
from apertura.campaigns._core.errors import InputError, choose_from
from apertura.campaigns._core.needs import Need, Reading
from apertura.campaigns._core.progress import Progress, quiet
from apertura.campaigns._formats.observatory import is_observatory_file
from apertura.campaigns._formats.patterns import looks_like_chamber_cut, looks_like_pattern
from apertura.campaigns._formats.samples import SampleFile, open_samples
from apertura.campaigns._formats.text import folded
from apertura.campaigns._kinds.planar.load.from_table import open_scan
from apertura.campaigns._kinds.planar.manifest.samples import PlanarImport
from apertura.campaigns._kinds.reflector.load import BEAM_MAP
from apertura.campaigns._kinds.reflector.manifest.files import BeamImport
from apertura.campaigns._kinds.reflector.manifest.observatory import OBSERVATORY_KEYS
from apertura.campaigns._manifest.editing import parse_value
from apertura.campaigns._manifest.messages import sentence_for
from apertura.campaigns._run.kinds import KINDS
from apertura.campaigns._tasks.create import write_manifest
from apertura.campaigns._tasks.importing import questions
from apertura.campaigns._tasks.importing.commented import commented_manifest
from apertura.campaigns._tasks.importing.finding import named_role, scans_in
from apertura.campaigns._tasks.importing.round_scans import (
    ROUND_KINDS,
    file_keys,
    round_kind,
    round_needs,
    set_up_needs,
)

_FILE_KEYS = ("x", "y", "theta", "phi", "field", "beam", "reference")
_LAYOUT_KEYS = ("header", "columns")


class Draft:
    """The manifest of `folder` for the data at `paths`. Get its `needs` and `answer` them, until none is left."""

    _find = staticmethod(scans_in)

    def __init__(self, folder: Path, paths: Sequence[Path]) -> None:
        self.folder = folder
        self._scans = self._find(paths)
        self.keys: dict[str, Any] = {"format": 1, "kind": "planar"}
        self._asked: set[str] = set()
        self._open: list[Need] = []  # what the files' headings leave open
        for scan in self._scans:
            is_pattern = scan.suffix.lower() != ".grd" and scan.is_file() and looks_like_pattern(scan)
            if is_pattern and not looks_like_chamber_cut(scan):
                raise InputError(
                    f"{scan} is a far-field pattern, and not a scan. Look at it with apertura show, or use it in "
                    "apertura compare."
                )
        self._assign_files()

    @property
    def files(self) -> dict[str, str]:
        """The data files that the draft names, each under its key in [import]."""
        return {key: self.keys[f"import.{key}"] for key in _FILE_KEYS if f"import.{key}" in self.keys}

    @property
    def _paths(self) -> dict[str, Path]:
        by_name = {self._name(scan): scan for scan in self._scans}
        return {key: by_name[name] for key, name in self.files.items()}

    def needs(self, progress: Progress = quiet) -> list[Need]:
        """Read the files with the keys so far, and say what is still to be asked."""
        reading, paths = Reading(progress), self._paths
        imported = _nested(self.keys)["import"]
        kind, last = self.keys["kind"], list[Need]()
        if kind in ROUND_KINDS:
            last = set_up_needs(kind, list(paths))
            # While the kind is in doubt, a file that does not fit it is no fault.
            is_in_doubt = any(need.key == "kind" for need in self._open)
            with suppress(InputError) if is_in_doubt else nullcontext():
                round_needs(kind, imported, paths, reading)
        elif kind == "planar":
            questions.planar_needs(PlanarImport.model_validate(imported), paths, reading)
        else:
            given = questions.reflector_needs(BeamImport.model_validate(imported), paths, reading)
            self.keys = given | self.keys
        if (again := reading.needs.get("import.header")) and again.key in self.keys:
            why = "Those names do not give both the coordinates and the values."
            reading.needs[again.key] = replace(again, question=f"{why} {again.question}")
        needs = [*self._open, *reading.needs.values(), *last]
        if "import.header" in reading.needs:
            # Naming the columns assigns the files afresh, which would undo an earlier answer on their orientation.
            needs.sort(key=lambda need: need.key == "orientation")
        return [
            need
            for need in needs
            if (need.key not in self.keys or need.key in ("kind", "import.header"))
            and (need.required or need.key not in self._asked)
        ]

    def answer(self, need: Need, text: str) -> bool:
        """Take an answer, and return whether the other needs depend on it and must be fetched again.

        An empty answer takes the suggestion, or skips a need that is not required. A bad one changes nothing.
        """
        text = text.strip() or need.suggested or ""
        if not text and need.required:
            raise InputError(f"This is needed. Give a value, such as {need.example}.")
        if need.key.removeprefix("import.") in _FILE_KEYS:
            self._add_file(need.key, text)
            return True
        changed = {key: v for key, v in (self.keys | _keys_from(need, text)).items() if v is not None}
        if need.key != "kind":
            _validate(changed)
        before = self.keys, self._asked, self._open
        self.keys, self._asked = changed, self._asked | {need.key}
        if need.key in ("kind", "import.header"):
            self._asked.discard("orientation")
            try:
                self._assign_files()
            except InputError:
                self.keys, self._asked, self._open = before
                raise
        if need.key == "orientation" and self.keys["kind"] in ROUND_KINDS:
            self._open = [other for other in self._open if other.key != need.key]
            return True
        return need.key in ("kind", "import.header", "import.length_unit", "import.axes", *OBSERVATORY_KEYS)

    def write(self, missing: Sequence[Need] = ()) -> Campaign:
        """Write the manifest, with a line marked MISSING for each of these needs."""
        return write_manifest(self.folder, commented_manifest(self.keys, missing))

    def _add_file(self, key: str, text: str) -> None:
        """Take the second orientation's scan. It is looked for beside the first, and then as typed."""
        typed = Path(text.strip("\"'"))
        beside = self._scans[0].parent / typed
        found = scans_in([beside if beside.exists() else typed])
        if len(found) > 1 or found[0].samefile(self._scans[0]):
            raise InputError(f"Name one file or folder, other than {self._scans[0].name}.")
        self._scans += found
        self.keys[key] = self._name(found[0])

    def _name(self, scan: Path) -> str:
        try:
            return Path(os.path.relpath(scan.parent.resolve() / scan.name, self.folder.resolve())).as_posix()
        except ValueError:  # on another drive
            return scan.resolve().as_posix()

    def _assign_files(self) -> None:
        """Choose the kind, and each file's key, from the headings."""
        first, names = self._scans[0], [self._name(scan) for scan in self._scans]
        imported = _nested(self.keys).get("import", {})
        layout = {key: imported[key] for key in _LAYOUT_KEYS if key in imported}
        self.keys = {key: v for key, v in self.keys.items() if key.removeprefix("import.") not in _FILE_KEYS}
        self._open = []
        if "kind" not in self._asked or self.keys["kind"] not in ROUND_KINDS:
            kind, doubt = (None, None) if _is_flat(first, layout) else round_kind(first, layout)
            self.keys["kind"] = kind or ("planar" if self.keys["kind"] in ROUND_KINDS else self.keys["kind"])
            self._open = [doubt] if doubt else []
        if self.keys["kind"] in ROUND_KINDS:
            files, which = file_keys(self.keys["kind"], self._scans, names)
            self.keys |= files
            self._open += [which] if which else []
            return
        scan, is_beam_map = _opened(first, layout)
        if is_beam_map or scan or first.is_dir():
            self.keys["kind"] = "reflector" if is_beam_map else "planar"
        else:
            self._open.append(questions.kind_need(first))
        signals = set(scan.signals) if scan else set()
        if self.keys["kind"] == "reflector":
            keys = ["beam", "reference"]
        elif len(names) == 1 and len(signals - {""}) > 1:
            keys = ["field"]
        else:
            is_named_y = len(names) == 1 and named_role(first) == "y" and "ex_" not in signals
            keys = ["y", "x"] if signals == {"ey_"} or is_named_y else ["x", "y"]
            if signals <= {""}:
                self._open.append(questions.orientation_need(names, keys[0]))
        self.keys |= {f"import.{key}": name for key, name in zip(keys, names, strict=False)}


def _is_flat(path: Path, layout: dict[str, Any]) -> bool:
    """Whether the headings are surely those of a planar scan or a beam map."""
    try:
        return any(_opened(path, layout))
    except (InputError, ValidationError):
        return False


def _opened(path: Path, layout: dict[str, Any]) -> tuple[SampleFile | None, bool]:
    """The file as a planar scan with coordinates, if it is one; and whether it is a beam map."""
    if is_observatory_file(path):
        return None, True
    if path.is_dir() or path.suffix.lower() == ".grd":
        return None, path.is_file()
    try:
        scan = open_scan(path, PlanarImport.model_validate({"x": path.name, **layout}), Reading())
    except InputError:
        if _is_beam_map(path, layout):
            return None, True
        raise
    return (scan, False) if scan.geometry.plane_in(scan.roles) else (None, _is_beam_map(path, layout))


def _is_beam_map(path: Path, layout: dict[str, Any]) -> bool:
    try:
        settings = BeamImport.model_validate({"beam": path.name, **layout})
        return BEAM_MAP.plane_in(open_samples(path, settings.layout, BEAM_MAP, Reading()).roles) is not None
    except (InputError, ValidationError):
        return False


def _keys_from(need: Need, text: str) -> dict[str, Any]:
    if not text:
        return {}
    if need.choices:
        choices = {folded(answer): keys for answer, keys in need.choices.items()}
        chosen = choices.get(folded(text).strip("\"'")) or choices.get("+" + folded(text))
        if chosen is None:
            raise InputError(choose_from(text, need.choices))
        return dict(chosen)
    if need.key == "import.header":
        names = text.strip("[]").split("," if "," in text else None)
        return {need.key: [name.strip(" \"'") for name in names]}
    if need.example.startswith("["):
        numbers = [parse_value(word) for word in re.split(r"[\s,;x]+", text.strip("[] "))]
        return {need.key: numbers * 2 if len(numbers) == 1 else numbers}
    # A unit may follow the number, if it is the key's own.
    return {need.key: parse_value(folded(text).removesuffix(need.key.rpartition("_")[2]))}


def _nested(keys: dict[str, Any]) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    for key, value in keys.items():
        *parents, last = key.split(".")
        table = tables
        for name in parents:
            table = table.setdefault(name, {})
        table[last] = value
    return tables


def _validate(keys: dict[str, Any]) -> None:
    """Keys that are still to be asked for are no fault."""
    model = KINDS[keys["kind"]].manifest
    try:
        model.model_validate(_nested(keys))
    except ValidationError as error:
        for problem in error.errors():
            if problem["type"] != "missing" or isinstance(problem["loc"][-1], int):
                key = ".".join(part for part in problem["loc"] if isinstance(part, str))
                raise InputError(sentence_for(problem, key, model)) from None
