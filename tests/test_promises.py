"""The public names that later releases must keep. Add to public-names.txt; never take from it."""

import dataclasses
import importlib
import inspect
from pathlib import Path

import typer.main

from apertura.campaigns._manifest.messages import known_keys
from apertura.campaigns._run.kinds import KINDS
from apertura.console._commands import app

HERE = Path(__file__).parent
ENGINE = [
    "corrections",
    "cylindrical",
    "models",
    "patterns",
    "planar",
    "reflector",
    "spherical",
    "uncertainty",
]
PACKAGES = ["", ".campaigns", ".console", ".devices", *(f".engine.{folder}" for folder in ENGINE)]
PACKAGES += [f".campaigns.{name}" for name in ("bench", "importing", "listing", "readouts", "views")]


def signature(name, thing):
    """With each argument's place, since a caller may go by it."""
    parameters = inspect.signature(thing).parameters.values()
    for place, each in enumerate(p for p in parameters if p.name != "self"):
        yield f"{name}({'*' if each.kind is each.KEYWORD_ONLY else place}, {each.name})"


def public_names():
    for package in (importlib.import_module(f"apertura{name}") for name in PACKAGES):
        for name in package.__all__:
            thing, whole = getattr(package, name), f"{package.__name__}.{name}"
            yield whole
            if inspect.isfunction(thing) or dataclasses.is_dataclass(thing) or name == "Campaign":
                yield from signature(whole, thing)
            for member, value in vars(thing).items() if inspect.isclass(thing) else ():
                if member[0] != "_" and (inspect.isfunction(value) or isinstance(value, property)):
                    yield f"{whole}.{member}"
                    yield from signature(f"{whole}.{member}", value) if inspect.isfunction(value) else ()
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        yield from (f"command {name} {flag}" for p in command.params for flag in p.opts if flag[0] == "-")
    for name, kind in KINDS.items():
        yield from (f"{name} key {key}" for key in known_keys(kind.manifest))
        yield from (f"{name} result {output}" for output in kind.outputs)


def test_public_names_are_kept_and_new_ones_are_listed():
    pinned, now = set((HERE / "public-names.txt").read_text().splitlines()), set(public_names())
    assert sorted(pinned - now) == [], "these were promised"
    assert sorted(now - pinned) == [], "add these to public-names.txt, or make them private"
