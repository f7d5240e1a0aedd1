"""Independent pieces of work, done here or, inside `workers`, by other processes."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from typing import Any, Protocol, TypeVar

from apertura.campaigns._core.progress import Progress

_Made = TypeVar("_Made")
_BLOCKS_IN_FLIGHT, _MOST_IN_A_BLOCK = 2, 16


class Pending(Protocol):
    def result(self) -> Any: ...

    def cancel(self) -> Any: ...


@dataclass(frozen=True)
class Pool:
    """`submit` hands a function and its argument to one of `size` workers."""

    submit: Callable[[Callable[[Any], Any], Any], Pending]
    size: int
    is_local: bool


POOL: ContextVar[Pool | None] = ContextVar("pool", default=None)


def parallel_map(
    calls: Iterable[Callable[[], _Made]], count: int, task: str, progress: Progress
) -> Iterator[_Made]:
    """Run `count` calls, on the workers if there are any, and yield their results in order. The calls must touch no
    file.
    """
    pool = POOL.get()
    made = _in_blocks(iter(calls), count, pool) if pool else (call() for call in calls)
    progress(task, 0, count)
    for done, result in enumerate(made, 1):
        yield result
        progress(task, done, count)


def _in_blocks(calls: Iterator[Callable[[], _Made]], count: int, pool: Pool) -> Iterator[_Made]:
    """Only a few blocks are away at once, which bounds the memory."""
    import cloudpickle  # a pattern is a closure

    size, away = min(max(count // (4 * pool.size), 1), _MOST_IN_A_BLOCK), deque[Pending]()
    try:
        while True:
            while len(away) < _BLOCKS_IN_FLIGHT * pool.size and (block := list(islice(calls, size))):
                away.append(pool.submit(_call_each, cloudpickle.dumps(block)))
            if not away:
                return
            yield from away.popleft().result()
    finally:
        for pending in away:
            pending.cancel()


def _call_each(block: bytes) -> list[Any]:
    import pickle

    return [call() for call in pickle.loads(block)]
