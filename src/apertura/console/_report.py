"""Pages and warnings on one screen."""

import textwrap
from collections.abc import Iterable, Sized
from dataclasses import replace

from rich.text import Text

from apertura.campaigns import Campaign
from apertura.campaigns.views import Page
from apertura.console._draw.page import draw_page
from apertura.console._exit import Exit
from apertura.console._output import tell, terminal

_PROMPT_ROWS = 2  # the shell's prompt, and a last message


def count_of(warnings: Sized) -> str:
    return "1 warning" if len(warnings) == 1 else f"{len(warnings)} warnings"


def warn(warnings: Iterable[str]) -> None:
    for text in dict.fromkeys(warnings):
        tell("Warning", text)


def report_damage(damage: list[str]) -> Exit:
    for message in dict.fromkeys(damage):
        tell("Error", message)
    return Exit.FAILURE if damage else Exit.OK


def report(campaign: str, pages: list[tuple[Page, str | None]], warnings: list[str]) -> None:
    """Print pages, each with why it is stale. Warnings come last, unless they would push a plot off the screen."""
    console, warnings = terminal(), list(dict.fromkeys(warnings))
    rows = 0
    if console.is_terminal:
        rows = sum(len(textwrap.wrap(f"Warning: {text}", console.width)) for text in warnings)
    said: list[str] = []
    drawn: list[list[Text]] = []
    for number, (page, stale) in enumerate(pages, 1):
        fresh = replace(page, notes=[note for note in page.notes if note not in said])
        free_rows = _PROMPT_ROWS + rows if number == len(pages) else _PROMPT_ROWS
        drawn.append(draw_page(console, fresh, campaign, stale=stale, free_rows=free_rows))
        said += page.notes
    crowded = rows > 0 and len(drawn[-1]) <= console.height <= len(drawn[-1]) + rows
    if crowded:
        warn(warnings)
    for number, lines in enumerate(drawn):
        console.print(Text("\n").join([Text(), *lines] if number else lines), soft_wrap=True)
    if crowded:
        tell("Warning", f"scroll up for {count_of(warnings)} about this result.")
    else:
        warn(warnings)


def identity(campaign: Campaign) -> dict[str, str]:
    return {"campaign": str(campaign.folder), "title": campaign.title}
