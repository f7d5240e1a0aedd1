"""The commands console, check and compare."""

import os
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from apertura.campaigns import Campaign, InputError, workers
from apertura.campaigns.listing import is_campaign
from apertura.campaigns.views import comparison_pages
from apertura.console._exit import Exit, guarded
from apertura.console._output import progress_bar, say, say_json, tell
from apertura.console._report import identity, report, report_damage, warn


@guarded
def console(folder: Path) -> Exit:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name one that holds campaigns, or create it.")
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError("The console needs a terminal. In a script, use the commands of apertura --help.")
    # Textual draws there: the screen would be blank, with keys that move hardware
    if not sys.stderr.isatty():
        raise InputError("The console draws on standard error, which is redirected. Start it without 2>.")
    # Textual reads this on import. It draws only after a change, and at its own 60 a key would wait two frames.
    os.environ.setdefault("TEXTUAL_FPS", "250")
    from apertura.console._app.app import open_console

    if farewell := open_console(folder):
        tell("Error", farewell)
    return Exit.DEVICE_FAULT if farewell else Exit.OK


@guarded
def check(path: Path, as_json: bool) -> Exit:
    campaign = Campaign(path)
    with progress_bar() as progress:
        plan = campaign.check(progress=progress)
    if as_json:
        say_json({**identity(campaign), **asdict(plan)})
    else:
        say(campaign.title, "bold")
        for note in plan.facts["notes"]:
            say(note)
        say(f"Results: {', '.join(f'{name} ({state})' for name, state in plan.results.items())}.")
    warn(plan.warnings)
    return report_damage(campaign.damage())


@guarded
def compare(first: Path, others: list[Path], to: Path | None, as_json: bool, **options: Any) -> None:
    before = Campaign(first)
    with workers(jobs=None), progress_bar() as progress:
        change = before.compare(others, to, progress=progress, **options)
    warnings = [*change.warnings, *([f"The comparison is stale: {change.stale}."] if change.stale else [])]
    if as_json:
        is_one = len(others) == 1 and is_campaign(others[0])
        after = identity(Campaign(others[0])) if is_one else {"files": list(map(str, others))}
        say_json({"before": identity(before), "after": after, **change.as_dict()})
        warn(warnings)
    else:
        title = f"{others[0]} minus {before.folder}" if change.name == "difference" else before.title
        report(title, [(page, change.stale) for page in comparison_pages(change)], warnings)
    if to:
        tell("Wrote", str(to))
