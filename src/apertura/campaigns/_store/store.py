"""The layout of data/. Readers take no lock: a group gets its number only when it is complete."""

import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from apertura.campaigns._core.errors import BusyError, InputError, StoreError
from apertura.campaigns._core.result import Array, provenance
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._store.arrays import METADATA
from apertura.campaigns._store.durable import publish
from apertura.campaigns._store.groups import Group, write_attributes, write_group

FORMAT = 1

_RESULT_ATTRIBUTES = ("settings", "inputs_digest", "version", "created", "summary", "warnings", "arrays")
# The result before the newest stays, for a reader that opened it a moment ago.
_GENERATIONS_KEPT = 2


class StoredSamples:
    """One set of samples in the store. It never changes, but a later import of it may have other `warnings`."""

    def __init__(self, path: Path, warnings: list[str] | None = None) -> None:
        self._remedy = f"Restore it from a copy, or move {path} elsewhere and run again to import anew."
        self._group = Group(path, self._remedy, ("digest", "scans", "warnings"))
        self.name = path.name
        self.digest: str = self._group.attributes["digest"]
        self.warnings: list[str] = self._group.attributes["warnings"] if warnings is None else warnings

    @property
    def provenance(self) -> dict[str, Any]:
        """Where the samples came from: the files, or the instruments and each start of the scan."""
        attributes = self._group.attributes
        source, scan = attributes.get("source", {}), attributes.get("metadata", {})
        return {
            "samples": {"set": self.name, "stored": attributes.get("created"), "digest": self.digest},
            "source": {**source.get("settings", {}), "files_digest": source.get("files_digest")},
            **{key: scan[key] for key in ("instruments", "manifest") if key in scan},
            **{f"sitting {number}": sitting for number, sitting in enumerate(scan.get("sittings", []), 1)},
        }

    def load(self) -> Samples:
        attributes = self._group.attributes
        return Samples({name: self._scan(name) for name in attributes["scans"]}, self.warnings)

    def _scan(self, name: str) -> Scan:
        group = Group(self._group.path / name, self._remedy, ("positions", "arrays"))
        held = group.attributes["arrays"]
        return Scan(
            positions={coordinate: group.read(coordinate) for coordinate in group.attributes["positions"]},
            frequency_hz=group.read("frequency"),
            values=group.read("value"),
            time_s=group.read("time_s") if "time_s" in held else None,
            calibration=group.read("calibration") if "calibration" in held else None,
            level=group.attributes.get("level"),
        )


class Store:
    def __init__(self, root: Path) -> None:
        self.root, self.scan_folder = root, root / "scan"
        self._samples, self._results, self._work = root / "samples", root / "results", root / ".work"

    def kind(self) -> str | None:
        """The kind of campaign stored, or None before the first run."""
        if not (self.root / METADATA).exists():
            return None
        attributes = Group(self.root, "Restore it from a copy.").attributes
        number = attributes.get("apertura_format")
        if not isinstance(number, int) or "kind" not in attributes:
            raise InputError(f"{self.root} is a zarr store that apertura did not write. Move it elsewhere.")
        if number > FORMAT:
            raise InputError(
                f"{self.root} has store format {number}, newer than this apertura, which reads "
                f"format {FORMAT}. Upgrade apertura."
            )
        return str(attributes["kind"])

    def last_import(self) -> dict[str, Any]:
        """Which files and settings the samples in use came from. Losing this only costs a new import."""
        try:
            return Group(self._samples, "", ("set", "settings", "stamp", "files_digest")).attributes
        except StoreError:
            return {}

    def samples(self) -> StoredSamples | None:
        """The samples in use: those of the last import, or else the newest."""
        sets = {path.name: path for path in _numbered(self._samples)}
        if not sets:
            return None
        record = self.last_import()
        if record.get("set") in sets:
            return StoredSamples(sets[record["set"]], record.get("warnings"))
        return StoredSamples(list(sets.values())[-1])

    def result(self, name: str) -> Group | None:
        generations = _numbered(self._results / name)
        remedy = f"Delete {self._results / name} and run the campaign again; the samples are not affected."
        return Group(generations[-1], remedy, _RESULT_ATTRIBUTES) if generations else None

    @contextmanager
    def writing(self, kind: str) -> Iterator[None]:
        """Hold the campaign's lock, which dies with this process. Every write happens inside."""
        from filelock import FileLock, Timeout

        try:
            if self.kind() is None and (self._samples.exists() or self._results.exists()):
                raise InputError(
                    f"{self.root} holds samples/ or results/ but no {METADATA}. Restore that file from a "
                    "copy, or, if the folders are your own, move them out of data/."
                )
            self._work.mkdir(parents=True, exist_ok=True)
            with FileLock(self._work / "lock", timeout=0):
                if self.kind() is None:
                    write_attributes(self.root, {"apertura_format": FORMAT, "kind": kind})
                yield
        except Timeout:
            raise BusyError(
                f"Another apertura process is writing to {self.root.parent}. Wait for it to end; "
                "show and export work meanwhile."
            ) from None
        except OSError as error:
            raise StoreError(
                f"Cannot write to {self.root}: {error.strerror or error}. What was stored before is whole. "
                "Free some space, or copy the campaign to a folder you can write to, and run again."
            ) from error

    def add_samples(self, samples: Samples, source: Mapping[str, Any]) -> StoredSamples:
        """Store samples beside all earlier ones, unless the very same are there already."""
        digest = samples.digest()
        path = next((path for path in _numbered(self._samples) if _digest_of(path) == digest), None)
        if path is None:
            attributes = {"source": source, "digest": digest, **provenance()}
            path = self._append(self._samples, lambda staged: _write_samples(staged, samples, attributes))
        write_attributes(self._samples, {**source, "set": path.name, "warnings": samples.warnings})
        return StoredSamples(path, samples.warnings)

    def replace_result(self, name: str, arrays: Mapping[str, Array], attributes: Mapping[str, Any]) -> None:
        _ensure_group(self._results)
        complete = {**attributes, **provenance()}
        self._append(self._results / name, lambda staged: write_group(staged, arrays, complete))
        for old in _numbered(self._results / name)[:-_GENERATIONS_KEPT]:
            shutil.rmtree(old, ignore_errors=True)

    def _append(self, parent: Path, write: Callable[[Path], None]) -> Path:
        _ensure_group(parent)
        staged = self._work / "staged"
        shutil.rmtree(staged, ignore_errors=True)  # what a killed run left
        try:
            write(staged)
            target = parent / f"{max((int(path.name) for path in _numbered(parent)), default=0) + 1:04d}"
            publish(staged, target)
        finally:
            shutil.rmtree(staged, ignore_errors=True)
        return target


def _write_samples(path: Path, samples: Samples, attributes: Mapping[str, Any]) -> None:
    described = {"scans": list(samples.scans), "warnings": samples.warnings, "metadata": samples.metadata}
    write_attributes(path, {**attributes, **described})
    for name, scan in samples.scans.items():
        arrays = {
            coordinate: Array(values, ("point",), coordinate.partition("_")[2] or "1")
            for coordinate, values in scan.positions.items()
        }
        arrays["frequency"] = Array(scan.frequency_hz, ("frequency",), "Hz")
        arrays["value"] = Array(scan.values, ("frequency", "point"), "1")
        if scan.time_s is not None:
            arrays["time_s"] = Array(scan.time_s, ("point",), "s")
        if scan.calibration is not None:
            arrays["calibration"] = Array(scan.calibration, ("point",), "1")
        level = {"level": scan.level} if scan.level else {}
        write_group(path / name, arrays, {"positions": list(scan.positions), **level})


def _ensure_group(path: Path) -> None:
    if not (path / METADATA).exists():
        write_attributes(path, {})


def _numbered(parent: Path) -> list[Path]:
    entries = parent.iterdir() if parent.is_dir() else ()
    return sorted((path for path in entries if path.name.isdecimal()), key=lambda path: int(path.name))


def _digest_of(path: Path) -> str | None:
    try:
        return StoredSamples(path).digest
    except StoreError:
        return None
