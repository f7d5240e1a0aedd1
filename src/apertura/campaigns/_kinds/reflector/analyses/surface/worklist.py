"""The work list of a stored surface: its rows, and what it says in words."""

import numpy as np

from apertura.campaigns._core.errors import counted
from apertura.campaigns._core.result import Result
from apertura.campaigns._kinds.reflector.analyses.surface import stored
from apertura.engine._base import Index


def columns(result: Result) -> stored.Columns:
    """The screw table's rows for the listed panels, the largest gain first."""
    rows = result.read("worklist_rank")[result.read("screw_group")].argsort(kind="stable")
    rows = rows[result.read("screw_significant")[rows]]
    return {name: values[rows] for name, values in stored.move_columns(result, "screw").items()}


def panels(result: Result) -> Index:
    """The listed panels, the largest gain first."""
    return np.asarray(result.read("worklist_rank").argsort()[: result.summary["worklist"]["panels"]])


def count(result: Result) -> str:
    """As in "3 of 240 panels"."""
    return f"{result.summary['worklist']['panels']:,} of {len(stored.layout(result)):,} panels"


def gains(result: Result) -> str:
    """What the first 10, 20, ... panels gain, in a sentence."""
    steps, figures = result.summary["worklist"]["gains"], result.summary["figures"]
    if not steps:
        return "No panel is worth adjusting."
    now = figures["ruze_efficiency_percent"]

    def points(gain_db: float) -> str:
        gain = min(now * (10 ** (min(gain_db, 300) / 10) - 1), 100 - now)
        return f"{gain:.1f}" if gain >= 1 else np.format_float_positional(gain, 2, fractional=False, trim="-")

    *firsts, whole = steps
    if not firsts:
        return f"The work list adds {points(whole['gain_db'])} points to a Ruze efficiency of {now:.1f} %."
    parts = [f"{step['panels']} add {points(step['gain_db'])}" for step in firsts[1:]]
    parts.append(f"all {whole['panels']:,} add {points(whole['gain_db'])}")
    return (
        f"The first {firsts[0]['panels']} panels add {points(firsts[0]['gain_db'])} points to a Ruze efficiency "
        f"of {now:.1f} %; {'; '.join(parts)}."
    )


def notes(result: Result) -> list[str]:
    """The gains, then what was left off the list, then how to read it."""
    found, said = result.summary["worklist"], [gains(result)]
    if found["below_smallest_move"]:
        smallest_mm = stored.dish_keys(result).screws.smallest_move_mm
        said.append(
            f"Left out: {counted(found['below_smallest_move'], 'panel')} with no move as large as "
            f"dish.screws.smallest_move_mm ({smallest_mm:g} mm)."
        )
    if undetermined := int((~result.read("determined")).sum()):
        said.append(f"Not judged: {counted(undetermined, 'panel')} that the data cannot determine.")
    if not found["panels"]:
        return [*said, *stored.optics_notes(result)]
    return [*said, *stored.move_notes(result, "screw")]
