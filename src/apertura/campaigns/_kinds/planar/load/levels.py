"""Files of levels on several planes, as raw samples."""

from collections.abc import Mapping
from itertools import combinations, product
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import band
from apertura.campaigns._formats.frequencies import check_stated_frequency
from apertura.campaigns._kinds.planar.load.rows import PlanarRows, on_the_plane
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.planes import scan_name
from apertura.campaigns._manifest.common import file_key


def level_samples(
    manifest: PlanarManifest,
    paths: Mapping[str, Path],
    files: Mapping[str, PlanarRows | None],
    warnings: list[str],
) -> Samples:
    settings, read = manifest.source_files, dict[str, tuple[Path, Scan]]()
    assert settings
    for plane, orientation in product(range(settings.planes), "xy"):
        key = file_key(orientation, plane)
        if rows := files.get(key):
            scan = on_the_plane(rows, loose=False)[orientation]
            check_stated_frequency(paths[key], scan.frequency_hz, settings.frequency_ghz)
            if not scan.values.any():
                raise InputError(f"{paths[key]}: every sample is zero. Check the columns.")
            read[scan_name(orientation, plane)] = paths[key], scan
    for first, second in combinations(read.values(), 2):
        _check_pair(*first, *second)
    return Samples({name: scan for name, (_, scan) in read.items()}, list(dict.fromkeys(warnings)))


def _check_pair(path: Path, scan: Scan, other_path: Path, other: Scan) -> None:
    ours, theirs = scan.frequency_hz, other.frequency_hz
    if ours.size != theirs.size or np.abs(ours / theirs - 1).max() > 1e-6:
        raise InputError(
            f"The planes have different frequencies: {path} has {band(ours)}, and {other_path} has {band(theirs)}. "
            "Give every file the same ones."
        )
    if np.array_equal(scan.values, other.values):
        raise InputError(
            f"{path} and {other_path} hold the same levels. Give each plane and orientation its own scan."
        )
