"""The references are checked against the code."""

import re
from pathlib import Path

import pytest
import typer.main

from apertura.campaigns._manifest.messages import known_keys
from apertura.campaigns._run.kinds import KINDS
from apertura.console._commands import app

DOCS = Path(__file__).parents[1] / "docs"


def test_manifest_reference_has_every_key_and_no_other():
    keys = {key for kind in KINDS.values() for key in known_keys(kind.manifest)}
    leaves = {key for key in keys if not any(other.startswith(key + ".") for other in keys)}
    first_cells = re.findall(r"(?m)^\| (`.*?) \|", (DOCS / "manifest.md").read_text(encoding="utf-8"))
    assert set(re.findall("`(.*?)`", "".join(first_cells))) == leaves


def test_command_reference_has_every_command_flag_and_result():
    text = (DOCS / "commands.md").read_text(encoding="utf-8")
    commands = typer.main.get_command(app).commands
    flags = [flag for c in commands.values() for p in c.params for flag in p.opts if flag.startswith("--")]
    results = [f"`{name}`" for kind in KINDS.values() for name in kind.outputs]
    assert [
        word for word in [*(f"apertura {c}" for c in commands), *flags, *results] if word not in text
    ] == []


def test_the_python_example_runs(cli, tmp_path, monkeypatch):
    example = re.search(r"```python\n(.*?)```", (DOCS / "commands.md").read_text(encoding="utf-8"), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    cli("new", "apertura-demo/planar", "--from", "planar-simulated")
    exec(example[1], {})
    assert (tmp_path / "cuts.png").exists()


@pytest.mark.parametrize(
    "page", [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
