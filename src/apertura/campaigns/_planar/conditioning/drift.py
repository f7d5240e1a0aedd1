"""Removing drift from a planar scan with its returns to the centre."""

import numpy as np

from apertura.campaigns._samples import Samples, Scan
from apertura.engine._drift import drift, visits, without_pauses

# Weaker returns than this, against the strongest sample, would add more noise than they remove drift.
_WEAKEST_RETURN = 0.03


def without_drift(samples: Samples) -> tuple[Samples, list[str]]:
    """The samples without their returns, and notes on what was removed.

    The orientations see different signals at the centre, so they are joined at the moment of the turn.
    """
    peak = np.max([np.abs(scan.values).max(axis=1) for scan in samples.scans.values()], axis=0)
    in_order = sorted(
        samples.scans.items(), key=lambda item: 0 if item[1].time_s is None else item[1].time_s[0]
    )
    scans, notes = {}, []
    for number, (name, scan) in enumerate(in_order):
        if scan.calibration is None or scan.time_s is None or not scan.calibration.any():
            scans[name] = scan
            continue
        kept, time_s = ~scan.calibration, without_pauses(scan.time_s)
        times, readings = visits(time_s, scan.values.T, scan.calibration)
        strong = np.abs(readings).min(axis=0) > _WEAKEST_RETURN * peak
        values = scan.values.copy()
        if strong.any():
            gain = drift(time_s, times, readings[:, strong])
            gain /= gain[0 if number else -1]
            values[strong] /= gain.T
            swing = np.degrees(np.ptp(np.unwrap(np.angle(gain), axis=0), axis=0).max())
            notes.append(f"Drift of up to {swing:.1f} deg removed from {name} with {times.size} returns.")
        if not strong.all():
            notes.append(
                f"Drift stays in {name} at {(~strong).sum()} frequencies, where its returns are too weak."
            )
        scans[name] = Scan(
            {axis: p[kept] for axis, p in scan.positions.items()}, scan.frequency_hz, values[:, kept]
        )
    return Samples(scans, samples.warnings), notes
