"""kind = "planar": a probe moved over a plane in front of the antenna."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from apertura.campaigns._analyses.comparison import compare
from apertura.campaigns._analyses.pages import headline
from apertura.campaigns._analyses.scan_opening import scan_opening
from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.report_parts import Opening
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._core.views import Selection
from apertura.campaigns._kinds.kind import Kind
from apertura.campaigns._kinds.planar.analyses import ANALYSES
from apertura.campaigns._kinds.planar.analyses.overview import overview
from apertura.campaigns._kinds.planar.analyses.retrieved import is_retrieved
from apertura.campaigns._kinds.planar.analyses.uncertainty import views as uncertainty
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.set_up import set_up

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.data import PlanarData
    from apertura.campaigns._scan.plan import ScanPlan

# These import their numerics when they are called, so that looking at a result stays quick.


def _load(manifest: PlanarManifest, paths: Mapping[str, Path], progress: Progress) -> Samples:
    from apertura.campaigns._kinds.planar.load import read_scans

    return read_scans(manifest, paths, progress)


def _scan(manifest: PlanarManifest) -> "ScanPlan":
    from apertura.campaigns._kinds.planar.scan import PlanarScanPlan

    return PlanarScanPlan(manifest)


def _prepare(manifest: PlanarManifest, samples: Samples, context: Context) -> "PlanarData":
    from apertura.campaigns._kinds.planar.prepare import prepare

    return prepare(manifest, samples, context)


def _opening(results: Mapping[str, Result], selection: Selection) -> Opening | None:
    found = scan_opening(results, selection, {"uncertainty": uncertainty.verdict})
    if found and (near := results.get("nearfield")) and is_retrieved(near):
        return replace(found, remarks=[near.summary["notes"][0], *found.remarks])
    return found


_PATTERNS = ("nearfield", "plan", "prediction", "farfield", "cuts")
_DIAGNOSIS = ("aperture", "elements", "comparison", "codebook", "uncertainty", "gain", "mask", "figures")
PLANAR = Kind(
    PlanarManifest,
    _load,
    _scan,
    _prepare,
    ANALYSES,
    compare,
    tour=(*_PATTERNS, *_DIAGNOSIS),
    overview=overview,
    headline=headline,
    opening=_opening,
    set_up=set_up,
)
