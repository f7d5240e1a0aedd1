"""New campaigns: from a commented template, as a copy of another, or for the demonstration."""

import os
from contextlib import suppress
from importlib import resources
from pathlib import Path

from apertura.campaigns._campaign import Campaign
from apertura.campaigns._core.errors import AperturaError, InputError, StoreError, choose_from, quoted
from apertura.campaigns._core.limits import MANIFEST_BYTES
from apertura.campaigns._formats.text import folded, locate, read_text
from apertura.campaigns._manifest.editing import with_value
from apertura.campaigns._manifest.named import MANIFEST_NAME
from apertura.campaigns._store.durable import replacing

_TEMPLATES = resources.files("apertura.campaigns") / "templates"
_DEMO_MARK = "# Made by apertura demo. Edit it and run it again, as any campaign.\n"


def templates() -> dict[str, str]:
    """Return each template's name, and what it is for."""
    files = sorted((file for file in _TEMPLATES.iterdir() if file.name.endswith(".toml")), key=str)
    return {f.name.removesuffix(".toml"): f.read_text("utf-8").split("\n")[0].lstrip("# ") for f in files}


def create(folder: str | os.PathLike[str], template: str) -> Campaign:
    """Write a template as the manifest of `folder`. An existing manifest is never replaced.

    A template may bring tables that it names. A file of such a name that exists already is kept.
    """
    if folded(template) not in templates():
        raise InputError(f"There is no template {quoted(template)}. {choose_from(template, templates())}")
    prefix = f"{folded(template)}."
    tables = {
        file.name.removeprefix(prefix): file.read_text("utf-8")
        for file in _TEMPLATES.iterdir()
        if file.name.startswith(prefix) and file.name.endswith(".csv")
    }
    refuse_existing(Path(folder))
    for name, text in tables.items():
        if not locate(Path(folder), name).exists():
            _write(Path(folder) / name, text)
    return write_manifest(Path(folder), _template_text(folded(template)))


def create_copy(campaign: Campaign, folder: Path) -> Campaign:
    """Start a campaign with the same manifest and no data. Its paths are changed to reach the same files."""

    def moved(name: str) -> str:
        return Path(os.path.relpath(locate(campaign.folder, name), folder)).as_posix()

    text = campaign.read_manifest()
    with suppress(AperturaError):  # a broken manifest is copied as it is
        for key, names in campaign._pipeline().manifest.named_files().items():
            text = with_value(text, key, moved(names) if isinstance(names, str) else [*map(moved, names)])
    return write_manifest(folder, text)


def _template_text(name: str) -> str:
    return (_TEMPLATES / f"{name}.toml").read_text("utf-8")


def refuse_existing(folder: Path) -> None:
    path = locate(folder, MANIFEST_NAME)
    if path.exists():
        raise InputError(f"{path} exists already. Edit it, or name another folder.")


def write_manifest(folder: Path, text: str) -> Campaign:
    refuse_existing(folder)
    _write(folder / MANIFEST_NAME, text)
    return Campaign(folder)


def _write(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_text(text, encoding="utf-8")
    except OSError as error:
        raise StoreError(f"Cannot write {path}: {error.strerror}. Name a folder you can write to.") from error


def create_demos(folder: Path) -> list[Campaign]:
    """Write a planar, a dish and a spherical campaign for the simulated bench, each in a folder inside `folder`."""
    return [_create_demo(folder / name, f"{name}-simulated") for name in ("planar", "dish", "sphere")]


def _create_demo(folder: Path, template: str) -> Campaign:
    """If the demo exists already, it is kept with the user's edits."""
    existing = locate(folder, MANIFEST_NAME)
    if not (folder.is_dir() and any(folder.iterdir())):
        return write_manifest(folder, _DEMO_MARK + _template_text(template))
    if not (existing.exists() and read_text(existing, MANIFEST_BYTES).startswith(_DEMO_MARK)):
        raise InputError(f"{folder} holds files that are not the demo's. Name another folder.")
    return Campaign(folder)
