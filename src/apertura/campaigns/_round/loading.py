"""A kind's way to its files."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.samples import Samples
from apertura.campaigns._round.coordinates import Coordinate
from apertura.campaigns._round.keys import RoundManifest


def loader(
    coordinates: Sequence[Coordinate],
) -> Callable[[RoundManifest, Mapping[str, Path], Progress], Samples]:
    def load(manifest: RoundManifest, paths: Mapping[str, Path], progress: Progress) -> Samples:
        from apertura.campaigns._round.load import read_scans  # here, so that looking at a result stays quick

        return read_scans(coordinates, manifest, paths, progress)

    return load
