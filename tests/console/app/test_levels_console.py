"""The console with a receiver of levels: no phase, no claim about the source, and the call to move the plane."""

from live_scans import stop_at
from pilots import console

from apertura.campaigns import ScanStatus, create
from apertura.campaigns.listing import Entry
from apertura.console._app import app


async def test_levels_are_shown_with_no_phase_and_a_halt_leaves_the_source_on(tmp_path):
    stop_at(create(tmp_path, "planar-levels-simulated"), 5)
    async with console(tmp_path, notifications=True) as operator:
        await operator.type("4", sees="Level, plane 1 of 2")
        await operator.sees("RF EXTERNAL", "dBm")
        assert "hase" not in operator.screen and "deg" not in operator.screen
        await operator.type("3", "c", sees="Level: not read")
        await operator.type("l", sees="dBm at 18 GHz")
        assert "deg" not in operator.screen
        await operator.type("ctrl+k", sees="The source is NOT turned off")
        assert "RF off" not in operator.screen


async def test_the_move_of_the_focus_is_called_for_with_no_drawing_of_a_turn(tmp_path, monkeypatch):
    create(tmp_path / "a", "dish-levels-simulated")
    waiting = ScanStatus("waiting", True, 20, 40, cause="Move it 5 mm.", next_step="move", move="focus")
    monkeypatch.setattr(app, "describe", lambda at: Entry(at, at.name, "reflector", "new", "", waiting))
    async with console(tmp_path) as operator:
        await operator.sees("a: move the focus. Press ctrl+t")
        await operator.type("ctrl+t", sees="Move it 5 mm. Then press s.")
        assert not operator.app.pane.has_class("-turning")
        await operator.type("s", sees="Is the focus moved?")
