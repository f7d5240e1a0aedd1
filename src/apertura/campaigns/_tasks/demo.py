"""The demonstration: the two campaigns that scan on the simulated bench."""

from pathlib import Path

from apertura.campaigns._campaign import Campaign
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.limits import MANIFEST_BYTES
from apertura.campaigns._formats.text import locate, read_text
from apertura.campaigns._manifest.named import MANIFEST_NAME
from apertura.campaigns._tasks.create import template_text, write_manifest

_MARK = "# Made by apertura demo. Edit it and run it again, as any campaign.\n"


def create_demos(folder: Path) -> list[Campaign]:
    """Write a planar and a dish campaign for the simulated bench, in two folders inside `folder`."""
    return [_create(folder / name, f"{name}-simulated") for name in ("planar", "dish")]


def _create(folder: Path, template: str) -> Campaign:
    """If the demo exists already, it is kept with the user's edits."""
    existing = locate(folder, MANIFEST_NAME)
    if not (folder.is_dir() and any(folder.iterdir())):
        return write_manifest(folder, _MARK + template_text(template))
    if not (existing.exists() and read_text(existing, MANIFEST_BYTES).startswith(_MARK)):
        raise InputError(f"{folder} holds files that are not the demo's. Name another folder.")
    return Campaign(folder)
