"""A live cut on a turntable."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from apertura.campaigns._core.analysis import Computed, alone
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import quiet
from apertura.campaigns._core.views import Page, Selection
from apertura.campaigns._kinds.turntable.analyses import views
from apertura.campaigns._kinds.turntable.analyses.cuts import CUTS
from apertura.campaigns._kinds.turntable.levels import what_needs_phase
from apertura.campaigns._kinds.turntable.manifest import ORIENTATIONS, TurntableManifest
from apertura.campaigns._round.coordinates import AZIMUTH
from apertura.campaigns._round.scan.plan import RoundScanPlan
from apertura.campaigns._round.scan.stops import Stops, dividing_step, round_a_turn, steps_in
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.plan import Preview
from apertura.engine._base import Real

_WIDEST_STEP_DEG = 10.0  # a small antenna's cables and stand radiate too


class TurntableScanPlan(RoundScanPlan[TurntableManifest]):
    scan_names: tuple[str, ...] = ORIENTATIONS
    extent_keys = frozenset({"span_deg"})

    def stops_for(self, highest_hz: float) -> Sequence[Stops]:
        from apertura.campaigns._kinds.turntable.prepare import largest_step_rad

        keys = self.manifest.scan
        largest_deg = min(math.degrees(largest_step_rad(self.manifest, highest_hz)), _WIDEST_STEP_DEG)
        if keys.span_deg == 360:
            return [round_a_turn(AZIMUTH, dividing_step(keys.step_deg, largest_deg, 360))]
        step_deg = keys.step_deg or dividing_step(None, largest_deg, 360)
        if (each_way := steps_in(keys.span_deg / 2, step_deg)) < 2:
            raise InputError(
                f"scan.span_deg is less than four steps of {step_deg:g} deg. Raise it, or lower scan.step_deg.",
                key="scan.span_deg",
            )
        return [Stops(AZIMUTH, np.radians(np.arange(-each_way, each_way + 1) * step_deg))]

    def needs_phase(self) -> str:
        refusal = what_needs_phase(
            self.manifest, len(self.manifest.scan.orientations), "use a network analyser"
        )
        return str(refusal or "")

    def foreseen(self, frequency_hz: Real) -> tuple[dict[str, Any], list[str]]:
        from apertura.campaigns._kinds.turntable.prepare import range_warnings

        return {"notes": []}, range_warnings(self.manifest, self.stops[0].step, float(frequency_hz[-1]))

    def preview(self, journal: Journal) -> Preview:
        made = self._cut(journal, slice(None))
        return made.arrays, dict(made.summary)

    def quick_look(self, journal: Journal, frequency_index: int) -> Page:
        made = self._cut(journal, slice(frequency_index, frequency_index + 1))
        return views.cuts(made.as_result("cuts"), Selection())

    def _cut(self, journal: Journal, frequencies: slice) -> Computed[Any]:
        """Return the cut so far. The second orientation joins in once it has caught up with the first."""
        from apertura.campaigns._kinds.turntable.prepare import prepare

        field = self.so_far(journal)
        counts = np.isfinite(field.values[:, 0, 0]).sum(axis=1)
        if counts.max() < 5:
            raise InputError(f"a cut needs 5 angles, and the scan has {counts.max()} so far.")
        field = replace(
            field, values=np.where((counts == counts.max())[:, None, None, None], field.values, np.nan)
        )
        context = alone(quiet)
        return CUTS.compute(
            prepare(self.plain_manifest(field), self.as_samples(field, frequencies), context), context
        )
