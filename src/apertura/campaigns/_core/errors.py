"""Errors for the operator. Each message says what is wrong, where, and what to do."""

import shlex
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class AperturaError(Exception):
    """A failure that is reported as its message, with no traceback."""


class InputError(AperturaError):
    """A manifest, a file or an argument is wrong."""


class StoreError(AperturaError):
    """Something could not be written, or stored data is damaged."""


class BusyError(AperturaError):
    """Another process is writing to the campaign."""


class DeviceFault(AperturaError):
    """A device failed, and trying again did not help. The scan can be resumed."""


class OperatorNeeded(AperturaError):
    """The scan is stopped or waiting, and can be resumed once the operator has acted."""


def error_named(name: str, message: str) -> AperturaError:
    """An error that another process reported."""
    return {kind.__name__: kind for kind in AperturaError.__subclasses__()}.get(name, AperturaError)(message)


def quoted(text: str) -> str:
    """Users' text for a message: in quotes, and short."""
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def argument(path: Path) -> str:
    """A path for a command that a message suggests."""
    return shlex.quote(str(path))


def choose_from(wrong: str, known: Iterable[str]) -> str:
    """The remedy for a name that is not known."""
    names = list(known)
    near = get_close_matches(wrong[:100], names, n=1, cutoff=0.5)
    return f"Did you mean {near[0]}?" if near else f"Use one of: {', '.join(names)}."
