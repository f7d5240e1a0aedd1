"""The time by which a source is followed, in POSIX seconds."""

import time
from datetime import UTC, datetime

from apertura.campaigns._scan.keys import BenchSimulation


class Clock:
    """The computer's own."""

    def now(self) -> float:
        return time.time()

    def spend(self, seconds: float) -> None:
        """Note that a real bench would have taken this long."""

    def not_before(self, time_s: float) -> None:
        """Note the time of the last stored point."""


class SimulatedClock(Clock):
    """It starts when the manifest says. At full speed it moves on only by the time that a real bench would take."""

    def __init__(self, keys: BenchSimulation) -> None:
        self._start_s = datetime.fromisoformat(keys.start_utc).timestamp() if keys.start_utc else time.time()
        self._made = time.monotonic() if keys.speed == "real" else None

    def now(self) -> float:
        return self._start_s + (0 if self._made is None else time.monotonic() - self._made)

    def spend(self, seconds: float) -> None:
        if self._made is None:
            self._start_s += seconds

    def not_before(self, time_s: float) -> None:
        self._start_s += max(time_s - self.now(), 0)


def utc(time_s: float) -> str:
    return f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%d %H:%M} UTC"
