"""What holds on every tab: errors are contained, and the bars, the dialogs and the mouse work."""

import threading

from pilots import console
from textual.binding import Binding
from textual.widgets import Input, TextArea

from apertura.campaigns import ScanControl, create
from apertura.console._app.app import Console
from apertura.console._app.bars import usable_keys
from apertura.console._app.dialogs import Choose, Confirm, filtered


async def test_no_error_ends_the_console_or_takes_the_halt_key(folder, monkeypatch):
    halts = []
    monkeypatch.setattr(ScanControl, "halt", lambda self: halts.append(self))

    def failing(where):
        def fail(*arguments):
            raise ValueError(f"[/in] {where}")

        return fail

    async with console(folder, notifications=True) as operator:
        app, operator.expects_faults = operator.app, True
        monkeypatch.setattr(app.listing, "action_new", failing("action"))
        await operator.type("n", sees="[/in] action")
        app.push_screen(Confirm("Sure?"), failing("answer"))
        await operator.sees("Sure?")
        await operator.type("y", sees="[/in] answer")
        app.listing.work(lambda: None, failing("result"))
        await operator.sees("[/in] result")
        app.listing.query_one("DataTable").call_later(failing("handler"))
        await operator.sees("[/in] handler")
        timer = app.set_interval(0.01, failing("timer"))
        await operator.until(lambda: len(app.faults) > 8 and operator.screen.count("[/in] timer") == 1)
        timer.stop()
        detail = app.listing.line("detail")
        monkeypatch.setattr(detail, "render_line", failing("render"))
        detail.refresh()
        await operator.sees("[/in] render", "Campaign Kind")
        await operator.type("c", sees="Name of the new")
        await operator.type("ctrl+k", sees="Halted.")
        assert len(halts) == 1


def test_no_editor_or_input_takes_a_key_that_works_everywhere():
    theirs = {key.key for key in Binding.make_bindings([*TextArea.BINDINGS, *Input.BINDINGS])}
    shared = [key for key in Binding.make_bindings(Console.BINDINGS) if key.key in theirs]
    assert shared
    assert [key.key for key in shared if not key.priority] == []


async def test_the_bars_at_80_columns_and_the_mouse(folder):
    async with console(folder) as operator:
        await operator.sees("1 Campaigns 2 Manifest 3 Bench 4 Scan 5 Results", ": new RF ?")
        await operator.click("Manifest", sees="^s Save")
        await operator.sees("^q Quit")
        await operator.click("Results", sees="Press r to run")
        await operator.click("Run", sees="Far field")
        await operator.sees("p Peak")
        footer = operator.screen.split("\n")[-1]
        names = [key.description for key in usable_keys(operator.app.results)]
        shown = [name for name in names if f" {name} " in footer]
        assert 4 < len(shown) < len(names)
        assert shown == names[: len(shown)]
        assert footer.endswith("^k HALT  f1 Help  q Quit ")
        await operator.click("Go to", sees="Type to filter")
        await operator.click("beam-cuts", sees="Cuts through the beam")
        await operator.click("Help", sees="[] Result The next or previous result")
        await operator.click("Close", sees="q Quit")
        await operator.pilot.resize_terminal(250, 24)
        await operator.sees("i Notes")


async def test_a_confirmation_starts_on_no_and_a_halt_takes_it_away(folder):
    answers = []
    async with console(folder) as operator:
        for keys in ["left", "enter"], ["escape"], ["n"], ["f1", "ctrl+k"], ["tab", "enter"], ["y"]:
            await operator.app.push_screen(Confirm("Move?"), answers.append)
            await operator.sees("Move?", "Yes No", "HALT")
            await operator.type("f5", *keys)
            await operator.until(lambda: len(operator.app.screen_stack) == 1)
        await operator.until(lambda: len(answers) == 6)
        assert answers == [None, None, None, None, True, True]
        assert operator.app.pane is operator.app.listing


async def test_a_dialog_that_is_answered_twice_closes_only_itself(folder):
    async with console(folder) as operator:
        await operator.app.push_screen(below := Confirm("Below"))
        await operator.app.push_screen(above := Choose("Above", {"a": "a"}))
        above.take("a")
        above.take("a")
        assert operator.app.screen is below


def test_a_list_filters_by_every_word_with_the_best_match_first():
    labels = {name: name for name in ("window", "scan.step_mm", "step", "title")}
    meanings = {"window": "A taper with no step", "scan.step_mm": "Between points"}
    assert list(filtered(labels, meanings, "step")) == ["step", "scan.step_mm", "window"]
    assert list(filtered(labels, meanings, "POINTS scan")) == ["scan.step_mm"]


async def test_a_wait_shows_in_the_footer_but_a_poll_does_not(folder):
    done = threading.Event()
    async with console(folder) as operator:
        try:
            operator.app.listing.work(done.wait, is_poll=True)
            assert not operator.app.waits
            operator.app.listing.work(done.wait)
            await operator.sees("Working")
        finally:
            done.set()
        await operator.until(lambda: "Working" not in operator.screen)


async def test_the_highlighted_row_is_the_chosen_campaign(tmp_path):
    for name in "ab":
        create(tmp_path / name, "dish-simulated")
    async with console(tmp_path) as operator:
        operator.app.choose(tmp_path / "b")
        assert operator.app.listing.query_one("DataTable").cursor_row == 1
        await operator.click(" a         ", sees="a: new")
