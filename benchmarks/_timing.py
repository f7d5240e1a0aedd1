"""Timing a function, and a command with its memory."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

# With compiled modules kept, as an installed package has them.
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"} | {
    "PYTHONPYCACHEPREFIX": str(Path(tempfile.gettempdir(), "apertura-benchmark-modules"))
}


def timed(work):
    start = time.perf_counter()
    return work(), time.perf_counter() - start


class Ran(NamedTuple):
    seconds: float
    gigabytes: float  # the peak of resident memory
    code: int
    said: str
    cpu_seconds: float


def attempt(*words, before=None):
    """Runs Python, with `before` called in the new process first. Linux only."""
    start, command = time.perf_counter(), [sys.executable, *map(str, words)]
    with tempfile.TemporaryFile() as said:
        process = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=said, env=_ENVIRONMENT, preexec_fn=before
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        said.seek(0)
        seconds, cpu_seconds = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
        return Ran(seconds, usage.ru_maxrss / 1e6, process.returncode, said.read().decode(), cpu_seconds)


def python(*words):
    """Seconds and gigabytes."""
    ran = attempt(*words)
    if ran.code:
        sys.exit(ran.said)
    return ran.seconds, ran.gigabytes


def apertura(*words):
    return python("-m", "apertura", *words)
