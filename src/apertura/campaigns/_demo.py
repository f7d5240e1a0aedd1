"""The demonstration: simulated measurements, in campaigns that run like any other."""

from collections.abc import Callable
from pathlib import Path

from apertura.campaigns._campaign import MANIFEST_NAME, Campaign
from apertura.campaigns._create import write_manifest
from apertura.campaigns._errors import InputError
from apertura.campaigns._formats.csv_out import write_csv
from apertura.campaigns._formats.text import locate, read_text
from apertura.campaigns._limits import MANIFEST_BYTES
from apertura.campaigns._planar.demo import planar_demo
from apertura.campaigns._progress import quiet
from apertura.campaigns._reflector.demo import dish_demo
from apertura.campaigns._store.durable import replacing
from apertura.campaigns._views import Sheet

_MARK = "# Made by apertura demo. Edit it and run it again, as any campaign.\n"


def create_demos(folder: Path) -> list[Campaign]:
    return [_create(folder / "planar", planar_demo), _create(folder / "dish", dish_demo)]


def _create(folder: Path, demo: Callable[[], tuple[str, dict[str, Sheet]]]) -> Campaign:
    """Write what is missing, so that a second demo keeps the user's edits."""
    manifest, sheets = demo()
    existing = locate(folder, MANIFEST_NAME)
    if not existing.exists() and not (folder.is_dir() and any(folder.iterdir())):
        write_manifest(folder, _MARK + manifest)
    elif not (existing.exists() and read_text(existing, MANIFEST_BYTES).startswith(_MARK)):
        raise InputError(f"{folder} holds files that are not the demo's. Name another folder.")
    for name, sheet in sheets.items():
        if not (folder / name).exists():
            with replacing(folder / name) as scratch:
                write_csv(scratch, sheet, [], quiet)
    return Campaign(folder)
