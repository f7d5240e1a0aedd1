"""Exit codes, and turning a failure into one message and one of them."""

import functools
from collections.abc import Callable
from enum import IntEnum
from typing import ParamSpec

from apertura.campaigns import AperturaError, BusyError, InputError
from apertura.console._output import tell

_Arguments = ParamSpec("_Arguments")


class Exit(IntEnum):
    OK = 0
    FAILURE = 1
    BAD_INPUT = 2
    # 3 and 4 are kept for a device fault, and for waiting on the operator.
    BUSY = 5
    INTERRUPTED = 130


FAILURES = (AperturaError, OSError, MemoryError)


def explain(error: Exception) -> tuple[str, Exit]:
    if isinstance(error, BrokenPipeError):
        raise error  # a reader such as `head` has had enough, and typer ends quietly
    if isinstance(error, MemoryError):
        return (
            "Out of memory. Stored data is whole; analyse fewer frequencies or a coarser grid.",
            Exit.FAILURE,
        )
    if isinstance(error, OSError):
        return f"{error.filename or 'Output'}: {error.strerror}. Check the path and the disk.", Exit.FAILURE
    if isinstance(error, BusyError):
        return str(error), Exit.BUSY
    return str(error), Exit.BAD_INPUT if isinstance(error, InputError) else Exit.FAILURE


def guarded(action: Callable[_Arguments, Exit | None]) -> Callable[_Arguments, int]:
    @functools.wraps(action)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> int:
        try:
            return action(*arguments, **keywords) or Exit.OK
        except FAILURES as error:
            message, code = explain(error)
            tell("Error", message)
            return code
        except KeyboardInterrupt:
            tell("Interrupted", "what was stored before is whole.")
            return Exit.INTERRUPTED

    return call
