"""The results that every kind can make before it has samples: the prediction, its budget, and the plan."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from apertura.campaigns._analyses import pages, sheets, stored
from apertura.campaigns._analyses.files import PATTERN_WRITERS
from apertura.campaigns._analyses.levels import FAR_COMPONENTS
from apertura.campaigns._analyses.summaries import PredictionSummary
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output, Settings, Summary
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.selection import FLAGS
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import CsvTable, Page, Selection, TableView, cell, row_table


def prediction_analysis(
    settings: Callable[[Any], Settings | None], compute: Callable[[Any, Context], Computed[PredictionSummary]]
) -> Analysis[PredictionSummary]:
    """Declare the prediction for a kind. `compute` takes the manifest."""
    outputs = {
        "prediction": Output(
            _prediction_page,
            sheets.farfield,
            FAR_COMPONENTS,
            PATTERN_WRITERS,
            by_frequency=True,
            options=tuple(FLAGS),
        ),
        "budget": Output(_budget_page, _budget_sheet, by_frequency=True),
    }
    return Analysis(
        "prediction",
        PredictionSummary,
        settings,
        compute,
        outputs,
        needs_samples=False,
        in_check=True,
        asked_by="a [model] table",
    )


def _prediction_page(result: Result, selection: Selection) -> Page:
    gain = f"Gain {result.summary['budgets'][stored.shown(result, selection)]['gain_dbi']:.2f} dBi."
    page = pages.summary(result, selection, "Prediction")
    return replace(page, notes=[" ".join([*result.summary["notes"], gain]), *page.notes[1:]])


def _budget_page(result: Result, selection: Selection) -> Page:
    shares = dict(result.summary["budgets"][stored.shown(result, selection)])
    title = f"Efficiency budget at {ghz(shares.pop('frequency_hz'))}"
    levels = [[f"{name} (dBi)", "", cell(shares.pop(f"{name}_dbi"), 2)] for name in ("directivity", "gain")]
    shares["all"] = math.prod(shares.values())
    rows = [
        [name, cell(100 * share, 2), cell(10 * math.log10(max(share, 1e-30)), 2)]
        for name, share in shares.items()
    ]
    return Page(title, [TableView(["efficiency", "%", "dB"], rows + levels)])


def _budget_sheet(result: Result, selection: Selection) -> CsvTable:
    return row_table(stored.rows(result, "budgets", selection), ["Efficiencies are power ratios."])


def _plan_page(result: Result, selection: Selection) -> Page:
    rows = [[key, "-" if value is None else f"{value:.5g}"] for key, value in result.summary["plan"].items()]
    return Page("Plan", [TableView(["", "value"], rows)], result.summary["notes"])


def _plan_sheet(result: Result, selection: Selection) -> CsvTable:
    return row_table([result.summary["plan"]], [])


def plan_analysis(
    summary: type[Summary],
    settings: Callable[[Any], Settings | None],
    compute: Callable[[Any, Context], Computed[Summary]],
) -> Analysis[Summary]:
    """Declare the plan for a kind. `compute` takes the manifest, and its summary has a table "plan"."""
    outputs = {"plan": Output(_plan_page, _plan_sheet)}
    return Analysis(
        "plan",
        summary,
        settings,
        compute,
        outputs,
        needs_samples=False,
        in_check=True,
        notes_in_check=True,
        asked_by="a [plan] table",
    )
