"""The opening of a scan's report: the pattern, and what the other results make of it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeAlias

from apertura.campaigns._analyses import stored, stored_cuts
from apertura.campaigns._analyses.comparison import views as comparison
from apertura.campaigns._analyses.elements import views as elements
from apertura.campaigns._analyses.mask import views as mask
from apertura.campaigns._analyses.report_opening import pattern_opening, prediction_opening
from apertura.campaigns._core.report_parts import KeyFigure, Opening
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import Selection

_Verdict: TypeAlias = Callable[[Result, int], str]
"""A result in a sentence, at the frequency of this index."""

_NO_PATTERN = "The near field is stored, but no pattern. Add [analysis.farfield] to the manifest for one."


def scan_opening(
    results: Mapping[str, Result], selection: Selection, own_verdicts: Mapping[str, _Verdict] | None = None
) -> Opening | None:
    """Return the opening of a near-field scan. `own_verdicts` put the kind's other results in words, by name."""
    if "farfield" in results:
        main = results["farfield"]
        is_off_axis = stored_cuts.is_off_axis(main, stored.shown(main, selection))
        found = pattern_opening(main, selection, _cuts(is_off_axis))
    elif "nearfield" in results:
        main, found = results["nearfield"], Opening(_NO_PATTERN, "nearfield")
    else:
        return prediction_opening(results["prediction"], selection) if "prediction" in results else None
    return with_findings(found, main, results, selection, own_verdicts or {})


def with_findings(
    found: Opening,
    main: Result,
    results: Mapping[str, Result],
    selection: Selection,
    own_verdicts: Mapping[str, _Verdict],
) -> Opening:
    """Return the opening of the result `main`, with the gain, the mask and what the other results make of it."""
    verdicts = {"elements": elements.verdict, "comparison": comparison.verdict, **own_verdicts}
    # An opening that is not marked as stale must take nothing from a result that is.
    others = {name: result for name, result in results.items() if main.stale or not result.stale}
    hertz = float(main.read("frequency")[stored.shown(main, selection)])
    remarks = [
        _remark(name, others[name], hertz, verdict) for name, verdict in verdicts.items() if name in others
    ]
    found = replace(found, remarks=found.remarks + remarks)
    if "gain" in others and found.figures:
        found = replace(found, figures=_gain(others["gain"], hertz) + found.figures)
    if limits := others.get("mask"):
        found = replace(found, verdict=mask.verdict(limits), passes=limits.summary["verdict"] == "pass")
        if "farfield" in results:  # the picture is then the cuts that the mask is drawn on
            found = replace(found, picture=_cuts(limits.settings["analysis"]["mask"]["through_beam"]))
    return found


def _cuts(through_beam: bool) -> str:
    return "beam-cuts" if through_beam else "cuts"


def _remark(name: str, result: Result, hertz: float, verdict: _Verdict) -> str:
    """Return a result's verdict at its nearest frequency, which is named if it is not the opening's."""
    frequency_hz = result.read("frequency")
    index = int(abs(frequency_hz - hertz).argmin())
    at = "" if frequency_hz[index] == hertz else f" at {ghz(frequency_hz[index])}"
    return f"{name.title()}{at}. {verdict(result, index)}"


def _gain(result: Result, hertz: float) -> list[KeyFigure]:
    rows = [row for row in result.summary["gains"] if row["frequency_hz"] == hertz]
    return [KeyFigure("Gain", f"{row['gain_dbi']:.2f} dBi", "against a standard") for row in rows]
