"""Exit codes, and turning a failure into one message and one of them."""

import functools
from collections.abc import Callable
from enum import IntEnum
from typing import ParamSpec

from apertura.campaigns import AperturaError, BusyError, DeviceFault, InputError, OperatorNeeded
from apertura.console._output import tell

_Arguments = ParamSpec("_Arguments")


class Exit(IntEnum):
    OK = 0
    FAILURE = 1
    BAD_INPUT = 2
    DEVICE_FAULT = 3
    OPERATOR_NEEDED = 4
    BUSY = 5
    INTERRUPTED = 130


FAILURES = (AperturaError, OSError, MemoryError)
_CODES: dict[type, Exit] = {
    InputError: Exit.BAD_INPUT,
    DeviceFault: Exit.DEVICE_FAULT,
    OperatorNeeded: Exit.OPERATOR_NEEDED,
    BusyError: Exit.BUSY,
}


def explain(error: Exception) -> tuple[str, Exit]:
    if isinstance(error, BrokenPipeError):
        raise error  # a reader such as `head` has had enough, and typer ends quietly
    if isinstance(error, MemoryError):
        remedy = "analyse fewer frequencies or a coarser grid"
        return f"Out of memory. Stored data is whole; {remedy}.", Exit.FAILURE
    if isinstance(error, OSError):
        return f"{error.filename or 'Output'}: {error.strerror}. Check the path and the disk.", Exit.FAILURE
    return str(error), next((code for kind, code in _CODES.items() if isinstance(error, kind)), Exit.FAILURE)


def complain(error: Exception) -> tuple[str, Exit]:
    message, code = explain(error)
    tell("Waiting" if code == Exit.OPERATOR_NEEDED else "Error", message)
    return message, code


def guarded(action: Callable[_Arguments, Exit | None]) -> Callable[_Arguments, int]:
    @functools.wraps(action)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> int:
        try:
            return action(*arguments, **keywords) or Exit.OK
        except FAILURES as error:
            return complain(error)[1]
        except KeyboardInterrupt:
            tell("Interrupted", "what was stored before is whole.")
            return Exit.INTERRUPTED

    return call
