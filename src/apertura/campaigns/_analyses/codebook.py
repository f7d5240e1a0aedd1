"""The codebook result: the beams of an array, each measured as a campaign, against their predictions."""

import math
from dataclasses import replace

import numpy as np

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.keys import CodebookKeys
from apertura.campaigns._analyses.result import figure_row
from apertura.campaigns._analyses.source import PatternSource
from apertura.campaigns._analyses.summaries import CodebookSummary, Row
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output, Settings
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import quiet, tracked
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.units import band, ghz, same_frequencies
from apertura.campaigns._core.views import CsvTable, Page, Selection, TableView, cell, printable, row_table
from apertura.campaigns._manifest.common import Manifest, analysis_keys
from apertura.engine._base import Real
from apertura.engine.patterns._directions import angles

_COLUMNS = {
    "steer_theta_deg": ("aim theta\ndeg", 1),
    "steer_phi_deg": ("aim phi\ndeg", 0),
    "pointing_error_deg": ("off by\ndeg", 2),
    "measured_scan_loss_db": ("loss\ndB", 2),
    "predicted_scan_loss_db": ("model\ndB", 2),
    "measured_sidelobe_db": ("SLL\ndB", 1),
    "predicted_sidelobe_db": ("model\ndB", 1),
}


def _settings(manifest: Manifest) -> Settings | None:
    keys = dict(manifest)["analysis"].model_dump(mode="json")["codebook"]
    return {"analysis": {"codebook": keys}} if keys else None


def _compute(manifest: Manifest, context: Context) -> Computed[CodebookSummary]:
    names = list(analysis_keys(manifest, "codebook", CodebookKeys).beams)
    frequency_hz: Real = np.empty(0)
    steer_deg, warnings = [], []
    beams: list[list[tuple[Row, Real]]] = []
    for name in tracked(names, "Codebook", context.progress):
        with context.other("analysis.codebook.beams", name) as other:
            scan: PatternSource = other.data(quiet)
            if scan.steer_deg is None:
                raise InputError(
                    f"{other.path} has no antenna.array. Add it, with the beam's steer_deg.",
                    key="antenna.array",
                )
            if not beams:
                frequency_hz = scan.frequency_hz
            elif not same_frequencies(scan.frequency_hz, frequency_hz):
                raise InputError(
                    f"{other.path} has {band(scan.frequency_hz)}, and the first beam "
                    f"{band(frequency_hz)}. Choose the same analysis.frequencies_ghz.",
                    key="analysis.frequencies_ghz",
                )
            steer_deg.append(scan.steer_deg[0])
            beams.append(_rows(scan, scan.steer_deg))
        if any((row["measured_theta_deg"] or 0) > (row["valid_angle_deg"] or 0) for row, _ in beams[-1]):
            warnings.append(
                f"The beam of {name} lies beyond its valid angle: do not trust its row. Scan a larger plane."
            )
    reference, table = int(np.argmin(np.abs(steer_deg))), []
    for at_frequency in zip(*beams, strict=True):
        for row, peak_db in at_frequency:
            loss_db = at_frequency[reference][1] - peak_db
            row["measured_scan_loss_db"], row["predicted_scan_loss_db"] = loss_db.tolist()
        table.append([row for row, _ in at_frequency])
    note = (
        f"Scan loss is against {names[reference]}, and holds only if all beams were measured with one set-up."
    )
    arrays = {"frequency": Array(frequency_hz, ("frequency",), "Hz")}
    return Computed(arrays, CodebookSummary(names=names, beams=table, notes=[note]), warnings)


def _rows(scan: PatternSource, steer_deg: tuple[float, float]) -> list[tuple[Row, Real]]:
    """Return, for each frequency, the beam's row and its measured and predicted peaks in dB."""
    predicted, rows = scan.predicted(as_array=True), []
    for index, hertz in enumerate(scan.frequency_hz.tolist()):
        own, centres, peak_db = scan.beam(index, truncation=True), [], []
        row: Row = {"frequency_hz": hertz, "steer_theta_deg": steer_deg[0], "steer_phi_deg": steer_deg[1]}
        for side, beam in (("measured", own), ("predicted", predicted(hertz).valid_to(own.valid_rad))):
            found = beam.figures(scan.polarization)
            centres.append(beam.centre(scan.polarization, found))
            theta, phi = np.degrees(angles(*centres[-1][:2])).tolist()
            figures = figure_row(found, hertz, own.valid_rad, both=False)
            row[f"{side}_theta_deg"], row[f"{side}_phi_deg"] = theta, round(phi, 9) % 360
            row[f"{side}_sidelobe_db"] = figures["sidelobe_db"]
            peak_db.append(figures["peak_db"])
        apart = 2 * math.asin(float(np.linalg.norm(centres[0] - centres[1])) / 2)
        row |= {"pointing_error_deg": math.degrees(apart), "valid_angle_deg": math.degrees(own.valid_rad)}
        rows.append((row, np.array(peak_db)))
    return rows


def _page(result: Result, selection: Selection) -> Page:
    beams = result.summary["beams"][stored.shown(result, selection)]
    rows = [
        [printable(name)[-20:], *(cell(beam[key], decimals) for key, (_, decimals) in _COLUMNS.items())]
        for name, beam in zip(result.summary["names"], beams, strict=True)
    ]
    table = TableView(["beam", *(heading for heading, _ in _COLUMNS.values())], rows)
    notes = ["Off by: the measured beam's centroid from the predicted one's.", *result.summary["notes"]]
    return Page(f"Codebook at {ghz(beams[0]['frequency_hz'])}", [table], notes)


def _sheet(result: Result, selection: Selection) -> CsvTable:
    table = stored.rows(result, "beams", selection)
    sheet = row_table([beam for beams in table for beam in beams], [])
    return replace(sheet, columns=[*sheet.columns, "beam"], labels=result.summary["names"] * len(table))


_OUTPUTS = {"codebook": Output(_page, _sheet, by_frequency=True)}
CODEBOOK = Analysis(
    "codebook",
    CodebookSummary,
    _settings,
    _compute,
    _OUTPUTS,
    CodebookKeys,
    needs_samples=False,
    gathered="the beams of other campaigns",
)
