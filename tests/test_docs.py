"""The references are checked against the code."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import typer.main

from apertura.campaigns import Campaign
from apertura.campaigns._manifest.messages import known_keys
from apertura.campaigns._run.kinds import KINDS
from apertura.console._commands import app

DOCS = Path(__file__).parents[1] / "docs"


def test_manifest_reference_has_every_key_and_no_other():
    keys = {key for kind in KINDS.values() for key in known_keys(kind.manifest)}
    leaves = {key for key in keys if not any(other.startswith(key + ".") for other in keys)}
    first_cells = re.findall(
        r"(?m)^\| (`.*?) \|", (DOCS / "reference/manifest.md").read_text(encoding="utf-8")
    )
    assert set(re.findall("`(.*?)`", "".join(first_cells))) == leaves


def test_command_reference_has_every_command_flag_and_result():
    text = (DOCS / "reference/commands.md").read_text(encoding="utf-8")
    commands = typer.main.get_command(app).commands
    flags = [flag for c in commands.values() for p in c.params for flag in p.opts if flag.startswith("--")]
    results = [f"`{name}`" for kind in KINDS.values() for name in kind.outputs]
    assert [
        word for word in [*(f"apertura {c}" for c in commands), *flags, *results] if word not in text
    ] == []


def test_the_python_example_runs(cli, tmp_path, monkeypatch):
    example = re.search(
        r"```python\n(.*?)```", (DOCS / "reference/commands.md").read_text(encoding="utf-8"), re.DOTALL
    )
    monkeypatch.chdir(tmp_path)
    cli("new", "apertura-demo/planar", "--from", "planar-simulated")
    Campaign("apertura-demo/planar").set_keys({"scan.width_mm": 100, "scan.height_mm": 80})
    exec(example[1], {})
    assert (tmp_path / "cuts.png").exists()


def test_the_worked_analysis_runs_once_it_is_in_its_kinds_list(cli, tmp_path, monkeypatch):
    text = (DOCS / "explanations/architecture.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], names)
    planar = KINDS["planar"]
    with_noise = replace(planar, analyses=[*planar.analyses, names["NOISE"]])
    monkeypatch.setattr("apertura.campaigns._kinds.planar.PLANAR", with_noise)
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(-200, 201, 8), np.arange(-200, 201, 8)))
    noise = np.random.default_rng(0).normal(size=(2, x.size)) * 1e-3 / np.sqrt(2)
    rows = np.column_stack([x, y, np.exp(-(x**2 + y**2) / 60**2) + noise[0], noise[1]])
    np.savetxt(tmp_path / "scan.csv", rows, delimiter=",", header="x_mm,y_mm,re,im", comments="")
    (tmp_path / "campaign.toml").write_text(
        'format = 1\nkind = "planar"\nscan.distance_mm = 100\n'
        'import = { x = "scan.csv", frequency_ghz = 10 }\n[analysis.noise]\n'
    )
    campaign = Campaign(tmp_path)
    campaign.run()
    assert campaign.result("noise").summary["rows"][0]["noise_rms"] == pytest.approx(1e-3, rel=0.1)
    campaign.export("noise", tmp_path / "noise.csv")
    assert "frequency_hz,noise_rms" in (tmp_path / "noise.csv").read_text()
    campaign.export_report(tmp_path / "report.html")
    assert "The noise is that of Ex" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [DOCS.parent / "README.md", *sorted(DOCS.rglob("*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
