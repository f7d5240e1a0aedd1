"""The probe result: how well each direction can be corrected."""

from dataclasses import replace
from typing import TYPE_CHECKING, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.by_frequency import frequency_sheet, shown_ghz
from apertura.campaigns._analyses.maps import polar_map
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output, Settings
from apertura.campaigns._core.progress import tracked
from apertura.campaigns._core.result import Array, Result
from apertura.campaigns._core.views import CsvTable, Page, Selection, gap_notes, with_gaps
from apertura.campaigns._kinds.planar.analyses.settings import of_the_scan
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.engine._base import decibels
from apertura.engine.planar._probe import BLIND

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.data import PlanarData

_THETA_RAD, _PHI_RAD = np.radians(np.arange(0, 89.0, 2)), np.radians(np.arange(0, 360.0, 5))


class ProbeSummary(TypedDict):
    sight_deg: list[float]
    notes: list[str]


def _compute(scan: "PlanarData", context: Context) -> Computed[ProbeSummary]:
    models = scan.probes.models
    counted = tracked(models, "Probe", context.progress)
    singular = np.array([model.sensitivities(_THETA_RAD[:, None], _PHI_RAD) for model in counted])
    singular[np.array([model.known_rad < _THETA_RAD - 1e-9 for model in models])] = np.nan
    on_sphere = ("frequency", "theta", "phi")
    arrays = {
        "frequency": Array(scan.near.frequency_hz, ("frequency",), "Hz"),
        "theta": Array(_THETA_RAD, ("theta",), "rad"),
        "phi": Array(_PHI_RAD, ("phi",), "rad"),
        "strongest": Array(singular[..., 0], on_sphere, "1"),
        "weakest": Array(singular[..., 1], on_sphere, "1"),
    }
    summary = ProbeSummary(sight_deg=np.degrees(scan.sight_rad).tolist(), notes=scan.probes.notes[:1])
    return Computed(arrays, summary, [])


_MEANING = (
    "Weakest: the response to the worst polarisation, against a short dipole with this probe's gain at boresight. "
    "Condition: the best over the worst."
)


def page(result: Result, selection: Selection) -> Page:
    index, theta, phi = stored.shown(result, selection), result.read("theta"), result.read("phi")
    weakest, strongest = result.read("weakest", index), result.read("strongest", index)
    response = polar_map("Weakest response", weakest, theta, phi, (-30, 5))
    condition = polar_map("Condition number", strongest / np.maximum(weakest, 1e-9), theta, phi, (0, 20))
    seen = response.values >= decibels(np.array(BLIND))
    note = f"The probe is nowhere blind out to {result.summary['sight_deg'][index]:.0f} deg. {_MEANING}"
    views = [replace(view, trusted=seen, untrusted_label="blind") for view in (response, condition)]
    # The corners of a round map are always blank, and need no reason.
    unknown = "the probe's pattern is not known there" if np.isnan(weakest).any() else ""
    views = [with_gaps(view, blank=unknown, hatched="too weak a response to correct for") for view in views]
    return Page(f"Probe at {shown_ghz(result, selection)}", [*views], [note, *gap_notes(views)])


def sheet(result: Result, selection: Selection) -> CsvTable:
    theta, phi = np.degrees(result.read("theta"))[:, None], np.degrees(result.read("phi"))

    def block(index: int) -> list[ArrayLike]:
        weakest, strongest = result.read("weakest", index), result.read("strongest", index)
        return [theta, phi, decibels(weakest), decibels(strongest) - decibels(weakest), ~(weakest >= BLIND)]

    columns = ["theta_deg", "phi_deg", "weakest_db", "condition_db", "blind"]
    return frequency_sheet(result, selection, columns, block, [_MEANING])


def _settings(manifest: PlanarManifest) -> Settings | None:
    return None if manifest.probe.model == "ideal" else of_the_scan(manifest, probe={})


PROBE = Analysis(
    "probe",
    ProbeSummary,
    _settings,
    _compute,
    {"probe": Output(page, sheet, by_frequency=True)},
    asked_by='probe.model = "waveguide" or "pattern"',
)
