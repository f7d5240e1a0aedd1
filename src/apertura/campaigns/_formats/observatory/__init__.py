"""Beam maps as observatories keep them: pyoof's FITS, FITS images, and astrohack's stores."""

from pathlib import Path

_FITS_SUFFIXES = (".fits", ".fit", ".fts")


def is_fits(path: Path) -> bool:
    return path.suffix.lower() in _FITS_SUFFIXES


def is_zarr(path: Path) -> bool:
    return path.suffix.lower() == ".zarr"


def is_observatory_file(path: Path) -> bool:
    return is_fits(path) or is_zarr(path)
