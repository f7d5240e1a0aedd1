"""A live scan of a cylinder: rings from the bottom up, with the table back and forth."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._kinds.cylindrical import checks
from apertura.campaigns._kinds.cylindrical.manifest import ORIENTATIONS, CylinderManifest
from apertura.campaigns._round.coordinates import AZIMUTH, HEIGHT
from apertura.campaigns._round.scan.near_field import NearFieldPlan
from apertura.campaigns._round.scan.stops import Stops, dividing_step, round_a_turn, steps_in
from apertura.engine._base import Real, wavelength
from apertura.engine.cylindrical._modes import wanted_order

_MOST_RINGS = 100_000


class CylinderScanPlan(NearFieldPlan[CylinderManifest]):
    scan_names: tuple[str, ...] = ORIENTATIONS
    extent_keys = frozenset({"height_mm"})

    def stops_for(self, highest_hz: float) -> Sequence[Stops]:
        keys = self.manifest.scan
        if not keys.height_mm:
            raise InputError(
                "scan.height_mm is missing, and a scan needs it. Add how far the probe may go along y.",
                key="scan.height_mm",
            )
        # Controllers report hundredths of a millimetre.
        step_mm = keys.step_mm or max(math.floor(wavelength(highest_hz) / 2 * 1e5) / 100, 0.01)
        if not 1 <= (steps := steps_in(keys.height_mm, step_mm)) < _MOST_RINGS:
            raise InputError(
                f"scan.height_mm is {steps:,} steps of {step_mm:g} mm. Check both, and the frequency.",
                key="scan.height_mm",
            )
        y_m = (np.arange(steps + 1) - steps / 2) * step_mm / 1e3
        checks.refuse_nonsense(self.manifest, y_m, highest_hz)
        step_deg = dividing_step(keys.step_deg, self._largest_step_deg(highest_hz), 360)
        around = round_a_turn(AZIMUTH, step_deg)
        checks.refuse_too_large(self.manifest, y_m, around.at.size, highest_hz)
        return around, Stops(HEIGHT, y_m)

    def _largest_step_deg(self, hertz: float) -> float:
        return 360 / (2 * wanted_order(self.manifest.antenna_radius_m, hertz) + 1)

    def foreseen(self, frequency_hz: Real) -> tuple[dict[str, Any], list[str]]:
        from apertura.campaigns._kinds.cylindrical.prepare import valid_elevations
        from apertura.campaigns._round.data import spread

        y_m, highest_hz, probes = self.stops[1].at, float(frequency_hz[-1]), self.probes(frequency_hz)
        valid_rad = valid_elevations(self.manifest, y_m, frequency_hz, probes.patterns)
        warnings = self.step_warnings(self._largest_step_deg(highest_hz), highest_hz)
        warnings += checks.geometry_warnings(self.manifest, y_m, highest_hz) + probes.warnings
        note = f"Valid to {spread(valid_rad)} of elevation, all the way round."
        return {"valid_angle_deg": np.degrees(valid_rad).tolist(), "notes": [note]}, warnings

    def modelled_size_m(self) -> tuple[float, float, float]:
        radius_m = self.manifest.antenna_radius_m
        return 1.6 * radius_m, self.manifest.height_m, radius_m

    def prepared(self, manifest: CylinderManifest, samples: Samples, context: Context) -> Any:
        from apertura.campaigns._kinds.cylindrical.prepare import prepare

        # The heights so far count from the antenna's centre already.
        centred = manifest.scan.model_copy(update={"centre_mm": None})
        return prepare(manifest.model_copy(update={"scan": centred}), samples, context)
