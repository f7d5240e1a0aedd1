"""Driving the console by its keys, and reading what is on its screen."""

import asyncio
import os
import time
from contextlib import asynccontextmanager

from apertura.console._app.app import Console

SECONDS = float(os.environ.get("PATIENCE_S", 60))  # set it lower to see a failure sooner


class Operator:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def screen(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def until(self, condition, seconds=SECONDS):
        start = time.monotonic()
        while not condition():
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
        if sees:
            await self.sees(sees)

    async def answer(self, text, sees=None):
        await self.until(lambda: self.app.screen.query("Input"))
        self.app.screen.query_one("Input").value = text
        await self.pilot.pause()
        await self.press("enter", sees=sees)


@asynccontextmanager
async def console(folder, size=(80, 24)):
    async with Console(folder).run_test(size=size) as pilot:
        operator = Operator(pilot)
        await operator.until(lambda: operator.app.entries or "no campaigns" in operator.screen)
        yield operator
