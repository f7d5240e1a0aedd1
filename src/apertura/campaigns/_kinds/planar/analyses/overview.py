"""The one screen that ends a run."""

from collections.abc import Mapping
from dataclasses import replace

from apertura.campaigns._analyses import pages, stored
from apertura.campaigns._analyses.field_maps import nearfield_page
from apertura.campaigns._analyses.overview import verdicts
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import Page, Selection
from apertura.campaigns._kinds.planar.analyses.uncertainty import views as uncertainty


def overview(results: Mapping[str, Result]) -> Page:
    if "farfield" in results:
        page, notes = pages.summary(results["farfield"], Selection()), []
    else:
        page = nearfield_page(results["nearfield"], Selection())
        notes = ["Add [analysis.farfield] to the manifest for a pattern."]
    accuracy = []
    if found := results.get("uncertainty"):
        accuracy.append(uncertainty.verdict(found, stored.shown(found, Selection())))
    said = " ".join(page.notes)  # every result has the note on a retrieved phase
    notes += [line for line in verdicts(results, accuracy) if line not in said]
    return replace(page, notes=[*page.notes, *notes])
