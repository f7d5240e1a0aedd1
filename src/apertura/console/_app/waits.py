"""The jobs that the operator is waiting for."""

import time

_NOTICED_S = 0.3  # with the footer's tick, a wait is in sight by half a second
_SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏"
TICK_S = 0.2


class Waits:
    def __init__(self) -> None:
        self._since: dict[object, float] = {}

    def __bool__(self) -> bool:
        return bool(self._since)

    def begin(self, job: object) -> None:
        self._since[job] = time.monotonic()

    def end(self, job: object) -> None:
        self._since.pop(job, None)

    def sign(self) -> str:
        """Return a spinner with the seconds of the longest wait, or "" while none is long enough to notice."""
        now = time.monotonic()
        seconds = now - min(self._since.values(), default=now)
        if seconds < _NOTICED_S:
            return ""
        return f"{_SPINNER[int(seconds / TICK_S) % len(_SPINNER)]} Working {seconds:.0f} s"
