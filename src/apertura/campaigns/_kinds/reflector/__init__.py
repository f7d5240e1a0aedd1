"""kind = "reflector": a dish that is swept across a source."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from apertura.campaigns._core.analysis import Context, Output
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._kinds.kind import Kind
from apertura.campaigns._kinds.reflector.analyses import ANALYSES, compare_beam
from apertura.campaigns._kinds.reflector.analyses.surface import FITS, difference, pages, sheets
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import supply
from apertura.campaigns._kinds.reflector.report.opening import opening
from apertura.campaigns._kinds.reflector.report.set_up import set_up

if TYPE_CHECKING:
    from apertura.campaigns._kinds.reflector.prepare import ReflectorData
    from apertura.campaigns._scan.plan import ScanPlan

# These import their numerics when they are called, so that looking at a result stays quick.


def _load(manifest: ReflectorManifest, paths: Mapping[str, Path], progress: Progress) -> Samples:
    from apertura.campaigns._kinds.reflector.load import read_samples

    return read_samples(manifest, paths, progress)


def _scan(manifest: ReflectorManifest) -> "ScanPlan":
    from apertura.campaigns._kinds.reflector.scan import ReflectorScanPlan

    return ReflectorScanPlan(manifest)


def _prepare(manifest: ReflectorManifest, samples: Samples, context: Context) -> "ReflectorData":
    from apertura.campaigns._kinds.reflector.prepare import prepare

    return prepare(manifest, samples, context)


REFLECTOR = Kind(
    ReflectorManifest,
    _load,
    _scan,
    _prepare,
    ANALYSES,
    compare_beam,
    tour=("beam", "plan", "prediction", "comparison", "figures", "surface", "panels", "gravity", "lookup"),
    overview=pages.overview,
    headline=pages.headline,
    opening=opening,
    set_up=set_up,
    supply=supply,
    difference=(difference.difference, Output(difference.page, sheets.surface, (), FITS, result="surface")),
    lead="worklist",
)
