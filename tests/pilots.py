"""Driving the console by its keys, and reading what is on its screen."""

import asyncio
import os
import time
from contextlib import asynccontextmanager

from textual import events
from textual.keys import _character_to_key, key_to_character

from apertura.console._app.app import Console

SECONDS = float(os.environ.get("PATIENCE_S", 60))  # set it lower to see a failure sooner


class Operator:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app
        self.expects_faults = False

    @property
    def screen(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    def raise_any_fault(self):
        """The console contains its own errors. A test that provokes one sets `expects_faults`."""
        if self.app.faults and not self.expects_faults:
            raise self.app.faults[0]

    async def until(self, condition, seconds=SECONDS):
        start = time.monotonic()
        while not condition():
            self.raise_any_fault()
            waited = time.monotonic() - start
            assert waited < seconds, f"it never happened:\n{self.screen}"
            # Reading the screen takes time from the work that is waited for, so a long wait looks less often.
            await asyncio.sleep(min(0.02 + waited / 50, 0.2))

    async def sees(self, *texts):
        def shows_all():
            shown = " ".join(self.screen.split())
            return all(text in shown for text in texts)

        await self.until(shows_all)

    async def press(self, *keys, sees=None):
        await self.pilot.press(*keys)
        await self.until(lambda: not self.app.has_keys_in_hand)
        if sees:
            await self.sees(sees)

    async def type(self, *keys, sees=None):
        """As `press`, but it waits only until each key is handled, and not until the processor is idle."""
        for key in keys:
            await self.send(key)
        if sees:
            await self.sees(sees)

    async def send(self, *keys):
        """All at once, as they arrive over a slow link."""
        for key in keys:
            name = _character_to_key(key) if len(key) == 1 else key
            self.app.post_message(events.Key(name, key if len(key) == 1 else key_to_character(key)))
        await self.pilot._wait_for_screen()
        while self.app.has_keys_in_hand:
            await asyncio.sleep(0.001)
        await self.pilot._wait_for_screen()

    async def click(self, text, sees=None):
        """Click the last place on the screen that shows this text."""
        await self.until(lambda: text in self.screen)
        y, line = [(y, line) for y, line in enumerate(self.screen.split("\n")) if text in line][-1]
        await self.pilot.click(offset=(line.rindex(text), y))
        if sees:
            await self.sees(sees)

    async def answer(self, text, sees=None):
        await self.until(lambda: self.app.screen.query("Input:focus"))
        self.app.screen.query_one("Input").value = text
        await self.type("enter", sees=sees)


@asynccontextmanager
async def console(folder, size=(80, 24), notifications=False):
    async with Console(folder).run_test(size=size, notifications=notifications) as pilot:
        operator = Operator(pilot)
        await operator.until(lambda: operator.app.entries or "no campaigns" in operator.screen)
        yield operator
        operator.raise_any_fault()
