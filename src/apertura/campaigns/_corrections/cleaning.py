"""The corrections that a scan of any geometry can have, in their order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._core.units import frequency_index, ghz
from apertura.campaigns._corrections.auxiliary import Places, at_points, without_cable, without_leakage
from apertura.campaigns._corrections.drift import Drift, without_drift, without_returns
from apertura.campaigns._corrections.gate import TimeResponse, gated
from apertura.campaigns._corrections.manifest import Clean
from apertura.campaigns._corrections.spikes import Spike
from apertura.campaigns._manifest.common import Manifest
from apertura.campaigns._manifest.named import refuse_itself
from apertura.engine._base import Real, decibels

_LARGE = 0.3
_IF_GATE_IS_LARGE = (
    "Look at the result time-response: the gate keeps the strongest arrival, and must hold the antenna's "
    "ringing."
)


@dataclass(frozen=True)
class Paths:
    """The shortest and the longest path from the antenna to each point, one scan after the other.

    `echo_m` is the nearest echo's extra path, unless clean.gate.echo_mm gives it.
    """

    near_m: Real
    far_m: Real
    echo_m: float


@dataclass
class Cleaning:
    """What the corrections did. `removed[step]` is the rms of its change over that of the scan, by frequency.

    A kind may add steps of its own. `if_large[step]` says what to check if that step changed more than an echo should.
    """

    frequency_hz: Real = field(default_factory=lambda: np.zeros(0))
    removed: dict[str, Real] = field(default_factory=dict)
    if_large: dict[str, str] = field(default_factory=dict)
    spikes: list[Spike] = field(default_factory=list)
    time_response: TimeResponse | None = None
    drift: Drift = field(default_factory=Drift)
    step_warnings: list[str] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        """What `check` says of the drift and of the steps."""
        steps = [f"Cleaned by: {', '.join(self.removed)}."] if self.removed else []
        return self.drift.notes + steps

    @property
    def warnings(self) -> list[str]:
        """The steps' own warnings, and one for each step that changed too much."""
        warnings = list(self.step_warnings)
        for step, remedy in self.if_large.items():
            if (share := self.removed[step]).max() > _LARGE:
                warnings.append(
                    f"At {ghz(self.frequency_hz[share.argmax()])} clean.{step} changed the scan by "
                    f"{decibels(share).max():.0f} dB, more than an echo should. {remedy}"
                )
        return warnings


def cleaned(
    manifest: Manifest,
    samples: Samples,
    context: Context,
    *,
    keys: Clean,
    frequencies_ghz: Sequence[float] | None,
    places: Places,
    paths: Callable[[Samples], Paths],
) -> tuple[Samples, Cleaning]:
    """Return the corrected samples at `frequencies_ghz`, without the returns, and what was done to them.

    The order is drift, leakage, loop-back and the gate. `paths` is called only for a gate.
    """
    samples, drift = without_drift(samples)
    measured_hz = next(iter(samples.scans.values())).frequency_hz
    chosen = chosen_frequencies(measured_hz, frequencies_ghz)
    record = Cleaning(measured_hz[chosen], drift=drift)

    def step(name: str, after: Samples) -> Samples:
        record.removed[name] = change(samples, after)[chosen]
        return after

    if keys.leakage:
        with context.other("clean.leakage", keys.leakage) as other:
            refuse_itself(manifest, other)
            # With the antenna terminated, the returns are only noise and cannot show drift.
            theirs = without_returns(other.samples(context.progress))
            leaked = at_points(theirs, samples, keys.leakage, places)
        samples = step("leakage", without_leakage(samples, leaked, keys.leakage))
    if keys.loopback:
        with context.other("clean.loopback", keys.loopback) as other:
            refuse_itself(manifest, other)
            theirs, _ = without_drift(other.samples(context.progress))
            looped = at_points(theirs, samples, keys.loopback, places)
        samples = step("loopback", without_cable(samples, looped, keys.loopback))
    if keys.gate:
        found = paths(samples)
        echo_m = keys.gate.echo_m(found.echo_m)
        after, record.time_response, warnings = gated(samples, found.near_m, found.far_m, echo_m, chosen)
        samples = step("gate", after)
        record.step_warnings += warnings
        record.if_large["gate"] = _IF_GATE_IS_LARGE
    return _at_frequencies(samples, chosen), record


def chosen_frequencies(measured_hz: Real, wanted_ghz: Sequence[float] | None) -> list[int]:
    """Return the indices of analysis.frequencies_ghz among those measured. With no such key, that is all of them."""
    if wanted_ghz is None:
        return list(range(measured_hz.size))
    key = "analysis.frequencies_ghz"
    return sorted(
        {frequency_index(measured_hz, value, asked_by=key, among="measured") for value in wanted_ghz}
    )


def _at_frequencies(samples: Samples, chosen: list[int]) -> Samples:
    scans = dict(samples.scans)
    for name, scan in scans.items():
        if len(chosen) < scan.frequency_hz.size:
            scans[name] = replace(scan, frequency_hz=scan.frequency_hz[chosen], values=scan.values[chosen])
    return replace(samples, scans=scans)


def change(before: Samples, after: Samples) -> Real:
    """Return the rms of a step's change over that of its result, by frequency."""
    pairs = list(zip(before.scans.values(), after.scans.values(), strict=True))
    change = sum(np.linalg.norm(a.values - b.values, axis=1) ** 2 for a, b in pairs)
    power = sum(np.linalg.norm(b.values, axis=1) ** 2 for _, b in pairs)
    return np.asarray(np.sqrt(change / np.maximum(power, 1e-300)))
