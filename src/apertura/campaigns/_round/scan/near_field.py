"""What the plans of spheres and cylinders share: both are a near field on a grid, to be transformed."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from apertura.campaigns._analyses import pages
from apertura.campaigns._analyses.farfield import compute_farfield
from apertura.campaigns._core.analysis import Context, alone
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import quiet
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._core.units import ghz
from apertura.campaigns._core.views import Page, Selection
from apertura.campaigns._round.nearfield import field_arrays
from apertura.campaigns._round.scan.plan import M, RoundScanPlan
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.plan import Preview
from apertura.engine._base import Real

if TYPE_CHECKING:
    from apertura.campaigns._analyses.probe_patterns import ProbePatterns


class NearFieldPlan(RoundScanPlan[M]):
    def __init__(self, manifest: M) -> None:
        super().__init__(manifest)
        if len(manifest.scan.orientations) < 2:
            raise InputError(
                f"scan.orientations must name both {' and '.join(self.scan_names)}. This transform needs both, even "
                "for a linearly polarised antenna.",
                key="scan.orientations",
            )

    def prepared(self, manifest: M, samples: Samples, context: Context) -> Any:
        """Return the kind's data."""
        raise NotImplementedError

    def probes(self, frequency_hz: Real) -> "ProbePatterns":
        """A bad probe is better found before the scan than after it."""
        from apertura.campaigns._analyses.probe_patterns import probe_patterns

        return probe_patterns(self.manifest, dict(self.manifest)["probe"], frequency_hz, math.pi)

    def step_warnings(self, largest_deg: float, highest_hz: float) -> list[str]:
        if (step_deg := self.bound["scan"]["step_deg"]) <= largest_deg:
            return []
        return [
            f"At {ghz(highest_hz)} antenna.radius_mm calls for steps of {largest_deg:.3g} deg or less, and "
            f"scan.step_deg is {step_deg:g}. Higher modes may fold back into the pattern. Lower it, or leave it out."
        ]

    def preview(self, journal: Journal) -> Preview:
        rows_and_columns = [self.stops[axis].coordinate for axis in reversed(self._across_and_up)]
        arrays = field_arrays(rows_and_columns, self.scan_names, self.so_far(journal))
        return arrays, {"frequencies_hz": journal.frequency_hz.tolist()}

    def quick_look(self, journal: Journal, frequency_index: int) -> Page:
        """Return the far field, with zeros where the probe has not been."""
        field, one = self.so_far(journal), slice(frequency_index, frequency_index + 1)
        filled = replace(field, values=np.nan_to_num(field.values))
        if not filled.values[:, one].any():
            raise InputError("there is no signal in the points so far.")
        manifest = self.plain_manifest(field, farfield={})
        scan = self.prepared(manifest, self.as_samples(filled, one), alone(quiet))
        page = pages.summary(compute_farfield(scan, quiet).as_result("farfield"), Selection())
        # Unlike a plane's, neither orientation gives a pattern of its own.
        known = np.isfinite(field.values[:, 0]).sum(axis=(1, 2))
        if known.min() < known.max():
            return replace(
                page, title=f"NOT YET THE PATTERN: {self.scan_names[known.argmin()]} is lacking. {page.title}"
            )
        return page
