"""The surface from a beam map that is still being measured."""

from apertura.campaigns._core.analysis import alone
from apertura.campaigns._core.progress import quiet
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._core.views import Page, Selection
from apertura.campaigns._kinds.reflector.analyses.surface import pages
from apertura.campaigns._kinds.reflector.analyses.surface.compute import compute_surface
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.analysis import DishAnalyses, SurfaceKeys
from apertura.campaigns._kinds.reflector.prepare import prepare


def surface_so_far(manifest: ReflectorManifest, samples: Samples) -> Page:
    """Return the page of the surface, by the FFT method and with no panel fit."""
    dish = manifest.dish
    bare = {
        "panels_file": None,
        "ring_radii_m": (),
        "panels_per_ring": (),
        "blockage_diameter_m": 2 * dish.blockage_radius_m,
    }
    by_fft = DishAnalyses(surface=SurfaceKeys(method="fft"))
    changes = {"dish": dish.model_copy(update=bare), "analysis": by_fft}
    data = prepare(manifest.model_copy(update=changes), samples, alone(quiet))
    made = compute_surface(data, quiet)
    return pages.surface(made.as_result("surface", {"dish": dish.model_dump(mode="json")}), Selection())
