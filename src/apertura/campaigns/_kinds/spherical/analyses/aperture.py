"""The aperture result: the field on a plane in front of the antenna, from its modes."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from apertura.campaigns._analyses.field_maps import APERTURE_OUTPUT, ApertureSummary, field_arrays
from apertura.campaigns._core import limits
from apertura.campaigns._core.analysis import Analysis, Computed, Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.parallel import parallel_map
from apertura.campaigns._round.keys import of_a_table
from apertura.engine._base import Real, wavelength

if TYPE_CHECKING:
    from apertura.campaigns._kinds.spherical.prepare import SphereData

_SAMPLES_A_WAVELENGTH = 8


def _axis(scan: "SphereData") -> Real:
    radius_m, shortest_m = scan.manifest.antenna_radius_m, wavelength(float(scan.frequency_hz[-1]))
    keys, half = scan.manifest.analysis.aperture, math.ceil(_SAMPLES_A_WAVELENGTH * radius_m / shortest_m)
    assert keys
    if (away := abs(keys.plane_mm) / 1e3 / shortest_m) > limits.APERTURE_WAVELENGTHS:
        raise InputError(
            f"analysis.aperture.plane_mm lies {math.ceil(away):,} wavelengths from the centre, and the limit is "
            f"{limits.APERTURE_WAVELENGTHS:,}. Give a plane nearer the antenna.",
            key="analysis.aperture.plane_mm",
        )
    if (2 * half + 1) ** 2 * scan.frequency_hz.size > limits.RESULT_VALUES:
        raise InputError(
            f"analysis.aperture would have {2 * half + 1:,} x {2 * half + 1:,} points at {scan.frequency_hz.size:,} "
            f"frequencies, and the limit is {limits.RESULT_VALUES:,} values. Choose fewer analysis.frequencies_ghz.",
            key="analysis.aperture",
        )
    return np.linspace(-radius_m, radius_m, 2 * half + 1)


def _compute(scan: "SphereData", context: Context) -> Computed[ApertureSummary]:
    from apertura.engine.spherical._plane import field_on_plane, finest_detail

    keys, axis, valid_rad = scan.manifest.analysis.aperture, _axis(scan), float(scan.valid_rad[0])
    assert keys
    calls, reaches, warnings = [], [], []
    for expansion, hertz in zip(scan.expansions, scan.frequency_hz.tolist(), strict=True):
        modes, reach = expansion.modes, math.sin(min(valid_rad, math.pi / 2))
        if keys.evanescent and scan.is_whole:
            modes, reach = finest_detail(expansion, scan.manifest.antenna_radius_m, hertz)
        calls.append(
            partial(
                field_on_plane,
                modes,
                x_m=axis,
                y_m=axis,
                z_m=keys.plane_mm / 1e3,
                frequency_hz=hertz,
                reach=reach,
            )
        )
        reaches.append(reach)
    fields = np.array(list(parallel_map(calls, len(calls), "Aperture", context.progress)))
    detail = f"Detail is resolved down to {0.5 / max(min(reaches), 1e-3):.2g} wavelengths"
    detail += ", with evanescent waves." if min(reaches) > 1 else "."
    if keys.evanescent and min(reaches) <= 1:
        cause = (
            "the noise allows none, or the step leaves no spare modes to show it"
            if scan.is_whole
            else "they need the whole sphere"
        )
        warnings.append(f"The aperture has no evanescent waves: {cause}.")
    notes = [f"{detail} The field is true only if all sources lie behind this plane.", *scan.probe_notes]
    summary = ApertureSummary(
        polarization=scan.polarization,
        frequencies_hz=scan.frequency_hz.tolist(),
        plane_mm=keys.plane_mm,
        antenna_mm=None,
        notes=notes,
    )
    return Computed(
        field_arrays(scan.frequency_hz, axis, axis, fields[:, 0], fields[:, 1]), summary, warnings
    )


APERTURE = Analysis(
    "aperture",
    ApertureSummary,
    lambda manifest: of_a_table(manifest, "aperture"),
    _compute,
    {"aperture": APERTURE_OUTPUT},
    check=_axis,
)
