"""What a kind of campaign gives the pipeline."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field, create_model

from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Data, Output
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.report_parts import Opening, Origin, SetUp
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.samples import Samples, SampleSource
from apertura.campaigns._core.views import Page, Selection
from apertura.campaigns._manifest.common import Manifest, imported

if TYPE_CHECKING:
    from apertura.campaigns._scan.plan import ScanPlan


@dataclass(frozen=True)
class Kind:
    """The callables take the kind's own manifest and data. The first analysis is the samples themselves.

    `tour` is what `show` draws when no name is given, after the `lead`, which leads the report's pages too.
    `overview` is the one screen that ends `run`, and `headline` the main figures in a few words. `compare` holds the
    pattern against another. `difference` is for a kind whose campaigns are compared by a stored result instead.

    The report begins with the `opening` and ends with the `set_up`. Both take the stored results by name.
    """

    own_manifest: type[Manifest]
    load: Callable[[Any, Mapping[str, Path], Progress], Samples]
    scan: Callable[[Any], "ScanPlan"]
    prepare: Callable[[Any, Samples, Context], Data]
    analyses: Sequence[Analysis[Any]]
    compare: Callable[[Any, ComparisonKeys, Context], Computed[Any]]
    tour: tuple[str, ...]
    overview: Callable[[Mapping[str, Result]], Page]
    headline: Callable[[Result], str]
    opening: Callable[[Mapping[str, Result], Selection], Opening | None]
    set_up: Callable[[Mapping[str, Result], Origin], SetUp]
    supply: Callable[[Any], SampleSource | None] = imported
    difference: tuple[Callable[[Result, Result], Computed[Any]], Output] | None = None
    lead: str | None = None

    @cached_property
    def manifest(self) -> type[Manifest]:
        """The kind's own, with the table of each analysis that brings its keys."""
        tables: dict[str, Any] = {each.name: (each.keys | None, None) for each in self.analyses if each.keys}
        if not tables:
            return self.own_manifest
        own_tables: Any = self.own_manifest.model_fields["analysis"].annotation
        section = create_model(own_tables.__name__, __base__=own_tables, **tables)
        analysis = (section, Field(default_factory=section))
        return create_model(self.own_manifest.__name__, __base__=self.own_manifest, analysis=analysis)

    @cached_property
    def by_name(self) -> dict[str, Analysis[Any]]:
        return {each.name: each for each in self.analyses}

    @cached_property
    def outputs(self) -> dict[str, Output]:
        """In the order of the analyses, with the table of figures last."""
        named = [
            (name, replace(o, result=each.name)) for each in self.analyses for name, o in each.outputs.items()
        ]
        return dict(sorted(named, key=lambda item: item[0] == "figures"))

    @cached_property
    def expected(self) -> list[str]:
        """The results that need no samples."""
        return [each.name for each in self.analyses if not each.needs_samples]

    def compares_with(self, other: "Kind") -> bool:
        """Whether campaigns of the two kinds can be compared: any two patterns can, and so can two of one kind."""
        return self is other or not (self.difference or other.difference)

    def compute(self, name: str, data: Data, context: Context) -> Computed[Any]:
        """One result, with the samples' own warnings before its own."""
        try:
            return with_warnings(data, self.by_name[name].compute(data, context))
        except InputError as error:
            if not data.doubts:
                raise
            message = " ".join([*data.doubts, str(error)[:1].upper() + str(error)[1:]])
            raise InputError(message, key=error._key) from None


def with_warnings(data: Data, made: Computed[Any]) -> Computed[Any]:
    return replace(made, warnings=list(dict.fromkeys(data.warnings + made.warnings)))
