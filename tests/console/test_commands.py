import gzip
import json
import re
import subprocess
import sys

import pytest
from scans import write_manifest

from apertura.campaigns import Campaign, create

NAMES = ["nearfield", "farfield", "cuts", "beam-cuts", "polarization", "figures"]


@pytest.fixture
def ran(ran_folder):
    return write_manifest(ran_folder, title="[red]$\\x$ \x1b[2J<b>")


def test_demo_finds_what_it_modelled_and_runs_twice(cli, tmp_path):
    first = cli("demo", tmp_path)
    assert (first.exit_code, first.stderr.count("Warning"), first.stderr.count("are simulated")) == (0, 3, 3)
    assert "HPBW" in first.stdout
    assert "The whole sphere is valid" in " ".join(first.stdout.split())
    assert "Worst: ring 3, panel 5" in first.stdout
    report = json.loads(cli("demo", tmp_path, "--json").stdout)["campaigns"][0]
    assert report["computed"] == []
    assert report["results"]["farfield"]["summary"]["figures"][1]["beam_theta_deg"] == pytest.approx(
        12, abs=0.3
    )


def test_demo_keeps_out_of_a_real_campaign(cli, tmp_path):
    cli("new", tmp_path / "planar", "--from", "planar-table")
    assert cli("demo", tmp_path).exit_code == 2


def test_new_lists_the_templates_and_check_says_what_is_missing(cli, tmp_path):
    assert "planar-touchstone" in cli("new", tmp_path).stderr
    assert cli("new", tmp_path / "c", "--from", "planar-table").exit_code == 0
    checked = cli("check", tmp_path / "c")
    assert (checked.exit_code, checked.stdout) == (2, "")
    assert 'import.x names "scan-x.csv"' in checked.stderr


def test_check_reports_on_stdout_and_warns_on_stderr(cli, folder):
    checked = cli("check", folder / "campaign.toml", "--json")
    assert json.loads(checked.stdout)["facts"]["points"] == [9, 8]
    assert checked.stderr.startswith("Warning: The scan's edge")
    assert "9 x 8 points" in cli("check", folder).stdout


def test_run_carries_on_past_a_failure(cli, folder):
    done = cli("run", folder / "nothing", folder, "--json")
    assert done.exit_code == 2
    assert ["error" in report for report in json.loads(done.stdout)["campaigns"]] == [True, False]


def test_a_campaign_that_this_run_scanned_is_listed_as_done(cli, ran, tmp_path):
    live = create(tmp_path / "live", "turntable-simulated")
    live.set_keys({"scan.step_deg": 30})
    table = cli("run", ran, live.folder).stdout.split(" state ")[-1]
    assert re.findall("done|up to date", table) == ["up to date", "done"]


@pytest.mark.parametrize("name", [None, *NAMES])
def test_show_is_plain_ascii_in_a_pipe(cli, ran, name):
    shown = cli("show", ran, *filter(None, [name])).stdout
    assert shown.isascii()
    assert "\x1b" not in shown
    assert "[red]$\\x$ \\x1b[2J<b>" in shown
    assert max(map(len, shown.split("\n"))) <= 80
    assert "valid" in shown.lower()


@pytest.mark.parametrize("component", ["cross", "theta", "lhcp", "total", "axial-ratio"])
def test_show_takes_a_component_and_a_frequency(cli, ran, component):
    shown = cli("show", ran, "--component", component, "--frequency-ghz", 19).stdout
    assert "Far field at 19 GHz" in shown
    assert "\nCo-polar\n" not in shown


@pytest.mark.parametrize("name", NAMES)
def test_every_result_exports_as_a_figure(cli, ran, name):
    assert cli("export", ran, name, "--to", ran / "f.svg").exit_code == 0
    drawing = (ran / "f.svg").read_text(encoding="utf-8")
    assert "[red]$\\x$ \\x1b[2J&lt;b&gt;" in drawing
    assert ("beyond the valid" in drawing) == (name not in ("nearfield", "figures"))


@pytest.mark.parametrize(("file", "start"), [("f.PNG", b"\x89PNG"), ("f.pdf", b"%PDF"), ("f.csv", b"# ")])
def test_the_extension_picks_the_format(cli, ran, file, start):
    cli("export", ran, "farfield", "--to", ran / file)
    assert (ran / file).read_bytes().startswith(start)


def test_stale_is_said_everywhere(cli, ran):
    write_manifest(ran, scan={"distance_mm": 51})
    assert "STALE: scan.distance_mm changed" in cli("show", ran, "farfield").stdout
    assert json.loads(cli("show", ran, "--json").stdout)["results"]["farfield"]["stale"]
    for file in ("f.csv", "f.svg"):
        assert "stale" in cli("export", ran, "cuts", "--to", ran / file).stderr
        assert "STALE" in (ran / file).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["show", "farfeld"], "Did you mean farfield?"),
        (["show", "farfield", "--frequency-ghz", "21"], "The nearest is 20 GHz"),
        (["show", "nearfield", "--component", "theta"], "no component"),
        (["show", "--range-db", "nan"], "--range-db"),
        (["export", "farfield", "--to", "f.xlsx"], ".csv, .png, .svg, .pdf"),
        (["export", "farfield", "--to", "no/such/f.csv"], "Create the folder"),
    ],
)
def test_bad_argument_gets_one_message(cli, ran, words, message):
    done = cli(words[0], ran, *words[1:])
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr


def test_show_before_run_says_what_to_do(cli, folder):
    assert "apertura run" in cli("show", folder).stderr


def test_help_imports_no_heavy_library():
    script = "import sys, apertura.console; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "typer" in loaded.split()
    assert not {"numpy", "zarr", "pydantic", "matplotlib", "textual"} & set(loaded.split())


def test_show_loads_no_solver_and_no_other_kind(folder):
    Campaign(folder).run()
    command = [sys.executable, "-X", "importtime", "-m", "apertura", "show", folder]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert "apertura.campaigns._kinds.planar" in loaded
    slow = {"scipy", "matplotlib", "textual", "zarr", "asyncio", "apertura.campaigns._kinds.reflector"}
    assert not slow & set(loaded)


@pytest.mark.parametrize(
    ("tables", "words", "remedy"),
    [
        ({}, ("show", "pattern"), "Use farfield or cuts"),
        ({}, ("show", "report"), "apertura export"),
        ({"files": {"x": "scan.cvs"}}, ("run",), "Did you mean scan.csv?"),
        ({"files": {"x": "scan.gz"}}, ("run",), "Unpack it"),
        ({"files": {"x": "scan.csv", "frequency_ghz": 94e9}}, ("run",), "in GHz, not Hz"),
        ({"analysis": {"file": "probe.txt"}}, ("run",), "probe.file"),
    ],
)
def test_a_newcomers_mistake_gets_its_remedy(cli, folder, tables, words, remedy):
    Campaign(folder).run()
    (folder / "scan.gz").write_bytes(gzip.compress(b"x_mm"))
    assert remedy in cli(words[0], write_manifest(folder, **tables), *words[1:]).stderr
