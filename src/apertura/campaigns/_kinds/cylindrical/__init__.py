"""kind = "cylindrical": a probe moved over a cylinder round the antenna."""

from functools import partial
from typing import TYPE_CHECKING

from apertura.campaigns._analyses.comparison import compare
from apertura.campaigns._analyses.pages import headline
from apertura.campaigns._analyses.scan_opening import scan_opening
from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._kinds.cylindrical.analyses import ANALYSES, sector
from apertura.campaigns._kinds.cylindrical.manifest import COORDINATES, ORIENTATIONS, CylinderManifest
from apertura.campaigns._kinds.kind import Kind
from apertura.campaigns._round import summing_up
from apertura.campaigns._round.loading import loader

if TYPE_CHECKING:
    from apertura.campaigns._kinds.cylindrical.prepare import CylinderData
    from apertura.campaigns._scan.plan import ScanPlan

# These import their numerics when they are called, so that looking at a result stays quick.


def _scan(manifest: CylinderManifest) -> "ScanPlan":
    from apertura.campaigns._kinds.cylindrical.scan import CylinderScanPlan

    return CylinderScanPlan(manifest)


def _prepare(manifest: CylinderManifest, samples: Samples, context: Context) -> "CylinderData":
    from apertura.campaigns._kinds.cylindrical.prepare import prepare

    return prepare(manifest, samples, context)


_VERDICTS = {"sector": sector.in_words}
CYLINDRICAL = Kind(
    CylinderManifest,
    loader(COORDINATES),
    _scan,
    _prepare,
    ANALYSES,
    compare,
    tour=("nearfield", "farfield", "beam-cuts", "comparison", "gain", "mask", "sector", "figures"),
    overview=partial(summing_up.overview, _VERDICTS),
    headline=headline,
    opening=partial(scan_opening, own_verdicts=_VERDICTS),
    set_up=partial(summing_up.set_up, ORIENTATIONS),
)
