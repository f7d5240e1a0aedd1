"""Removing drift from a planar scan with its returns to the centre."""

from dataclasses import dataclass, field, replace

import numpy as np

from apertura.campaigns._core.samples import Samples, Scan
from apertura.engine._base import Complex, Real
from apertura.engine.corrections._drift import visits
from apertura.engine.corrections._drift_jumps import across_breaks, drift_between_breaks, from_the_start

# Weaker returns than this, against the strongest sample, would add more noise than they remove drift.
_WEAKEST_RETURN = 0.03


@dataclass
class Drift:
    """`left_rad` is, by frequency in Hz, the rms by which a return misses the line through its neighbours."""

    notes: list[str] = field(default_factory=list)
    left_rad: dict[float, float] = field(default_factory=dict)
    returns: int = 0


def without_returns(samples: Samples) -> Samples:
    return replace(samples, scans={name: _rest(scan, scan.values) for name, scan in samples.scans.items()})


def _rest(scan: Scan, values: Complex) -> Scan:
    kept = slice(None) if scan.calibration is None else ~scan.calibration
    return Scan({axis: at[kept] for axis, at in scan.positions.items()}, scan.frequency_hz, values[:, kept])


def without_drift(samples: Samples) -> tuple[Samples, Drift]:
    """The samples without their returns, and what was removed.

    The orientations see different signals at the centre, so they are joined at the moment of the turn.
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
        weakest = np.abs(scan.values[:, scan.calibration]).min(axis=1)
        strong, values = weakest > _WEAKEST_RETURN * peak, scan.values.copy()
        if strong.any():
            clock, breaks, jump = across_breaks(scan.time_s, values[strong].T, scan.calibration)
            times, readings = visits(clock, values[strong].T / jump, scan.calibration)
            gain = _gain(clock, breaks, times, readings) * jump
            gain /= gain[0 if number else _last_before(scan.time_s, in_order[-1][1])]
            values[strong] /= gain.T
            swing = np.degrees(np.ptp(np.unwrap(np.angle(gain), axis=0), axis=0).max())
            found.notes.append(
                f"Drift of up to {swing:.1f} deg removed from {name} with {times.size} returns."
            )
        if strong.any() and times.size > 2:
            kinks = np.diff(np.log(readings[1:] / readings[:-1]), axis=0) / 2
            for hertz, left in zip(
                scan.frequency_hz[strong].tolist(), np.sqrt(np.mean(np.abs(kinks) ** 2, axis=0)), strict=True
            ):
                found.left_rad[hertz] = max(found.left_rad.get(hertz, 0), float(left))
            found.returns = times.size
        if not strong.all():
            found.notes.append(
                f"Drift stays in {name} at {(~strong).sum()} frequencies, where its returns are too weak."
            )
        scans[name] = _rest(scan, values)
    return Samples(scans, samples.warnings), found


def _gain(clock: Real, breaks: Real, times: Real, readings: Complex) -> Complex:
    times, readings = from_the_start(times, readings, clock.min())
    if times.size < 2:  # damage took the other returns
        return np.ones((clock.size, readings.shape[1]), complex)
    return drift_between_breaks(clock, breaks, times, readings)


def _last_before(time_s: Real, second: Scan) -> int:
    """The first orientation's last sample before the turn. Lost points may have been measured again after it."""
    earlier = np.flatnonzero(time_s < (np.inf if second.time_s is None else second.time_s[0]))
    return int(earlier[-1]) if earlier.size else -1
