"""Long work is shared with this machine's other cores, without anyone asking for it.

This process keeps working while the others start, so a short run loses nothing. If one of them dies, this process
does its pieces too.
"""

import pickle
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from typing import Any, TypeAlias

from apertura.campaigns._core.pool import Pending, Pool, WorkersLost, core_count, pickled, processes

_Call: TypeAlias = Callable[[], Any]

_WORTH_SHARING_S = 1.0  # of work that is left; a process takes about half of this to start
_MOST_CORES = 4  # each holds a piece in memory
_BLOCK_S, _MOST_IN_A_BLOCK = 0.1, 16
_BLOCKS_FOR_A_WORKER = 3  # so that it never waits for the next
_MOST_WAITING = 8  # blocks for each worker, which bounds the memory
# Calls may share an object that, once it was used here, holds what cannot be sent, such as the plan of an FFT.
_CANNOT_BE_SENT = pickle.PicklingError, TypeError, ValueError


class SpareCores:
    """Processes for the other cores. They start when they are first needed, and end with `stack`."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._have_started = stack, False

    @cached_property
    def _pool(self) -> Pool | None:
        others = min(core_count(), _MOST_CORES) - 1
        with suppress(OSError, NotImplementedError):  # a system may forbid the locks that processes share
            return self._stack.enter_context(processes(others, threads_each=1)) if others else None
        return None

    def start_early(self) -> None:
        """Start the processes while this one is busy with something that it cannot share."""
        self._start(tuple)

    def results(self, calls: Iterator[_Call], count: int) -> Iterator[Any]:
        """Yield the result of each of `count` calls, in order."""
        spent_s, done, started = 0.0, 0, None
        for call in calls:
            if done:
                piece_s, left = spent_s / done, count - done
                worth_s = _BLOCK_S if self._have_started else _WORTH_SHARING_S
                if not started and left > 1 and piece_s * left > worth_s:
                    started = self._start(call)
                if self._pool_is_ready(started, piece_s):
                    assert self._pool
                    yield from _shared(chain([call], calls), self._pool, piece_s)
                    return
            start = time.perf_counter()
            result = call()
            spent_s, done = spent_s + time.perf_counter() - start, done + 1
            yield result

    def _start(self, call: _Call) -> list[Pending] | None:
        """Have each worker import what such a call needs. It must not have been made yet."""
        if self._pool is None:
            return None
        self._have_started = True
        try:
            return [self._pool.submit(_load, pickled(call)) for _ in range(self._pool.size)]
        except (WorkersLost, OSError):
            self._pool = None
            return None
        except _CANNOT_BE_SENT:
            return None

    @staticmethod
    def _pool_is_ready(started: list[Pending] | None, piece_s: float) -> bool:
        """A long piece does not wait, since the start is short beside it."""
        return started is not None and (piece_s > _WORTH_SHARING_S or any(each.done() for each in started))


def _load(call: bytes) -> None:
    pickle.loads(call)


@dataclass
class _Block:
    """Calls that are away at a worker, or else were made here."""

    calls: list[_Call]
    away: Pending | None = None
    made: list[Any] | None = None

    def is_done(self) -> bool:
        return self.away is None or self.away.done()

    def results(self) -> list[Any]:
        if self.away:
            with suppress(WorkersLost):
                return list(self.away.result())
        return self.made or [call() for call in self.calls]


def _shared(calls: Iterator[_Call], pool: Pool, piece_s: float) -> Iterator[Any]:
    """Keep the workers busy, and work here whenever they are."""
    from apertura.engine._threads import small_matrices

    size = min(max(round(_BLOCK_S / piece_s), 1), _MOST_IN_A_BLOCK)
    # A long piece must not queue at a worker while this process has nothing to do.
    most_away = pool.size * (1 if piece_s > _WORTH_SHARING_S else _BLOCKS_FOR_A_WORKER)
    blocks = deque[_Block]()
    try:
        with small_matrices():  # one thread here too, since every core is taken
            while next_calls := list(islice(calls, size)):
                block = _Block(next_calls)
                if sum(not each.is_done() for each in blocks) < most_away:
                    with suppress(WorkersLost, *_CANNOT_BE_SENT):
                        block.away = pool.submit_block(next_calls)
                if block.away is None:
                    block.made = block.results()
                blocks.append(block)
                while blocks and (blocks[0].is_done() or len(blocks) > _MOST_WAITING * pool.size):
                    yield from blocks.popleft().results()
            while blocks:
                yield from blocks.popleft().results()
    finally:
        for block in blocks:
            if block.away:
                block.away.cancel()
