"""The manifest's probe, as a model for each frequency."""

import math
from dataclasses import dataclass

import numpy as np

from apertura.campaigns._analyses.probe_patterns import probe_patterns
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.engine._base import Real
from apertura.engine.planar._probe import Inversion, ProbeModel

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
    found = probe_patterns(manifest, keys, frequency_hz, _LEAST_KNOWN_RAD)
    models = [
        ProbeModel(pattern, hertz, turn_rad, "".join(measured), inversion=inversion, known_rad=known_rad)
        for pattern, hertz, known_rad in zip(
            found.patterns, frequency_hz.tolist(), found.known_rad, strict=True
        )
    ]
    note = found.note
    if keys.blend < 1:
        note += f" Only {keys.blend:.0%} of the correction is applied."
    if keys.model != "ideal" and len(measured) == 1:
        note += " With one orientation, its cross-polar response stays in."
    return Probes(models, [note], found.warnings)
