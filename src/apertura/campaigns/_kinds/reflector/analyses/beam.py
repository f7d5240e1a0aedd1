"""The beam map itself, free of drift."""

from typing import TYPE_CHECKING, Any

from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._core.result import Array
from apertura.campaigns._kinds.reflector.analyses.surface import pages, sheets
from apertura.campaigns._kinds.reflector.manifest.geometry import settings_of

if TYPE_CHECKING:
    from apertura.campaigns._kinds.reflector.prepare import ReflectorData


def _compute(data: "ReflectorData", context: Context) -> Computed:
    beam = data.maps[0]
    arrays = {"u": beam.coverage.u, "v": beam.coverage.v, "value": beam.values}
    return Computed(
        {name: Array(values, ("sample",), "1") for name, values in arrays.items()}, data.facts, []
    )


BEAM = Analysis("beam", dict[str, Any], settings_of, _compute, {"beam": Output(pages.beam, sheets.beam)})
