"""What each command does: one call into a campaign, and its report."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from apertura.campaigns import Campaign, InputError, Result, StoreError
from apertura.campaigns.listing import is_campaign
from apertura.campaigns.views import Selection, comparison_pages, look_at, main_outputs
from apertura.console._exit import Exit, guarded
from apertura.console._output import argument, progress_bar, say, say_json, tell
from apertura.console._report import identity, report, warn


@guarded
def console(folder: Path) -> Exit:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name one that holds campaigns, or create it.")
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError("The console needs a terminal. In a script, use the commands of apertura --help.")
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
    return _report_damage(campaign.damage())


@guarded
def show(
    path: Path,
    name: str | None,
    frequency_ghz: float | None,
    component: str | None,
    range_db: float,
    as_json: bool,
) -> Exit:
    """A damaged result is named, and the others are shown."""
    selection = Selection(frequency_ghz, component, range_db)
    if path.is_file() and not is_campaign(path):
        return _show_file(path, name, selection, as_json)
    campaign, results, pages = Campaign(path), [], []
    damage = list[str]() if name else campaign.damage(quick=True)
    for each in [name] if name else main_outputs(campaign, component):
        try:
            results.append(result := campaign.result(each))
            if not as_json:
                pages.append((result.page(selection), result.stale))
        except StoreError as error:
            damage.append(str(error))
    warnings = [text for result in results for text in [*result.warnings, *_staleness(campaign, result)]]
    if as_json:
        say_json({**identity(campaign), "results": {result.name: result.as_dict() for result in results}})
        warn(warnings)
    elif pages:
        report(campaign.title, pages, warnings)
    return _report_damage(damage)


def _show_file(path: Path, name: str | None, selection: Selection, as_json: bool) -> Exit:
    with progress_bar() as progress:
        result, pages = look_at(path, name, selection, progress)
    if as_json:
        say_json({"file": str(path), "results": {result.name: result.as_dict()}})
        warn(result.warnings)
    else:
        report(path.name, [(page, None) for page in pages], result.warnings)
    return Exit.OK


@guarded
def export(
    path: Path, name: str, to: Path, frequency_ghz: float | None, component: str | None, range_db: float
) -> Exit:
    campaign = Campaign(path)
    warnings, damage = list[str](), []
    with progress_bar() as progress:
        if name.lower() == "touchstone":
            campaign.export_touchstone(to, progress=progress)
            damage = campaign.damage()
        elif name.lower() == "report":
            campaign.export_report(to, frequency_ghz=frequency_ghz, range_db=range_db, progress=progress)
            damage = campaign.damage()
        else:
            options: dict[str, Any] = vars(Selection(frequency_ghz, component, range_db))
            result = campaign.export(name, to, **options, progress=progress, warn=warnings.append)
            warnings = _staleness(campaign, result) + warnings
    warn(warnings)
    tell("Wrote", str(to))
    return _report_damage(damage)


@guarded
def compare(first: Path, others: list[Path], to: Path | None, as_json: bool, **options: Any) -> None:
    before = Campaign(first)
    with progress_bar() as progress:
        change = before.compare(others, to, progress=progress, **options)
    warnings = [*change.warnings, *([f"The comparison is stale: {change.stale}."] if change.stale else [])]
    if as_json:
        is_one = len(others) == 1 and is_campaign(others[0])
        after = identity(Campaign(others[0])) if is_one else {"files": list(map(str, others))}
        say_json({"before": identity(before), "after": after, **change.as_dict()})
        warn(warnings)
    else:
        title = f"{others[0]} less {before.folder}" if change.name == "difference" else before.title
        report(title, [(page, change.stale) for page in comparison_pages(change)], warnings)
    if to:
        tell("Wrote", str(to))


def _report_damage(damage: list[str]) -> Exit:
    for message in dict.fromkeys(damage):
        tell("Error", message)
    return Exit.FAILURE if damage else Exit.OK


def _staleness(campaign: Campaign, result: Result) -> list[str]:
    if not result.stale:
        return []
    again = f"apertura run {argument(campaign.folder)}"
    return [f"The {result.name} result is stale: {result.stale}. To renew it: {again}"]
