"""The gain result: by comparison with a campaign on a standard horn."""

import math

import numpy as np

from apertura.campaigns._core.analysis import Computed, Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import tracked
from apertura.campaigns._core.result import Array
from apertura.campaigns._core.units import band, ghz
from apertura.campaigns._formats.touchstone import read_touchstone
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.manifest.analysis import GainKeys
from apertura.campaigns._kinds.planar.prepare.prepared import Prepared
from apertura.campaigns._manifest.common import analysis_keys
from apertura.campaigns._manifest.named import named_file, refuse_itself
from apertura.engine._base import Complex, Real, decibels

_KEY = "analysis.gain"
_ON_AXIS = 1.03
_ONE_VALUE_BAND = 1.02


def compute_gain(scan: Prepared, context: Context) -> Computed:
    keys, frequency_hz = analysis_keys(scan.manifest, "gain", GainKeys), scan.near.frequency_hz
    standard, indices, doubts = standard_of(scan, context)
    warnings = [f"The standard: {text}" for text in doubts] + _unlike(scan, standard)
    known_db, (own_loss, standard_loss, accepted) = (
        _known_gain(keys, frequency_hz),
        _mismatches(scan.manifest, keys, frequency_hz),
    )
    rows = []
    for i in tracked(range(frequency_hz.size), "Gain", context.progress):
        own, horn = scan.beam(i), standard.beam(indices[i])
        found = own.figures(scan.polarization)
        # A horn's gain is stated at boresight, and in its own polarisation.
        ahead = abs(horn.pattern(np.zeros(1), np.zeros(1)).component(standard.polarization)[0])
        if (
            i == frequency_hz.size // 2
            and (top := horn.figures(standard.polarization)).peak > _ON_AXIS * ahead
        ):
            warnings.append(
                f"The standard's beam is {math.degrees(top.theta_rad):.1f} deg off boresight, where its gain "
                "is taken to be stated. Point it at the plane, and measure it again."
            )
        correction_db = 10 * math.log10(standard_loss[i] / own_loss[i])
        gain_db = float(known_db[i] + decibels(np.array(found.peak / max(ahead, 1e-300))) + correction_db)
        directivity_db = 10 * math.log10(found.directivity)
        rows.append(
            {
                "frequency_hz": own.frequency_hz,
                "gain_dbi": gain_db,
                "realized_gain_dbi": gain_db + 10 * math.log10(accepted[i]) if keys.reflection else None,
                "standard_gain_dbi": float(known_db[i]),
                "mismatch_correction_db": correction_db if keys.reflection else None,
                "directivity_estimate_dbi": directivity_db,
            }
        )
    if row := next(
        (row for row in rows if (row["gain_dbi"] or 0) > (row["directivity_estimate_dbi"] or 0) + 0.5), None
    ):
        warnings.append(
            f"At {ghz(row['frequency_hz'] or 0)} the gain is above the directivity, which no passive "
            f"antenna's is. Check {_KEY}.standard_gain_dbi, and that both scans had the same cables and "
            "settings."
        )
    mismatch = "" if keys.port_reflection else " The port is taken as matched."
    note = (
        "Co-polar, at the "
        f"beam.{mismatch if keys.reflection else ' No reflections were given, so mismatch is not corrected.'}"
    )
    return Computed(
        {"frequency": Array(frequency_hz, ("frequency",), "Hz")}, {"gains": rows, "notes": [note]}, warnings
    )


def standard_of(scan: Prepared, context: Context) -> tuple[Prepared, list[int], list[str]]:
    """Its scan, where each of this scan's frequencies is in it, and its warnings."""
    keys = analysis_keys(scan.manifest, "gain", GainKeys)
    with context.other(f"{_KEY}.standard", keys.standard) as other:
        refuse_itself(scan.manifest, other)
        standard: Prepared = other.data(context.progress)
        return (
            standard,
            _in_standard(scan.near.frequency_hz, standard.near.frequency_hz, keys.standard),
            standard.warnings,
        )


def _in_standard(own_hz: Real, standard_hz: Real, name: str) -> list[int]:
    nearest = np.abs(standard_hz - own_hz[:, None]).argmin(axis=1)
    if (apart := np.abs(standard_hz[nearest] / own_hz - 1) > 1e-5).any():
        raise InputError(
            f"{name} has {band(standard_hz)}, and none at {ghz(own_hz[apart.argmax()])}. Measure it with this "
            "sweep, or choose analysis.frequencies_ghz that both have."
        )
    return [int(index) for index in nearest]


def _known_gain(keys: GainKeys, frequency_hz: Real) -> Real:
    if keys.standard_ghz is None:
        if frequency_hz[-1] > _ONE_VALUE_BAND * frequency_hz[0]:
            raise InputError(
                f"{_KEY}.standard_gain_dbi is one value for {band(frequency_hz)}. Give a list, with "
                f"{_KEY}.standard_ghz."
            )
        return np.full(frequency_hz.size, keys.standard_gain_dbi[0])
    return _interpolated(
        frequency_hz, np.array(keys.standard_ghz) * 1e9, np.array(keys.standard_gain_dbi), "standard_ghz"
    )


def _interpolated(at_hz: Real, known_hz: Real, values: Real, key: str) -> Real:
    if at_hz[0] < known_hz[0] * (1 - 1e-5) or at_hz[-1] > known_hz[-1] * (1 + 1e-5):
        raise InputError(
            f"{_KEY}.{key} has {band(known_hz)}, and the scan {band(at_hz)}. It must span the scan's."
        )
    return np.asarray(np.interp(at_hz, known_hz, values))


def _mismatches(manifest: PlanarManifest, keys: GainKeys, frequency_hz: Real) -> tuple[Real, Real, Real]:
    """The power that each antenna takes from the port, over a matched load's; and this one's 1 - |S11| ** 2."""
    own, standard, port = (
        _reflection(manifest, keys, key, frequency_hz)
        for key in ("reflection", "standard_reflection", "port_reflection")
    )
    first, second = ((1 - np.abs(load) ** 2) / np.abs(1 - port * load) ** 2 for load in (own, standard))
    return first, second, 1 - np.abs(own) ** 2


def _reflection(manifest: PlanarManifest, keys: GainKeys, key: str, frequency_hz: Real) -> Complex:
    if (name := getattr(keys, key)) is None:
        return np.zeros(frequency_hz.size, complex)
    known_hz, s = read_touchstone(named_file(manifest, f"{_KEY}.{key}", name))
    port = 1 if s.shape[1] == 1 else keys.reflection_port
    if port is None or port > s.shape[1]:
        raise InputError(
            f"{_KEY}.{key} has {s.shape[1]} ports. Say which the antenna was on, as {_KEY}.reflection_port."
        )
    values = s[:, port - 1, port - 1]
    level, phase = (
        _interpolated(frequency_hz, known_hz, part, key)
        for part in (np.abs(values), np.unwrap(np.angle(values)))
    )
    if level.max() >= 1:
        raise InputError(
            f"{_KEY}.{key} reflects all the power or more at {ghz(frequency_hz[level.argmax()])}. Check its "
            "calibration."
        )
    return np.asarray(level * np.exp(1j * phase))


def _unlike(scan: Prepared, standard: Prepared) -> list[str]:
    probes = [
        each.manifest.probe.model_dump(include={"model", "waveguide", "sides_mm"})
        for each in (scan, standard)
    ]
    windows = [
        each.manifest.analysis.farfield and each.manifest.analysis.farfield.window != "none"
        for each in (scan, standard)
    ]
    return [
        *[
            "The standard was analysed with another probe model. The gain holds only if the probe was the same."
        ]
        * (probes[0] != probes[1]),
        *["A window lowers a pattern's peak, and so changes the gain. Remove analysis.farfield.window."]
        * any(windows),
        *["With one orientation, a circular antenna's gain reads 6 dB low. Scan both."]
        * (len(scan.near.measured) == 1 and scan.polarization in ("rhcp", "lhcp")),
    ]
