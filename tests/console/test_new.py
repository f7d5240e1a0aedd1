"""From files to a pattern: `new --import`, and `show` with no campaign."""

import json
import tomllib

import numpy as np
import pytest
from dishes import raster, write_map
from probes import cst_text
from scans import lab_csv, lines_of, long_table, scan_of, snapshot, touchstone_folder

from apertura.campaigns import Campaign
from apertura.campaigns.importing import start_draft

SCAN = scan_of(shape=(21, 19))
COLUMNS = SCAN.x_mm, SCAN.y_mm, 20 * np.log10(abs(SCAN.ex[0])), np.angle(SCAN.ex[0], True)
BARE = lines_of("X,Y,mag,phase", zip(*COLUMNS, strict=True))


@pytest.fixture(autouse=True)
def _here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def answers(monkeypatch):
    """A terminal, in which each question gets the next answer that is listed under one of its words."""

    def give(**by_word):
        left = {word: [*np.atleast_1d(given)] for word, given in by_word.items()}

        def ask(question):
            word = next((word for word in left if word in question.lower() and left[word]), None)
            assert word or "[" in question, question
            return str(left[word].pop(0)) if word else ""

        monkeypatch.setattr("apertura.console._new.ask", ask)
        monkeypatch.setattr("apertura.console._new.has_operator", lambda: True)

    return give


def manifest(folder):
    return tomllib.loads((folder / "campaign.toml").read_text())


def beam_of(folder):
    figures = Campaign(folder).result("farfield").summary["figures"][0]
    theta, phi = np.radians([figures["beam_theta_deg"], figures["beam_phi_deg"]])
    return np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)


def test_one_command_and_its_questions_give_the_pattern(cli, tmp_path, answers):
    (tmp_path / "scan.csv").write_text(BARE)
    answers(phase="deg", runs=["furlong", "mm"], frequency=["-3", "20 GHz"], probe=["", "50"])
    done = cli("new", "horn", "--import", "scan.csv")
    assert done.exit_code == 0, done.stderr
    assert "Far field" in done.stdout and done.stderr.count("Error") == 2
    assert beam_of(tmp_path / "horn") == pytest.approx((0.2, -0.1), abs=0.02)
    assert manifest(tmp_path / "horn")["import"]["x"] == "../scan.csv"


def test_a_bare_list_is_asked_about_in_turn(cli, tmp_path, answers):
    (tmp_path / "scan.dat").write_text(lines_of("", zip(*COLUMNS[2:], strict=True), " "))
    answers(columns="amplitude_db, phase_deg", steps=7, many="21 x 19", frequency=20, far=50)
    assert cli("new", "horn", "--import", "scan.dat").exit_code == 0
    assert beam_of(tmp_path / "horn") == pytest.approx((0.2, -0.1), abs=0.02)


ODD = lines_of("Horiz,Vert,Reading,Ph", zip(*COLUMNS, strict=True))
NAMES = "x_mm, y_mm, amplitude_db, phase_deg"


def test_refused_column_names_can_be_given_again(cli, tmp_path, answers):
    (tmp_path / "scan.csv").write_text(ODD)
    answers(columns=['x_mm, y_mm, amplitude_db, ""', "theta, phi, re, x", NAMES], frequency=20, far=50)
    done = cli("new", "horn", "--import", "scan.csv")
    assert done.exit_code == 0 and "names no file" not in done.stderr
    assert beam_of(tmp_path / "horn") == pytest.approx((0.2, -0.1), abs=0.02)


def test_a_second_question_about_the_columns_says_why(tmp_path):
    (tmp_path / "scan.csv").write_text(ODD)
    draft = start_draft(tmp_path / "horn", [tmp_path / "scan.csv"])
    [columns] = [need for need in draft.needs() if need.key == "import.header"]
    assert columns.question.startswith("Name the 4 columns") and "amplitude_db" in columns.question
    draft.answer(columns, "x, y, level, phase")
    assert any(need.question.startswith("Those names do not") for need in draft.needs())


def test_naming_the_columns_keeps_the_probes_orientation(cli, tmp_path, answers):
    (tmp_path / "scan.csv").write_text(ODD)
    answers(columns=NAMES, axis="y", frequency=20, far=50)
    assert cli("new", "horn", "--import", "scan.csv").exit_code == 0
    assert manifest(tmp_path / "horn")["import"].keys() & {"x", "y"} == {"y"}


def test_a_phase_beside_an_unknown_level_is_not_called_missing(cli, tmp_path):
    (tmp_path / "scan.csv").write_text(lines_of("x_mm,y_mm,Level,phase_deg", zip(*COLUMNS, strict=True)))
    said = cli("new", "horn", "--import", "scan.csv").stderr
    assert "no phase" not in said and 'amplitude_db = "HEADING"' in said


def test_with_no_terminal_every_missing_key_is_listed_and_marked(cli, tmp_path):
    (tmp_path / "scan.csv").write_text(BARE)
    done, path = cli("new", "horn", "--import", "scan.csv"), tmp_path / "horn/campaign.toml"
    assert done.exit_code == 2 and done.stderr.count("\n- ") == 5
    lines = [line[2:] if "MISSING" in line else line for line in path.read_text().splitlines()]
    path.write_text("\n".join(lines).replace("ghz = 10.0", "ghz = 20.0"))
    assert cli("run", "horn").exit_code == 0
    assert beam_of(tmp_path / "horn") == pytest.approx((0.2, -0.1), abs=0.02)


def test_folders_go_to_their_orientation_by_name(cli, tmp_path, answers):
    small = scan_of(shape=(4, 3))
    (tmp_path / "data").mkdir()
    touchstone_folder(tmp_path / "data/a-cross", small, small.ey)
    touchstone_folder(tmp_path / "data/b-co", small, small.ex)
    answers(parameter="s21", far=50)
    assert cli("new", "horn", "--import", "data").exit_code == 0
    assert manifest(tmp_path / "horn")["import"] == {
        "x": "../data/b-co",
        "y": "../data/a-cross",
        "parameter": "S21",
    }


def test_confirming_the_axes_ends_their_warning_though_the_samples_stay(cli, tmp_path, answers):
    small = scan_of(shape=(4, 3))
    touchstone_folder(tmp_path / "co", small, small.ex)
    answers(parameter="s21", far=50)
    assert "import.axes" in cli("new", "horn", "--import", "co").stderr
    Campaign("horn").set_keys({"import.axes": ["+x", "+z"]})
    assert "farfield (stale)" in cli("check", "horn").stdout
    for command in "run", "run", "show", "check":
        done = cli(command, "horn")
        assert done.exit_code == 0 and "import.axes" not in done.stderr
    assert "farfield (current)" in done.stdout


def test_a_beam_map_makes_a_reflector_campaign(cli, tmp_path):
    rows = [
        (180 + a / 50, 30 + e / 50, 1 / (1 + a * a + e * e), 0.1) for a in range(-4, 5) for e in range(-4, 5)
    ]
    (tmp_path / "map.csv").write_text("# Frequency: 12 GHz\n" + lines_of("az_deg,el_deg,re,im", rows))
    done, keys = cli("new", "dish", "--import", "map.csv"), manifest(tmp_path / "dish")
    assert (keys["kind"], keys["source"]) == ("reflector", {"frequency_ghz": 12})
    assert "source.azimuth_deg = 180" in done.stderr and "dish.focal_length_m" in done.stderr


def test_a_dish_is_asked_for_its_central_hole(tmp_path):
    u, v = raster()
    write_map(tmp_path / "map.csv", u, v, np.ones(u.shape))
    draft = start_draft(tmp_path / "dish", [tmp_path / "map.csv"])
    [hole] = [need for need in draft.needs() if "hole" in need.question]
    draft.answer(hole, "0.3 m")
    draft.write()
    assert manifest(tmp_path / "dish")["dish"] == {"blockage_diameter_m": 0.3} and not hole.required


def test_what_cannot_be_imported_writes_nothing(cli, tmp_path):
    for name in "abc":
        (tmp_path / f"{name}.csv").write_text(long_table(SCAN))
    (tmp_path / "p.txt").write_text(cst_text(theta=range(0, 181, 45), phi=range(0, 360, 45)))
    for words, said in [(["."], "4 data files"), (["p.txt"], "far-field pattern"), (["no.csv"], "no no.csv")]:
        done = cli("new", "horn", "--import", *words)
        assert (done.exit_code, said in done.stderr, (tmp_path / "horn").exists()) == (2, True, False)


def test_a_quick_look_at_a_scan_writes_nothing(cli, tmp_path):
    (tmp_path / "field.csv").write_text(lab_csv(SCAN).replace("X,Y,Z", "x_m,y_m,z_m"))
    before = snapshot(tmp_path)
    assert "Give --frequency-ghz" in cli("show", "field.csv").stderr
    shown = json.loads(cli("show", "field.csv", "--frequency-ghz", 20, "--json").stdout)
    assert shown["results"]["farfield"]["summary"]["figures"][0]["beam_theta_deg"] == pytest.approx(
        12.9, abs=1
    )
    assert "Near field" in cli("show", "field.csv", "nearfield", "--frequency-ghz", 20).stdout
    assert snapshot(tmp_path) == before


def test_a_quick_look_at_a_pattern(cli, tmp_path):
    (tmp_path / "p.txt").write_text(cst_text(theta=range(0, 181, 15), phi=range(0, 360, 30)))
    shown = cli("show", "p.txt")
    assert shown.exit_code == 0 and "HPBW" in shown.stdout
