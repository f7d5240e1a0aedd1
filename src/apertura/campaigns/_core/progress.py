"""How long work reports on itself."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias, TypeVar

Progress: TypeAlias = Callable[[str, int, int], None]
"""Called with (task, done, total). An exception raised in it cancels the work and loses nothing."""

_Item = TypeVar("_Item")


def quiet(task: str, done: int, total: int) -> None:
    """The `Progress` that shows nothing."""


def tracked(items: Sequence[_Item], task: str, progress: Progress) -> Iterator[_Item]:
    for done, item in enumerate(items):
        progress(task, done, len(items))
        yield item
    progress(task, len(items), len(items))
