"""The mask result: whether the pattern stays within stated limits, and by what margin."""

from apertura.campaigns._analyses.mask import views
from apertura.campaigns._analyses.mask.compute import check, compute
from apertura.campaigns._analyses.mask.keys import MaskKeys
from apertura.campaigns._analyses.mask.summary import MaskSummary
from apertura.campaigns._analyses.source import SettingsOf
from apertura.campaigns._core.analysis import Analysis, Output


def mask(settings_of: SettingsOf) -> Analysis[MaskSummary]:
    """Declare the mask for a kind."""
    return Analysis(
        "mask",
        MaskSummary,
        lambda manifest: settings_of(manifest, "mask", "farfield"),
        compute,
        {"mask": Output(views.page, views.sheet, by_frequency=True)},
        MaskKeys,
        check,
    )
