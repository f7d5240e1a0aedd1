"""The one screen that ends a run."""

from collections.abc import Mapping
from dataclasses import replace

from apertura.campaigns._analyses import pages, stored
from apertura.campaigns._analyses.comparison.views import verdict
from apertura.campaigns._analyses.elements import views as elements
from apertura.campaigns._analyses.field_maps import nearfield_page
from apertura.campaigns._analyses.mask import views as mask
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import Page, Selection
from apertura.campaigns._kinds.planar.analyses.uncertainty import views as uncertainty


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
        accuracy.append(uncertainty.verdict(found, stored.shown(found, Selection())))
    if accuracy:
        notes.append(" ".join(accuracy))
    return replace(page, notes=[*page.notes, *notes])
