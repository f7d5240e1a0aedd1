"""What each kind of campaign needs to know that its files do not say."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from apertura.campaigns._core.needs import Need, Reading, one_of
from apertura.campaigns._formats.observatory import is_observatory_file
from apertura.campaigns._formats.patterns import read_patterns
from apertura.campaigns._formats.samples import SampleRows
from apertura.campaigns._kinds.planar.load import distance_need, read_files
from apertura.campaigns._kinds.planar.manifest.samples import PlanarImport
from apertura.campaigns._kinds.reflector.load import positions_of, read_beam_rows, source_positions, stated_hz
from apertura.campaigns._kinds.reflector.manifest.files import BeamImport
from apertura.campaigns._tasks.importing.observatory import stated_keys
from apertura.engine._base import Real

FIRST_ORDER = {"analysis.surface.zernike_order": 5}  # for maps with no phase
_OPTIONAL_FOR_A_SCAN = {
    "antenna.width_mm": "How wide is the antenna's aperture along x, in mm? "
    "It sets the angle out to which the pattern is valid.",
    "antenna.height_mm": "How high is it along y, in mm?",
}
_OPTIONAL_FOR_A_DISH = {
    # The phase in a hole that is not stated would count as a surface error.
    "dish.blockage_diameter_m": "How wide is the hole or the shadow in the middle of the dish, in m?",
    "source.range_m": "How far away is the source, in m? Leave it out for a satellite or a star.",
    "dish.pivot_m": "Where do the mount's axes cross, in m from the vertex? Behind it is negative.",
}
_BASELINE = (
    "Where is the reference antenna, as [east, north, up] in m from the pivot? "
    "Leave it out if there is none, or if its fringe was stopped."
)


def planar_needs(settings: PlanarImport, paths: Mapping[str, Path], reading: Reading) -> None:
    files = read_files(settings, paths, reading)
    reading.need(distance_need(files))
    for key, question in _OPTIONAL_FOR_A_SCAN.items():
        reading.need(Need(key, "", question, required=False))


def reflector_needs(settings: BeamImport, paths: Mapping[str, Path], reading: Reading) -> dict[str, Any]:
    """Also returns the keys that the beam map itself gives."""
    beam, given = paths["beam"], dict[str, Any]()
    hertz: Real | None = None
    if is_observatory_file(beam):
        given = stated_keys(beam, settings, reading)
    elif beam.suffix.lower() == ".grd":
        tables = read_patterns(beam, None)
        hertz = np.array([table.frequency_hz for table in tables if table.frequency_hz])
    else:
        read = read_beam_rows(beam, settings, reading)
        hertz = stated_hz(read) if read else None
        if read and source_positions(read, reading):
            reading.need(Need("source.reference_antenna_m", "", _BASELINE, required=False))
        elif read and "az" in read.numbers:
            _ask_for_the_source(read, reading)
    if hertz is not None and hertz.size and np.ptp(hertz) < 1e-3 * hertz.max():
        given["source.frequency_ghz"] = float(f"{np.median(hertz) / 1e9:.9g}")
    reading.need(required("source.frequency_ghz", "the frequency of the map, in GHz", "12.0"))
    reading.need(required("dish.diameter_m", "the dish's diameter, in m", "12.0"))
    reading.need(required("dish.focal_length_m", "the dish's focal length, in m", "4.8"))
    for key, question in _OPTIONAL_FOR_A_DISH.items():
        reading.need(Need(key, "", question, required=False))
    return given


def _ask_for_the_source(read: SampleRows, reading: Reading) -> None:
    """The returns to the source show its direction, and failing those the strongest sample."""
    positions = positions_of(read, reading)
    returns = np.flatnonzero(read.numbers.get("calibration", np.zeros(1)) == 1)
    best = returns[0] if returns.size else np.abs(read.values[""][:, 0]).argmax()
    has_units = not reading.missing
    for name in ("azimuth", "elevation"):
        at = f"{math.degrees(positions[f'{name}_rad'][best]):.7g}" if has_units else None
        need = required(f"source.{name}_deg", f"the source's {name}, in deg", at or "45.0")
        reading.need(replace(need, suggested=at))


def kind_need(path: Path) -> Need:
    choices = one_of("kind", ("planar", "reflector", "turntable", "spherical", "cylindrical"))
    question = f"Is {path.name} a planar scan, a reflector's beam map, or a scan that goes round?"
    return Need("kind", "", question, choices=choices, suggested="planar", required=False)


def orientation_need(names: Sequence[str], first: str) -> Need:
    """`names` are the files as the manifest has them, and `first` the axis that the first one has now."""
    choices = {
        axis: {"import.x": None, "import.y": None} | dict(zip(keys, names, strict=False))
        for axis, keys in (("x", ("import.x", "import.y")), ("y", ("import.y", "import.x")))
    }
    question = f"Along which axis did the probe lie in {Path(names[0]).name}? From the front, x is right and y is up."
    return Need("orientation", "", question, json.dumps(first), choices, suggested=first, required=False)


def required(key: str, what: str, example: str) -> Need:
    return Need(key, f"{key} is missing. Add {what}, as in {key} = {example}.", f"What is {what}?", example)
