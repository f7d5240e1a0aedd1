"""Independent pieces of work, done here or handed to other processes."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from apertura.campaigns._progress import Progress, tracked

_Made = TypeVar("_Made")


def spread(
    work: Callable[..., _Made], calls: Sequence[tuple[Any, ...]], task: str, progress: Progress
) -> Iterator[_Made]:
    """The result of `work` for each tuple of arguments, in their order."""
    return (work(*arguments) for arguments in tracked(calls, task, progress))
