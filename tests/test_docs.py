"""The manual: its references follow the code, its examples run, its links hold and its site needs no network."""

import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import links
import numpy as np
import pytest
import references
import typer.main
from documented import result_rows

from apertura.campaigns import Campaign
from apertura.campaigns._manifest.messages import known_keys
from apertura.campaigns._run.kinds import KINDS
from apertura.console._commands import app
from apertura.console._exit import Exit

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
PROMISED = (ROOT / "tests/public-names.txt").read_text().splitlines()


def text_of(name):
    return (DOCS / name).read_text(encoding="utf-8")


def test_the_references_follow_the_code():
    texts = {str(page): page.read_text(encoding="utf-8") for page in DOCS.rglob("*.md")}
    outdated = [name for name, text in texts.items() if references.renewed(text) != text]
    assert outdated == [], "these pages are out of date. Renew them with: make references"


def test_renewing_restores_a_changed_row_and_keeps_the_text_around_it():
    text = text_of("reference/manifest.md")
    changed = text.replace("| `115200` |", "| `9600` |")
    assert changed != text
    assert references.renewed(changed + "By hand.") == references.renewed(text) + "By hand."


def test_the_manifest_reference_has_a_row_for_each_key_and_no_other():
    rows = set(re.findall(r"(?m)^\| `(.*?)` \|", text_of("reference/manifest.md")))
    keys = {key for kind in KINDS.values() for key in known_keys(kind.manifest)}
    assert rows >= keys
    # Only the keys inside a list of tables are beyond `known_keys`.
    assert {row.rpartition(".")[0] for row in rows - keys} <= {"simulation.panels", "bench.simulation.faults"}


@pytest.mark.parametrize(
    ("key", "cells"),
    [
        ("bench.mount.speed_deg_s", "| number in degrees/s, 0.001 to 100 | `1.0` |"),
        ("analysis.uncertainty.sidelobe_db", "| number in dB, at least −100 and below 0 | `-30.0` |"),
        ("analysis.gain.standard", "| path | required |"),
        ("scan.sampling", '| `"grid"` or `"minimum"` | `"grid"` | planar |'),
        ("dish.panels_per_ring", "| list of whole numbers, 1 to 10,000 |  |"),
    ],
)
def test_a_keys_row_gives_its_type_bounds_default_and_kinds(key, cells):
    assert re.search(rf"(?m)^\| `{key}` .*", text_of("reference/manifest.md"))[0].endswith(cells)


def test_the_command_reference_has_each_command_flag_and_exit_code():
    text = text_of("reference/commands.md")
    sections = dict(re.findall(r"(?s)### apertura (\w+)\n(.*?)(?=\n##)", text))
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("--")]
        assert [flag for flag in flags if f"| `{flag}" not in sections[name]] == []
    assert re.findall(r"(?m)^\| (\d+) \|", text) == [str(code.value) for code in Exit]


def test_the_python_reference_has_each_public_name():
    pages = [DOCS / "reference/python.md", *(DOCS / "reference/python").glob("*.md")]
    headings = re.findall(r"(?m)^#+ `(.*)`$", "\n".join(page.read_text(encoding="utf-8") for page in pages))
    names = {".".join(name.split(".")[-2:]) for name in PROMISED if re.fullmatch(r"apertura[\w.]+", name)}
    assert names - set(headings) == {"Link.check", "Link.log"}  # fields, which stand in their class's outline


def test_the_results_reference_and_the_help_have_each_result(cli):
    assert set(result_rows()) == {(name, output) for name, kind in KINDS.items() for output in kind.outputs}
    words = re.findall(r"[a-z-]+", re.sub(r"-\n *", "-", cli("show", "--help").stdout))
    assert {output for _, output in result_rows()} - set(words) == set()


def test_the_python_example_runs(cli, tmp_path, monkeypatch):
    example = re.search(r"```python\n(.*?)```", text_of("how-to/python.md"), re.DOTALL)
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


@pytest.mark.parametrize("page", links.pages(ROOT), ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    assert list(links.broken_links(page, ROOT)) == []


def test_links_lead_somewhere_from_the_navigation_and_to_every_page():
    assert list(links.broken_navigation(ROOT)) == []


@pytest.mark.parametrize(
    ("name", "addition", "fault"),
    [
        ("README.md", "`[code](gone.md)` [far](https://example.org/gone.md)", ""),
        ("README.md", "[a](docs/gone.md)", "README.md, line 3: docs/gone.md does not exist"),
        ("README.md", "[a](docs/index.md#gone)", "docs/index.md#gone names a heading"),
        ("docs/index.md", "| a |\n| --- |\n| [a](#gone) |", "line 5: #gone names a heading"),
        ("docs/index.md", "[a][b]\n\n[b]: gone.md", "gone.md does not exist"),
        ("docs/index.md", "![a](gone.png)", "gone.png does not exist"),
        ("docs/index.md", "![a](https://example.org/a.png)", "needs the network"),
        ("docs/index.md", "[a](../README.md)", "is outside docs/"),
        ("docs/index.md", "[a](.)", "is a folder"),
        ("docs/more.md", "# More", "docs/more.md is not in the navigation"),
        ("mkdocs.yml", "  - gone.md", "nav names gone.md"),
    ],
)
def test_the_check_of_the_links_can_fail(tmp_path, capsys, name, addition, fault):
    files = {
        "README.md": "[a](docs/index.md#the-cut-at-φ--0-scan)",
        "docs/index.md": "# The cut at φ = 0°: `[scan]`",
        "mkdocs.yml": "nav:\n  - Home: index.md",
    }
    files[name] = f"{files.get(name, '')}\n\n{addition}"
    (tmp_path / "docs").mkdir()
    for each, text in files.items():
        (tmp_path / each).write_text(text, encoding="utf-8")
    assert links.main(tmp_path.resolve()) == (1 if fault else 0)
    assert fault in capsys.readouterr().err


def test_the_site_loads_nothing_from_the_network(tmp_path):
    """One page is enough to show what the theme loads."""
    shutil.copytree(DOCS / "assets", tmp_path / "docs/assets")
    (tmp_path / "docs/index.md").write_text("# The cut at φ = 0°: `[scan]`", encoding="utf-8")
    settings = (ROOT / "mkdocs.yml").read_text(encoding="utf-8")
    (tmp_path / "mkdocs.yml").write_text(settings.partition("\nnav:")[0], encoding="utf-8")
    subprocess.run([sys.executable, "-m", "zensical", "build", "--strict"], cwd=tmp_path, check=True)
    page = (tmp_path / "site/index.html").read_text(encoding="utf-8")
    loaded = re.findall(r'<(?:script|link|img)\b[^>]*\b(?:src|href)="(.*?)"', page)
    assert [address for address in loaded if not (tmp_path / "site" / address).is_file()] == []
    assert any(address.endswith("assets/iframe-worker.js") for address in loaded)
    assert (tmp_path / "site/search.js").exists()
    assert 'id="the-cut-at-φ--0-scan"' in page
