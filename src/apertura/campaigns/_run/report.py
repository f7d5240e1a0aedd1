"""The report: the result and its warnings first, then all that a campaign has stored, and last how it was made."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from apertura.campaigns._core.errors import InputError, StoreError
from apertura.campaigns._core.progress import Progress, tracked
from apertura.campaigns._core.report_parts import Opening, Origin
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.settings import flattened
from apertura.campaigns._core.views import Page, Selection, TableView
from apertura.campaigns._formats.html_page import Front, Section, html_page
from apertura.campaigns._kinds.kind import Kind
from apertura.campaigns._manifest.messages import known_keys
from apertura.campaigns._run.export import writing
from apertura.campaigns._run.report_repeats import without_repeats

_NO_BUDGET = "Not assessed. Ask for it with an [analysis.uncertainty] table. It needs a measured phase."


@dataclass(frozen=True)
class Report:
    """`outputs` has each result under its output's name. `damage` has a message for each unreadable result."""

    title: str
    kind: Kind
    outputs: dict[str, Result]
    damage: list[str]
    origin: Origin

    @property
    def results(self) -> dict[str, Result]:
        return {result.name: result for result in self.outputs.values()}


def write_report(target: Path, report: Report, selection: Selection, progress: Progress) -> None:
    with writing(target, (".html", ".htm")) as scratch:
        pages, damage = _pages(report, selection)
        front = Front(report.title, _warnings(report, damage))
        if opening := _opening(report, selection):
            front = _with_result(front, opening, pages, bool(report.outputs[opening.picture].stale))
        sections = [*without_repeats(front.picture, pages, report.kind.lead)]
        sections += [_provenance(report), _set_up(report)]
        scratch.write_text(html_page(front, tracked(sections, "Report", progress)), encoding="utf-8")


def _pages(report: Report, selection: Selection) -> tuple[dict[str, Page], list[str]]:
    """Return each output's page in the report's order, and a message for each that is damaged."""
    pages, damage = {}, []
    for name in _in_order(report):
        result = report.outputs[name]
        try:
            page = _page(result, selection)
        except StoreError as error:
            page = Page(f"{name} (damaged)", [], [str(error)])
            damage.append(str(error))
        if name != "against-frequency" or page.plots:
            pages[name] = replace(page, title=f"{page.title} (stale)") if result.stale else page
    if "uncertainty" not in pages and "farfield" in pages:
        pages["uncertainty"] = Page("Uncertainty", [], [_NO_BUDGET])
    return pages, damage


def _in_order(report: Report) -> list[str]:
    """The kind's lead and the figures come first, and the samples last."""
    lead, samples = report.kind.lead, report.kind.analyses[0].name
    return sorted(report.outputs, key=lambda name: (name != lead, name != "figures", name == samples))


def _page(result: Result, selection: Selection) -> Page:
    try:
        return result.page(selection)
    except InputError:
        if result.name in ("nearfield", "farfield"):
            raise
        return result.page(replace(selection, frequency_ghz=None))  # it has other frequencies


def _warnings(report: Report, damage: list[str]) -> list[str]:
    stale: dict[str, list[str]] = {}
    for name, result in report.results.items():
        if result.stale:
            stale.setdefault(result.stale, []).append(name)
    warnings = [_stale_warning(names, reason) for reason, names in stale.items()]
    own = [text for result in report.results.values() for text in result.warnings]
    return list(dict.fromkeys([*warnings, *report.damage, *damage, *own]))


def _stale_warning(names: list[str], reason: str) -> str:
    *others, last = names
    if others:
        return f"The {', '.join(others)} and {last} results are stale: {reason}."
    return f"The {last} result is stale: {reason}."


def _opening(report: Report, selection: Selection) -> Opening | None:
    with suppress(StoreError):  # the damaged result's own page says so
        return report.kind.opening(report.results, selection)
    return None


def _with_result(front: Front, opening: Opening, pages: dict[str, Page], is_stale: bool) -> Front:
    """Move the main picture from its page to the front. A page that has nothing else moves whole."""
    if is_stale:
        opening = replace(opening, sentence=f"Stale: {opening.sentence}")
    page = pages[opening.picture]
    if not page.plots:
        return replace(front, opening=opening)
    picture = pages.pop(opening.picture) if len(page.views) == 1 else Page(page.title, [page.plots[0]])
    return replace(front, opening=opening, picture=picture)


def _provenance(report: Report) -> Section:
    rows = [[name, r.version, r.created, r.inputs_digest[:16]] for name, r in report.results.items()]
    table = TableView(["result", "apertura", "made (UTC)", "digest of the samples"], rows)
    folded = {"The record of the samples": _keys(flattened(report.origin))} if report.origin else {}
    return Section("provenance", Page("Provenance", [table]), folded=folded)


def _set_up(report: Report) -> Section:
    """Return the settings with which the results were made, whatever the manifest says now."""
    results, known = report.results, set(known_keys(report.kind.manifest))
    first = next(iter(results.values()))
    # Newer samples may have been stored since. Their origin is then not that of these results.
    is_theirs = report.origin.get("samples", {}).get("digest") == first.inputs_digest
    words = report.kind.set_up(results, report.origin if is_theirs else {})
    keys = (pair for result in results.values() for pair in flattened(result.settings) if pair[0] in known)
    return Section("set-up", Page("Set-up", []), words=words, folded={"The manifest's keys": _keys(keys)})


def _keys(keys: Iterator[tuple[str, Any]]) -> TableView:
    rows = [
        [key, json.dumps(value, ensure_ascii=False)[:2000]]
        for key, value in dict(keys).items()
        if value not in (None, [], "")
    ]
    return TableView(["key", "value"], rows)
