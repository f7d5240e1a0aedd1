"""The near field: the samples on their grid, as maps and as rows."""

from typing import TYPE_CHECKING, cast

from numpy.typing import ArrayLike

from apertura.campaigns._analyses import stored
from apertura.campaigns._analyses.field_maps import nearfield_page
from apertura.campaigns._analyses.levels import NEAR_COMPONENTS
from apertura.campaigns._analyses.sheets import parts
from apertura.campaigns._core.analysis import Analysis, Computed, Context, Output
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import CsvTable, Selection
from apertura.campaigns._kinds.planar.analyses.retrieved import RETRIEVAL, is_retrieved, retrieval_arrays
from apertura.campaigns._kinds.planar.analyses.settings import of_the_scan
from apertura.campaigns._kinds.planar.facts import ScanFacts
from apertura.campaigns._kinds.planar.near_field import nearfield_arrays

if TYPE_CHECKING:
    from apertura.campaigns._kinds.planar.prepare.data import PlanarData


class Summary(ScanFacts):
    polarization: str


def _compute(scan: "PlanarData", context: Context) -> Computed[Summary]:
    summary = cast(Summary, {**scan.facts, "polarization": scan.polarization})
    of_the_phase = retrieval_arrays(scan.retrieval) if scan.retrieval else {}
    return Computed(nearfield_arrays(scan.near) | of_the_phase, summary, [])


def nearfield_sheet(result: Result, selection: Selection) -> CsvTable:
    """Return the field as `import.field` reads it, in metres. With several frequencies, a last column gives each."""
    indices = stored.selected(result, selection)
    x, y, z = result.read("x").round(12), result.read("y").round(12), result.summary["distance_mm"] / 1e3
    columns = ["X", "Y", "Z", "ExReal", "ExImg", "EyReal", "EyImg", "EzReal", "EzImg"]
    if len(indices) > 1:
        columns.append("frequency_hz")

    def block(number: int) -> list[ArrayLike]:
        index = indices[number]
        field = parts(result.read("ex", index), result.read("ey", index))
        return [x, y[:, None], z, *field, 0, 0, result.summary["frequencies_hz"][index]][: len(columns)]

    # This layout has no comment lines, but a retrieved phase must not pass for a measured one.
    return CsvTable(columns, len(indices), block, [] if is_retrieved(result) else None)


NEARFIELD = Analysis(
    "nearfield",
    Summary,
    of_the_scan,
    _compute,
    {
        "nearfield": Output(nearfield_page, nearfield_sheet, NEAR_COMPONENTS, by_frequency=True),
        "retrieval": RETRIEVAL,
    },
)
