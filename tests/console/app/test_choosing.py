"""Importing data files, and choosing files, keys and values from lists."""

from pilots import console
from scans import long_table

from apertura.campaigns import Campaign
from apertura.campaigns.importing import Need
from apertura.console._app.files import ChooseFile, ChooseNewFile
from apertura.console._app.importing import _question


async def test_a_folder_of_data_is_imported_and_a_key_is_set_from_lists(tmp_path, scan):
    (tmp_path / "horn.csv").write_text(long_table(scan))
    async with console(tmp_path) as operator:
        await operator.sees("there are data: horn.csv")
        await operator.type("enter", sees="Import which data?")
        await operator.type("enter", sees="No second file")
        await operator.type("enter", sees="Name of the new")
        await operator.type("enter", sees="Along which axis")
        await operator.type("enter", sees="How far")
        await operator.type("enter")  # the example is not an answer
        await operator.answer("-3", sees="must be greater than")
        await operator.answer("100", sees="How wide")
        await operator.type("enter", sees="How high")
        assert not (tmp_path / "horn").exists()
        await operator.type("enter", sees="Far field")
        await operator.type("s", sees="The far field's step in theta")
        await operator.answer("fades edge plane", sees="none the default")
        await operator.type(*"tuk", "enter", sees="Up to date")
    manifest = Campaign(tmp_path / "horn").read_manifest()
    assert 'window = "tukey"' in manifest
    assert "distance_mm = 100" in manifest


async def test_files_are_browsed_and_a_unit_is_never_taken_by_a_stray_enter(tmp_path):
    (tmp_path / "ts").mkdir()
    (tmp_path / "ts/beam.csv").write_text("1")
    answers, unit = [], Need("import.length_unit", "", "Which unit?", choices={"m": {}, "mm": {}})
    async with console(tmp_path) as operator:
        for dialog, keys in (
            (ChooseFile("?", tmp_path), ["t", "enter", "b", "enter"]),
            (ChooseFile("?", tmp_path), ["enter", "enter"]),
            (_question(unit, ""), ["enter", "m", "m", "enter"]),
        ):
            await operator.app.push_screen(dialog, answers.append)
            await operator.type(*keys)
        await operator.until(lambda: len(answers) == 3)
    assert answers == ["ts/beam.csv", "ts/", "mm"]


def test_a_whole_name_is_taken_as_typed_and_a_part_filters():
    dialog = ChooseNewFile("?", {"cuts.png": "", "cuts.pdf": ""})
    assert list(dialog.matching("pdf")) == ["cuts.pdf"]
    assert list(dialog.matching("s.pdf")) == ["s.pdf", "cuts.pdf"]
