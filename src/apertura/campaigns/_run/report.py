"""The report: all that a campaign has stored, with how it was made."""

import json
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from apertura.campaigns._core.errors import InputError, StoreError
from apertura.campaigns._core.progress import Progress, tracked
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.settings import flattened
from apertura.campaigns._core.views import Page, Selection, TableView, View
from apertura.campaigns._formats.html_page import html_page
from apertura.campaigns._manifest.messages import known_keys
from apertura.campaigns._run.export import writing

if TYPE_CHECKING:
    from apertura.campaigns._campaign import Campaign

_NO_BUDGET = "Not assessed. Ask for it with an [analysis.uncertainty] table."


def write_report(target: Path, campaign: "Campaign", selection: Selection, progress: Progress) -> None:
    with writing(target, (".html", ".htm")) as scratch:
        outputs = {name: campaign.result(name) for name in campaign.outputs()}
        results = {result.name: result for result in outputs.values()}
        warnings = [
            f"The {name} result is stale: {result.stale}." for name, result in results.items() if result.stale
        ]
        warnings += campaign._groups()[1]
        warnings += dict.fromkeys(text for result in results.values() for text in result.warnings)
        kind, shown = campaign._kind(), _pages(campaign, outputs, selection, progress)
        pages = chain(
            [next(shown)] if kind.lead in outputs else [],
            [("set-up", _set_up(list(results.values()), set(known_keys(kind.manifest))))],
            shown,
            [("provenance", _provenance(campaign, results))],
        )
        scratch.write_text(html_page(campaign.title, warnings, pages), encoding="utf-8")


def _pages(
    campaign: "Campaign", outputs: dict[str, Result], selection: Selection, progress: Progress
) -> Iterator[tuple[str, Page]]:
    """The kind's lead first, then the figures; and each note once."""
    said = set(next(iter(outputs.values())).summary["notes"])  # under the set-up
    lead = campaign._kind().lead
    names = sorted(outputs, key=lambda name: (name != lead, name != "figures"))
    for name in tracked(names, "Report", progress):
        try:
            page = campaign._page(name, outputs[name], selection.frequency_ghz, None, selection.range_db)
        except StoreError as error:
            page = Page(f"{name} (damaged)", [], [str(error)])
        except InputError:
            if campaign._output(name).result in ("nearfield", "farfield"):
                raise
            page = campaign._page(
                name, outputs[name], None, None, selection.range_db
            )  # it has other frequencies
        title = f"{page.title} (stale)" if outputs[name].stale else page.title
        yield name, Page(title, page.views, [note for note in page.notes if note not in said])
        if name != lead:  # the whole tables, far below it, must state their signs again
            said.update(page.notes)
    if "uncertainty" not in outputs and "farfield" in outputs:
        yield "uncertainty", Page("Uncertainty", [], [_NO_BUDGET])


def _set_up(results: list[Result], known: set[str]) -> Page:
    """As the results were made, whatever the manifest says now."""
    keys = {key: value for result in results for key, value in flattened(result.settings) if key in known}
    return Page("Set-up", [_keys(keys)], results[0].summary["notes"])


def _provenance(campaign: "Campaign", results: dict[str, Result]) -> Page:
    rows = [
        [name, result.version, result.created, result.inputs_digest[:16]] for name, result in results.items()
    ]
    views: list[View] = [TableView(["result", "apertura", "made (UTC)", "digest of the samples"], rows)]
    if samples := campaign._store.samples():
        views.append(_keys(dict(flattened(samples.provenance))))
    return Page("Provenance", views)


def _keys(keys: dict[str, Any]) -> TableView:
    rows = [
        [key, json.dumps(value, ensure_ascii=False)[:2000]]
        for key, value in keys.items()
        if value not in (None, [], "")
    ]
    return TableView(["key", "value"], rows)
