"""From a manifest to stored results, doing only what is missing or stale."""

import hashlib
import re
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from apertura import __version__
from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._core.analysis import Computed, Context, Data, OtherCampaign, Settings
from apertura.campaigns._core.code import code_digest
from apertura.campaigns._core.errors import AperturaError, InputError, StoreError
from apertura.campaigns._core.progress import Progress, quiet
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._core.settings import changed_keys, has_key
from apertura.campaigns._core.views import with_warning_lines
from apertura.campaigns._formats.text import folded, locate
from apertura.campaigns._kinds.kind import with_warnings
from apertura.campaigns._manifest.load import load_manifest
from apertura.campaigns._manifest.named import MANIFEST_NAME, file_digest, is_campaign, named_file
from apertura.campaigns._run.kinds import KINDS
from apertura.campaigns._run.sources import SourceFiles
from apertura.campaigns._scan.channel import Channel
from apertura.campaigns._scan.homing import Homing
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.live import LiveScan
from apertura.campaigns._scan.lost import samples_before_damage
from apertura.campaigns._store.groups import Group
from apertura.campaigns._store.store import Store, StoredSamples

_NO_SAMPLES = "none"


@dataclass(frozen=True)
class Plan:
    """What `Campaign.check` found. `results` maps each result asked for to missing, stale or current."""

    facts: dict[str, Any]
    results: dict[str, str]
    warnings: list[str]

    def __str__(self) -> str:
        results = ", ".join(f"{name} ({state})" for name, state in self.results.items())
        return with_warning_lines([*self.facts["notes"], f"Results: {results}."], self.warnings)

    def __repr__(self) -> str:
        return f"<Plan {self.results}; warnings: {len(self.warnings)}>"


@dataclass(frozen=True)
class Outcome:
    """What `Campaign.run` did: whether it read the files, and which results it made or kept."""

    imported: bool
    computed: list[str]
    kept: list[str]
    warnings: list[str]

    def __str__(self) -> str:
        computed, kept = (", ".join(names) or "nothing" for names in (self.computed, self.kept))
        return with_warning_lines([f"Computed: {computed}.", f"Kept: {kept}."], self.warnings)


class Pipeline:
    """Compares the manifest with the store, then imports and computes whatever is missing or stale."""

    def __init__(self, manifest_path: Path, store: Store, draft: str | None = None) -> None:
        self.path, self.store = manifest_path, store
        self.manifest, self._warnings = load_manifest(manifest_path, KINDS, draft)
        self.manifest.start_from(manifest_path.parent)
        self._kind = KINDS[self.manifest.kind]
        if (stored := store.kind()) not in (None, self.manifest.kind):
            raise InputError(
                f'{manifest_path}: kind is "{self.manifest.kind}", but {store.root} holds a {stored} '
                "campaign. Change kind back, or start a new folder."
            )

    @cached_property
    def live(self) -> LiveScan | None:
        """The scan, if the manifest names devices. Raises if it does not match the points measured."""
        with self._naming_the_manifest():
            if self.manifest.names_devices:
                plan = self._kind.scan(self.manifest)
                live = LiveScan(plan, self.path.parent, Channel(self.store.scan_folder))
                live.journal()
                return live
            supply = self._kind.supply(self.manifest)
            if supply and (done := Journal(self.store.scan_folder).reached):
                raise InputError(
                    f"[{supply.table}] would take the place of {done:,} measured points. Put [bench] back, "
                    "or start a new campaign."
                )
        return None

    @cached_property
    def _wanted(self) -> dict[str, Settings]:
        """Each result's settings, with a digest beside each key that names files."""
        asked = {each.name: each.settings(self.manifest) for each in self._kind.analyses}
        wanted = {name: settings for name, settings in asked.items() if settings is not None}
        digests = dict[str, str]()
        for key, names in self.manifest.named_files().items():
            for settings in wanted.values():
                if has_key(settings, key):
                    digests[key] = digests.get(key) or self._contents(names)
                    settings[f"{key}_contents"] = digests[key]
        return wanted

    def _contents(self, names: str | Sequence[str], seen: frozenset[Path] = frozenset()) -> str:
        """Return a digest of the named files, or of all that the named campaigns' results depend on.

        `seen` holds the campaigns already visited, in case two name each other.
        """
        parts = []
        for name in [names] if isinstance(names, str) else names:
            with suppress(OSError, AperturaError, ValueError):  # whoever reads it says what is wrong
                path = locate(self.path.parent, name)
                if not is_campaign(path):
                    parts.append(file_digest(self.path.parent, name))
                elif path.resolve() not in seen:
                    parts.append(_opened(path)._identity(seen | {path.resolve()}))
        return hashlib.sha256("".join(parts).encode()).hexdigest()

    def _identity(self, seen: frozenset[Path]) -> str:
        """What another campaign's results depend on, when it names this one."""
        supplied = ("import.", "simulation.", "bench.")
        named = [names for key, names in self.manifest.named_files().items() if not key.startswith(supplied)]
        record, sources = self.store.last_import(), self._sources
        samples = sources.digest(record) if sources else record.get("files_digest")
        keys = self.manifest.model_dump_json(exclude={"title"}, exclude_defaults=True)
        return "".join([keys, str(samples), *(self._contents(names, seen) for names in named)])

    def samples(self, progress: Progress) -> Samples:
        """Return the samples, from the store if they are there and else from the files. Writes nothing."""
        if self.live and self.live.is_due():
            if whole := samples_before_damage(self.store, self.live.journal(), self.live.plan):
                return whole.load()
            raise InputError(f"{self.path.parent} has points still to measure. Run it to its end.")
        stored = self._current_samples()
        return stored.load() if stored else self._read(progress)

    def data(self, progress: Progress) -> Any:
        return self._prepare(self.samples(progress), progress)

    def compare(self, keys: ComparisonKeys, progress: Progress) -> Computed[Any]:
        data = self.data(progress)
        return with_warnings(data, self._kind.compare(data, keys, self.context(progress)))

    def context(self, progress: Progress) -> Context:
        return Context(progress, self._other, partial(self._other, any_pattern=True))

    @contextmanager
    def _other(self, key: str, name: str, *, any_pattern: bool = False) -> Iterator[OtherCampaign]:
        """Open another campaign of the same kind. An error inside the block is prefixed with the key that names it."""
        path = named_file(self.manifest, key, name)
        try:
            other = _opened(path)
            is_comparable = any_pattern and self._kind.compares_with(other._kind)
            if other.manifest.kind != self.manifest.kind and not is_comparable:
                raise InputError(
                    f"{path} is a {other.manifest.kind} campaign. Name a {self.manifest.kind} one."
                )
            yield other
        except InputError as error:
            raise InputError(f"{key}: {error}", key=key) from None

    def check(self, progress: Progress) -> Plan:
        facts: dict[str, Any] = {"notes": []}
        warnings, digest = list[str](), _NO_SAMPLES
        read_with: list[str] | None = None
        if self.live and self.live.is_due():
            with self._naming_the_manifest():
                facts, warnings = self.live.outlook()
            if whole := samples_before_damage(self.store, self.live.journal(), self.live.plan):
                digest = whole.digest
        elif self._needs_samples:
            stored = self._current_samples()
            samples = stored.load() if stored else self._read(progress)
            data, digest = self._prepare(samples, progress), stored.digest if stored else samples.digest()
            facts, warnings, read_with = data.facts, data.warnings, samples.warnings
        for name in self._expected:
            if (analysis := self._kind.by_name[name]).in_check:
                made = self._make_expected(name, progress)
                notes = made.summary["notes"] if analysis.notes_in_check else []
                facts = {**facts, name: made.summary, "notes": facts["notes"] + notes}
                warnings = warnings + made.warnings
        names = self._wanted if self._needs_samples else self._expected
        states = {name: self._state(name, digest, read_with) for name in names}
        return Plan(facts, states, [*self._warnings, *warnings])

    def predict(self, progress: Progress) -> Outcome:
        if not self._expected:
            raise InputError(f"{self.path} has nothing to predict from. Add a [model] or a [plan] table.")
        return self._outcome(self._expected, imported=False, computed=self._store_expected(progress))

    def run(self, homing: Homing, progress: Progress) -> Outcome:
        if not (self.live and self.live.is_due()):
            return self._analyse(progress)
        self.check(quiet)  # the first report of progress tells a parent process that the scan has begun
        channel = self.live.channel
        with channel.serving():
            with self.store.writing(self.manifest.kind):
                self.live.measure(homing, progress)
            channel.publish(state="analysing", done=self.live.plan.total, seconds_left=None)
            # A scan takes hours, in which the manifest's analysis may have been edited.
            return Pipeline(self.path, self.store)._analyse(progress)

    def _analyse(self, progress: Progress) -> Outcome:
        if not self._needs_samples:
            return self.predict(progress)
        expected, stored = self._store_expected(progress), self._current_samples()
        if stored and not self._due(stored):
            return self._outcome(self._wanted, imported=False, computed=expected)  # a read-only copy runs too
        with self.store.writing(self.manifest.kind):
            stored = self._current_samples()
            imported, data = stored is None, None
            if stored is None:
                assert self._sources
                record = self._sources.record()
                samples = self._read(progress)
                # First, since samples that are refused must not take the place of good ones.
                data = self._prepare(samples, progress)
                stored = self.store.add_samples(samples, record)
            due = self._due(stored)
            if due:
                self._compute(due, data or self._prepare(stored.load(), progress), stored, progress)
            return self._outcome(self._wanted, imported=imported, computed=expected + due)

    def _due(self, stored: StoredSamples) -> list[str]:
        return [
            name for name in self._wanted if self._state(name, stored.digest, stored.warnings) != "current"
        ]

    @property
    def _expected(self) -> list[str]:
        return [name for name in self._wanted if name in self._kind.expected]

    @property
    def _needs_samples(self) -> bool:
        """False for a manifest that only models or plans."""
        return bool(self._sources or not self._expected or self.store.samples())

    def _make_expected(self, name: str, progress: Progress) -> Computed[Any]:
        with self._naming_the_manifest():
            return self._kind.by_name[name].compute(self.manifest, self.context(progress))

    def _store_expected(self, progress: Progress) -> list[str]:
        due = [name for name in self._expected if self._state(name, _NO_SAMPLES) != "current"]
        for name in due:
            made = self._make_expected(name, progress)
            with self.store.writing(self.manifest.kind):
                self._keep(name, made, {"inputs_digest": _NO_SAMPLES})
        return due

    def staleness(self, name: str, result: Group) -> str | None:
        """Why a stored result is stale. Files that are gone do not make it so: the store has their samples."""
        try:
            if name not in self._wanted:
                return f"the manifest no longer asks for the {name} result"
            stored = self.store.samples()
            if reason := self._difference(name, result, stored.digest if stored else ""):
                return reason
            if self._sources and name not in self._kind.expected:
                record = self.store.last_import()
                if changed := changed_keys(record.get("settings", {}), self._sources.settings):
                    return f"{changed} changed"
                if not self._sources.missing() and not self._sources.made(record):
                    return self._change_of_files(stored)
        except AperturaError as error:
            return f"its inputs cannot be checked ({error})"
        return None

    def _change_of_files(self, stored: StoredSamples | None) -> str | None:
        if not self.live:
            return "the imported files changed"
        # Damage to the journal, or zeros at its end, leave the stored samples as good as they were.
        if self.live.is_due() or (stored and stored.digest == self.live.samples().digest()):
            return None
        return "points were measured again"

    @cached_property
    def _sources(self) -> SourceFiles | None:
        supply = self.live.supply() if self.live else self._kind.supply(self.manifest)
        return SourceFiles(self.path.parent, supply) if supply else None

    def _current_samples(self) -> StoredSamples | None:
        """The stored samples if they are what the manifest names; None if the files must be read."""
        stored = self.store.samples()
        if self._sources is None:
            if stored is None:
                raise InputError(
                    f"{self.path} names no samples. Add an [import] table with their files, or a [bench]."
                )
            return stored
        self._sources.require(stored=stored is not None)
        record = self.store.last_import()
        return stored if stored and record.get("set") == stored.name and self._sources.made(record) else None

    def _read(self, progress: Progress) -> Samples:
        if self.live:
            return self.live.samples()
        assert self._sources
        return self._kind.load(self.manifest, self._sources.paths, progress)

    def _prepare(self, samples: Samples, progress: Progress) -> Data:
        with self._naming_the_manifest():
            data = self._kind.prepare(self.manifest, samples, self.context(progress))
            for each in self._kind.analyses:
                if each.check and each.settings(self.manifest) is not None:
                    each.check(data)
            return data

    @contextmanager
    def _naming_the_manifest(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.path}: {error}", key=error._key) from None

    def _compute(self, due: list[str], data: Data, stored: StoredSamples, progress: Progress) -> None:
        """Each result is written while the next is computed, since writing is mostly waiting for the disk."""
        inputs = {"inputs_digest": stored.digest, "samples": stored.name, "read_with": stored.warnings}
        with ThreadPoolExecutor(1) as writer:
            writing = None
            for name in due:
                with self._naming_the_manifest():
                    made = self._kind.compute(name, data, self.context(progress))
                if writing:
                    writing.result()
                writing = writer.submit(self._keep, name, made, inputs)
            if writing:
                writing.result()

    def _keep(self, name: str, made: Computed[Any], inputs: dict[str, Any]) -> None:
        described = {"settings": self._wanted[name], "summary": made.summary, "warnings": made.warnings}
        self.store.replace_result(name, made.arrays, described | inputs)

    def _state(self, name: str, digest: str, read_with: list[str] | None = None) -> str:
        """`read_with` are the reader's warnings. A key that answers one leaves the samples as they were."""
        try:
            result = self.store.result(name)
        except StoreError:
            result = None  # a result can always be made again
        if result is None:
            return "missing"
        if read_with is not None and result.attributes.get("read_with", read_with) != read_with:
            return "stale"
        return "stale" if self._difference(name, result, digest) else "current"

    def _difference(self, name: str, result: Group, digest: str) -> str | None:
        # First, since another version may record other settings for the same manifest.
        if (made_by := result.attributes["version"]) != __version__:
            return _change_of_version(str(made_by))
        if result.attributes.get("code") != code_digest():
            return f"the code of apertura {__version__} changed"
        if changed := changed_keys(result.attributes["settings"], self._wanted[name]):
            return re.sub(r"(\S+)_contents\b", r"the contents of \1", changed) + " changed"
        if result.attributes["inputs_digest"] not in (digest, _NO_SAMPLES):
            return "the samples changed"
        return None

    def _outcome(self, names: Collection[str], *, imported: bool, computed: list[str]) -> Outcome:
        results = filter(None, map(self.store.result, names))
        warnings = [*self._warnings, *(text for result in results for text in result.attributes["warnings"])]
        kept = [name for name in names if name not in computed]
        return Outcome(imported, computed, kept, list(dict.fromkeys(warnings)))


def find_manifest(path: Path) -> Path:
    """Return the manifest's path. A campaign can be given as its folder or as the manifest itself."""
    folder = path.parent if folded(path.name) == MANIFEST_NAME else path
    manifest = locate(folder, MANIFEST_NAME)
    if manifest.exists():
        return manifest
    inside = sorted(str(other.parent) for other in folder.glob(f"*/{MANIFEST_NAME}"))
    if inside:
        raise InputError(
            f"{folder} has no {MANIFEST_NAME}. Name one of the campaigns in it: {', '.join(inside[:5])}"
        )
    what = f"has no {MANIFEST_NAME}" if folder.is_dir() else "is not a folder"
    raise InputError(
        f"{folder} {what}. Name a campaign's folder, or start one: apertura new FOLDER --import PATH"
    )


def _opened(path: Path) -> Pipeline:
    manifest = find_manifest(path)
    return Pipeline(manifest, Store(manifest.parent / "data"))


def _change_of_version(made_by: str) -> str:
    then, now = ([int(number) for number in re.findall(r"\d+", text)] for text in (made_by, __version__))
    change = "upgraded" if then < now else "replaced by an older version"
    return f"apertura was {change} ({made_by} made it, and this is {__version__})"
