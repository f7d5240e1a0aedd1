"""Removing a receiver's drift, with the scan's returns to a reference point.

`without_drift` takes sweeps, and leaves alone a frequency whose returns are weak. `map_without_drift` takes one
map whose phase is the whole result, so it checks each return and refuses weak ones.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples, Scan
from apertura.engine._base import Complex, Mask, Real, decibels
from apertura.engine.corrections._drift import (
    across_breaks,
    drift_between_breaks,
    from_the_start,
    odd_visit,
    stretches,
    visits,
    without_pauses,
)
from apertura.engine.reflector._track import MountTrack

# Weaker returns than this, against the strongest sample, would add more noise than they remove drift.
_WEAKEST_RETURN = 0.03
_LARGEST_STEP_RAD = math.radians(120)
_MOST_ODD = 3
_MOST_UNCOVERED = 0.2


@dataclass
class Drift:
    """The drift that was removed, with its swing from peak to peak.

    For sweeps, `notes` gives the swing of each scan. `left_rad` estimates the drift that remains at each frequency
    in Hz: it is the rms by which a return misses the line through its neighbours.
    """

    returns: int = 0
    amplitude_db: float = 0.0
    phase_deg: float = 0.0
    notes: list[str] = field(default_factory=list)
    left_rad: dict[float, float] = field(default_factory=dict)


def without_returns(samples: Samples) -> Samples:
    return replace(samples, scans={name: _rest(scan, scan.values) for name, scan in samples.scans.items()})


def _rest(scan: Scan, values: Complex) -> Scan:
    """Return the scan with these values, and without its returns."""
    kept = slice(None) if scan.calibration is None else ~scan.calibration
    return Scan({axis: at[kept] for axis, at in scan.positions.items()}, scan.frequency_hz, values[:, kept])


def without_drift(samples: Samples) -> tuple[Samples, Drift]:
    """Return the samples without drift and without their returns, and what was removed.

    The probe's two orientations see different signals at the reference point. So the gain is taken to be the same
    just before and just after the probe was turned. A probe with two ports gives both at the same times, and they
    are brought to the gain of one moment.
    """
    peak = np.max([np.abs(scan.values).max(axis=1) for scan in samples.scans.values()], axis=0)
    in_order = sorted(
        samples.scans.items(), key=lambda item: 0 if item[1].time_s is None else item[1].time_s[0]
    )
    scans, found = {}, Drift()
    for number, (name, scan) in enumerate(in_order):
        if scan.calibration is None or scan.time_s is None or not scan.calibration.any():
            scans[name] = scan
            continue
        guide, values = _guide(scan, samples, peak), scan.values.copy()
        strong = _are_strong(guide, scan.calibration, peak)
        if strong.any():
            gain, readings = _gain(scan.time_s, guide[strong].T, scan.calibration)
            gain /= gain[0 if number or _twin(scan, samples) else _last_before(scan.time_s, in_order[-1][1])]
            values[strong] /= gain.T
            found.notes.append(
                f"Drift of up to {_swing(gain)} removed from {name} with {len(readings)} returns."
            )
        if strong.any() and len(readings) > 2:
            kinks = np.diff(np.log(readings[1:] / readings[:-1]), axis=0) / 2
            left_rad = np.sqrt(np.mean(np.abs(kinks) ** 2, axis=0))
            for hertz, left in zip(scan.frequency_hz[strong].tolist(), left_rad, strict=True):
                found.left_rad[hertz] = max(found.left_rad.get(hertz, 0), float(left))
            found.returns = len(readings)
        if weak := (~strong).sum():
            found.notes.append(
                f"Drift stays in {name} at {weak} frequencies, where its returns are too weak."
            )
        scans[name] = _rest(scan, values)
    return Samples(scans, samples.warnings), found


def _swing(gain: Complex) -> str:
    """Say how far `gain[sample, frequency]` changes: in phase, or in level if the receiver has no phase."""
    if not gain.imag.any():
        return f"{np.ptp(decibels(gain), axis=0).max():.2f} dB"
    return f"{np.degrees(np.ptp(np.unwrap(np.angle(gain), axis=0), axis=0).max()):.1f} deg"


def _twin(scan: Scan, samples: Samples) -> Scan | None:
    """Return the scan that the probe's other port made at the same times, if there is one."""
    if not samples.metadata.get("manifest", {}).get("sweep", {}).get("second_parameter"):
        return None
    return next((other for other in samples.scans.values() if other is not scan), None)


def _guide(scan: Scan, samples: Samples, peak: Real) -> Complex:
    """Return the values that show this scan's drift: its own, or the other port's where its returns are weak.

    The two ports share the antenna's cable and the analyser, and so most of their drift.
    """
    assert scan.calibration is not None
    if not (twin := _twin(scan, samples)):
        return scan.values
    return np.where(_are_strong(scan.values, scan.calibration, peak)[:, None], scan.values, twin.values)


def _are_strong(values: Complex, is_return: Mask, peak: Real) -> Mask:
    """Say whether all the returns in `values[..., sample]` are strong enough to follow drift."""
    return np.asarray(np.abs(values[..., is_return]).min(axis=-1) > _WEAKEST_RETURN * peak)


def _gain(time_s: Real, values: Complex, is_return: Mask) -> tuple[Complex, Complex]:
    """Return the receiver's gain [sample, frequency], and the readings [return, frequency] that show it."""
    clock, breaks, jump = across_breaks(time_s, values, is_return)
    times, readings = visits(clock, values / jump, is_return)
    knot_times, knots = from_the_start(times, readings, clock.min())
    if knot_times.size < 2:  # the other returns were lost from a damaged journal
        return jump, readings
    return drift_between_breaks(clock, breaks, knot_times, knots) * jump, readings


def _last_before(time_s: Real, second: Scan) -> int:
    """Return the first orientation's last sample before the turn. Lost points may be measured after the turn."""
    earlier = np.flatnonzero(time_s < (np.inf if second.time_s is None else second.time_s[0]))
    return int(earlier[-1]) if earlier.size else -1


def map_without_drift(
    key: str, time_s: Real | None, values: Complex, is_return: Mask, warnings: list[str]
) -> tuple[Complex, Drift | None, MountTrack]:
    """Return `values[sample]` without drift, its size, and the times of samples and returns. `key` names the map."""
    clock = _clock(key, time_s, values.size)
    if _are_strong(values, is_return, np.abs(values).max()):
        clock, breaks, jump = across_breaks(clock, values, is_return)
        values = values / jump
    else:
        clock, breaks = without_pauses(clock), np.zeros(0)  # a return of zero would show no jump
    times, readings = visits(clock, values, is_return)
    if times.size < 2:
        warnings.append(f"{key} has only one return to the source, so drift stays in. Return every few rows.")
        return values, None, MountTrack(clock, np.zeros(0))
    weakest = int(np.abs(readings).argmin())
    if abs(readings[weakest]) < _WEAKEST_RETURN * np.abs(values).max():
        raise InputError(
            f"{key}: return {weakest + 1} of {times.size} is more than 30 dB below the map's peak, too weak to "
            "follow drift. Remove it if it failed; if all are weak, remove the calibration column.",
            key=key,
        )
    for _ in range(_MOST_ODD):
        if (odd := _odd_return(times, readings, breaks)) is None:
            break
        warnings.append(
            f"The return at sample {np.abs(clock - times[odd]).argmin() + 1:,} of {key} is far off its neighbours and "
            "was left out. If the gain really jumped there, the rows around it are wrong: measure again."
        )
        times, readings = np.delete(times, odd), np.delete(readings, odd)
    phase = np.unwrap(np.angle(readings))
    if (step := np.abs(np.diff(phase)).max()) > _LARGEST_STEP_RAD:
        warnings.append(
            f"The phase of {key} drifts by {math.degrees(step):.0f} deg between two returns, so a whole turn may "
            "have been missed. Return to the source more often."
        )
    if (uncovered := np.mean((clock < times[0]) | (clock > times[-1]))) > _MOST_UNCOVERED:
        warnings.append(
            f"{uncovered:.0%} of {key} lies before the first return or after the last, and keeps its drift. "
            "Return to the source at the start and at the end."
        )
    swing_db = float(np.ptp(decibels(readings / abs(readings[0]))))
    found = Drift(times.size, swing_db, math.degrees(np.ptp(phase)))
    return values / drift_between_breaks(clock, breaks, times, readings), found, MountTrack(clock, times)


def _odd_return(times: Real, readings: Complex, breaks: Real) -> int | None:
    """Find a return far off its neighbours. Each stretch is judged alone: a break may change the drift's rate."""
    for own in stretches(times, breaks):
        if (odd := odd_visit(times[own], readings[own])) is not None:
            return int(own.start + odd)
    return None


def _clock(key: str, time_s: Real | None, count: int) -> Real:
    """Return the times of the samples, or their numbers if they have no times."""
    if time_s is None or np.ptp(time_s) == 0:
        return np.arange(count, dtype=float)
    back = np.flatnonzero(np.diff(time_s) < -0.2 * np.ptp(time_s))
    if back.size and np.mean(np.diff(time_s) < 0) < 0.002:  # rows in order, but for a jump
        raise InputError(
            f"{key}: time runs backwards at sample {back[0] + 2:,}, as if the clock restarted or passed midnight. "
            "Correct the times, or sort the rows by time; or remove that column to use the rows' order.",
            key=key,
        )
    return time_s
