"""A campaign folder: the one way in for the commands and for scripts."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from apertura.campaigns._analyses.comparison.views import WHOLE
from apertura.campaigns._analyses.files import PATTERN_WRITERS
from apertura.campaigns._analyses.keys import keys_from_flags
from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.analysis import Computed, Output
from apertura.campaigns._core.errors import (
    AperturaError,
    InputError,
    StoreError,
    argument,
    choose_from,
    quoted,
    whole_message,
)
from apertura.campaigns._core.progress import Progress, quiet
from apertura.campaigns._core.readouts import marked
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.selection import checked
from apertura.campaigns._core.views import Page, Selection, printable_lines
from apertura.campaigns._formats.text import folded, locate, read_text
from apertura.campaigns._kinds.kind import Kind
from apertura.campaigns._manifest import editing as _editing
from apertura.campaigns._manifest.messages import known_keys, lines_of_key
from apertura.campaigns._manifest.named import is_campaign
from apertura.campaigns._run.export import export, presented
from apertura.campaigns._run.kinds import KINDS
from apertura.campaigns._run.pipeline import Outcome, Pipeline, Plan, find_manifest
from apertura.campaigns._run.scan_control import ScanControl, checked_homing
from apertura.campaigns._scan.channel import Channel
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.touchstone_out import write_folders
from apertura.campaigns._store.groups import Group
from apertura.campaigns._store.store import Store

_REMEDIES = {
    "pattern": "Use farfield or cuts; for a dish, beam.",
    "report": "It is a file: apertura export CAMPAIGN report --to FILE.html",
    "touchstone": "It is a folder: apertura export CAMPAIGN touchstone --to FOLDER",
}


class NoResultsError(InputError):
    """The campaign has not been run yet, so there is nothing to show or export."""

    folder: Path


class Campaign:
    """The campaign in a folder. `path` is the folder or its campaign.toml.

    `folder` and `manifest_path` say where it is, and `scan` is its `ScanControl`. Each call reads the manifest
    afresh. Stored results stay readable while the manifest is broken.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.manifest_path = find_manifest(Path(path))
        self.folder = self.manifest_path.parent
        self._store = Store(self.folder / "data")
        self.scan = ScanControl(Channel(self._store.scan_folder), self._pipeline)

    def __repr__(self) -> str:
        return f"Campaign({str(self.folder)!r})"

    def __str__(self) -> str:
        try:
            results = ", ".join(self.outputs() if self._store.kind() else []) or "none yet"
        except AperturaError as error:
            results = f"unknown. {error}"
        return printable_lines(f"{self.title}, in {self.folder}\nResults: {results}")

    @property
    def title(self) -> str:
        """The manifest's title, or else the folder's name."""
        try:
            title = self._pipeline().manifest.title
        except AperturaError:
            title = ""
        return title or self.folder.resolve().name

    def read_manifest(self) -> str:
        """Return the manifest's text."""
        return read_text(self.manifest_path, _limits.MANIFEST_BYTES)

    def write_manifest(self, text: str) -> None:
        """Replace the manifest in one step. The text is not checked."""
        _editing.save(self.manifest_path, text)

    def set_keys(self, values: Mapping[str, Any]) -> None:
        """Change dotted keys and keep the comments. A change that makes the manifest invalid is refused."""
        text = self.read_manifest()
        for key, value in values.items():
            text = _editing.with_value(text, key, value)
        if values:
            _ = Pipeline(self.manifest_path, self._store, text).live  # raises if the points do not match
            self.write_manifest(text)

    def set_key(self, key: str, text: str) -> None:
        """Change one key as `set_keys` does, to a value as it is typed in TOML. A bare word is taken as text."""
        self.set_keys({key: _editing.parse_value(text)})

    def known_keys(self) -> list[str]:
        """Return every dotted key that a manifest of this campaign's kind may have."""
        return list(known_keys(type(self._pipeline().manifest)))

    def locate_error(self, message: str | AperturaError, text: str) -> tuple[str, list[int]]:
        """Return the message of an error from `check(text=text)`, and the numbers of the lines that it is about.

        Pass the error itself, or its message. With only the message, `text` is checked again, which takes longer.
        The message that is returned lacks the file's name. Lines count from 1.
        """
        shown = re.sub(re.escape(str(self.manifest_path)) + "[:,]? ", "", str(message))
        try:
            pipeline = Pipeline(self.manifest_path, self._store, text)
        except AperturaError as error:
            return shown, list(error._lines) or lines_of_key(error._key, text)
        if isinstance(message, AperturaError):
            return shown, lines_of_key(message._key, text)
        try:
            pipeline.check(quiet)
        except AperturaError as error:
            return shown, lines_of_key(error._key, text)
        return shown, []

    def check(self, *, progress: Progress = quiet, text: str | None = None) -> Plan:
        """Validate the manifest, or a `text` in its place, and say what `run` would do. Writes nothing."""
        return Pipeline(self.manifest_path, self._store, text).check(progress)

    def run(
        self, *, progress: Progress = quiet, home: Sequence[str] = (), origin_here: bool = False
    ) -> Outcome:
        """Import or measure what is missing, and make the results that are missing or stale.

        A scan runs in this process, and waits here for the probe to be turned; `scan.start` gives it one of its own.
        """
        self.scan.recover()
        return self._pipeline().run(checked_homing(home, origin_here), progress)

    def can_predict(self) -> bool:
        """Return whether the manifest asks for a result that needs no samples."""
        return bool(self._pipeline()._expected)

    def predict(self, *, progress: Progress = quiet) -> Outcome:
        """Make the results that need no samples: the prediction, the plan and the codebook. Nothing is measured."""
        return self._pipeline().predict(progress)

    def outputs(self) -> list[str]:
        """Return the names that `result` and `export` take, of the results that are stored."""
        outputs = self._kind().outputs
        groups = self._groups()[0]
        return [
            name
            for name, output in outputs.items()
            if (group := groups.get(output.result)) and not output.lacks(group.attributes["arrays"])
        ]

    def result(self, name: str) -> Result:
        """Return the stored result for a name from `outputs`."""
        stored, draw = self._output(name).result, partial(self._page, name)
        group = self._store.result(stored)
        if group is None and not self._has_measured_results():
            made = self._preview(stored)
            return presented(made.as_result(stored), draw, lambda: self.title, made.arrays.__getitem__)
        if group is None and stored in self._pipeline()._wanted:
            raise InputError(
                f"{self.folder} has no {stored} result yet, though the manifest asks for it. Run the campaign."
            )
        if group is None:
            raise InputError(
                f"{self.folder} has no {stored} result yet. Ask for it in the manifest with "
                f"{self._kind().by_name[stored].asked_by or f'an [analysis.{stored}] table'}, and run the campaign."
            )
        try:
            stale = self._pipeline().staleness(stored, group)
        except AperturaError:
            stale = "the manifest is no longer valid (apertura check says why)"
        if remedy := self._output(name).lacks(group.attributes["arrays"]):
            if stale:  # the manifest may already say what the remedy asks for
                raise InputError(
                    f"{self.folder} has no {name}, and its {stored} result is stale: {stale}. "
                    f"Run the campaign again. If it then still has none: {remedy}."
                )
            raise InputError(f"{self.folder} has no {name}. {remedy}, and run the campaign again.")
        result = Result(stored, group.attributes, group.read, stale)
        return presented(result, draw, lambda: self.title, group.array)

    def export(
        self,
        name: str,
        to: str | os.PathLike[str],
        *,
        frequency_ghz: float | None = None,
        component: str | None = None,
        range_db: float = Selection.range_db,
        progress: Progress = quiet,
        warn: Callable[[str], object] | None = None,
        **more: Any,
    ) -> Result:
        """Write one of `outputs` in the format of the file's extension, and return its result.

        `warn` is called with any warning about the file that was written. `more` are other fields of
        `views.Selection`, such as `cut_deg=[45]`.
        """
        result, target = self.result(name), Path(to)
        selection = self._checked(name, Selection(frequency_ghz, component, range_db, **more))
        self._protect(target)
        export(target, self._output(name), result, selection, self.title, progress)
        is_pattern = target.suffix.lower() in PATTERN_WRITERS
        if warn and is_pattern and target.stat().st_size > _limits.PATTERN_BYTES:
            warn(
                f"{target} is past the {_limits.PATTERN_BYTES / 1e6:.0f} MB that apertura reads back. "
                "For a smaller one, give --frequency-ghz."
            )
        return result

    def compare(
        self,
        later: "Campaign | str | os.PathLike[str] | Sequence[str | os.PathLike[str]]" = (),
        to: str | os.PathLike[str] | None = None,
        *,
        frequency_ghz: float | None = None,
        cut_deg: Sequence[float] = (),
        set_number: int | None = None,
        align_peaks: bool = False,
        progress: Progress = quiet,
    ) -> Result:
        """Return the change from this campaign to another, or to pattern files.

        With `to`, it is also written to that file. Two dishes are compared by their surfaces, and all else by its
        pattern. With nothing to compare with, the prediction is used. The keywords mean the same as the flags of
        `apertura compare`.
        """
        if isinstance(later, Campaign):
            later = later.folder
        given = [later] if isinstance(later, str | os.PathLike) else later
        paths, pipeline = [Path(path) for path in given], self._pipeline()
        others = [Campaign(path) for path in paths if is_campaign(path)]
        keys = keys_from_flags(paths, frequency_ghz, cut_deg, set_number, align_peaks)
        for other in others:
            if not KINDS[pipeline.manifest.kind].compares_with(KINDS[other._pipeline().manifest.kind]):
                raise InputError(
                    f"{self.folder} and {other.folder} are of different kinds. Compare a dish only with another dish."
                )
        if (surfaces := KINDS[pipeline.manifest.kind].difference) and len(others) == len(paths) == 1:
            (subtract, output), other = surfaces, others[0]
            before, after = self.result(output.result), other.result(output.result)
            made, title = subtract(before, after), f"{other.title} minus {self.title}"
            both = (self, before), (other, after)
            stale = "; ".join(f"in {campaign.folder}, {its.stale}" for campaign, its in both if its.stale)
            digest = before.inputs_digest[:6] + after.inputs_digest[:6]
            result = made.as_result("difference", after.settings, digest, stale or None)
        else:
            made, output, title = pipeline.compare(keys, progress), WHOLE, self.title
            result = made.as_result("comparison", digest="not stored")
        presented(result, output.page, partial(str, title), made.arrays.__getitem__)
        if to is not None:
            for campaign in (self, *others):
                campaign._protect(Path(to), paths)
            export(Path(to), output, result, Selection(), title, progress)
        return result

    def _preview(self, name: str) -> Computed[Any]:
        """Return the points of an unfinished scan, for a campaign that has no stored result."""
        pipeline, first = self._pipeline(), self._kind().tour[0]
        made = pipeline.live.preview() if pipeline.live else None
        if made is None and self.outputs():
            raise InputError(
                f"{self.folder} has no {name} result, which needs samples. So far it has: {', '.join(self.outputs())}."
            )
        if made is None:
            raise self._nothing_stored()
        if name != first:
            raise InputError(
                f"{self.folder} has no {name} result yet: only {first} shows an unfinished scan. Run it to its end."
            )
        return made

    def export_touchstone(self, to: str | os.PathLike[str], *, progress: Progress = quiet) -> None:
        """Write the planar points measured so far as .s2p files, in the folders co and cx of a new folder."""
        journal = Journal(self._store.scan_folder)
        if self._store.kind() != "planar" or not journal.done:
            raise InputError(
                f"{self.folder} has no planar points measured by apertura, so there is nothing to export."
            )
        write_folders(Path(to), journal, progress)

    def export_report(
        self,
        to: str | os.PathLike[str],
        *,
        frequency_ghz: float | None = None,
        range_db: float = Selection.range_db,
        progress: Progress = quiet,
    ) -> None:
        """Write one HTML page: the main result and its warnings, every stored result, and how they were made."""
        from apertura.campaigns._run.report import Report, write_report  # matplotlib is slow to import

        if not self.outputs():
            raise self._nothing_stored()
        self._protect(Path(to))
        selection = self._checked(self.outputs()[0], Selection(frequency_ghz, None, range_db))
        samples = self._store.samples()
        contents = Report(
            self.title,
            self._kind(),
            {name: self.result(name) for name in self.outputs()},
            self._groups()[1],
            samples.provenance if samples else {},
        )
        write_report(Path(to), contents, selection, progress)

    def _nothing_stored(self) -> NoResultsError:
        error = NoResultsError(
            f"{self.folder} has no results yet. Make them with: apertura run {argument(self.folder)}"
        )
        error.folder = self.folder
        return error

    def _page(self, name: str, result: Result, selection: Selection) -> Page:
        """Return an output's page, with its markers, and what current companions add, such as an error band."""
        output, selection = self._output(name), self._checked(name, selection)
        page = output.page(result, selection)
        for other, add in output.companions.items():
            companion = self.result(other) if self._groups()[0].get(other) else None
            if companion and not (companion.stale or result.stale):
                page = add(page, companion, selection)
        return marked(page, selection)

    def _groups(self) -> tuple[dict[str, Group | None], list[str]]:
        """The stored results, and a message for each whose description is damaged."""
        groups, damage = {}, []
        for name in dict.fromkeys(output.result for output in self._kind().outputs.values()):
            try:
                groups[name] = self._store.result(name)
            except StoreError as error:
                damage.append(str(error))
        return groups, damage

    def damage(self, *, quick: bool = False) -> list[str]:
        """Return a message for each stored result that cannot be read whole, and for a scan's lost points.

        A `quick` check reads only the results' descriptions.
        """
        groups, damage = self._groups() if self._store.kind() else ({}, [])
        if quick:
            return damage
        for group in filter(None, groups.values()):
            try:
                for name in group.attributes["arrays"]:
                    group.read(name)
            except StoreError as error:
                damage.append(str(error))
        try:
            if lost := Journal(self._store.scan_folder).damage():
                damage.append(f"{whole_message(lost, 'recover')} {argument(self.folder)}")
        except StoreError as error:
            damage.append(str(error))
        return damage

    def _has_measured_results(self) -> bool:
        kind = self._kind()
        return any(kind.outputs[name].result not in kind.expected for name in self.outputs())

    def _pipeline(self) -> Pipeline:
        return Pipeline(self.manifest_path, self._store)

    def _kind(self) -> Kind:
        name = self._store.kind()
        if name is None:
            self._pipeline()  # a broken manifest is the better message
            raise self._nothing_stored()
        if name not in KINDS:
            raise InputError(f"{self._store.root} holds a campaign of kind {quoted(name)}. Upgrade apertura.")
        return KINDS[name]

    def _output(self, name: str) -> Output:
        outputs = self._kind().outputs
        if folded(name) not in outputs:
            remedy = _REMEDIES.get(folded(name)) or choose_from(name, outputs)
            raise InputError(f"There is no result called {quoted(name)}. {remedy}")
        return outputs[folded(name)]

    def _checked(self, name: str, selection: Selection) -> Selection:
        output = self._output(name)
        return checked(name, selection, output.components, output.options)

    def _protect(self, target: Path, also: Sequence[Path] = ()) -> None:
        """An export must not land on a file that the campaign reads."""
        imported = self._store.last_import().get("settings", {}).get("import", {})
        named = [(f"import.{key}", name) for key, name in imported.items() if isinstance(name, str)]
        with suppress(AperturaError):
            for key, names in self._pipeline().manifest.named_files().items():
                named += [(key, name) for name in ([names] if isinstance(names, str) else names)]
        sources = [(key, locate(self.folder, name)) for key, name in named]
        for key, source in [*sources, *(("B", path) for path in also)]:
            if source.is_file() and target.is_file() and source.samefile(target):
                what = "the samples" if key.startswith("import.") else "the input"
                raise InputError(f"{target} holds {what} of {key}. Export to another file.")
