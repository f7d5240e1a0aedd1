"""The modes result: the spherical-wave coefficients, their spectrum, and the radiated power."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.by_frequency import frequency_sheet, shown_ghz
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.views import CsvTable, Curve, CurveView, Page, Selection
from apertura.campaigns._round.keys import of_the_scan
from apertura.engine._base import Real

if TYPE_CHECKING:
    from apertura.campaigns._kinds.spherical.prepare import SphereData

_DEPTH_DB = 100
_POWER = "The radiated power is in watts only if the samples are peak volts per metre."


class ModeRow(TypedDict):
    """`removed_db` is the share of the power beyond the kept `degree`. The last two need the whole sphere."""

    frequency_hz: float
    degree: int
    wanted_degree: int
    removed_db: float | None
    radiated_power_w: float | None
    directivity_dbi: float | None


class ModesSummary(TypedDict):
    modes: list[ModeRow]
    notes: list[str]


def _compute(scan: "SphereData", context: Context) -> Computed[ModesSummary]:
    rows, sets = list[ModeRow](), [expansion.modes for expansion in scan.expansions]
    degree, order = max(modes.degree for modes in sets), max(modes.order for modes in sets)
    coefficients = np.zeros((len(sets), 2, degree + 1, 2 * order + 1), complex)
    if scan.is_whole:
        scan.peaks.find_all(context.progress)
    for index, (modes, hertz) in enumerate(zip(sets, scan.frequency_hz.tolist(), strict=True)):
        coefficients[index, :, : modes.degree + 1, order - modes.order : order + modes.order + 1] = (
            modes.coefficients
        )
        spectrum = scan.expansions[index].spectrum
        row: ModeRow = {
            "frequency_hz": hertz,
            "degree": spectrum.kept,
            "wanted_degree": spectrum.wanted,
            "removed_db": 10 * math.log10(spectrum.removed) if spectrum.removed > 0 else None,
            "radiated_power_w": modes.power_w() if scan.is_whole else None,
            "directivity_dbi": 10 * math.log10(scan.peaks.at(index)[1]) if scan.is_whole else None,
        }
        rows.append(row)
    spectra = [expansion.spectrum for expansion in scan.expansions]
    arrays = {
        "frequency": Array(scan.frequency_hz, ("frequency",), "Hz"),
        "coefficients": Array(coefficients, ("frequency", "hand", "n", "m"), "m"),
        "by_degree": Array(np.array([each.by_degree for each in spectra]), ("frequency", "degree"), "1"),
        "by_order": Array(np.array([each.by_order for each in spectra]), ("frequency", "order"), "1"),
    }
    return Computed(arrays, ModesSummary(modes=rows, notes=scan.notes), [])


def in_words(result: Result, index: int) -> str:
    row = result.summary["modes"][index]
    kept = f"Modes are kept to the degree {row['degree']}"
    if row["removed_db"] is None:
        return f"{kept}; the step leaves none to filter out."
    return f"{kept}. Filtering out the rest took {row['removed_db']:.0f} dB of the power."


def _page(result: Result, selection: Selection) -> Page:
    index = stored.shown(result, selection)
    row, curves = result.summary["modes"][index], []
    for name, label in (("by_degree", "degree n"), ("by_order", "order |m|")):
        level = _level_db(result.read(name, index))
        number = np.arange(level.size, dtype=float)
        first = 1 if name == "by_degree" else 0  # there is no mode of degree 0
        curves.append(Curve(label, number[first:], level[first:], number[first:] <= row["degree"]))
    limits = -max(selection.range_db, _DEPTH_DB), 0
    view = CurveView(
        "As the probe read them", "n or |m|", "share of the power (dB)", curves, limits, "filtered out"
    )
    notes = [in_words(result, index)]
    if row["radiated_power_w"] is not None:
        notes.append(
            f"Directivity {row['directivity_dbi']:.2f} dBi; radiated power {row['radiated_power_w']:.4g} W. {_POWER}"
        )
    return Page(f"Mode spectrum at {shown_ghz(result, selection)}", [view], notes)


def _sheet(result: Result, selection: Selection) -> CsvTable:
    def block(index: int) -> list[ArrayLike]:
        levels = [_level_db(result.read(name, index)) for name in ("by_degree", "by_order")]
        number = np.arange(max(level.size for level in levels))
        padded = [np.pad(level, (0, number.size - level.size), constant_values=np.nan) for level in levels]
        return [number, *padded, number <= result.summary["modes"][index]["degree"]]

    comment = "Each degree's and each order's share of the power that the probe read."
    return frequency_sheet(
        result, selection, ["number", "by_degree_db", "by_order_db", "kept"], block, [comment]
    )


def write_modes(path: Path, result: Result, selection: Selection, comments: list[str]) -> None:
    from apertura.campaigns._formats.patterns.ticra_sph import ModeSet, write_sph
    from apertura.engine.spherical._modes import Modes

    def mode_set(index: int) -> ModeSet:
        row = result.summary["modes"][index]
        return ModeSet(Modes(result.read("coefficients", index)).up_to(row["degree"]), row["frequency_hz"])

    write_sph(path, map(mode_set, stored.selected(result, selection)))


def _level_db(share: Real) -> Real:
    return 10 * np.log10(np.maximum(share, 1e-30))


MODES = Analysis(
    "modes",
    ModesSummary,
    of_the_scan,
    _compute,
    {"modes": Output(_page, _sheet, writers={".sph": write_modes}, by_frequency=True)},
)
