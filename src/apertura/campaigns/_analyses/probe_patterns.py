"""The probe's own pattern at each frequency, for a scan of any geometry."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apertura.campaigns._analyses.choice import pattern_for_each
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import ghz
from apertura.campaigns._formats.patterns.tables import Interpolated, PatternTable, covering
from apertura.campaigns._manifest.common import Manifest
from apertura.campaigns._manifest.probe import ProbeKeys
from apertura.engine._base import SPEED_OF_LIGHT_M_S, Real
from apertura.engine.patterns._directions import Pattern
from apertura.engine.planar._probe import waveguide_pattern


@dataclass(frozen=True)
class ProbePatterns:
    """For each frequency, the transmitting pattern: z is its boresight and x its polarisation. None is the ideal probe.

    `known_rad` is how far from boresight each is known, which for a formula is all the way round. Frequencies that
    one pattern of a file serves share one object, so work on it can be shared too.
    """

    patterns: Sequence[Pattern | None]
    known_rad: list[float]
    note: str
    warnings: list[str]


def probe_patterns(
    manifest: Manifest, keys: ProbeKeys, frequency_hz: Real, needed_rad: float
) -> ProbePatterns:
    """Return the probe's patterns. A file is refused unless it covers all angles out to `needed_rad` from boresight."""
    if keys.file:
        return _from_files(manifest, keys, frequency_hz, needed_rad)
    if keys.guide_m:
        return _of_a_waveguide(keys.guide_m, frequency_hz)
    return ProbePatterns([None] * frequency_hz.size, [math.pi] * frequency_hz.size, "Ideal probe.", [])


def _from_files(manifest: Manifest, keys: ProbeKeys, frequency_hz: Real, needed_rad: float) -> ProbePatterns:
    tables, warnings = pattern_for_each(
        manifest, "probe.file", keys.file, frequency_hz, "x", keys.frequencies_ghz
    )
    known = {table: _as_probe(table, needed_rad) for table in dict.fromkeys(tables)}
    patterns, known_rad = (
        [known[table].pattern for table in tables],
        [known[table].reach_rad for table in tables],
    )
    return ProbePatterns(patterns, known_rad, "Corrected for the probe's pattern.", warnings)


def _of_a_waveguide(sides_m: tuple[float, float], frequency_hz: Real) -> ProbePatterns:
    cut_off, warnings = SPEED_OF_LIGHT_M_S / (2 * sides_m[0]), []
    if frequency_hz[0] <= cut_off:
        raise InputError(
            f"the probe's waveguide is cut off below {ghz(cut_off)}, and the scan has {ghz(frequency_hz[0])}. "
            "Correct its size, or choose analysis.frequencies_ghz.",
            key="analysis.frequencies_ghz",
        )
    if frequency_hz[-1] > 2 * cut_off:
        warnings.append(
            f"The probe's waveguide carries a second mode above {ghz(2 * cut_off)}, which its model lacks. "
            "Check its size."
        )
    patterns = [waveguide_pattern(*sides_m, hertz) for hertz in frequency_hz.tolist()]
    return ProbePatterns(
        patterns, [math.pi] * len(patterns), "Corrected for an open waveguide probe.", warnings
    )


def _as_probe(table: PatternTable, needed_rad: float) -> Interpolated:
    known = covering(table, needed_rad)
    ahead = known.pattern(np.zeros(1), np.zeros(1))
    if abs(ahead.e_theta[0]) <= max(abs(ahead.e_phi[0]), np.abs(table.ludwig).max() / 4):
        raise InputError(
            f"{table.path} is not a probe that looks along z and is polarised along x. Turn its axes so."
        )
    return known
