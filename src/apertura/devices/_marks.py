"""What a scanner's driver may do beyond the `Scanner` protocol."""

from typing import Protocol, runtime_checkable

from apertura.devices._protocols import Refused

MARKS = range(1, 1000)


@runtime_checkable
class Marked(Protocol):
    """The controller keeps a number for as long as it keeps its coordinates, so a restart cannot go unseen."""

    def set_mark(self, mark: int) -> None:
        """Moves nothing, and writes no lasting memory."""

    def mark(self) -> int:
        """0 after a restart or a homing, and if the controller cannot keep one."""


class MovedUnasked(Refused):
    """Homing moved an axis that was not named."""
