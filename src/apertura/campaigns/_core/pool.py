"""A pool of workers, and the one that is made of processes on this machine."""

import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, redirect_stderr, suppress
from dataclasses import dataclass
from typing import Any, Protocol

from apertura.campaigns._core.errors import AperturaError

RUN_AGAIN = "What was stored before is whole; run again."
_IDLE_S = 600
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class WorkersLost(AperturaError):
    """A worker died, or its cluster cannot be reached."""


class Pending(Protocol):
    def result(self) -> Any: ...

    def done(self) -> bool: ...

    def cancel(self) -> Any: ...


@dataclass(frozen=True)
class Pool:
    """`submit` hands a function and its argument to one of `size` workers."""

    submit: Callable[[Callable[[Any], Any], Any], Pending]
    size: int
    is_local: bool

    def submit_block(self, calls: Sequence[Callable[[], Any]]) -> Pending:
        """Hand several calls to one worker. The result is the list of their results."""
        return self.submit(_call_each, pickled(calls))


def pickled(value: Any) -> bytes:
    import cloudpickle  # a pattern is a closure

    return bytes(cloudpickle.dumps(value))


def _call_each(block: bytes) -> list[Any]:
    return [call() for call in pickle.loads(block)]


@dataclass(frozen=True)
class Explained:
    """A future whose loss is reported as a message."""

    future: Any
    losses: tuple[type[BaseException], ...]
    message: str

    def result(self) -> Any:
        try:
            return self.future.result()
        except self.losses as error:
            raise WorkersLost(f"{self.message} {RUN_AGAIN}") from error

    def done(self) -> bool:
        return bool(self.future.done())

    def cancel(self) -> None:
        with suppress(*self.losses):
            self.future.cancel()


def core_count() -> int:
    """Return how many cores this process may use. A container may allow fewer than the machine has."""
    import loky

    return int(loky.cpu_count())


@contextmanager
def processes(count: int, threads_each: int) -> Iterator[Pool]:
    from multiprocessing import resource_tracker

    import loky

    with _starting_processes():
        # loky would start this with the first worker, and that ends the hold on Ctrl-C
        if os.name == "posix":
            resource_tracker.ensure_running()
        executor = loky.ProcessPoolExecutor(
            count,
            timeout=_IDLE_S,
            initializer=_start_worker,
            initargs=(os.getpid(),),
            env=dict.fromkeys(_THREAD_COUNTS, str(threads_each)),
        )
    lost = "A worker process died, perhaps for want of memory: lower --jobs."

    def submit(work: Callable[[Any], Any], argument: Any) -> Pending:
        try:
            with _starting_processes():
                return Explained(executor.submit(work, argument), (BrokenExecutor,), lost)
        except BrokenExecutor as error:
            raise WorkersLost(f"{lost} {RUN_AGAIN}") from error

    try:
        yield Pool(submit, count, is_local=True)
    finally:
        executor.shutdown(kill_workers=True)


@contextmanager
def _starting_processes() -> Iterator[None]:
    """Set up what a process that starts inside this block inherits."""
    with ExitStack() as stack:
        # The console's stand-in for stderr has no file that could be passed on.
        stack.enter_context(redirect_stderr(sys.__stderr__))
        if "PYTHONSAFEPATH" not in os.environ:  # a file in the current folder must not stand in for a module
            os.environ["PYTHONSAFEPATH"] = "1"
            stack.callback(os.environ.pop, "PYTHONSAFEPATH", None)
        if sys.platform != "win32":  # Ctrl-C would end a worker that is still starting with a traceback
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _start_worker(parent: int) -> None:
    """Ctrl-C is the parent's to handle, and a worker does not outlive it holding a campaign's lock."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
