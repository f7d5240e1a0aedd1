import re
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apertura.campaigns import Campaign, InputError, create, templates
from apertura.campaigns._manifest.editing import with_value
from apertura.campaigns._run.kinds import KINDS

CLEAN = """\
format = 1
kind = "planar"
title = "Prova più lunga"

[antenna]
polarization = "x"

[scan]
distance_mm = 50.0

[import]
x = "scan.csv"

[analysis.farfield]
"""


def checked(folder, content):
    (folder / "campaign.toml").write_bytes(content.encode() if isinstance(content, str) else content)
    return Campaign(folder).check()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.upper(),
        CLEAN.replace(" = ", "\u00a0=\t"),
        CLEAN.replace("50.0", '"50.0"'),
        CLEAN.replace('"scan.csv"', "'.\\Scan.csv'"),
    ],
)
def test_manifest_as_people_save_it(folder, content):
    want, got = checked(folder, CLEAN), checked(folder, content)
    assert (got.facts, got.results) == (want.facts, want.results)
    assert Campaign(folder).title.lower() == "prova più lunga"


def test_a_code_page_is_not_assumed_silently(folder):
    assert "Windows-1252" in checked(folder, CLEAN.encode("cp1252")).warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "distance_mm",
            "distanse_mm",
            r"line 9: scan.distanse_mm is not a known key. Did you mean scan.distance_mm\?",
        ),
        ("distance_mm", "distance", r"Did you mean scan.distance_mm\?"),
        ('polarization = "x"', "distance_mm = 1", r"line 6: antenna.distance_mm .* mean scan.distance_mm\?"),
        ("farfield]", "farfeld]", r"line 14: .* mean analysis.farfield\?"),
        ("50.0", "-50", "line 9: scan.distance_mm must be greater than 0, but is -50"),
        ("50.0", "nan", "scan.distance_mm must be"),
        ("50.0", "true", "scan.distance_mm must be a number"),
        ("50.0", "50,5", "line 9 is not valid TOML(?s:.*)decimal point"),
        ("50.0", "50 mm", "(?s)line 9.*gives the unit"),
        ("distance_mm = 50.0", "", "scan.distance_mm is missing"),
        ("distance_mm = 50.0", "distance_mm = 5\nDistance_mm = 6", "scan.distance_mm is given twice"),
        ('"x"', '"vertical"', 'antenna.polarization must be "x", "y", "rhcp" or "lhcp"'),
        ('"x"', '"y"', "has no such component"),
        ("format = 1", "format = 2\nnovelty = 1", "format 2 is newer"),
        ("format = 1", "", "format is missing"),
        ('"planar"', '"conical"', 'kind "conical"'),
        ('"scan.csv"', '"gone.csv"', r'import.x names "gone.csv", but there is no'),
        ('"scan.csv"', '"scans\\new.csv"', "import.x has a backslash"),
        ('x = "scan.csv"', "", "import names no file"),
        ('x = "scan.csv"', 'x = "scan.csv"\ny = "scan.csv"', "both name"),
        ('x = "scan.csv"', 'x = "scan.csv"\ncolumns.fase = "p"', "import.columns.fase. Did you mean phase"),
        ('x = "scan.csv"', 'x = "scan.csv"\ncolumns.re = "I"', 'no column "I"'),
        (
            "[analysis.farfield]",
            "[analysis]\nfrequencies_ghz = [19.9]",
            "19.9 GHz was not measured. The nearest is 20",
        ),
        ("farfield]", "farfield]\ntheta_step_deg = 0.001\nphi_step_deg = 0.01", "limit is 20,000,000"),
        ("farfield]", "farfield]\nextend = true", "extend needs antenna.width_mm"),
        ("[antenna]", "a = " + "[" * 5000, "too deeply nested"),
        (CLEAN, "", "is empty"),
    ],
    ids=lambda value: value[:25],
)
def test_bad_manifest_is_refused_by_key(folder, old, new, message):
    with pytest.raises(InputError, match=message):
        checked(folder, CLEAN.replace(old, new))


@given(
    key=st.sampled_from(
        ["title", "format", "kind", "antenna", "import.x", "probe.turn_deg", "scan.centre_mm"]
    ),
    value=st.sampled_from(
        ["[]", "[[1]]", "{}", "{a=1}", '""', "1e400", "-0", "2024-01-01", "true", '"\\u0000"']
    ),
)
def test_any_value_is_taken_or_refused_and_never_crashes(folder, key, value):
    keys = {"format": "1", "kind": '"planar"', "import.x": '"scan.csv"', "scan.distance_mm": "50", key: value}
    try:
        assert checked(folder, "\n".join(f"{k} = {v}" for k, v in keys.items())).facts
    except InputError as error:
        assert key in str(error)


@pytest.mark.parametrize("name", templates())
def test_template_is_valid_with_and_without_its_commented_keys(tmp_path, name):
    text = create(tmp_path, name).manifest_path.read_text()
    for form in (text, re.sub(r"(?m)^# (\w+ = |\[\w+\.)", r"\1", text)):
        keys = tomllib.loads(form)
        assert KINDS[keys["kind"]].manifest.model_validate(keys).kind == keys["kind"]


def test_new_never_replaces_a_manifest(folder):
    with pytest.raises(InputError, match="exists already"):
        create(folder, "planar-table")


@pytest.mark.parametrize(
    "line", ['kind = "round"', "kind = planar", "format = 99", "stepp_mm = 5", 'title = ["a"]']
)
def test_a_refused_line_is_found_whatever_the_message_says(tmp_path, line):
    campaign = create(tmp_path, "planar-simulated")
    others = [each for each in campaign.read_manifest().splitlines() if not each.startswith(line.split()[0])]
    text = "\n".join(["# a comment", line, *others])
    assert campaign.locate_error("Other words.", text) == ("Other words.", [2])


@pytest.mark.parametrize(
    ("template", "key", "value"),
    [
        ("planar-table", "import.x", "absent.csv"),
        ("planar-simulated", "scan.centre_mm", [9000, 0]),
        ("sphere-simulated", "bench.file", "absent.toml"),
    ],
)
def test_an_error_after_validation_carries_its_key(tmp_path, template, key, value):
    campaign = create(tmp_path, template)
    text = with_value(campaign.read_manifest(), key, value)
    with pytest.raises(InputError) as refused:
        campaign.check(text=text)
    message, [line] = campaign.locate_error(refused.value, text)
    assert text.splitlines()[line - 1].startswith(key.split(".")[-1] + " =")
    assert campaign.locate_error(str(refused.value), text) == (message, [line])
    assert campaign.locate_error("Other words.", text) == ("Other words.", [line])
