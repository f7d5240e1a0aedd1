"""A seeded random walk over all keys. For a longer one, set WALK_KEYS, and WALK_SEED for another."""

import os
import random

from pilots import console
from textual.binding import Binding

from apertura.campaigns import Campaign, create, create_copy

KEYS, SEED = int(os.environ.get("WALK_KEYS", 100)), int(os.environ.get("WALK_SEED", 1))
_ANYWHERE = ["enter", "enter", "escape", "tab", "up", "down", "left", "right", "backspace", *"yn.["]


def _keys(*owners):
    bindings = Binding.make_bindings(key for owner in owners for key in owner.BINDINGS)
    return [key.key for key in bindings if key.action != "quit"]


async def test_no_run_of_keys_raises_an_error(tmp_path, folder, monkeypatch):
    Campaign(folder).run()
    create_copy(Campaign(folder), tmp_path / "copy")
    create(tmp_path / "dish", "dish-simulated")
    # The walk connects and scans, so it must never get a template that names a real device, nor browse to one.
    simulated = {"planar-simulated": "", "dish-simulated": ""}
    monkeypatch.setattr("apertura.console._app.campaigns_pane.templates", lambda: simulated)
    monkeypatch.setattr("apertura.console._app.files._contents", lambda folder: {"scan.csv": ""})
    chance, pressed = random.Random(SEED), []
    async with console(tmp_path) as operator:
        app = operator.app
        monkeypatch.setattr(app, "exit", lambda *arguments, **more: None)  # the palette has Quit too
        for _ in range(KEYS):
            if len(app.screen_stack) > 1:
                choices = chance.choice([_ANYWHERE, ["enter", "escape", "down", "y"]])
            else:
                choices = chance.choices(
                    [_keys(app.pane), [*_keys(app), "ctrl+p", "f6"], _ANYWHERE], [6, 2, 1]
                )[0]
            pressed.append(chance.choice(choices))
            await operator.type(pressed[-1])
            if app.faults:
                app.faults[0].add_note(f"After the keys {pressed[-40:]}")
                operator.raise_any_fault()
        assert app.is_running
