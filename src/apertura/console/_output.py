"""Data to stdout; progress, warnings and errors to stderr. No text is ever read as markup."""

import json
import os
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.text import Text

from apertura.campaigns.views import printable, printable_lines

_STYLES = {"Error": "bold red", "FAILED": "bold red", "Warning": "bold yellow"}


def terminal(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    # In a pipe the size of some terminal on another stream means nothing.
    size = {} if stream.isatty() else {"width": _columns(), "height": 30}
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, **size)  # type: ignore[arg-type]


def _columns() -> int:
    columns = os.environ.get("COLUMNS", "")
    return int(columns) if columns.isdecimal() and int(columns) > 0 else 80


def say(text: str, style: str = "") -> None:
    console = terminal()
    console.print(Text(printable(text), style), soft_wrap=not console.is_terminal)


def say_table(rows: list[list[str]]) -> None:
    """After a blank line, with the first row as its heading. On a screen, a row is cut to one line."""
    console, cells = terminal(), [[Text(printable(cell)) for cell in row] for row in rows]
    widths = [max(cell.cell_len for cell in column) + 2 for column in zip(*cells, strict=True)]
    console.print()
    for number, row in enumerate(cells):
        line = Text("", "" if number else "bold").join(
            cell + " " * (width - cell.cell_len) for cell, width in zip(row, widths, strict=True)
        )
        line.rstrip()
        if console.is_terminal:
            line.truncate(console.width, overflow="crop")
        console.print(line, soft_wrap=True)


def say_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def tell(label: str, message: str) -> None:
    console = terminal(stderr=True)
    text = Text.assemble((f"{label}: ", _STYLES.get(label, "bold")), printable_lines(message))
    console.print(text, soft_wrap=not console.is_terminal)


def argument(path: Path) -> str:
    """Return a path as it must be typed in a shell."""
    return shlex.quote(str(path))


def has_operator() -> bool:
    return sys.stdin.isatty() and sys.stderr.isatty()


def ask(question: str) -> str | None:
    """One line from the operator, or None if the input has ended."""
    console = terminal(stderr=True)
    console.print(Text(printable(question), "bold"))
    console.print("> ", end="")
    line = sys.stdin.readline()
    return line.rstrip("\n") if line else None


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """One bar that follows the current task and leaves no trace; nothing when stderr is not a terminal."""
    console = terminal(stderr=True)
    if not console.is_interactive:
        yield lambda task, done, total: None
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    label = TextColumn("{task.description}", markup=False)
    columns = label, BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    with Progress(*columns, console=console, transient=True, refresh_per_second=5) as bar:
        row, current = bar.add_task("Working", total=None), ""

        def report(task: str, done: int, total: int) -> None:
            nonlocal current
            if task != current:
                current = task
                bar.reset(row, description=printable(task)[:40], total=total)
            bar.update(row, completed=done, total=total)

        yield report
