"""Errors for the operator. Each message says what is wrong, where, and what to do."""

import shlex
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Literal, TypeAlias

NextStep: TypeAlias = Literal["", "start", "resume", "recover", "turn", "move", "reference"]

_COMMANDS: dict[NextStep, str] = {
    "": "",
    "start": "Start one with: apertura run",
    "resume": "Continue with: apertura resume",
    "recover": "Get the lost points back with: apertura resume",
    "turn": "Then: apertura resume",
    "move": "Then: apertura resume",
    "reference": "Continue with: apertura resume",
}


class AperturaError(Exception):
    """A failure that is reported as its message, with no traceback. `str(error)` is the whole message.

    Some errors of a scan end with the command to give next. `cause` is then the message without that advice, and
    `next_step` names the advice, as in `ScanStatus`, so that a screen can put it in its own words.

    `key` is the dotted key of the manifest that the error is about. `Campaign.locate_error` finds its line.
    """

    _lines: tuple[int, ...] = ()  # of a TOML file that is refused, from 1

    def __init__(
        self, cause: object = "", next_step: NextStep = "", flags: str = "", *, key: str = ""
    ) -> None:
        super().__init__(whole_message(str(cause), next_step, flags))
        self.cause, self.next_step, self._flags, self._key = str(cause), next_step, flags, key


class InputError(AperturaError):
    """A manifest, a file or an argument is wrong."""


class StoreError(AperturaError):
    """Something could not be written, or stored data is damaged."""


class BusyError(AperturaError):
    """Another process is writing to the campaign, or holds one of its devices."""


class DeviceFault(AperturaError):
    """A device failed, and trying again did not help. The scan can be resumed."""


class OperatorNeeded(AperturaError):
    """The scan is stopped or waiting, and can be resumed once the operator has acted."""


def whole_message(cause: str, next_step: NextStep, flags: str = "") -> str:
    """Return the cause, any advice on the flags to add, and the command for the next step."""
    return " ".join(part for part in (cause, flags, _COMMANDS.get(next_step)) if part)


def error_fields(error: AperturaError) -> dict[str, str]:
    """Return what another process needs to raise the same error with `error_named`."""
    name = type(error).__name__
    return {"error": name, "cause": error.cause, "next_step": error.next_step, "flags": error._flags}


def error_named(error: str, cause: str, next_step: NextStep = "", flags: str = "") -> AperturaError:
    """Return an error that another process reported."""
    kinds = {kind.__name__: kind for kind in AperturaError.__subclasses__()}
    return kinds.get(error, AperturaError)(cause, next_step, flags)


def quoted(text: str) -> str:
    """Users' text for a message: in quotes, and short."""
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def counted(number: int, noun: str) -> str:
    """As in "1 file" and "1,200 files"."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def argument(path: Path) -> str:
    """A path for a command that a message suggests."""
    return shlex.quote(str(path))


def choose_from(wrong: str, known: Iterable[str]) -> str:
    """The remedy for a name that is not known."""
    names = list(known)
    near = get_close_matches(wrong[:100], names, n=1, cutoff=0.5)
    return f"Did you mean {near[0]}?" if near else f"Use one of: {', '.join(names)}."
