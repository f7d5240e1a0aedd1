"""An app that finishes with each key before it takes the next.

Over a slow link, keys arrive together. Textual hands them all to the widget that has the focus at that moment, so
`5` and an arrow, meant for the Results tab, would jog the scanner.
"""

import asyncio
from collections import deque
from contextlib import suppress

from textual import events

from apertura.console._app.containing import ContainingApp

HALT_KEY = "ctrl+k"
_LONGEST_WAIT_S = 1.0  # a widget that is being removed never answers


class InOrderApp(ContainingApp):
    def __init__(self) -> None:
        super().__init__()
        self._typed_ahead: deque[events.Key | events.Paste] = deque()
        self._next_key: events.Key | events.Paste | None = None
        self._settling: asyncio.Task[None] | None = None

    @property
    def has_keys_in_hand(self) -> bool:
        return self._settling is not None

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key | events.Paste) and not event.is_forwarded:
            if isinstance(event, events.Key) and event.key == HALT_KEY:
                self._typed_ahead.clear()  # it waits for nothing, and no earlier key may move anything after it
            elif self.has_keys_in_hand and event is not self._next_key:
                self._typed_ahead.append(event)
                return
            else:
                self._settling = asyncio.create_task(self._settle())
        await super().on_event(event)

    async def _settle(self) -> None:
        """Wait until the key has had its effect, and then pass on the next."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_WAIT_S):
                for _ in range(2):  # the key itself, and then what it asked for, such as a change of focus
                    await self._follow_a_key()
        if self._typed_ahead:
            self._next_key = self._typed_ahead.popleft()
            self.post_message(self._next_key)
        else:
            self._settling = None

    async def _follow_a_key(self) -> None:
        """Wait in the queue of each widget that a key goes through, from the one with the focus up to the app."""
        if self.screen_stack:
            for node in [self, *(self.focused or self.screen).ancestors_with_self]:
                reached = asyncio.Event()
                if node.call_later(reached.set):
                    await reached.wait()
