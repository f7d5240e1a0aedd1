"""An active surface: each actuator's move against elevation, from campaigns at several elevations."""

from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._kinds.reflector.analyses.gravity import pages, sheets
from apertura.campaigns._kinds.reflector.analyses.gravity.stored import GravitySummary
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import settings_of


def _compute(manifest: ReflectorManifest, context: Context) -> Computed[GravitySummary]:
    from apertura.campaigns._kinds.reflector.analyses.gravity.compute import compute_gravity

    return compute_gravity(manifest, context)


GRAVITY = Analysis(
    "gravity",
    GravitySummary,
    lambda manifest: settings_of(manifest, analysis="gravity"),
    _compute,
    {
        "lookup": Output(pages.lookup, sheets.lookup),
        "gravity": Output(pages.terms, sheets.terms),
        "elevations": Output(pages.elevations, sheets.elevations),
    },
    needs_samples=False,
    gathered="a look-up table, from several elevations",
)
