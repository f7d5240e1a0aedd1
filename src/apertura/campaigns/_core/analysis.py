"""An analysis, declared once: its name, what makes it stale, how it is computed, and the ways to look at it."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, NoReturn, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel
from typing_extensions import TypeVar

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.result import Array, Result, provenance
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._core.views import CsvTable, Page, Selection

Settings: TypeAlias = dict[str, Any]
"""Manifest keys and their values, in nested tables."""

Summary = TypeVar("Summary", bound=Mapping[str, Any], default=dict[str, Any], covariant=True)


@dataclass(frozen=True)
class Computed(Generic[Summary]):
    """A result on its way to the store. `summary["notes"]` says in words what it assumes."""

    arrays: dict[str, Array]
    summary: Summary
    warnings: list[str]

    def as_result(
        self,
        name: str,
        settings: Settings | None = None,
        digest: str = "unfinished",
        stale: str | None = None,
    ) -> Result:
        """Return a result that can be shown or exported without being stored."""
        described = {"arrays": list(self.arrays), "summary": self.summary, "warnings": self.warnings}
        attributes = {**provenance(), **described, "settings": settings or {}, "inputs_digest": digest}
        return Result(name, attributes, self._read, stale)

    def _read(self, array: str, index: int | None) -> NDArray[Any]:
        values = self.arrays[array].values
        return values if index is None else np.asarray(values[index])


class Data(Protocol):
    """A campaign's samples, checked against its manifest and ready for analysis. Each kind has its own class."""

    @property
    def facts(self) -> dict[str, Any]:
        """What `check` reports: as figures, and under "notes" in words."""

    @property
    def warnings(self) -> list[str]:
        """Warnings about the samples, which are added to every result."""

    @property
    def doubts(self) -> list[str]:
        """The likely causes, if an analysis then refuses these samples."""


class OtherCampaign(Protocol):
    """A campaign that a manifest names. Nothing is written to it."""

    path: Path
    manifest: Any

    def samples(self, progress: Progress) -> Samples: ...

    def data(self, progress: Progress) -> Any: ...


@dataclass(frozen=True)
class Context:
    """What an analysis gets besides its input. `other(key, name)` opens the campaign that a manifest's key names.

    That must be of the same kind. `any_pattern` opens one of any kind whose data is a `PatternSource`.
    """

    progress: Progress
    other: Callable[[str, str], AbstractContextManager[OtherCampaign]]
    any_pattern: Callable[[str, str], AbstractContextManager[OtherCampaign]]


def alone(progress: Progress) -> Context:
    """The context of a quick look, whose manifest names no other campaign."""

    def other(key: str, name: str) -> NoReturn:
        raise InputError(f"{key} names another campaign, which a quick look cannot use.", key=key)

    return Context(progress, other, other)


@dataclass(frozen=True)
class Output:
    """One name that `show` and `export` take: a way to look at a stored result.

    `needs` is an array that not every such result has, and what to do when it lacks it. `added` is an array that
    results of earlier versions lack. `companions` are other results, and how each adds to the page while it is current.

    `options` are the fields of `Selection` that it takes, of those that not every output has. With
    `lists_frequencies`, its page has every frequency unless one is asked for. `withheld` gives the components and
    options that one result cannot show, so that a screen does not offer them.
    """

    page: Callable[[Result, Selection], Page]
    sheet: Callable[[Result, Selection], CsvTable]
    components: tuple[str, ...] = ()
    writers: Mapping[str, Callable[[Path, Result, Selection, list[str]], None]] = field(default_factory=dict)
    by_frequency: bool = False
    needs: tuple[str, str] | None = None
    added: str | None = None
    companions: Mapping[str, Callable[[Page, Result, Selection], Page]] = field(default_factory=dict)
    options: tuple[str, ...] = ()
    lists_frequencies: bool = False
    withheld: Callable[[Result], tuple[str, ...]] = lambda _: ()
    result: str = ""  # the analysis's name, which its kind fills in

    def offered(self, result: Result) -> "Output":
        """Return the output without what this result cannot show."""
        withheld = self.withheld(result)
        return replace(
            self,
            components=tuple(name for name in self.components if name not in withheld),
            options=tuple(name for name in self.options if name not in withheld),
        )

    def lacks(self, arrays: list[str]) -> str | None:
        """The remedy, if a result with these arrays has nothing for this output."""
        if self.needs and self.needs[0] not in arrays:
            return self.needs[1]
        if self.added and self.added not in arrays:
            return f"An earlier apertura made its {self.result} result. Keep the manifest as it is"
        return None


@dataclass(frozen=True)
class Analysis(Generic[Summary]):
    """The declaration of one analysis.

    `settings(manifest)` returns every key that the result depends on, or None if the manifest does not ask for it.
    `summary` is the type of the result's summary.

    `compute` takes the kind's data, or the manifest if `needs_samples` is false. It imports its numerics when it is
    called, so that `show` starts quickly.

    `keys` is the model of the table [analysis.NAME], unless the kind's manifest has that table already. `check`
    refuses bad input before anything is stored. With `in_check`, the command `check` reports the result too,
    and with `notes_in_check` it also prints the result's notes.

    `gathered` is for a result that needs no samples and yet is no prediction, since it is made from other campaigns.
    It says what the result is, for the list of campaigns.
    """

    name: str
    summary: type[Summary]
    settings: Callable[[Any], Settings | None]
    compute: Callable[[Any, Context], Computed[Summary]]
    outputs: Mapping[str, Output]
    keys: type[BaseModel] | None = None
    check: Callable[[Any], object] | None = None
    needs_samples: bool = True
    in_check: bool = False
    notes_in_check: bool = False
    asked_by: str = ""  # if not by a table of its name under [analysis]
    gathered: str = ""
