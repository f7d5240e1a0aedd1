"""What every result says and withholds when the scan's phase was retrieved, and the page on the retrieval."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from apertura.campaigns._analyses import stored
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.views import CsvTable, Page, Selection, TableView, cell, row_table
from apertura.engine._base import decibels

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.data import PlanarData, Retrieval

_Drawn = TypeVar("_Drawn")
_FROM_BOTH = ("cross", "co+cross", "rhcp", "lhcp", "axial-ratio")
_WHY = (
    "needs the phase between the probe's two orientations, which levels alone do not give. Measure the phase."
)
_LEGEND = (
    "Misfit: the rms of what the fit leaves of a plane's amplitudes, over their rms; -30 dB or less is good. Doubt: "
    "how far the patterns from different starts lie apart, against the peak; above -25 dB the data do not decide. "
    "Neither shows a sideways shift between the planes, which tilts the beam."
)


def saying_so(analysis: Analysis[Any]) -> Analysis[Any]:
    """Return the analysis with a note on a retrieved phase, and without the components that it cannot give."""
    if not analysis.needs_samples:
        return analysis

    def compute(scan: "PlanarData", context: Context) -> Computed[Any]:
        made = analysis.compute(scan, context)
        if not scan.retrieval:
            return made
        notes = list(dict.fromkeys([scan.retrieval.note, *made.summary["notes"]]))
        return replace(made, summary={**made.summary, "notes": notes})

    outputs = {name: _guarded(name, output) for name, output in analysis.outputs.items()}
    return replace(analysis, compute=compute, outputs=outputs)


def is_retrieved(result: Result) -> bool:
    return isinstance(result.settings.get("scan", {}).get("distance_mm"), list)


def _guarded(name: str, output: Output) -> Output:
    if name == "polarization":
        return replace(
            output, page=partial(_polarization_page, output), sheet=partial(_polarization_sheet, output)
        )
    if not set(output.components) & set(_FROM_BOTH):
        return output
    page, sheet = partial(_if_known, output.page), partial(_if_known, output.sheet)
    return replace(output, page=page, sheet=sheet, withheld=lambda r: _FROM_BOTH if is_retrieved(r) else ())


def _if_known(draw: Callable[[Result, Selection], _Drawn], result: Result, selection: Selection) -> _Drawn:
    if selection.component in _FROM_BOTH and is_retrieved(result):
        raise InputError(f"The component {selection.component} {_WHY}")
    return draw(result, selection)


def _polarization_page(output: Output, result: Result, selection: Selection) -> Page:
    if is_retrieved(result):
        return Page("Polarisation", [], [f"This is withheld. It {_WHY}"])
    return output.page(result, selection)


def _polarization_sheet(output: Output, result: Result, selection: Selection) -> CsvTable:
    if is_retrieved(result):
        raise InputError(f"The polarisation {_WHY}")
    return output.sheet(result, selection)


def retrieval_arrays(retrieval: "Retrieval") -> dict[str, Array]:
    return {
        "misfit": Array(np.array([each.misfit for each in retrieval.found]), ("frequency", "plane"), "1"),
        "doubt": Array(np.array([each.doubt for each in retrieval.found]), ("frequency",), "1"),
        "starts": Array(np.array([each.starts for each in retrieval.found]), ("frequency",), "1"),
    }


def _rows(result: Result, selection: Selection) -> list[dict[str, float]]:
    hertz, misfit, doubt, starts = map(result.read, ("frequency", "misfit", "doubt", "starts"))
    return [
        {
            "frequency_hz": float(hertz[index]),
            "distance_mm": distance_mm,
            "misfit_db": float(decibels(misfit)[index, plane]),
            "doubt_db": float(decibels(doubt)[index]),
            "starts": int(starts[index]),
        }
        for index in stored.selected(result, selection)
        for plane, distance_mm in enumerate(result.summary["planes_mm"])
    ]


def _page(result: Result, selection: Selection) -> Page:
    rows = [
        [cell(hertz / 1e9, 3), cell(distance_mm, 1), cell(misfit_db, 1), cell(doubt_db, 1), str(starts)]
        for hertz, distance_mm, misfit_db, doubt_db, starts in (
            row.values() for row in _rows(result, selection)
        )
    ]
    table = TableView(["freq\nGHz", "plane\nmm", "misfit\ndB", "doubt\ndB", "starts"], rows)
    return Page("Retrieval of the phase", [table], [_LEGEND])


RETRIEVAL = Output(
    _page,
    lambda result, selection: row_table(_rows(result, selection), [_LEGEND]),
    by_frequency=True,
    lists_frequencies=True,
    needs=("misfit", "Give levels on two planes or more, with a list as scan.distance_mm"),
)
