"""The gain result: by comparison with a campaign on a standard horn."""

import math
from typing import TypeVar

import numpy as np

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.keys import GainKeys
from apertura.campaigns._analyses.pages import frequency_table
from apertura.campaigns._analyses.source import PatternSource, SettingsOf
from apertura.campaigns._analyses.summaries import GainSummary, Row
from apertura.campaigns._analyses.trends import against_frequency
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import tracked
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.units import band, ghz
from apertura.campaigns._core.views import CsvTable, Page, Selection, row_table
from apertura.campaigns._formats.touchstone import read_touchstone
from apertura.campaigns._manifest.common import Manifest, analysis_keys
from apertura.campaigns._manifest.named import named_file, refuse_itself
from apertura.engine._base import Complex, Real
from apertura.engine.patterns._gain import accepted_power, mismatch_correction_db, transferred_gain_dbi

_KEY = "analysis.gain"
_ON_AXIS = 1.03  # the most that the standard's peak may be above its field at boresight, as a ratio
_ONE_VALUE_BAND = 1.02  # the widest ratio of frequencies that one stated gain may serve
_COLUMNS = {
    "gain_dbi": ("gain\ndBi", 2),
    "realized_gain_dbi": ("realized\ndBi", 2),
    "standard_gain_dbi": ("standard\ndBi", 2),
    "mismatch_correction_db": ("mismatch\ndB", 2),
    "directivity_estimate_dbi": ("D est.\ndBi", 2),
}
_CURVES = {
    "gain_dbi": "gain",
    "realized_gain_dbi": "realized",
    "directivity_estimate_dbi": "directivity, estimated",
}
_Source = TypeVar("_Source", bound=PatternSource)


def gain(settings_of: SettingsOf) -> Analysis[GainSummary]:
    """Declare the gain for a kind."""
    outputs = {"gain": Output(_page, _sheet, by_frequency=True, lists_frequencies=True)}
    return Analysis(
        "gain",
        GainSummary,
        lambda manifest: settings_of(manifest, "gain", "farfield"),
        _compute,
        outputs,
        GainKeys,
    )


def _compute(scan: PatternSource, context: Context) -> Computed[GainSummary]:
    keys, frequency_hz = analysis_keys(scan.manifest, "gain", GainKeys), scan.frequency_hz
    standard, indices, doubts = standard_of(scan, context)
    warnings = [f"The standard: {text}" for text in doubts] + scan.gain_warnings(standard)
    known_dbi = _known_gain(keys, frequency_hz)
    reflection, standard_reflection, port = (
        _reflection(scan.manifest, keys, key, frequency_hz)
        for key in ("reflection", "standard_reflection", "port_reflection")
    )
    peak, ahead, directivity_dbi, co_polar_dbi = np.full((4, frequency_hz.size), np.nan)
    for i in tracked(range(frequency_hz.size), "Gain", context.progress):
        beam, horn = scan.beam(i), standard.beam(indices[i])
        found = beam.figures(scan.polarization)
        peak[i], directivity_dbi[i] = found.peak, 10 * math.log10(found.directivity)
        if beam.power:
            co_polar_dbi[i] = 10 * math.log10(4 * math.pi * found.peak**2 / beam.power)
        # A horn's gain is stated at boresight, and in its own polarisation.
        ahead[i] = abs(horn.pattern(np.zeros(1), np.zeros(1)).component(standard.polarization)[0])
        if (
            i == frequency_hz.size // 2
            and (top := horn.figures(standard.polarization)).peak > _ON_AXIS * ahead[i]
        ):
            warnings.append(
                f"The standard's beam is {math.degrees(top.theta_rad):.1f} deg off boresight, but its stated "
                "gain is taken to be on boresight. Point it along z, and measure it again."
            )
    correction_db = mismatch_correction_db(reflection, standard_reflection, port)
    gain_dbi = transferred_gain_dbi(known_dbi, peak, ahead) + correction_db
    if (too_high := gain_dbi > directivity_dbi + 0.5).any():
        warnings.append(
            f"At {ghz(frequency_hz[too_high.argmax()])} the gain is above the directivity, which is impossible "
            f"for a passive antenna. Check {_KEY}.standard_gain_dbi, and that both scans had the same cables and "
            "settings."
        )
    realized_dbi = gain_dbi + 10 * np.log10(accepted_power(reflection))
    rows: list[Row] = [
        {
            "frequency_hz": hertz,
            "gain_dbi": float(gain_dbi[i]),
            "realized_gain_dbi": float(realized_dbi[i]) if keys.reflection else None,
            "standard_gain_dbi": float(known_dbi[i]),
            "mismatch_correction_db": float(correction_db[i]) if keys.reflection else None,
            "directivity_estimate_dbi": None if np.isnan(directivity_dbi[i]) else float(directivity_dbi[i]),
        }
        for i, hertz in enumerate(frequency_hz.tolist())
    ]
    note = "Co-polar, at the beam."
    if np.isfinite(co_polar_dbi).all():
        for row, efficiency in zip(rows, 10 ** ((gain_dbi - co_polar_dbi) / 10), strict=True):
            row["efficiency_percent"] = 100 * float(efficiency)
        note += " The efficiency is this gain over the co-polar directivity."
    if not keys.reflection:
        note += " No reflections were given, so mismatch is not corrected."
    elif not keys.port_reflection:
        note += " The port is taken as matched."
    arrays = {"frequency": Array(frequency_hz, ("frequency",), "Hz")}
    return Computed(arrays, GainSummary(gains=rows, notes=[note]), warnings)


def standard_of(scan: _Source, context: Context) -> tuple[_Source, list[int], list[str]]:
    """Return the standard's scan, the index in it of each frequency of `scan`, and the standard's warnings."""
    name, own_hz = analysis_keys(scan.manifest, "gain", GainKeys).standard, scan.frequency_hz
    with context.other(f"{_KEY}.standard", name) as other:
        refuse_itself(scan.manifest, other)
        standard: _Source = other.data(context.progress)
        nearest = np.abs(standard.frequency_hz - own_hz[:, None]).argmin(axis=1)
        if (apart := np.abs(standard.frequency_hz[nearest] / own_hz - 1) > 1e-5).any():
            raise InputError(
                f"{name} has {band(standard.frequency_hz)}, and none at {ghz(own_hz[apart.argmax()])}. Measure it "
                "with this sweep, or choose analysis.frequencies_ghz that both have.",
                key="analysis.frequencies_ghz",
            )
        return standard, nearest.tolist(), standard.warnings


def _known_gain(keys: GainKeys, frequency_hz: Real) -> Real:
    if keys.standard_ghz is None:
        if frequency_hz[-1] > _ONE_VALUE_BAND * frequency_hz[0]:
            raise InputError(
                f"{_KEY}.standard_gain_dbi is one value for {band(frequency_hz)}. Give a list, with "
                f"{_KEY}.standard_ghz.",
                key=f"{_KEY}.standard_gain_dbi",
            )
        return np.full(frequency_hz.size, keys.standard_gain_dbi[0])
    return _interpolated(
        frequency_hz, np.array(keys.standard_ghz) * 1e9, np.array(keys.standard_gain_dbi), "standard_ghz"
    )


def _interpolated(at_hz: Real, known_hz: Real, values: Real, key: str) -> Real:
    if at_hz[0] < known_hz[0] * (1 - 1e-5) or at_hz[-1] > known_hz[-1] * (1 + 1e-5):
        raise InputError(
            f"{_KEY}.{key} has {band(known_hz)}, and the scan {band(at_hz)}. It must span the scan's.",
            key=f"{_KEY}.{key}",
        )
    return np.asarray(np.interp(at_hz, known_hz, values))


def _reflection(manifest: Manifest, keys: GainKeys, key: str, frequency_hz: Real) -> Complex:
    if (name := getattr(keys, key)) is None:
        return np.zeros(frequency_hz.size, complex)
    known_hz, s = read_touchstone(named_file(manifest, f"{_KEY}.{key}", name))
    port = 1 if s.shape[1] == 1 else keys.reflection_port
    if port is None or port > s.shape[1]:
        raise InputError(
            f"{_KEY}.{key} has {s.shape[1]} ports. Say which the antenna was on, as {_KEY}.reflection_port.",
            key=f"{_KEY}.{key}",
        )
    values = s[:, port - 1, port - 1]
    level, phase = (
        _interpolated(frequency_hz, known_hz, part, key)
        for part in (np.abs(values), np.unwrap(np.angle(values)))
    )
    if level.max() >= 1:
        raise InputError(
            f"{_KEY}.{key} reflects all the power or more at {ghz(frequency_hz[level.argmax()])}. Check its "
            "calibration.",
            key=f"{_KEY}.{key}",
        )
    return np.asarray(level * np.exp(1j * phase))


def _page(result: Result, selection: Selection) -> Page:
    rows = stored.rows(result, "gains", selection)
    curves = against_frequency(rows, "Gain", "gain (dBi)", _CURVES)
    curves += against_frequency(rows, "Efficiency", "efficiency (%)", {"efficiency_percent": "efficiency"})
    columns = _COLUMNS | (
        {"efficiency_percent": ("efficiency\n%", 1)} if "efficiency_percent" in rows[0] else {}
    )
    return Page("Gain", [frequency_table(rows, columns), *curves], result.summary["notes"])


def _sheet(result: Result, selection: Selection) -> CsvTable:
    return row_table(stored.rows(result, "gains", selection), [])
