"""A live scan of a sphere: rings from the pole, with phi back and forth."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._kinds.spherical import checks
from apertura.campaigns._kinds.spherical.manifest import ORIENTATIONS, SphereManifest
from apertura.campaigns._round.coordinates import PHI, THETA
from apertura.campaigns._round.scan.near_field import NearFieldPlan
from apertura.campaigns._round.scan.stops import Stops, dividing_step, round_a_turn, steps_in
from apertura.engine._base import Real
from apertura.engine.spherical._grid import is_whole, mode_count, valid_angle


class SphereScanPlan(NearFieldPlan[SphereManifest]):
    scan_names: tuple[str, ...] = ORIENTATIONS
    extent_keys = frozenset({"theta_max_deg"})

    def stops_for(self, highest_hz: float) -> Sequence[Stops]:
        keys = self.manifest.scan
        checks.refuse_too_many_modes(self.manifest, highest_hz, math.radians(keys.step_deg or 0))
        step_deg = dividing_step(keys.step_deg, self._largest_step_deg(highest_hz), 180)
        if (rings := steps_in(keys.theta_max_deg, step_deg)) < 2:
            raise InputError(
                f"scan.theta_max_deg is less than two steps of {step_deg:g} deg. Raise it.",
                key="scan.theta_max_deg",
            )
        return Stops(THETA, np.radians(np.arange(rings + 1) * step_deg)), round_a_turn(PHI, step_deg)

    def _largest_step_deg(self, hertz: float) -> float:
        return checks.largest_step_deg(mode_count(self.manifest.antenna_radius_m, hertz))

    def foreseen(self, frequency_hz: Real) -> tuple[dict[str, Any], list[str]]:
        manifest, theta, highest_hz = self.manifest, self.stops[0].at, float(frequency_hz[-1])
        checks.refuse_too_many_modes(manifest, highest_hz, self.stops[0].step)
        warnings = self.step_warnings(self._largest_step_deg(highest_hz), highest_hz)
        valid_deg = math.degrees(
            valid_angle(
                theta_rad=theta, radius_m=manifest.radius_m, antenna_radius_m=manifest.antenna_radius_m
            )
        )
        if not valid_deg:
            warnings.append(
                "No direction will be valid. Raise scan.theta_max_deg, or scan at a larger radius."
            )
        note = "The whole sphere will be valid." if is_whole(theta) else f"Valid angle: {valid_deg:.1f} deg."
        return {"valid_angle_deg": valid_deg, "notes": [note]}, warnings + self.probes(frequency_hz).warnings

    def prepared(self, manifest: SphereManifest, samples: Samples, context: Context) -> Any:
        from apertura.campaigns._kinds.spherical.prepare import prepare

        return prepare(manifest, samples, context)
