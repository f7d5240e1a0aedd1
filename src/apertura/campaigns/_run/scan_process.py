"""A scan in a process of its own, in a session of its own, so that it outlives the terminal.

It tells its parent on stdout that it has the scan, or why not. From then on they share only files.
"""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from apertura.campaigns._core.errors import (
    AperturaError,
    OperatorNeeded,
    StoreError,
    error_fields,
    error_named,
)
from apertura.campaigns._core.parallel import using
from apertura.campaigns._run.pipeline import Pipeline
from apertura.campaigns._scan.channel import Channel
from apertura.campaigns._scan.homing import Homing
from apertura.campaigns._store.store import Store

_HALT_POLL_S = 0.03


def spawn(manifest: Path, log: Path, homing: Homing) -> "subprocess.Popen[bytes]":
    options = json.dumps({"home": list(homing.home), "origin_here": homing.origin_here})
    detached: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        detached = {"creationflags": subprocess.DETACHED_PROCESS | subprocess.CREATE_NEW_PROCESS_GROUP}
    # -P: a file in the current folder must not stand in for a module.
    command = [sys.executable, "-P", "-c", f"from {__name__} import main; main()", str(manifest), options]
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("ab") as errors:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors, **detached
            )
    except OSError as error:
        raise StoreError(
            f"Cannot start the scan: {log}: {error.strerror}. Free some space, or move the campaign."
        ) from error
    assert process.stdout
    try:
        with process.stdout:
            answer = process.stdout.readline()
    except KeyboardInterrupt:
        process.terminate()
        raise
    if not answer:
        raise StoreError(f"The scan's process ended as it started. {log} says why.")
    if failure := json.loads(answer):
        raise error_named(**failure)
    return process


def _await_halt(channel: Channel) -> None:
    """A halt cannot wait for the point in hand, so it arrives as a signal.

    A scan whose folder is moved or deleted halts too, since no request could reach it any more.
    """
    with suppress(FileNotFoundError, NotADirectoryError):
        folder = channel.folder.stat()
        while os.path.samestat(folder, channel.folder.stat()) and not channel.halt_is_requested():
            time.sleep(_HALT_POLL_S)
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGINT)
    else:
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    manifest, options = Path(sys.argv[1]), json.loads(sys.argv[2])
    store, answered = Store(manifest.parent / "data"), False

    def answer(failure: dict[str, str]) -> None:
        nonlocal answered
        if not answered:
            answered = True
            if not failure:
                threading.Thread(target=_await_halt, args=(Channel(store.scan_folder),), daemon=True).start()
            with suppress(OSError):  # the parent may be gone
                os.write(1, json.dumps(failure).encode() + b"\n")

    try:
        with using(None, spare_cores=True):
            Pipeline(manifest, store).run(Homing(**options), lambda task, done, total: answer({}))
        answer({})
    except AperturaError as error:
        answer(error_fields(error))
    except KeyboardInterrupt:
        answer(error_fields(OperatorNeeded("The scan was interrupted as it started.")))
