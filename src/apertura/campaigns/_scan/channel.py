"""How a scan's process publishes its state and takes requests: through files in the campaign."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from apertura.campaigns._core.errors import (
    AperturaError,
    BusyError,
    NextStep,
    OperatorNeeded,
    StoreError,
    error_fields,
    error_named,
    whole_message,
)
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.plan import spoken
from apertura.campaigns._store.durable import rename

_PUBLISH_EVERY_S = 0.2
_INTERRUPTED = (
    "The scan was halted. If that was in mid-move, a Marlin has lost its position and may have released its "
    "motors."
)
_PROGRESS = {"done", "reached", "seconds_left"}
_LIVE_STATES = ("starting", "measuring", "paused", "waiting", "analysing")


@dataclass(frozen=True)
class ScanStatus:
    """`state` is new, starting, measuring, paused, waiting, analysing, stopped, failed, interrupted or complete.

    `running` says whether a process holds the scan. `rf_on` is as last published: after a kill it may be true.

    `message` is whole, with the command to give next. For a screen with keys of its own, `cause` is the message
    without that advice, and `next_step` names the advice. It is empty, or one of:

    - "start": there is no scan yet.
    - "resume": continue the scan.
    - "recover": resume, to get back points that were lost to damage.
    - "turn": turn the probe, then resume.
    - "move": move the plane or the focus, then resume.
    - "reference": home the scanner or set its origin, then resume.

    While the scan waits for the probe, `turn_to` is the orientation that it needs, "x" or "y", and `turn_deg` is the
    turn that leads there from the other: +90 is anticlockwise and -90 clockwise, as seen from behind the probe, looking
    at the antenna. At other times they are empty and 0. While it waits for a move by hand, `move` is "plane" or
    "focus", and `cause` says where to.
    """

    state: str
    running: bool
    done: int
    total: int
    seconds_left: float | None = None
    rf_on: bool = False
    message: str = ""
    warnings: list[str] = field(default_factory=list)
    instruments: dict[str, Any] = field(default_factory=dict)
    cause: str = ""
    next_step: NextStep = ""
    turn_to: str = ""
    turn_deg: int = 0
    move: str = ""

    @property
    def time_left(self) -> str:
        """`seconds_left` in words, such as "2 h 05 min". It is empty if that is not known."""
        return spoken(self.seconds_left) if self.seconds_left else ""


class Channel:
    def __init__(self, folder: Path) -> None:
        self.folder, self._state_path, self._request_path = folder, folder / "state.json", folder / "request"
        self._state: dict[str, Any] = {}
        self._published = 0.0

    @contextmanager
    def serving(self) -> Iterator[None]:
        """Be the scan's process. The lock shows others that it lives; how it ends is published."""
        from filelock import FileLock, Timeout

        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.folder / "alive", timeout=1)  # `is_alive` holds it for an instant
            lock.acquire()
        except Timeout:
            raise BusyError("This scan is running already. Watch it with: apertura status --follow") from None
        except OSError as error:
            raise StoreError(
                f"Cannot write to {self.folder}: {error.strerror}. Free some space, or move the campaign."
            ) from error
        try:
            self.take_request()
            (self.folder / "halt").unlink(missing_ok=True)
            journal = Journal(self.folder)
            self.publish(state="starting", rf_on=self.rf_was_on(), done=journal.done, reached=journal.reached)
            yield
            self.announce("complete")
        except AperturaError as error:
            state = "stopped" if isinstance(error, OperatorNeeded) else "failed"
            self.publish(state=state, message=str(error), **error_fields(error))
            raise
        except KeyboardInterrupt:
            self.announce("stopped", _INTERRUPTED, "resume")
            raise
        finally:
            lock.release()

    def announce(self, state: str, cause: str = "", next_step: NextStep = "", **changes: Any) -> None:
        """Publish a state with its message, which replaces the one before."""
        message = whole_message(cause, next_step)
        self.publish(state=state, message=message, cause=cause, next_step=next_step, flags="", **changes)

    def publish(self, **changes: Any) -> None:
        """At once if more than the progress changed. The points do not depend on this, so failure is ignored."""
        urgent = any(self._state.get(key) != changes[key] for key in changes.keys() - _PROGRESS)
        self._state |= changes
        if urgent or time.monotonic() - self._published > _PUBLISH_EVERY_S:
            self._published = time.monotonic()
            self._write(self._state)

    def _write(self, state: dict[str, Any]) -> None:
        try:
            _swap_in(self._state_path, json.dumps(state))
        except OSError:
            # The old state would go on saying that RF is on. Removing it works on a full disk too.
            if self.rf_was_on() and not state.get("rf_on"):
                with suppress(OSError):
                    self._state_path.unlink()

    def take_request(self) -> str:
        taken = self.folder / "request.taken"
        try:
            self._request_path.replace(taken)  # so that one sent at this instant is not deleted unread
            return taken.read_text()
        except OSError:
            return ""

    def request(self, what: str) -> None:
        if self._pending() != "stop":  # nothing overrules a stop that is still to be obeyed
            _swap_in(self._request_path, what)

    def _pending(self) -> str:
        try:
            return self._request_path.read_text()
        except OSError:
            return ""

    def request_halt(self) -> None:
        (self.folder / "halt").touch()

    def halt_is_requested(self) -> bool:
        return (self.folder / "halt").exists()

    def is_alive(self) -> bool:
        if not self.folder.is_dir():
            return False
        from filelock import FileLock, Timeout

        try:
            # The short wait outlasts another reader's look.
            with FileLock(self.folder / "alive", timeout=0.03, poll_interval=0.01):
                return False
        except Timeout:
            return True
        except OSError:
            return False  # a read-only copy

    def status(self, total: int | None) -> ScanStatus:
        running, state, journal = self.is_alive(), self._read(), Journal(self.folder)
        total, name = total or journal.facts.get("total", 0), state.get("state", "new")
        # An earlier release published only the whole message.
        cause, next_step = state.get("cause", state.get("message", "")), state.get("next_step", "")
        done, damage = (state.get("done", 0), "") if running else _inspected(journal)
        if running:
            if name in ("starting", "measuring") and (asked := self._pending()) in ("pause", "stop"):
                cause, next_step = f"It will {asked} after the point in hand.", ""
        elif done == total > 0 and name == "failed":
            name, cause = "complete", f"The last run ended with: {cause}"
        elif done == total > 0:
            name, cause, next_step = "complete", "", ""
        elif name in _LIVE_STATES or (name == "new" and done):
            name, next_step = "interrupted", "resume"
            cause = "The scan's process was killed, or the disk is full, or its folder was moved."
        elif name == "complete":
            name = "stopped"  # the manifest now asks for more, or points were lost
        if damage and cause and next_step != "recover":
            cause = f"{damage}\n{cause}"
        elif damage:
            cause, next_step = damage, "recover"
        turn = state if name == "waiting" else {}
        return ScanStatus(
            state=name,
            running=running,
            done=done,
            total=total,
            seconds_left=state.get("seconds_left") if running else None,
            rf_on=state.get("rf_on", False),
            message=whole_message(cause, next_step, _flags(state, next_step)),
            warnings=journal.facts.get("warnings", []),
            instruments=journal.facts.get("instruments", {}),
            cause=cause,
            next_step=next_step,
            turn_to=turn.get("turn_to", ""),
            turn_deg=turn.get("turn_deg", 0),
            move=turn.get("move", ""),
        )

    def rf_was_on(self) -> bool:
        return bool(self._read().get("rf_on"))

    def mark_rf_off(self) -> None:
        self._write(self._read() | {"rf_on": False})

    def failure(self, status: ScanStatus) -> AperturaError:
        """The error that ended the scan's process, to be raised in the one that watched it."""
        default = "StoreError" if status.state == "interrupted" else "OperatorNeeded"
        state, next_step = self._read(), status.next_step
        return error_named(state.get("error", default), status.cause, next_step, _flags(state, next_step))

    def _read(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self._state_path.read_bytes()))
        except (OSError, ValueError, TypeError):
            return {}


def _flags(state: dict[str, Any], next_step: NextStep) -> str:
    """Return the advice on flags, if it was published with this next step."""
    return str(state.get("flags", "")) if state.get("next_step") == next_step else ""


def _inspected(journal: Journal) -> tuple[int, str]:
    """The count of sound points and the damage. A console asks often, so unchanged files are not read again."""
    files = [path.stat() for path in (journal.path, journal.again_path) if path.exists()]
    stamps = [(file.st_ino, file.st_size, file.st_mtime_ns, file.st_ctime_ns) for file in files]
    return _inspected_at(journal.folder, (journal.reached, *stamps))


@lru_cache(maxsize=256)
def _inspected_at(folder: Path, stamp: object) -> tuple[int, str]:
    journal = Journal(folder)
    return journal.done, journal.damage()


def _swap_in(path: Path, text: str) -> None:
    scratch = path.with_suffix(".new")
    scratch.write_text(text, encoding="utf-8")
    rename(scratch, path)
