"""kind = "turntable": one cut through the far field, from a source far away."""

from functools import partial
from typing import TYPE_CHECKING

from apertura.campaigns._analyses.comparison import compare
from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._kinds.kind import Kind
from apertura.campaigns._kinds.turntable.analyses import ANALYSES, views
from apertura.campaigns._kinds.turntable.manifest import COORDINATES, ORIENTATIONS, TurntableManifest
from apertura.campaigns._round import summing_up
from apertura.campaigns._round.loading import loader

if TYPE_CHECKING:
    from apertura.campaigns._kinds.turntable.prepare import TurntableData
    from apertura.campaigns._scan.plan import ScanPlan

# These import their numerics when they are called, so that looking at a result stays quick.


def _scan(manifest: TurntableManifest) -> "ScanPlan":
    from apertura.campaigns._kinds.turntable.scan import TurntableScanPlan

    return TurntableScanPlan(manifest)


def _prepare(manifest: TurntableManifest, samples: Samples, context: Context) -> "TurntableData":
    from apertura.campaigns._kinds.turntable.prepare import prepare

    return prepare(manifest, samples, context)


TURNTABLE = Kind(
    TurntableManifest,
    loader(COORDINATES),
    _scan,
    _prepare,
    ANALYSES,
    compare,
    tour=("cuts", "comparison", "gain", "mask", "figures"),
    overview=views.overview,
    headline=views.headline,
    opening=views.opening,
    set_up=partial(summing_up.set_up, ORIENTATIONS),
)
