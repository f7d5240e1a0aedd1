"""A scan's points as folders of .s2p files, with a file for each point."""

import shutil
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress, tracked
from apertura.campaigns._scan.journal import Journal

_FOLDERS = ("co", "cx")
_ORDER = ("S11", "S21", "S12", "S22")


def write_folders(target: Path, journal: Journal, progress: Progress) -> None:
    """X and Z in the names are x and y, whichever way the scanner's axes ran. Returns to the centre are left out."""
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise InputError(f"{target} exists already. Name a new folder for the Touchstone files.")
    if not journal.has_phase:
        raise InputError(
            "The scan measured levels, and a Touchstone file needs phase. Export a .csv file instead."
        )
    points, measured = journal.points(), journal.facts["parameters"]
    if (points["orientation"] >= len(_FOLDERS)).any():
        raise InputError("The scan has several planes, and the folders hold one. Export a .csv file instead.")
    if beyond := [name for name in measured if name not in _ORDER]:
        raise InputError(
            f"The scan measured {beyond[0]}, and an .s2p file holds only ports 1 and 2. Export the nearfield "
            "result to a .csv file instead."
        )
    points, columns = points[~points["is_return"]], [_ORDER.index(name) for name in measured]
    head = f"! Measured: {' '.join(measured)}. Any other parameter is written as zero.\n# HZ S RI R 50\n"
    scratch = target.with_name(f".{target.name}.partial")
    shutil.rmtree(scratch, ignore_errors=True)
    try:
        scratch.mkdir()
        for point in tracked(list(points), "Writing Touchstone", progress):
            x, y = (point["position"] * 1e3).round(2) + 0.0
            folder = scratch / _FOLDERS[point["orientation"]]
            folder.mkdir(exist_ok=True)
            s = np.zeros((journal.frequency_hz.size, 4), complex)
            s[:, columns] = point["values"].T
            rows = np.column_stack([journal.frequency_hz, s.view(float)])
            text = ("%.15g" + " %.12e" * 8 + "\n") * len(rows) % tuple(rows.ravel())
            (folder / f"sparams_X{x:.2f}_Y0.00_Z{y:.2f}.s2p").write_text(head + text, encoding="ascii")
        if target.exists():
            target.rmdir()
        scratch.rename(target)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
