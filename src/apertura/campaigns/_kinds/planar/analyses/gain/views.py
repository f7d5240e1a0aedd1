"""The gain and the codebook, which are tables."""

from dataclasses import replace
from typing import Any

from apertura.campaigns._analyses import stored
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import Page, Selection, Sheet, TableView, cell, printable, row_sheet

_GAIN = {
    "gain_dbi": "gain\ndBi",
    "realized_gain_dbi": "realized\ndBi",
    "standard_gain_dbi": "standard\ndBi",
    "mismatch_correction_db": "mismatch\ndB",
    "directivity_estimate_dbi": "D est.\ndBi",
}
_CODEBOOK = {
    "steer_theta_deg": ("aim theta\ndeg", 1),
    "steer_phi_deg": ("aim phi\ndeg", 0),
    "pointing_error_deg": ("off by\ndeg", 2),
    "measured_scan_loss_db": ("loss\ndB", 2),
    "predicted_scan_loss_db": ("model\ndB", 2),
    "measured_sidelobe_db": ("SLL\ndB", 1),
    "predicted_sidelobe_db": ("model\ndB", 1),
}


def gain_page(result: Result, selection: Selection) -> Page:
    rows = [
        [cell(row["frequency_hz"] / 1e9, 3), *(cell(row[key], 2) for key in _GAIN)]
        for row in _gains(result, selection)
    ]
    return Page("Gain", [TableView(["freq\nGHz", *_GAIN.values()], rows)], result.summary["notes"])


def gain_sheet(result: Result, selection: Selection) -> Sheet:
    return row_sheet(_gains(result, selection), [])


def codebook_page(result: Result, selection: Selection) -> Page:
    beams = result.summary["beams"][stored.shown(result, selection)]
    rows = [
        [printable(name)[-20:], *(cell(beam[key], decimals) for key, (_, decimals) in _CODEBOOK.items())]
        for name, beam in zip(result.summary["names"], beams, strict=True)
    ]
    table = TableView(["beam", *(heading for heading, _ in _CODEBOOK.values())], rows)
    notes = ["Off by: the measured beam's centroid from the predicted one's.", *result.summary["notes"]]
    return Page(f"Codebook at {ghz(beams[0]['frequency_hz'])}", [table], notes)


def codebook_sheet(result: Result, selection: Selection) -> Sheet:
    indices = stored.selected(result, selection)
    sheet = row_sheet([beam for index in indices for beam in result.summary["beams"][index]], [])
    return replace(sheet, columns=[*sheet.columns, "beam"], labels=result.summary["names"] * len(indices))


def _gains(result: Result, selection: Selection) -> list[dict[str, Any]]:
    return [result.summary["gains"][index] for index in stored.selected(result, selection)]
