"""The lines on the shared results, for the screen that ends a run."""

from collections.abc import Mapping, Sequence

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.comparison.views import verdict
from apertura.campaigns._analyses.elements import views as elements
from apertura.campaigns._analyses.mask import views as mask
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import Selection


def verdicts(results: Mapping[str, Result], after_gain: Sequence[str] = ()) -> list[str]:
    """Return the lines on the mask, elements, comparison and gain. The sentences `after_gain` share the gain's line."""
    notes = []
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
    accuracy += after_gain
    if accuracy:
        notes.append(" ".join(accuracy))
    return notes
