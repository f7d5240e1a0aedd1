"""A stored pattern in the formats of other programs. These formats have no place for the valid angle."""

from functools import partial
from pathlib import Path

import numpy as np

from apertura.campaigns._analyses import stored
from apertura.campaigns._core.result import Result
from apertura.campaigns._core.views import Selection
from apertura.engine._base import Complex


def _write(suffix: str, path: Path, result: Result, selection: Selection, comments: list[str]) -> None:
    # Imported here, so that `show` does not load every pattern format.
    from apertura.campaigns._formats.patterns.cst import write_ffs
    from apertura.campaigns._formats.patterns.grasp import write_cut, write_grd
    from apertura.campaigns._formats.patterns.tables import Sphere

    write = {".cut": write_cut, ".grd": write_grd, ".ffs": write_ffs}[suffix]
    theta, phi = (np.degrees(result.read(name)).round(9) for name in ("theta", "phi"))
    rows = [(index, result.summary["figures"][index]) for index in stored.selected(result, selection)]
    write(path, [Sphere(row["frequency_hz"], theta, phi, partial(_scaled, result, i)) for i, row in rows])


def _scaled(result: Result, index: int) -> Complex:
    """Return E theta and E phi, scaled so that their power at the beam equals the directivity."""
    row, field = result.summary["figures"][index], stored.on_sphere(result, index)
    at_beam = stored.on_cuts(result, index, stored.BEAM_CUTS)[0].magnitude()[0]
    scale = 10 ** (row["directivity_estimate_dbi"] / 20) / at_beam[at_beam.size // 2]
    return np.asarray(np.array([field.e_theta, field.e_phi]) * scale)


PATTERN_WRITERS = {suffix: partial(_write, suffix) for suffix in (".cut", ".grd", ".ffs")}
