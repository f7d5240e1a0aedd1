"""A new campaign from data files: start a draft, answer its needs, and write it."""

from collections.abc import Sequence
from pathlib import Path

from apertura.campaigns._core.needs import Need
from apertura.campaigns._tasks.create import refuse_existing
from apertura.campaigns._tasks.importing.draft import Draft
from apertura.campaigns._tasks.importing.level_maps import LevelMapsDraft, are_level_maps
from apertura.campaigns._tasks.importing.level_planes import LevelPlanesDraft, are_level_planes

__all__ = ["Draft", "Need", "start_draft"]


def start_draft(folder: Path, paths: Sequence[Path]) -> Draft:
    """Return a draft manifest for the data files at `paths`. The folder must not be a campaign already."""
    refuse_existing(folder)
    if are_level_maps(paths):
        return LevelMapsDraft(folder, paths)
    return (LevelPlanesDraft if are_level_planes(paths) else Draft)(folder, paths)
