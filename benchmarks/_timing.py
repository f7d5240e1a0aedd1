"""Timing a function, and a command with its memory."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# With compiled modules kept, as an installed package has them.
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"} | {
    "PYTHONPYCACHEPREFIX": str(Path(tempfile.gettempdir(), "apertura-benchmark-modules"))
}


def timed(work):
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def python(*words):
    """Seconds, and the peak of resident memory in GB. Linux only."""
    start, command = time.perf_counter(), [sys.executable, *map(str, words)]
    with tempfile.TemporaryFile() as said:
        process = subprocess.Popen(command, stdout=said, stderr=said, env=_ENVIRONMENT)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            said.seek(0)
            sys.exit(said.read().decode())
    return time.perf_counter() - start, usage.ru_maxrss / 1e6


def apertura(*words):
    return python("-m", "apertura", *words)
