"""A planar scan as a folder of Touchstone files."""

from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._formats.folder import Naming, placed_files, read_sweeps
from apertura.campaigns._formats.rows import Origin
from apertura.campaigns._kinds.planar.load.axes import Placed, place
from apertura.campaigns._kinds.planar.load.rows import PlanarRows
from apertura.campaigns._kinds.planar.manifest.samples import PlanarImport
from apertura.engine._base import Real

NAMING = Naming(
    lengths=("X", "Y", "Z"),
    angles=(),
    least=2,
    example="sparams_X10.0_Y0.0_Z25.0.s2p",
    signed_example="X-10.0_Y25.0.s2p",
)


def read_folder(folder: Path, orientation: str, settings: PlanarImport, reading: Reading) -> PlanarRows:
    if settings.length_unit not in (None, "mm"):
        raise InputError(
            f"{folder}: coordinates in file names are mm, unless the names say otherwise. "
            "Remove import.length_unit.",
            key="import.length_unit",
        )
    files, coordinates = placed_files(folder, orientation, NAMING, reading)
    placed = place(folder, Placed(_plane(folder, coordinates), {}), settings, reading)
    frequency_hz, values = read_sweeps(folder, files, settings.parameter, reading)
    origin = Origin(str(folder), lambda row: files[row].name)
    return PlanarRows(origin, placed.positions, frequency_hz[None, :], {orientation: values})


def _plane(folder: Path, coordinates: dict[str, Real]) -> dict[str, Real]:
    """Return the two coordinates that vary. A third is the scanner's own height, not the distance to the antenna."""
    varying = [axis for axis in coordinates if np.ptp(coordinates[axis]) > 0]
    if len(varying) != 2:
        raise InputError(
            f"{folder}: two coordinates must vary in the file names, but {', '.join(varying) or 'none'} "
            f"{'do' if len(varying) > 2 else 'does'}. Keep the files of one whole plane in the folder."
        )
    return {axis.lower(): coordinates[axis] for axis in varying}
