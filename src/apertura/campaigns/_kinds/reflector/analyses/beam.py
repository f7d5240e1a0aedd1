"""The beam map itself, free of drift."""

from typing import TYPE_CHECKING, NotRequired, TypedDict, cast

import numpy as np

from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._core.result import Array
from apertura.campaigns._kinds.reflector.analyses.surface import pages, sheets
from apertura.campaigns._kinds.reflector.manifest.geometry import settings_of

if TYPE_CHECKING:
    from apertura.campaigns._kinds.reflector.prepare import ReflectorData


class BeamSummary(TypedDict):
    """What `check` reports of the map. `reference` says whether there is a reference map too.

    Maps with no phase have a `level`, and a step each. The other figures are the first map's.
    """

    samples: int
    size_deg: list[float]
    step_deg: float
    width_resolution_m: float
    panels: int
    reference: bool
    drift: dict[str, float] | None
    elevation_range_deg: list[float] | None  # of a moving source
    notes: list[str]
    level: NotRequired[str]
    steps_deg: NotRequired[list[float]]


def _compute(data: "ReflectorData", context: Context) -> Computed[BeamSummary]:
    maps = data.maps if data.level else data.maps[:1]  # a reference map is not shown
    columns = {
        "u": np.concatenate([each.coverage.u for each in maps]),
        "v": np.concatenate([each.coverage.v for each in maps]),
        "value": np.concatenate([each.values for each in maps]),
    }
    if data.level:
        columns["map"] = np.repeat(np.arange(len(maps)), [each.values.size for each in maps])
    arrays = {name: Array(values, ("sample",), "1") for name, values in columns.items()}
    return Computed(arrays, cast(BeamSummary, data.facts), [])


BEAM = Analysis("beam", BeamSummary, settings_of, _compute, {"beam": Output(pages.beam, sheets.beam)})
