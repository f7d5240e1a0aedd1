"""Other processes for a campaign's analyses: this machine's cores, or a Dask cluster."""

import logging
import os
import re
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from contextvars import copy_context
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from apertura import __version__
from apertura.campaigns._campaign import Campaign
from apertura.campaigns._core.errors import AperturaError, InputError, quoted
from apertura.campaigns._core.parallel import POOL, Pending, Pool
from apertura.campaigns._run.pipeline import Outcome

_CONNECT_S, _IDLE_S = 10, 600
_MOST_AT_ONCE = 8  # campaigns, each of which holds its samples in this process
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_AGAIN = "What was stored before is whole; run again."


@contextmanager
def workers(*, jobs: int = 1, scheduler: str | None = None) -> Iterator[None]:
    """Inside the block, `Campaign.run` spreads its analyses over `jobs` processes, or over a Dask scheduler's workers.

    Files are read and written here alone, so a cluster needs no shared disk. Nothing listens on a port.
    """
    if jobs < 1:
        raise InputError(f"--jobs is {jobs}. Give a count from 1.")
    if jobs > 1 and scheduler:
        raise InputError("A cluster has its own workers. Give --jobs or --scheduler, not both.")
    with _cluster(scheduler) if scheduler else _processes(jobs) if jobs > 1 else nullcontext() as pool:
        token = POOL.set(pool)
        try:
            yield
        finally:
            POOL.reset(token)


@contextmanager
def start_runs(folders: Sequence[Path]) -> Iterator[dict[Path, Callable[[], Outcome]]]:
    """Inside `workers`, run several campaigns at once. Each folder maps to a function that waits for its outcome.

    With no workers, or fewer than two campaigns, nothing is started and the mapping is empty.
    """
    pool, first_names = POOL.get(), dict[Path, Path]()
    for folder in folders:
        first_names.setdefault(folder.resolve(), folder)
    distinct = list(first_names.values())
    if pool is None or len(distinct) < 2:
        yield {}
    elif pool.is_local:  # whole campaigns, since reading their files is much of the work
        yield {folder: pool.submit(_run_in, (Path.cwd(), folder)).result for folder in distinct}
    else:
        stopped, threads = threading.Event(), ThreadPoolExecutor(min(pool.size, _MOST_AT_ONCE))

        def check(task: str, done: int, total: int) -> None:
            if stopped.is_set():
                raise CancelledError

        try:
            runs = {f: threads.submit(copy_context().run, Campaign(f).run, progress=check) for f in distinct}
            yield {folder: run.result for folder, run in runs.items()}
        finally:
            stopped.set()
            threads.shutdown(wait=False, cancel_futures=True)


def _run_in(places: tuple[Path, Path]) -> Outcome:
    os.chdir(places[0])  # so that messages name the folder as it was given
    return Campaign(places[1]).run()


@dataclass(frozen=True)
class _Explained:
    """A future whose loss is reported as a message."""

    future: Any
    losses: tuple[type[BaseException], ...]
    message: str

    def result(self) -> Any:
        try:
            return self.future.result()
        except self.losses as error:
            raise AperturaError(f"{self.message} {_AGAIN}") from error

    def cancel(self) -> None:
        with suppress(*self.losses):
            self.future.cancel()


@contextmanager
def _processes(jobs: int) -> Iterator[Pool]:
    import loky

    jobs = min(jobs, loky.cpu_count())
    threads = str(loky.cpu_count() // jobs)
    executor = loky.ProcessPoolExecutor(
        jobs,
        timeout=_IDLE_S,
        initializer=_start_worker,
        initargs=(os.getpid(),),
        env=dict.fromkeys(_THREAD_COUNTS, threads),
    )
    lost = "A worker process died, perhaps for want of memory: lower --jobs."

    def submit(work: Callable[[Any], Any], argument: Any) -> Pending:
        try:
            return _Explained(executor.submit(work, argument), (BrokenExecutor,), lost)
        except BrokenExecutor as error:
            raise AperturaError(f"{lost} {_AGAIN}") from error

    try:
        yield Pool(submit, jobs, is_local=True)
    finally:
        executor.shutdown(kill_workers=True)


def _start_worker(parent: int) -> None:
    """Ctrl-C is the parent's to handle, and a worker does not outlive it holding a campaign's lock."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    import asyncio

    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs the Dask extra. Add it where apertura is installed, with pip install distributed "
            "or pipx inject apertura distributed"
        ) from None
    if not re.search(r":\d{1,5}/?$", address):
        raise InputError(f"--scheduler {quoted(address)} has no port. Add it, as in tcp://HOST:8786.")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # what matters is raised
    try:
        with ThreadPoolExecutor(1) as apart:  # the caller may be inside an event loop
            apart.submit(asyncio.run, asyncio.wait_for(_greet(address), _CONNECT_S)).result()
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, MemoryError) as error:  # another protocol reads as a huge length
        raise InputError(
            f"No Dask scheduler answers at {quoted(address)}. Check --scheduler, as in tcp://HOST:8786."
        ) from error
    losses = distributed.KilledWorker, CancelledError, OSError, distributed.client.ClosedClientError
    lost = f"The cluster at {quoted(address)} was lost, or its workers keep dying."

    def submit(work: Callable[[Any], Any], argument: Any) -> Pending:
        try:
            return _Explained(client.submit(work, argument, pure=False), losses, lost)
        except losses as error:
            raise AperturaError(f"{lost} {_AGAIN}") from error

    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        _check_workers(client, address)
        yield Pool(submit, sum(client.nthreads().values()), is_local=False)


async def _greet(address: str) -> None:
    """Dask's client waits for ever on a port where something else listens and says nothing."""
    from distributed import Security
    from distributed.comm import connect

    link = await connect(address, **Security().get_connection_args("client"))
    await link.close()


def _check_workers(client: Any, address: str) -> None:
    """Another version would give other numbers, under this one's name."""
    try:
        client.wait_for_workers(1, timeout=_CONNECT_S)
    except TimeoutError:
        raise InputError(
            f"The scheduler at {quoted(address)} has no workers. Start some with: dask worker ADDRESS"
        ) from None
    for worker, version in client.run(_version, on_error="return").items():
        if version != __version__:
            has = f"apertura {version}" if isinstance(version, str) else "no apertura"
            raise InputError(
                f"The worker at {worker} has {has}, and this is {__version__}. Install the same on all."
            )


def _version() -> str:
    return __version__
