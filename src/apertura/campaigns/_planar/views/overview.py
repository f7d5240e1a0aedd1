"""The one screen that ends a run."""

from collections.abc import Mapping
from dataclasses import replace

from apertura.campaigns._patterns import pages, stored
from apertura.campaigns._planar.views import elements
from apertura.campaigns._planar.views.nearfield import nearfield_page
from apertura.campaigns._result import Result
from apertura.campaigns._views import Page, Selection


def overview(results: Mapping[str, Result]) -> Page:
    if "farfield" in results:
        page, notes = pages.summary(results["farfield"], Selection()), []
    else:
        page = nearfield_page(results["nearfield"], Selection())
        notes = ["Add [analysis.farfield] to the manifest for a pattern."]
    if found := results.get("elements"):
        notes.append(elements.verdict(found, stored.shown(found, Selection())))
    return replace(page, notes=[*page.notes, *notes])
