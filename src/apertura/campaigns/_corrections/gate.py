"""A time gate that follows each point's path from the antenna."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.campaigns._core import limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples, with_values
from apertura.campaigns._core.units import ghz
from apertura.engine._base import SPEED_OF_LIGHT_M_S, Real, decibels, wavenumbers
from apertura.engine.corrections._gate import (
    LEAST_GUARD,
    Gate,
    resolved_path,
    time_response,
    unambiguous_path,
)

_STRONG = 0.1  # of the peak: the points whose direct signal must fit in the gate
_ENOUGH_DB = 15
_PATHS = 600


@dataclass(frozen=True)
class TimeResponse:
    """The power before and after the gate, by path behind the direct signal. The gate passes `window_m`."""

    paths_m: Real
    before: Real
    after: Real
    window_m: tuple[float, float]


def design_gate(frequency_hz: Real, echo_m: float, spread_m: float) -> Gate:
    """Return a gate that passes a direct signal `spread_m` long, and stops an echo `echo_m` behind its start.

    Half of any spare path widens the gate, and the other half softens its edge.
    """
    if not 8 <= frequency_hz.size <= limits.GATED_FREQUENCIES:
        raise InputError(
            f"clean.gate needs a sweep of 8 to {limits.GATED_FREQUENCIES:,} frequencies, and there are "
            f"{frequency_hz.size:,}. Remove it.",
            key="clean.gate",
        )
    resolved_m = resolved_path(frequency_hz)
    spare_m = echo_m - spread_m - LEAST_GUARD * resolved_m
    if spare_m < 0:
        needed = "a greater distance"
        if echo_m > spread_m:
            band_hz = LEAST_GUARD * SPEED_OF_LIGHT_M_S / (echo_m - spread_m)
            needed = f"a sweep {band_hz * 1.005e-9:.3g} GHz wide"
        raise InputError(
            f"clean.gate cannot separate an echo {echo_m * 1e3:.0f} mm behind the direct signal, which itself "
            f"takes up {spread_m * 1e3:.0f} mm, with a sweep {ghz(frequency_hz[-1] - frequency_hz[0])} wide. "
            f"That needs {needed}. If the nearest echo is later, give clean.gate.echo_mm; else use "
            "clean.average.",
            key="clean.gate",
        )
    early_m = -(spread_m + resolved_m) / 2 - spare_m / 4
    gate = Gate(frequency_hz, early_m, spread_m + spare_m / 2, LEAST_GUARD * resolved_m + spare_m / 2)
    if (span_m := echo_m - gate.early_m + gate.guard_m + resolved_m) > unambiguous_path(frequency_hz):
        raise InputError(
            f"clean.gate: at this sweep's step, an echo {echo_m * 1e3:.0f} mm behind folds back onto the "
            f"direct signal. Sweep {math.ceil(span_m / resolved_m) + 1:,} frequencies or more, or lower "
            "clean.gate.echo_mm.",
            key="clean.gate",
        )
    return gate


def gated(
    samples: Samples, near_m: Real, far_m: Real, echo_m: float, analysed: list[int]
) -> tuple[Samples, TimeResponse, list[str]]:
    """Return the samples without echoes, their time response, and warnings about the `analysed` frequencies.

    `near_m` and `far_m` are the shortest and longest path from the antenna to each point, one scan after the other.
    """
    scans = list(samples.scans.values())
    frequency_hz, sweeps = scans[0].frequency_hz, np.hstack([scan.values for scan in scans])
    level = np.linalg.norm(sweeps, axis=0)
    gate = design_gate(frequency_hz, echo_m, float((far_m - near_m)[level >= _STRONG * level.max()].max()))
    k, period_m = wavenumbers(frequency_hz), unambiguous_path(frequency_hz)
    # The cables add a path of unknown length. It is the one at which the response is strongest.
    tried_m = np.linspace(0, period_m, min(math.ceil(8 * period_m / resolved_path(frequency_hz)), 20_000))
    power = time_response(sweeps * np.exp(1j * np.outer(k, near_m)), frequency_hz, tried_m)
    advance = np.exp(1j * np.outer(k, near_m + tried_m[power.argmax()]))
    sweeps *= advance
    kept = gate.matrix @ sweeps
    start_m = gate.early_m - gate.guard_m
    paths_m = np.linspace(start_m, min(start_m + period_m, 4 * echo_m), _PATHS)
    before, after = (time_response(each, frequency_hz, paths_m) for each in (sweeps, kept))
    response = TimeResponse(paths_m, before / before.max(), after / before.max(), (gate.early_m, gate.late_m))
    starts = np.cumsum([scan.values.shape[1] for scan in scans[:-1]], dtype=int)
    values = dict(zip(samples.scans, np.split(kept / advance, starts, axis=1), strict=True))
    return with_values(samples, values), response, _edge_warnings(gate, analysed)


def _edge_warnings(gate: Gate, analysed: list[int]) -> list[str]:
    """Warn if an analysed frequency is so near an end of the sweep that the gate fails there."""
    echoes_m = gate.late_m + gate.guard_m + np.linspace(0, 1, 9) * resolved_path(gate.frequency_hz)
    works = decibels(np.abs(gate.response(echoes_m)).max(axis=1)) < -_ENOUGH_DB
    if works[analysed].all():
        return []
    failing, middle = np.flatnonzero(~works), works.size // 2
    first = max(failing[failing < middle], default=-1) + 1
    last = min(failing[failing >= middle], default=works.size) - 1
    return [
        f"The gate takes {_ENOUGH_DB} dB off the nearest echo only from {ghz(gate.frequency_hz[first])} to "
        f"{ghz(gate.frequency_hz[last])}. Nearer the sweep's ends an echo may even grow. Choose "
        "analysis.frequencies_ghz inside that range, or sweep wider."
    ]
