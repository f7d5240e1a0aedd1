"""What a kind of campaign gives the pipeline."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._core.views import Page, Selection, Sheet
from apertura.campaigns._manifest.common import Manifest
from apertura.campaigns._store.groups import Array
from apertura.campaigns._store.store import provenance

if TYPE_CHECKING:
    from apertura.campaigns._scan.survey import Survey


@dataclass(frozen=True)
class Computed:
    """A result on its way to the store. `summary["notes"]` says in words what it assumes."""

    arrays: dict[str, Array]
    summary: dict[str, Any]
    warnings: list[str]

    def as_result(
        self,
        name: str,
        settings: dict[str, Any] | None = None,
        digest: str = "unfinished",
        stale: str | None = None,
    ) -> Result:
        """To be looked at without being stored."""
        described = {"arrays": list(self.arrays), "summary": self.summary, "warnings": self.warnings}
        return Result(
            name,
            {**provenance(), **described, "settings": settings or {}, "inputs_digest": digest},
            self._read,
            stale,
        )

    def _read(self, array: str, index: int | None) -> NDArray[Any]:
        values = self.arrays[array].values
        return values if index is None else np.asarray(values[index])


class Job(Protocol):
    """Samples that have been checked against the manifest and are ready for analysis."""

    @property
    def facts(self) -> dict[str, Any]:
        """The plan as figures, and under "notes" in words."""

    @property
    def warnings(self) -> list[str]: ...

    def compute(self, result: str, progress: Progress) -> Computed: ...

    def compare(self, keys: ComparisonKeys, progress: Progress) -> Computed:
        """Its pattern against the campaign or the files that the keys name."""


@dataclass(frozen=True)
class Supply:
    """Where a manifest's samples come from: its table's name, its files by key, and every setting that counts."""

    table: str
    files: dict[str, str]
    settings: dict[str, Any]


def imported(manifest: Manifest) -> Supply | None:
    section = manifest.source_files
    if section is None:
        return None
    return Supply(
        "import", section.files(), {"import": section.model_dump(mode="json", exclude_defaults=True)}
    )


@dataclass(frozen=True)
class Output:
    """One name that `show` and `export` take: a way to look at a stored result.

    `needs` is an array that not every such result has, and what to do when it lacks it. `added` is an array that
    results of earlier versions lack.
    """

    result: str
    page: Callable[[Result, Selection], Page]
    sheet: Callable[[Result, Selection], Sheet]
    components: tuple[str, ...] = ()
    writers: Mapping[str, Callable[[Path, Result, Selection, list[str]], None]] = field(default_factory=dict)
    needs: tuple[str, str] | None = None
    by_frequency: bool = False
    # Another result, and how it adds to the page while it is current.
    companion: tuple[str, Callable[[Page, Result, Selection], Page]] | None = None
    asked_by: str = ""  # what makes the result, if not a table of its name under [analysis]

    added: str | None = None

    def lacks(self, arrays: list[str]) -> str | None:
        if self.needs and self.needs[0] not in arrays:
            return self.needs[1]
        if self.added and self.added not in arrays:
            return f"An earlier apertura made its {self.result} result. Keep the manifest as it is"
        return None


@dataclass(frozen=True)
class Kind:
    """The callables take the manifest as the kind's own model."""

    manifest: type[Manifest]
    read: Callable[[Any, Mapping[str, Path], Progress], Samples]
    # The results that a manifest asks for, each with every setting that it depends on.
    wanted: Callable[[Any], dict[str, dict[str, Any]]]
    prepare: Callable[[Any, Samples, Progress], Job]
    outputs: Mapping[str, Output]
    # What `show` draws when no name is given, and the one screen that ends `run`.
    tour: tuple[str, ...]
    overview: Callable[[Mapping[str, Result]], Page]
    headline: Callable[[Result], str]  # the main figures in a few words
    # The results that need no samples, and how each is made.
    expected: Mapping[str, Callable[[Any, Progress], Computed]]
    # The live scan of a manifest that names devices.
    survey: Callable[[Any], "Survey"]
    supply: Callable[[Any], Supply | None] = imported
    # The change from one campaign's result to another's, and how it is drawn.
    comparison: tuple[Callable[[Result, Result], Computed], Output] | None = None
    lead: str | None = None  # the output that `show` and the report begin with, once it is stored
