"""Other processes for a campaign's analyses: this machine's cores, or a Dask cluster."""

import logging
import os
import re
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from pathlib import Path
from typing import Any

from apertura import __version__
from apertura.campaigns._campaign import Campaign
from apertura.campaigns._core.errors import InputError, quoted
from apertura.campaigns._core.parallel import POOL, using
from apertura.campaigns._core.pool import (
    RUN_AGAIN,
    Explained,
    Pending,
    Pool,
    WorkersLost,
    core_count,
    processes,
)
from apertura.campaigns._run.pipeline import Outcome

_CONNECT_S = 10
_MOST_AT_ONCE = 8  # campaigns, each of which holds its samples in this process


@contextmanager
def workers(*, jobs: int | None = 1, scheduler: str | None = None) -> Iterator[None]:
    """Inside the block, `Campaign.run` spreads its analyses over `jobs` processes, or over a Dask scheduler's workers.

    With `jobs=None`, as on the command line, an analysis that takes over a second is shared among up to four cores.
    Files are read and written here alone, so a cluster needs no shared disk. Nothing listens on a port.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs is {jobs}. Give a count from 1.")
    if scheduler and jobs and jobs > 1:
        raise InputError("A cluster has its own workers. Give --jobs or --scheduler, not both.")
    with ExitStack() as stack:
        pool = None
        if scheduler:
            pool = stack.enter_context(_cluster(scheduler))
        elif jobs and jobs > 1:
            count = min(jobs, core_count())
            pool = stack.enter_context(processes(count, threads_each=core_count() // count))
        with using(pool, spare_cores=jobs is None):
            yield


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
            return Explained(client.submit(work, argument, pure=False), losses, lost)
        except losses as error:
            raise WorkersLost(f"{lost} {RUN_AGAIN}") from error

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
