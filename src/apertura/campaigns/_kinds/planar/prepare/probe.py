"""The manifest's probe, as a model for each frequency."""

import math
from dataclasses import dataclass, replace

import numpy as np

from apertura.campaigns._analyses.choice import pattern_for_each
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.units import ghz
from apertura.campaigns._formats.patterns.tables import Interpolated, PatternTable, covering
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.engine._base import SPEED_OF_LIGHT_M_S, Real
from apertura.engine.planar._probe import Inversion, ProbeModel, waveguide_pattern

_LEAST_KNOWN_RAD = math.radians(30)


@dataclass(frozen=True)
class Probes:
    """One model for each frequency."""

    models: list[ProbeModel]
    notes: list[str]
    warnings: list[str]

    def sight_rad(self) -> Real:
        """Return the angle at which the probe goes blind, by frequency. Models that share a pattern share it."""
        distinct = {model.pattern: model for model in self.models}
        found = {pattern: model.sight_rad() for pattern, model in distinct.items()}
        return np.array([found[model.pattern] for model in self.models])


def probes_for(manifest: PlanarManifest, frequency_hz: Real, measured: list[str]) -> Probes:
    keys, limits = manifest.probe, manifest.probe.gain_limits_db
    gain_limits = limits and (10 ** (limits[0] / 20), 10 ** (limits[1] / 20))
    inversion, turn_rad = Inversion(keys.damping, gain_limits, keys.blend), math.radians(keys.turn_deg)
    models = [
        ProbeModel(None, f, turn_rad, "".join(measured), inversion=inversion) for f in frequency_hz.tolist()
    ]
    if keys.file:
        found, warnings = pattern_for_each(
            manifest, "probe.file", keys.file, frequency_hz, "x", keys.frequencies_ghz
        )
        known = {table: _as_probe(table) for table in dict.fromkeys(found)}
        models = [
            replace(model, pattern=known[table].pattern, known_rad=known[table].reach_rad)
            for model, table in zip(models, found, strict=True)
        ]
        note = "Corrected for the probe's pattern."
    elif sides := keys.guide_m:
        if frequency_hz[0] <= (cut_off := SPEED_OF_LIGHT_M_S / (2 * sides[0])):
            raise InputError(
                f"the probe's waveguide is cut off below {ghz(cut_off)}, and the scan has {ghz(frequency_hz[0])}. "
                "Correct its size, or choose analysis.frequencies_ghz."
            )
        models = [replace(model, pattern=waveguide_pattern(*sides, model.frequency_hz)) for model in models]
        note, warnings = "Corrected for an open waveguide probe.", []
        if frequency_hz[-1] > 2 * cut_off:
            warnings.append(
                f"The probe's waveguide carries a second mode above {ghz(2 * cut_off)}, which its model lacks. "
                "Check its size."
            )
    else:
        return Probes(models, ["Ideal probe."], [])
    if keys.blend < 1:
        note += f" Only {keys.blend:.0%} of the correction is applied."
    if len(measured) == 1:
        note += " With one orientation, its cross-polar response stays in."
    return Probes(models, [note], warnings)


def _as_probe(table: PatternTable) -> Interpolated:
    known = covering(table, _LEAST_KNOWN_RAD)
    ahead = known.pattern(np.zeros(1), np.zeros(1))
    if abs(ahead.e_theta[0]) <= max(abs(ahead.e_phi[0]), np.abs(table.ludwig).max() / 4):
        raise InputError(
            f"{table.path} is not a probe that looks along z and is polarised along x. Turn its axes so."
        )
    return known
