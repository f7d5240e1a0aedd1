"""How a report opens with a pattern: its beam in a sentence, and its main figures."""

from collections.abc import Mapping
from typing import Any

from apertura.campaigns._analyses import marks, stored
from apertura.campaigns._core.report_parts import KeyFigure, Opening
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.units import band, ghz
from apertura.campaigns._core.views import Selection, cell

_Row = Mapping[str, Any]


def pattern_opening(result: Result, selection: Selection, picture: str, beam: str = "the beam") -> Opening:
    """Return the opening for a far field or a prediction. `beam` is the subject of its sentence."""
    row = marks.with_plain_phi(result.summary["figures"][stored.shown(result, selection)])
    at = f"At {ghz(row['frequency_hz'])}"
    if row["valid_angle_deg"] == 0:
        return Opening(f"{at} no direction is valid, so the pattern cannot be trusted.", picture)
    if row["beam_theta_deg"] > row["valid_angle_deg"] + 1e-6 and not stored.is_band(result):
        beyond = f"{beam} lies beyond the valid angle of {row['valid_angle_deg']:.1f}°"
        return Opening(f"{at} {beyond}, so its figures cannot be trusted.", picture)
    remarks = [marks.TRUNCATED_LEGEND] if marks.has_truncated_width(row) else []
    if marks.has_null(row):
        remarks.append(f"{marks.null_note(row)} {marks.NULL_LEGEND}")
    if (frequency_hz := result.read("frequency")).size > 1:
        remarks.append(f"There are {band(frequency_hz)}. These figures are for one of them.")
    of_valid = "at most" if result.summary.get("valid_angle_is_upper_bound") else ""
    of_valid = "of elevation" if stored.is_band(result) else of_valid
    return Opening(f"{at} {beam} {_shape(row)}.", picture, _figures(row, of_valid), remarks)


def prediction_opening(result: Result, selection: Selection) -> Opening:
    opening = pattern_opening(result, selection, "prediction", "the predicted beam")
    if opening.figures:
        gain_dbi = result.summary["budgets"][stored.shown(result, selection)]["gain_dbi"]
        opening.figures.insert(0, KeyFigure("Gain", f"{gain_dbi:.2f} dBi", "modelled, not measured"))
    return opening


def _shape(row: _Row) -> str:
    """As in "points along the axis and is 9.18° by 9.11° wide, with sidelobes up to -26.2 dB"."""
    words = "points along the axis"
    if row["beam_theta_deg"] >= 0.005:
        words = f"points {row['beam_theta_deg']:.2f}° off the axis"
    if all(row[key] is not None for key in marks.WIDTHS):
        words += f" and is {' by '.join(_width(row, key) for key in marks.WIDTHS)} wide"
    if row["sidelobe_db"] is not None:
        words += f", with sidelobes up to {cell(row['sidelobe_db'], 1)} dB"
    return words


def _width(row: _Row, key: str) -> str:
    if row[key] is None:
        return "-"
    star = "*" if row.get(marks.WIDTHS[key]) else ""
    return f"{row[key]:#.3g}".rstrip(".") + f"°{star}"


def _figures(row: _Row, of_valid_angle: str) -> list[KeyFigure]:
    def level(label: str, key: str, if_unknown: str) -> KeyFigure:
        if row[key] is None:
            return KeyFigure(label, "-", if_unknown)
        return KeyFigure(label, f"{cell(row[key], 1)} dB", "in any valid direction")

    widths = ", ".join(_width(row, key) for key in marks.WIDTHS)
    directivity = KeyFigure("Directivity", f"{row['directivity_estimate_dbi']:.1f} dBi", "an estimate")
    if "directivity_dbi" in row:
        directivity = KeyFigure("Directivity", f"{row['directivity_dbi']:.2f} dBi", "from the whole sphere")
    return [
        directivity,
        KeyFigure("Beam", f"θ {row['beam_theta_deg']:.2f}°", f"φ {row['beam_phi_deg']:.1f}°"),
        KeyFigure("Half-power widths", widths, "towards x, y"),
        level("Highest sidelobe", "sidelobe_db", "none in the valid angle"),
        level("Highest cross-polar", "cross_polar_db", "not measured"),
        KeyFigure("Valid angle", f"{row['valid_angle_deg']:.1f}°", of_valid_angle),
    ]
