"""The results of a reflector campaign."""

import math
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from apertura.campaigns._analyses.keys import ComparisonKeys
from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.parallel import POOL, spread
from apertura.campaigns._core.progress import Progress, quiet
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._core.units import ghz
from apertura.campaigns._kinds.reflector.expected.model import against_prediction
from apertura.campaigns._kinds.reflector.load.feed import feed_phase
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import kernel_of, layout_of
from apertura.campaigns._kinds.reflector.prepare.beam_map import check_resolves, check_same_extent, condition
from apertura.campaigns._kinds.reflector.surface import compute_surface
from apertura.campaigns._store.groups import Array


class ReflectorJob:
    def __init__(self, manifest: ReflectorManifest, samples: Samples, progress: Progress = quiet) -> None:
        self._manifest, self._kernel, self._layout = manifest, kernel_of(manifest), layout_of(manifest.dish)
        names = [name for name in ("beam", "reference") if name in samples.scans]
        self._maps = [condition(name, samples.scans[name], manifest.source, self._kernel) for name in names]
        coverage, wavelength_m = self._maps[0].coverage, self._kernel.source.wavelength_m
        if len(self._maps) == 2:
            check_same_extent(coverage, self._maps[1].coverage)
        self._resolution_m = wavelength_m / coverage.width()
        if manifest.analysis.surface:
            if self._layout:
                check_resolves(self._layout, coverage, wavelength_m, self._maps[0].warnings)
            self._step_m = _map_step(
                manifest.analysis.surface.step_m, self._resolution_m, manifest.dish.diameter_m
            )
        self._feed, of_feed = feed_phase(manifest)
        self.warnings = (
            samples.warnings + of_feed + [text for beam_map in self._maps for text in beam_map.warnings]
        )
        self.facts = self._facts()

    def compute(self, result: str, progress: Progress) -> Computed:
        if result == "comparison" and (keys := self._manifest.analysis.comparison):
            return self.compare(keys, progress)
        if result == "surface":
            surface = partial(
                compute_surface, self._manifest, self._kernel, self._maps, self._feed, self._step_m
            )
            # It is one piece of work, which only a cluster can take off this machine.
            is_sent = (pool := POOL.get()) and not pool.is_local
            made = (
                next(spread([partial(surface, quiet)], 1, "Surface", progress))
                if is_sent
                else surface(progress)
            )
            return Computed(made.arrays, made.summary, self.warnings + made.warnings)
        beam = self._maps[0]
        arrays = {"u": beam.coverage.u, "v": beam.coverage.v, "value": beam.values}
        return Computed({n: Array(a, ("sample",), "1") for n, a in arrays.items()}, self.facts, self.warnings)

    def compare(self, keys: ComparisonKeys, progress: Progress) -> Computed:
        beam = self._maps[0]
        made = against_prediction(
            self._manifest, beam.coverage.u, beam.coverage.v, beam.values, beam.coverage.spacing, keys
        )
        return replace(made, warnings=self.warnings)

    def _facts(self) -> dict[str, Any]:
        beam, source = self._maps[0], self._manifest.source
        coverage, drift = beam.coverage, beam.drift
        size_deg = [math.degrees(np.ptp(cosine)) for cosine in (coverage.u, coverage.v)]
        step_beams = coverage.spacing * self._manifest.dish.diameter_m / self._kernel.source.wavelength_m
        place = f"at {source.range_m:g} m" if source.range_m else "in the far field"
        notes = [
            f"Map: {beam.values.size:,} samples over {size_deg[0]:.3g} x {size_deg[1]:.3g} deg, "
            f"every {step_beams:.2f} wavelength / diameter.",
            f"Source: {ghz(source.frequency_ghz * 1e9)}, {place}. The map's width resolves {self._resolution_m:.3g} m.",
            f"Drift removed with {drift.returns} returns: {drift.amplitude_db:.2f} dB and {drift.phase_deg:.0f} deg."
            if drift
            else "No drift was removed, for want of returns to the source.",
        ]
        return {
            "samples": beam.values.size,
            "size_deg": size_deg,
            "step_deg": math.degrees(coverage.spacing),
            "width_resolution_m": self._resolution_m,
            "panels": len(self._layout) if self._layout else 0,
            "reference": len(self._maps) == 2,
            "drift": asdict(drift) if drift else None,
            "notes": notes,
        }


def _map_step(stated_m: float | None, resolution_m: float, diameter_m: float) -> float:
    """By default a round number, at three or more points to a resolution cell."""
    if stated_m is None:
        decade = 10.0 ** math.floor(math.log10(resolution_m / 3))
        return max(
            step for step in (decade, 2 * decade, 2.5 * decade, 5 * decade) if step <= resolution_m / 2.999
        )
    if not 8 <= diameter_m / stated_m <= _limits.MAP_POINTS - 1:
        raise InputError(
            f"analysis.surface.step_m gives {diameter_m / stated_m:,.1f} points across the dish, and the limits are 8 "
            f"and {_limits.MAP_POINTS - 1:,}. A step of {resolution_m / 3:.2g} m shows all that this map resolves."
        )
    return stated_m
