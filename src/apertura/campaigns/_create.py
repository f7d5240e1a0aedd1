"""New campaigns from the commented templates."""

import os
from contextlib import suppress
from importlib import resources
from pathlib import Path

from apertura.campaigns._campaign import MANIFEST_NAME, Campaign
from apertura.campaigns._editing import with_value
from apertura.campaigns._errors import AperturaError, InputError, StoreError, choose_from, quoted
from apertura.campaigns._formats.text import folded, locate
from apertura.campaigns._store.durable import replacing

_TEMPLATES = resources.files("apertura.campaigns") / "templates"


def templates() -> dict[str, str]:
    """Each template's name, and what it is for."""
    files = sorted((file for file in _TEMPLATES.iterdir() if file.name.endswith(".toml")), key=str)
    return {f.name.removesuffix(".toml"): f.read_text("utf-8").split("\n")[0].lstrip("# ") for f in files}


def create(folder: str | os.PathLike[str], template: str) -> Campaign:
    """Write a template as the manifest of `folder`. An existing manifest is never replaced."""
    if folded(template) not in templates():
        raise InputError(f"There is no template {quoted(template)}. {choose_from(template, templates())}")
    return write_manifest(Path(folder), template_text(folded(template)))


def copy(campaign: Campaign, folder: Path) -> Campaign:
    """A new campaign with the same manifest and no data. Its paths are changed to reach the same files."""
    text = campaign.read_manifest()
    with suppress(AperturaError):  # a broken manifest is copied as it is
        manifest = campaign._pipeline().manifest
        files = {
            f"import.{key}": name
            for key, name in (manifest.source_files.files() if manifest.source_files else {}).items()
        }
        if (bench := getattr(manifest, "bench", None)) and bench.file:
            files["bench.file"] = bench.file
        if (probe := getattr(manifest, "probe", None)) and probe.file:
            files["probe.file"] = probe.file
        for key, name in files.items():
            text = with_value(
                text, key, Path(os.path.relpath(locate(campaign.folder, name), folder)).as_posix()
            )
    return write_manifest(folder, text)


def template_text(name: str) -> str:
    return (_TEMPLATES / f"{name}.toml").read_text("utf-8")


def write_manifest(folder: Path, text: str) -> Campaign:
    path = locate(folder, MANIFEST_NAME)
    if path.exists():
        raise InputError(f"{path} exists already. Edit it, or name another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_text(text, encoding="utf-8")
    except OSError as error:
        raise StoreError(f"Cannot write {path}: {error.strerror}. Name a folder you can write to.") from error
    return Campaign(folder)
