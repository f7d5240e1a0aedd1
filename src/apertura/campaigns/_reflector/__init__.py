"""kind = "reflector": a dish that is swept across a source.

The numerical modules load scipy, so they are imported only by the work that needs them.
"""

from collections.abc import Mapping
from pathlib import Path

from apertura.campaigns._kind import Job, Kind, Output
from apertura.campaigns._patterns import comparison_views, expected_views
from apertura.campaigns._progress import Progress
from apertura.campaigns._reflector import comparison, pages, sheets
from apertura.campaigns._reflector.expected import compute_plan, compute_prediction
from apertura.campaigns._reflector.importer import read_beam_maps
from apertura.campaigns._reflector.manifest import ReflectorManifest
from apertura.campaigns._reflector.settings import supply, wanted_results
from apertura.campaigns._reflector.simulation import simulate
from apertura.campaigns._samples import Samples
from apertura.campaigns._scan.survey import Survey

_PANELS = ("planes", "List dish.ring_radii_m and dish.panels_per_ring in the manifest")
_SVD = ("singular_values", 'Set analysis.surface.method = "svd"')
_FITS = {".fits": sheets.surface_fits}


def _read(manifest: ReflectorManifest, paths: Mapping[str, Path], progress: Progress) -> Samples:
    return (simulate if manifest.simulation else read_beam_maps)(manifest, paths, progress)


def _prepare(manifest: ReflectorManifest, samples: Samples, progress: Progress) -> Job:
    from apertura.campaigns._reflector.job import ReflectorJob

    return ReflectorJob(manifest, samples)


def _survey(manifest: ReflectorManifest) -> Survey | None:
    if manifest.bench is None:
        return None
    from apertura.campaigns._reflector.survey import ReflectorSurvey

    return ReflectorSurvey(manifest)


REFLECTOR = Kind(
    manifest=ReflectorManifest,
    supply=supply,
    read=_read,
    wanted=wanted_results,
    prepare=_prepare,
    outputs={
        "beam": Output("beam", pages.beam, sheets.beam),
        "surface": Output("surface", pages.surface, sheets.surface, ("axial", "normal"), _FITS),
        "illumination": Output("surface", pages.illumination, sheets.surface, (), _FITS),
        "panels": Output("surface", pages.panels, sheets.panels, needs=_PANELS),
        "screws": Output("surface", pages.screws, sheets.screws, needs=_PANELS),
        "actuators": Output("surface", pages.actuators, sheets.actuators, needs=_PANELS),
        "zernike": Output("surface", pages.zernike, sheets.zernike),
        "efficiency": Output("surface", pages.efficiency, sheets.efficiency),
        "singular-values": Output("surface", pages.singular_values, sheets.singular_values, needs=_SVD),
        **comparison_views.OUTPUTS,
        **expected_views.OUTPUTS,
        "figures": Output("surface", pages.figures, sheets.figures),
    },
    expected={"prediction": compute_prediction, "plan": compute_plan},
    tour=("beam", "plan", "prediction", "comparison", "figures", "surface", "panels"),
    survey=_survey,
    headline=pages.headline,
    overview=pages.overview,
    comparison=(comparison.difference, Output("surface", comparison.page, sheets.surface, (), _FITS)),
)
