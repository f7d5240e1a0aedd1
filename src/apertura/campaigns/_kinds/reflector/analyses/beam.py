"""The beam map itself, free of drift."""

from typing import TYPE_CHECKING, TypedDict, cast

from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._core.result import Array
from apertura.campaigns._kinds.reflector.analyses.surface import pages, sheets
from apertura.campaigns._kinds.reflector.manifest.geometry import settings_of

if TYPE_CHECKING:
    from apertura.campaigns._kinds.reflector.prepare import ReflectorData


class BeamSummary(TypedDict):
    """What `check` reports of the map. `reference` says whether there is a reference map too."""

    samples: int
    size_deg: list[float]
    step_deg: float
    width_resolution_m: float
    panels: int
    reference: bool
    drift: dict[str, float] | None
    elevation_range_deg: list[float] | None  # of a moving source
    notes: list[str]


def _compute(data: "ReflectorData", context: Context) -> Computed[BeamSummary]:
    beam = data.maps[0]
    columns = {"u": beam.coverage.u, "v": beam.coverage.v, "value": beam.values}
    arrays = {name: Array(values, ("sample",), "1") for name, values in columns.items()}
    return Computed(arrays, cast(BeamSummary, data.facts), [])


BEAM = Analysis("beam", BeamSummary, settings_of, _compute, {"beam": Output(pages.beam, sheets.beam)})
