"""The report: all that a campaign has stored, with how it was made."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

from apertura.campaigns._core.errors import InputError, StoreError
from apertura.campaigns._core.progress import Progress, tracked
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.settings import flattened
from apertura.campaigns._core.views import Page, Selection, TableView, View
from apertura.campaigns._formats.html_page import html_page
from apertura.campaigns._kinds.kind import Kind
from apertura.campaigns._manifest.messages import known_keys
from apertura.campaigns._run.export import writing

_NO_BUDGET = "Not assessed. Ask for it with an [analysis.uncertainty] table."


@dataclass(frozen=True)
class Report:
    """`outputs` has each result under its output's name. `damage` has a message for each unreadable result."""

    title: str
    kind: Kind
    outputs: dict[str, Result]
    damage: list[str]
    sample_provenance: dict[str, Any] | None


def write_report(target: Path, contents: Report, selection: Selection, progress: Progress) -> None:
    kind, outputs = contents.kind, contents.outputs
    with writing(target, (".html", ".htm")) as scratch:
        results = {result.name: result for result in outputs.values()}
        warnings = [
            f"The {name} result is stale: {result.stale}." for name, result in results.items() if result.stale
        ]
        warnings += contents.damage
        warnings += dict.fromkeys(text for result in results.values() for text in result.warnings)
        shown = _pages(kind.lead, outputs, selection, progress)
        pages = chain(
            [next(shown)] if kind.lead in outputs else [],
            [("set-up", _set_up(list(results.values()), set(known_keys(kind.manifest))))],
            shown,
            [("provenance", _provenance(results, contents.sample_provenance))],
        )
        scratch.write_text(html_page(contents.title, warnings, pages), encoding="utf-8")


def _pages(
    lead: str | None, outputs: dict[str, Result], selection: Selection, progress: Progress
) -> Iterator[tuple[str, Page]]:
    """Yield the kind's leading page, then the figures, then the rest. A note appears only once."""
    said = set(next(iter(outputs.values())).summary["notes"])  # these stand under the set-up
    names = sorted(outputs, key=lambda name: (name != lead, name != "figures"))
    for name in tracked(names, "Report", progress):
        try:
            page = outputs[name].page(selection)
        except StoreError as error:
            page = Page(f"{name} (damaged)", [], [str(error)])
        except InputError:
            if outputs[name].name in ("nearfield", "farfield"):
                raise
            page = outputs[name].page(replace(selection, frequency_ghz=None))  # it has other frequencies
        title = f"{page.title} (stale)" if outputs[name].stale else page.title
        yield name, Page(title, page.views, [note for note in page.notes if note not in said])
        if name != lead:  # the whole tables, far below it, must state their signs again
            said.update(page.notes)
    if "uncertainty" not in outputs and "farfield" in outputs:
        yield "uncertainty", Page("Uncertainty", [], [_NO_BUDGET])


def _set_up(results: list[Result], known: set[str]) -> Page:
    """Return the settings with which the results were made, whatever the manifest says now."""
    keys = {key: value for result in results for key, value in flattened(result.settings) if key in known}
    return Page("Set-up", [_keys(keys)], results[0].summary["notes"])


def _provenance(results: dict[str, Result], of_samples: dict[str, Any] | None) -> Page:
    rows = [
        [name, result.version, result.created, result.inputs_digest[:16]] for name, result in results.items()
    ]
    views: list[View] = [TableView(["result", "apertura", "made (UTC)", "digest of the samples"], rows)]
    if of_samples is not None:
        views.append(_keys(dict(flattened(of_samples))))
    return Page("Provenance", views)


def _keys(keys: dict[str, Any]) -> TableView:
    rows = [
        [key, json.dumps(value, ensure_ascii=False)[:2000]]
        for key, value in keys.items()
        if value not in (None, [], "")
    ]
    return TableView(["key", "value"], rows)
