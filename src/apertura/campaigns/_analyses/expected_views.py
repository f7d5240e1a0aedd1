"""The results that every kind can make before it has samples: the prediction, its budget, and the plan."""

import math

from apertura.campaigns._analyses import pages, sheets, stored
from apertura.campaigns._analyses.files import PATTERN_WRITERS
from apertura.campaigns._analyses.stored import FAR_COMPONENTS
from apertura.campaigns._core.analysis import Output
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import Page, Selection, Sheet, TableView, cell, row_sheet

_LEVELS = ("directivity_dbi", "gain_dbi")


def prediction_page(result: Result, selection: Selection) -> Page:
    page, index = pages.summary(result, selection), stored.shown(result, selection)
    gain = f"Gain {result.summary['budgets'][index]['gain_dbi']:.2f} dBi."
    return Page(
        page.title.replace("Far field", "Prediction"),
        page.views,
        [" ".join([*result.summary["notes"], gain])],
    )


def budget_page(result: Result, selection: Selection) -> Page:
    found = dict(result.summary["budgets"][stored.shown(result, selection)])
    title, levels = (
        f"Efficiency budget at {ghz(found.pop('frequency_hz'))}",
        [found.pop(key) for key in _LEVELS],
    )
    found["all"] = math.prod(found.values())
    rows = [
        [name, cell(100 * share, 2), cell(10 * math.log10(max(share, 1e-30)), 2)]
        for name, share in found.items()
    ]
    rows += [
        [f"{key.removesuffix('_dbi')} (dBi)", "", cell(level, 2)]
        for key, level in zip(_LEVELS, levels, strict=True)
    ]
    return Page(title, [TableView(["efficiency", "%", "dB"], rows)])


def budget_sheet(result: Result, selection: Selection) -> Sheet:
    rows = [result.summary["budgets"][index] for index in stored.selected(result, selection)]
    return row_sheet(rows, ["Efficiencies are power ratios."])


def plan_page(result: Result, selection: Selection) -> Page:
    rows = [[key, "-" if value is None else f"{value:.5g}"] for key, value in result.summary["plan"].items()]
    return Page("Plan", [TableView(["", "value"], rows)], result.summary["notes"])


def plan_sheet(result: Result, selection: Selection) -> Sheet:
    return row_sheet([result.summary["plan"]], [])


PREDICTION_OUTPUTS = {
    "prediction": Output(
        prediction_page, sheets.farfield, FAR_COMPONENTS, PATTERN_WRITERS, by_frequency=True
    ),
    "budget": Output(budget_page, budget_sheet, by_frequency=True),
}
PLAN_OUTPUTS = {"plan": Output(plan_page, plan_sheet)}
