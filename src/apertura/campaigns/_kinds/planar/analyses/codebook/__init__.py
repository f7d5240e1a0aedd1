"""Several beams of an array, each against what it should be."""

from typing import TYPE_CHECKING, Any

from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output, Settings
from apertura.campaigns._kinds.planar.analyses.gain import views
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.manifest.analysis import CodebookKeys

if TYPE_CHECKING:
    pass


def _compute(manifest: PlanarManifest, context: Context) -> Computed:
    from apertura.campaigns._kinds.planar.analyses.codebook.compute import compute_codebook

    return compute_codebook(manifest, context)


def _settings(manifest: PlanarManifest) -> Settings | None:
    keys = manifest.analysis.model_dump(mode="json")["codebook"]
    return {"analysis": {"codebook": keys}} if keys else None


CODEBOOK = Analysis(
    "codebook",
    dict[str, Any],
    _settings,
    _compute,
    {"codebook": Output(views.codebook_page, views.codebook_sheet, by_frequency=True)},
    keys=CodebookKeys,
    needs_samples=False,
)
