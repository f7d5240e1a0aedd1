"""Independent pieces of work, done here or, inside `workers`, by other processes."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import TypeVar

from apertura.campaigns._core.pool import Pending, Pool
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.spare_cores import SpareCores

_Made = TypeVar("_Made")
_BLOCKS_IN_FLIGHT, _MOST_IN_A_BLOCK = 2, 16

POOL: ContextVar[Pool | None] = ContextVar("pool", default=None)
_SPARE_CORES: ContextVar[SpareCores | None] = ContextVar("spare cores", default=None)


@contextmanager
def using(pool: Pool | None, *, spare_cores: bool = False) -> Iterator[None]:
    """Inside the block, pieces go to `pool`. With none they are done here, helped by `spare_cores` if that is set."""
    with ExitStack() as stack:
        stack.callback(POOL.reset, POOL.set(pool))
        stack.callback(_SPARE_CORES.reset, _SPARE_CORES.set(SpareCores(stack) if spare_cores else None))
        yield


def expect_long_work() -> None:
    """Say that much is about to be shared, so that the spare cores are ready by then."""
    if POOL.get() is None and (spare_cores := _SPARE_CORES.get()):
        spare_cores.start_early()


def parallel_map(
    calls: Iterable[Callable[[], _Made]], count: int, task: str, progress: Progress
) -> Iterator[_Made]:
    """Run `count` calls, on the workers if there are any, and yield their results in order. The calls must touch no
    file.
    """
    if pool := POOL.get():
        made = _in_blocks(iter(calls), count, pool)
    elif spare_cores := _SPARE_CORES.get():
        made = spare_cores.results(iter(calls), count)
    else:
        made = (call() for call in calls)
    progress(task, 0, count)
    for done, result in enumerate(made, 1):
        yield result
        progress(task, done, count)


def _in_blocks(calls: Iterator[Callable[[], _Made]], count: int, pool: Pool) -> Iterator[_Made]:
    """Only a few blocks are away at once, which bounds the memory."""
    size, away = min(max(count // (4 * pool.size), 1), _MOST_IN_A_BLOCK), deque[Pending]()
    try:
        while True:
            while len(away) < _BLOCKS_IN_FLIGHT * pool.size and (block := list(islice(calls, size))):
                away.append(pool.submit_block(block))
            if not away:
                return
            yield from away.popleft().result()
    finally:
        for pending in away:
            pending.cancel()
