"""A round scan on the screen that ends a run, and in a report's set-up."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from apertura.campaigns._analyses import pages, stored
from apertura.campaigns._analyses.overview import verdicts
from apertura.campaigns._analyses.set_up import scan_set_up, settings_of
from apertura.campaigns._core.report_parts import Origin, SetUp
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import Page, Selection


def overview(own_verdicts: Mapping[str, Callable[[Result, int], str]], results: Mapping[str, Result]) -> Page:
    """`own_verdicts` put the kind's other results in words, by name, at the frequency of an index."""
    if "farfield" in results:
        page, notes = pages.summary(results["farfield"], Selection()), []
    else:
        page, notes = results["nearfield"].page(), ["Add [analysis.farfield] to the manifest for a pattern."]
    for name, in_words in own_verdicts.items():
        if name in results:
            notes.append(in_words(results[name], stored.shown(results[name], Selection())))
    return replace(page, notes=[*page.notes, *notes, *verdicts(results)])


def set_up(file_keys: Sequence[str], results: Mapping[str, Result], origin: Origin) -> SetUp:
    antenna = settings_of(results)["antenna"]
    size = [f"The antenna lies within {antenna['radius_mm']:g} mm of the centre of rotation."]
    if "height_mm" in antenna:
        size.append(f"It is {antenna['height_mm']:g} mm high.")
    first = next(iter(results.values())).summary
    return scan_set_up(results, origin, file_keys, size, first.get("scan_notes", first["notes"]))
