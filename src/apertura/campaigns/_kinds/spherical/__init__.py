"""kind = "spherical": a probe moved over a sphere round the antenna."""

from functools import partial
from typing import TYPE_CHECKING

from apertura.campaigns._analyses.comparison import compare
from apertura.campaigns._analyses.pages import headline
from apertura.campaigns._analyses.scan_opening import scan_opening
from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._kinds.kind import Kind
from apertura.campaigns._kinds.spherical.analyses import ANALYSES, modes
from apertura.campaigns._kinds.spherical.manifest import COORDINATES, ORIENTATIONS, SphereManifest
from apertura.campaigns._round import summing_up
from apertura.campaigns._round.loading import loader

if TYPE_CHECKING:
    from apertura.campaigns._kinds.spherical.prepare import SphereData
    from apertura.campaigns._scan.plan import ScanPlan

# These import their numerics when they are called, so that looking at a result stays quick.


def _scan(manifest: SphereManifest) -> "ScanPlan":
    from apertura.campaigns._kinds.spherical.scan import SphereScanPlan

    return SphereScanPlan(manifest)


def _prepare(manifest: SphereManifest, samples: Samples, context: Context) -> "SphereData":
    from apertura.campaigns._kinds.spherical.prepare import prepare

    return prepare(manifest, samples, context)


_VERDICTS = {"modes": modes.in_words}
SPHERICAL = Kind(
    SphereManifest,
    loader(COORDINATES),
    _scan,
    _prepare,
    ANALYSES,
    compare,
    tour=(
        "nearfield",
        "farfield",
        "cuts",
        "modes",
        "aperture",
        "elements",
        "comparison",
        "gain",
        "mask",
        "figures",
    ),
    overview=partial(summing_up.overview, _VERDICTS),
    headline=headline,
    opening=partial(scan_opening, own_verdicts=_VERDICTS),
    set_up=partial(summing_up.set_up, ORIENTATIONS),
)
