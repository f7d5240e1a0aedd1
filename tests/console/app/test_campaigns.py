"""The list, the editor and the habits that hold everywhere."""

import shutil

import pytest
from pilots import console
from scans import long_table, write_manifest

from apertura.campaigns import Campaign, ScanControl, create, templates


async def test_an_empty_folder_offers_the_demo(tmp_path, monkeypatch):
    started = []
    monkeypatch.setattr(ScanControl, "resume", lambda scan: started.append(scan._channel.folder.parents[1]))
    async with console(tmp_path) as operator:
        await operator.sees("Press d for a demo")
        for tab in "2", "f4", "4", "5", "1":
            await operator.type(tab)
        await operator.type("d", sees="0/1,576")
        assert started == [tmp_path / "planar"]
        await operator.type("1", sees="dish reflector new 0% planar planar new 0%")
        assert operator.app.listing.query_one("DataTable").cursor_row == 1


async def test_new_and_copy(tmp_path):
    async with console(tmp_path) as operator:
        await operator.type("n", sees="dish-32m")
        await operator.type(*["down"] * list(templates()).index("dish-32m"), "enter")
        await operator.answer("first", sees='kind = "reflector"')
        await operator.type("f2", "c")
        await operator.answer("../outside", sees="Give a plain name")
        await operator.answer("first", sees="called first already")
        await operator.answer("second", sees="second: new")
    assert (tmp_path / "second/campaign.toml").read_text() == (tmp_path / "first/campaign.toml").read_text()
    assert not (tmp_path.parent / "outside").exists()


async def test_the_plan_and_the_errors_follow_the_typing(tmp_path):
    path = create(tmp_path, "planar-simulated").manifest_path
    path.write_text(before := path.read_text().replace("step_wavelengths", "# step_wavelengths"))
    row = before.splitlines().index("[scan]")
    async with console(tmp_path, (120, 50)) as operator:
        await operator.type("2", sees="Valid angle")
        editor = operator.app.query_one("Editor")
        editor.insert("stepp_mm = 5\n", (row + 1, 0))
        await operator.sees(f"line {row + 2}: scan.stepp_mm")
        assert editor.faults == {row + 1}
        drawn = editor.render_line(row + 1)
        assert any("stepp_mm" in part.text and part.style.underline for part in drawn)
        await operator.type("ctrl+g", "delete", "delete", "delete", "delete", *"ste", sees="steps of 5 mm")
        assert not editor.faults
        editor.insert("centre_mm = [9000, 0]\n", (row + 1, 0))  # valid, and beyond the scanner's travel
        await operator.sees("travels from")
        assert editor.faults == {row + 1}
        editor.delete((row + 1, 0), (row + 2, 0))
        await operator.sees("steps of 5 mm")
        await operator.type("ctrl+q", sees="The manifest of")
        await operator.type("n", "ctrl+s", sees="Saved.")
    assert path.read_text() == before.replace("[scan]\n", "[scan]\nstep_mm = 5\n")


async def test_saving_over_an_edit_from_elsewhere_asks_first(folder):
    path = folder / "campaign.toml"
    async with console(folder) as operator:
        await operator.type("2", "#", "enter", sees="Not saved")
        path.write_text(theirs := path.read_text() + "# theirs\n")
        await operator.sees("The file was changed outside. Ctrl+r")
        await operator.type("ctrl+s", sees="has changed since")
        await operator.type("n", "ctrl+r", "y")
        await operator.until(lambda: operator.app.query_one("Editor").text == theirs)
    assert path.read_text() == theirs


async def test_the_editor_colours_wraps_and_follows_an_outside_edit(folder):
    path = folder / "campaign.toml"
    path.write_text(text := f"# {'long ' * 30}line\n{path.read_text()}")
    async with console(folder) as operator:
        await operator.type("2", "end", "f7", "down", "end", sees="long line")
        editor = operator.app.query_one("Editor")
        assert (editor.scroll_x, editor.selected_text) == (0, "")
        line = editor.get_line(text.splitlines().index('kind = "planar"'))
        assert line.get_style_at_offset(operator.app.console, 9).color.name == "green"
        path.write_text(text := text.replace("line", "end"))
        operator.app.poll()
        await operator.sees("has been read again", "long end")
        await operator.type("f6", "x", sees="Press r to run")
        assert editor.text == text


async def test_help_and_the_palette(folder):
    async with console(folder) as operator:
        await operator.type("?", sees="Stop all motion")
        await operator.type("escape", "ctrl+p", sees="Start a campaign with this one's manifest")
        await operator.type(*"results")
        await operator.until(lambda: "Results" in operator.screen and "this one" not in operator.screen)
        await operator.type("enter", sees="Press r to run")


async def test_every_tab_through_resizes_and_themes(folder):
    Campaign(folder).run()
    async with console(folder) as operator:
        await operator.sees("planar ready", "directivity about")
        for size, theme in ((200, 60), "textual-light"), ((12, 4), "ansi-dark"), ((80, 24), "textual-dark"):
            operator.app.theme = theme
            await operator.pilot.resize_terminal(*size)
            await operator.type("f2", "f3", "f4", "f5", "f6")
        await operator.sees("Far field", "Through the cursor", "HALT")


def _broken(folder, scan):
    (folder / "campaign.toml").write_text("format = 1\nkind = [")


def _damaged(folder, scan):
    Campaign(folder).run()
    for path in (folder / "data").rglob("*"):
        if path.is_file():
            path.write_bytes(b"\0junk")


def _zeros(folder, scan):
    (folder / "scan.csv").write_text(long_table(scan, 0 * scan.ex))


def _nans(folder, scan):
    (folder / "scan.csv").write_text(long_table(scan, float("nan") * scan.ex))


def _unwritable(folder, scan):
    (folder / "data").write_text("")  # as root too


@pytest.mark.parametrize("spoil", [_broken, _damaged, _zeros, _nans, _unwritable])
async def test_a_bad_campaign_gives_a_message_in_place(folder, scan, spoil):
    spoil(folder, scan)
    async with console(folder) as operator:
        await operator.type("f3", "f4", "c", "f5", "s", "f", "f6", "r")
        message = operator.app.results.line("message")
        await operator.until(lambda: message.text.style == "bold red")
        assert "Error:" not in message.text.plain  # a worded message, not a caught exception
        await operator.type(*"]v+dc.teis", "escape", "escape", "f2", sees="Campaign Kind")


async def test_a_campaign_removed_while_open(tmp_path):
    (tmp_path / "gone").mkdir()
    async with console(write_manifest(tmp_path / "gone").parent) as operator:
        await operator.type("5")
        shutil.rmtree(tmp_path / "gone")
        await operator.type("r", "1", sees="There are no campaigns")


async def test_a_title_stays_text(tmp_path):
    (folder := tmp_path / "[red]a").mkdir()
    write_manifest(folder, title="[/bold] [@click=app.quit]x \x1b[2J\x9b")
    async with console(tmp_path) as operator:
        await operator.sees("[/bold] [@click=app.quit]x", "[red]a: new")
        assert not set(operator.screen) & {"\x1b", "\x9b"}
        await operator.type("2", sees="[@click=app.quit]")
        assert not set(operator.screen) & {"\x1b", "\x9b"}
