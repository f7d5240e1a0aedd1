"""The tutorials are followed as they are written, and what they quote must come out."""

import re
import tomllib

import matplotlib.pyplot as plt
import numpy as np
import pytest
from lessons import TUTORIALS, Reader, shows, steps_of

from apertura.campaigns import Campaign

PAGES = ["files-to-pattern.md", "first-scan.md", "dish.md", "notebook.md"]


@pytest.fixture(autouse=True)
def tidy_up(tmp_path):
    plt.switch_backend("agg")
    yield
    plt.close("all")
    for state in tmp_path.rglob("data/scan/state.json"):
        Campaign(state.parents[2]).scan._ask("stop")


async def test_from_files_to_a_pattern(tmp_path):
    await Reader().follow("files-to-pattern.md", tmp_path)
    folder = tmp_path / "pattern-lesson"
    assert Campaign(folder / "array").check().warnings == []
    assert (folder / "files/co/sparams_X105.68_Y0.00_Z105.30.s2p").exists()
    assert all((folder / name).exists() for name in ("nearfield.png", "cuts.png", "cuts.csv"))


async def test_a_first_scan(tmp_path):
    class Watcher(Reader):
        async def picture(self, name):
            if name == "tutorial-bench.png":
                self.peak_mm = self.operator.app.bench.bench.position

    reader = Watcher()
    await reader.follow("first-scan.md", tmp_path)
    assert reader.peak_mm == pytest.approx([117.5 + 12, 125], abs=1.5)
    assert (tmp_path / "scan-lesson/array/cuts.png").exists()


async def test_a_dish_from_map_to_work_list(tmp_path):
    await Reader().follow("dish.md", tmp_path)
    folder = tmp_path / "dish-lesson"
    assert (folder / "worklist.pdf").read_bytes().startswith(b"%PDF")
    Campaign(folder / "dish").export("worklist", folder / "moves.csv")
    lines = [line for line in (folder / "moves.csv").read_text().splitlines() if not line.startswith("#")]
    moves = np.genfromtxt(lines, delimiter=",", names=True)
    # The turns undo the faults that the page put in.
    for fault in tomllib.loads((folder / "practice/campaign.toml").read_text())["simulation"]["panels"]:
        turns = moves["turns"][(moves["ring"] == fault["ring"]) & (moves["panel"] == fault["panel"])]
        error_mm = fault.get("piston_mm", 0) + fault.get("radial_mm", 0) * np.array([-0.8, -0.8, 0.8, 0.8])
        assert turns * 0.5 == pytest.approx(-error_mm, rel=0.15)


async def test_the_engine_in_a_notebook(tmp_path):
    reader = Reader()
    await reader.follow("notebook.md", tmp_path)
    found, exact = (
        abs(reader.names[name]) / abs(reader.names[name]).max() for name in ("from_scan", "exact")
    )
    inside = abs(reader.names["theta"]) < reader.names["valid"]
    assert abs(found - exact)[inside].max() < 0.03


def test_every_tutorial_is_followed():
    assert sorted(page.name for page in TUTORIALS.glob("*.md")) == sorted(PAGES)


@pytest.mark.parametrize("page", PAGES)
def test_each_decimal_in_the_prose_comes_from_a_step(page):
    """So a figure that is renewed in a block cannot stay old in the sentence that explains it."""
    decimal = r"(?<![\w.])\d+\.\d+"
    steps = " ".join(text for _, text in steps_of(page))
    known = np.array([*re.findall(decimal, steps), 117.5], float)  # 117.5 is checked with the peak
    for quoted in re.findall(decimal, (TUTORIALS / page).read_text(encoding="utf-8")):
        assert abs(known - float(quoted)).min() < 0.51 * 10.0 ** -len(quoted.partition(".")[2]), quoted


def test_a_quotation_may_differ_only_in_wrapping_and_in_its_last_digit():
    output = "Level: -18.09 dB\nat 18.5 GHz, 30 points"
    assert shows(output, "-18.1 dB at ... 30 points") and shows(output, "-18.08 dB")
    assert not any(shows(output, quoted) for quoted in ("Level: 18.09", "-18.07 dB", "31 points", "dBi"))
