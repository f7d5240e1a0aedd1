"""The one way in to these formats."""

from pathlib import Path

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._formats.geometry import FileLayout
from apertura.campaigns._formats.observatory import is_zarr
from apertura.campaigns._formats.observatory.astrohack import read_astrohack
from apertura.campaigns._formats.observatory.beam_file import BeamFile, Choice
from apertura.campaigns._formats.observatory.fits_units import read_units
from apertura.campaigns._formats.observatory.image import read_image
from apertura.campaigns._formats.observatory.pyoof import is_pyoof, read_pyoof


def read_beam_file(path: Path, choice: Choice, layout: FileLayout, reading: Reading) -> BeamFile | None:
    """Return the chosen maps, or None if `reading` has been given the keys that are needed first."""
    units = [] if is_zarr(path) else read_units(path)
    if units and not is_pyoof(units):
        return read_image(units, choice, layout, reading)
    unused = {
        "header": layout.header,
        "columns": layout.columns,
        "polarization": units and choice.polarization,
    }
    if key := next((key for key, value in unused.items() if value), None):
        raise InputError(f"{path} says itself what it holds. Remove import.{key}.", key=f"import.{key}")
    return read_pyoof(units, choice, reading) if units else read_astrohack(path, choice, reading)
