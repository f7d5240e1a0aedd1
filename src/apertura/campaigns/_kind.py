"""What a kind of campaign gives the pipeline."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from apertura.campaigns._manifest.common import Manifest
from apertura.campaigns._progress import Progress
from apertura.campaigns._result import Result
from apertura.campaigns._samples import Samples
from apertura.campaigns._store.groups import Array
from apertura.campaigns._views import Page, Selection, Sheet


@dataclass(frozen=True)
class Computed:
    """A result on its way to the store. `summary["notes"]` says in words what it assumes."""

    arrays: dict[str, Array]
    summary: dict[str, Any]
    warnings: list[str]


class Job(Protocol):
    """Samples that have been checked against the manifest and are ready for analysis."""

    @property
    def facts(self) -> dict[str, Any]:
        """The plan as figures, and under "notes" in words."""

    @property
    def warnings(self) -> list[str]: ...

    def compute(self, result: str, progress: Progress) -> Computed: ...


@dataclass(frozen=True)
class Output:
    """One name that `show` and `export` take: a way to look at a stored result."""

    result: str
    page: Callable[[Result, Selection], Page]
    sheet: Callable[[Result, Selection], Sheet]
    components: tuple[str, ...] = ()
    writers: Mapping[str, Callable[[Path, Result], None]] = field(default_factory=dict)  # by extension


@dataclass(frozen=True)
class Kind:
    """The callables take the manifest as the kind's own model."""

    manifest: type[Manifest]
    read: Callable[[Any, Mapping[str, Path], Progress], Samples]
    # The results that a manifest asks for, each with every setting that it depends on.
    wanted: Callable[[Any], dict[str, dict[str, Any]]]
    prepare: Callable[[Any, Samples], Job]
    outputs: Mapping[str, Output]
    # What `show` draws when no name is given, and the one screen that ends `run`.
    tour: tuple[str, ...]
    overview: Callable[[Mapping[str, Result]], Page]
