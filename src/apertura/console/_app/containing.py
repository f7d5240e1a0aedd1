"""An app that an error does not end. The console holds the halt key, so it must outlive any fault in a view.

Textual has no public way to ask for this. It ends the app in `_handle_exception`, and before that it stops the widget
whose handler failed. So this file wraps two methods of all widgets, Textual's own too. Other apps are not affected.
"""

import time
from collections import deque
from collections.abc import Awaitable, Callable
from functools import wraps

from textual.app import App
from textual.geometry import Region
from textual.message import Message
from textual.message_pump import MessagePump
from textual.strip import Strip
from textual.widget import Widget

from apertura.console._app.pane import described, plain

_SHOWN_S = 10.0
_Dispatch = Callable[[MessagePump, Message], Awaitable[None]]
_Render = Callable[[Widget, Region], list[Strip]]


class ContainingApp(App[None]):
    """`faults` has the latest errors that were the console's own and not the user's. The tests fail on any."""

    def __init__(self) -> None:
        super().__init__()
        self.faults: deque[Exception] = deque(maxlen=20)
        self._is_up, self._told, self._told_at = False, "", 0.0

    def on_ready(self) -> None:
        self._is_up = True

    def contain(self, error: Exception) -> None:
        """Keep the error, and show it unless it is on the screen already: a timer may raise it again and again."""
        self.faults.append(error)
        text, now = plain(described(error)).plain[:300], time.monotonic()
        if text != self._told or now - self._told_at > _SHOWN_S:
            self._told, self._told_at = text, now
            self.clear_notifications()
            self.notify(
                f"{text}\nThe console goes on, and ctrl+k still halts.",
                title="A fault in the console",
                severity="error",
                timeout=_SHOWN_S,
                markup=False,
            )

    def _handle_exception(self, error: Exception) -> None:
        if self._is_up:
            self.contain(error)
        else:  # there is no screen to say it on
            super()._handle_exception(error)


def _is_contained(node: MessagePump, error: Exception) -> bool:
    app = node.app
    if isinstance(app, ContainingApp) and app.is_running:
        app.contain(error)
        return True
    return False


def _going_on(dispatch: _Dispatch) -> _Dispatch:
    @wraps(dispatch)
    async def guarded(node: MessagePump, message: Message) -> None:
        try:
            await dispatch(node, message)
        except Exception as error:
            if not _is_contained(node, error):
                raise

    return guarded


def _left_blank(render: _Render) -> _Render:
    """One widget that cannot be drawn would otherwise freeze the whole screen."""

    @wraps(render)
    def guarded(widget: Widget, crop: Region) -> list[Strip]:
        try:
            return render(widget, crop)
        except Exception as error:
            if not _is_contained(widget, error):
                raise
            return [Strip.blank(crop.width, widget.rich_style)] * crop.height

    return guarded


for _class, _method, _guard in (
    (MessagePump, "_dispatch_message", _going_on),
    (Widget, "render_lines", _left_blank),
):
    setattr(_class, _method, _guard(getattr(_class, _method)))
