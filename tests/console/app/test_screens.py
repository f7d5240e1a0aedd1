"""The main screens, as text. After a change on purpose, set NEW_SCREENS=1 to write them again, and read the diff."""

import os
from pathlib import Path

import pytest
from dishes import Dish, one_panel, raster, write_dish, write_map
from pilots import console
from scans import long_table, scan_of, write_manifest

from apertura.campaigns import Campaign, create

SCREENS = Path(__file__).with_name("screens")
# Each screen's name, the keys that lead to it from the one before, and a text that shows it has arrived.
TOUR = [
    ("campaigns", [], "simulated"),
    ("work-list", ["5"], "ring"),
    ("far-field", ["1", "down", "5"], "Far field"),
    ("cuts", ["]", "a", "right", "right", "b"], "B minus A"),
    ("manifest", ["1", "down", "2"], "points"),
    ("bench", ["f4"], "onnect"),
    ("scan", ["4"], "No point is measured yet"),
    ("help", ["f1"], "Close"),
]


@pytest.fixture(scope="module")
def campaigns(tmp_path_factory):
    folder = tmp_path_factory.mktemp("screens")
    for name in ("dish", "horn"):
        (folder / name).mkdir()
    u, v = raster()
    write_map(write_dish(folder / "dish") / "beam.csv", u, v, Dish(one_panel(0.3)).pattern(u, v))
    (folder / "horn" / "scan.csv").write_text(long_table(scan_of(ghz=(20.0,))))
    for made in (folder / "dish", write_manifest(folder / "horn")):
        Campaign(made).run()
    create(folder / "simulated", "planar-simulated")
    return folder


@pytest.mark.parametrize("size", [(80, 24), (160, 48)], ids=str)
async def test_the_main_screens_are_as_they_were(campaigns, size, monkeypatch):
    monkeypatch.chdir(campaigns)
    async with console(Path(), size) as operator:

        def shown():
            return "".join(line.rstrip() + "\n" for line in operator.screen.split("\n"))

        # What shows beside a dialog depends on who draws it first, so the help is held only where it fills the screen.
        for name, keys, text in TOUR if size == (80, 24) else TOUR[:-1]:
            for key in keys:
                await operator.type(key)
                await operator.until(lambda: not operator.app.waits)
            await operator.sees(text)
            file = SCREENS / "{}-{}x{}.txt".format(name, *size)
            if os.environ.get("NEW_SCREENS"):
                await operator.pilot.pause(2)
                file.write_text(shown(), encoding="utf-8")
            await operator.until(lambda file=file: shown() == file.read_text(encoding="utf-8"))
