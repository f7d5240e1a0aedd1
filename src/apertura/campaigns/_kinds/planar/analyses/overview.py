"""The one screen that ends a run."""

from collections.abc import Mapping
from dataclasses import replace

from apertura.campaigns._analyses import pages, stored
from apertura.campaigns._analyses.comparison.views import verdict
from apertura.campaigns._analyses.mask import views as mask
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import Page, Selection, cell
from apertura.campaigns._kinds.planar.analyses.elements import views as elements
from apertura.campaigns._kinds.planar.analyses.nearfield import nearfield_page


def overview(results: Mapping[str, Result]) -> Page:
    if "farfield" in results:
        page, notes = pages.summary(results["farfield"], Selection()), []
    else:
        page = nearfield_page(results["nearfield"], Selection())
        notes = ["Add [analysis.farfield] to the manifest for a pattern."]
    if found := results.get("mask"):
        notes.append(mask.verdict(found))
    if found := results.get("elements"):
        notes.append(elements.verdict(found, stored.shown(found, Selection())))
    if found := results.get("comparison"):
        notes += [verdict(found, stored.shown(found, Selection())), *found.summary["notes"]]
    accuracy = []
    if found := results.get("gain"):
        gain = found.summary["gains"][stored.shown(found, Selection())]
        accuracy.append(f"Gain {gain['gain_dbi']:.2f} dBi.")
    if found := results.get("uncertainty"):
        accuracy.append(_uncertainty(found))
    if accuracy:
        notes.append(" ".join(accuracy))
    return replace(page, notes=[*page.notes, *notes])


def _uncertainty(result: Result) -> str:
    budget = result.summary["budgets"][stored.shown(result, Selection())]
    total, count = budget["total"], sum(bool(term["evidence"]) for term in budget["terms"])
    return (
        f"At 95 %, from {count} of 18 terms: gain +-{max(total['gain_db'], 0.01):.2f} dB, pointing "
        f"+-{total['pointing_deg']:.3f} deg, a {result.summary['sidelobe_db']:g} dB sidelobe "
        f"+-{cell(total['sidelobe_db'], 1)} dB."
    )
