"""What later releases must keep: stored campaigns, and public names. Add to these lists; never take from them."""

import dataclasses
import importlib
import inspect
import tarfile
from pathlib import Path

import numpy as np
import pytest
import typer.main
from scans import snapshot

from apertura.campaigns import Campaign
from apertura.campaigns._manifest.messages import known_keys
from apertura.campaigns._run.kinds import KINDS
from apertura.console._commands import app

HERE = Path(__file__).parent
PACKAGES = ["", ".campaigns", ".console", ".devices", ".engine.patterns", ".engine.planar"]
STORED = {
    "format-1-planar": (8, "farfield", "e_theta", "width_x_deg", 37.3588),
    "format-1-reflector": (10, "surface", "planes", "rms_mm", 0.137290),
}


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


@pytest.mark.parametrize("archive", STORED)
def test_a_campaign_stored_by_an_earlier_release_opens_whole(cli, tmp_path, archive):
    count, main, array, key, value = STORED[archive]
    with tarfile.open(HERE / "stored" / f"{archive}.tar.xz") as packed:
        packed.extractall(tmp_path, filter="data")
    (folder,) = tmp_path.iterdir()
    campaign, points = (
        Campaign(folder),
        snapshot(folder / "data/samples/0001") | snapshot(folder / "data/scan"),
    )

    def figure():
        figures = campaign.result("figures").summary["figures"]
        return (figures[0] if isinstance(figures, list) else figures)[key]

    assert figure() == pytest.approx(value, rel=1e-5)
    assert len(campaign.outputs()) >= count
    for name in campaign.outputs():
        assert cli("show", folder, name).exit_code == 0
        assert cli("export", folder, name, "--to", tmp_path / "out.csv").exit_code == 0
    assert campaign.scan.status().state == "complete"
    before = campaign.result(main).read(array)
    campaign.run()
    assert not campaign.result(main).stale
    assert np.nanmax(abs(campaign.result(main).read(array) - before)) < 0.02 * np.nanmax(abs(before))
    assert all(path.read_bytes() == content for path, content in points.items())
