"""What each command does: one call into a campaign, and its report."""

import shlex
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from apertura.campaigns import Campaign, InputError, Result, create, templates
from apertura.campaigns._demo import create_demos
from apertura.campaigns._named import is_campaign
from apertura.campaigns._pipeline import Outcome
from apertura.console._exit import FAILURES, Exit, complain, guarded
from apertura.console._output import progress_bar, say, say_json, tell
from apertura.console._report import report, warn
from apertura.console._scan_actions import axes, see_through, wait_for_start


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
def new(folder: Path, template: str | None) -> None:
    if template is None:
        choices = "".join(f"\n  {name}: {about}" for name, about in templates().items())
        raise InputError(f"Choose a template with --from:{choices}")
    campaign = create(folder, template)
    say(f"Wrote {campaign.manifest_path}. Edit it, then: apertura check {_argument(folder)}")


@guarded
def check(path: Path, as_json: bool) -> None:
    campaign = Campaign(path)
    with progress_bar() as progress:
        plan = campaign.check(progress=progress)
    if as_json:
        say_json({**_identity(campaign), **asdict(plan)})
    else:
        say(campaign.title, "bold")
        for note in plan.facts["notes"]:
            say(note)
        say(f"Results: {', '.join(f'{name} ({state})' for name, state in plan.results.items())}.")
    warn(plan.warnings)


@guarded
def run(
    paths: list[Path], as_json: bool, detach: bool = False, home: str | None = None, origin_here: bool = False
) -> Exit:
    """One campaign's failure does not stop the next; the exit code is that of the first."""
    reports, codes = [], []
    for path in paths:
        try:
            campaign = Campaign(path)
            scanned = _begin_scan(campaign, home, origin_here, detach)
            reports.append(_detached(campaign, as_json) if detach else _finish(campaign, scanned, as_json))
        except FAILURES as error:
            message, code = complain(error)
            reports.append({"campaign": str(path), "error": message, "exit_code": int(code)})
            codes.append(code)
    if as_json:
        say_json({"campaigns": reports})
    return codes[0] if codes else Exit.OK


@guarded
def predict(path: Path, as_json: bool) -> None:
    campaign = Campaign(path)
    with progress_bar() as progress:
        outcome = campaign.predict(progress=progress)
    found = _summed_up(campaign, outcome, False, as_json)
    if as_json:
        say_json(found)


@guarded
def resume(path: Path, as_json: bool, detach: bool, home: str | None, origin_here: bool) -> None:
    campaign = Campaign(path)
    # At a terminal the prompt is shown first: this may only be someone coming back to watch.
    if (
        detach
        or home
        or origin_here
        or not (sys.stdin.isatty() and campaign.scan.status().state == "waiting")
    ):
        campaign.scan.resume(home=axes(home), origin_here=origin_here)
    found = _detached(campaign, as_json) if detach else _finish(campaign, True, as_json)
    if as_json:
        say_json({"campaigns": [found]})


@guarded
def demo(folder: Path, as_json: bool) -> Exit:
    folders = [campaign.folder for campaign in create_demos(folder)]
    code = Exit(run(folders, as_json))
    if code == Exit.OK:
        tell("Next", "; ".join(f"apertura show {_argument(path)}" for path in folders))
    return code


@guarded
def show(
    path: Path,
    name: str | None,
    frequency_ghz: float | None,
    component: str | None,
    range_db: float,
    as_json: bool,
) -> None:
    campaign = Campaign(path)
    names = [name] if name else campaign._tour(component)
    results = {name: campaign.result(name) for name in names}
    warnings = [text for r in results.values() for text in [*r.warnings, *_staleness(campaign, r)]]
    if as_json:
        say_json({**_identity(campaign), "results": {r.name: r.as_dict() for r in results.values()}})
        warn(warnings)
        return
    pages = [(campaign._page(n, r, frequency_ghz, component, range_db), r.stale) for n, r in results.items()]
    report(campaign.title, pages, warnings)


@guarded
def export(
    path: Path, name: str, to: Path, frequency_ghz: float | None, component: str | None, range_db: float
) -> None:
    campaign = Campaign(path)
    warnings = []
    with progress_bar() as progress:
        if name.lower() == "touchstone":
            campaign.export_touchstone(to, progress=progress)
        elif name.lower() == "report":
            campaign.export_report(to, frequency_ghz=frequency_ghz, range_db=range_db, progress=progress)
        else:
            result = campaign.export(
                name,
                to,
                frequency_ghz=frequency_ghz,
                component=component,
                range_db=range_db,
                progress=progress,
            )
            warnings = _staleness(campaign, result)
    warn(warnings)
    tell("Wrote", str(to))


@guarded
def compare(first: Path, others: list[Path], to: Path | None, as_json: bool, **options: Any) -> None:
    before = Campaign(first)
    with progress_bar() as progress:
        change = before.compare(others, to, progress=progress, **options)
    warnings = [*change.warnings, *([f"The comparison is stale: {change.stale}."] if change.stale else [])]
    if as_json:
        is_one = len(others) == 1 and is_campaign(others[0])
        after = _identity(Campaign(others[0])) if is_one else {"files": list(map(str, others))}
        say_json({"before": _identity(before), "after": after, **change.as_dict()})
        warn(warnings)
    else:
        title = f"{others[0]} less {before.folder}" if change.name == "difference" else before.title
        report(title, [(page, change.stale) for page in before._compared(change)], warnings)
    if to:
        tell("Wrote", str(to))


def _begin_scan(campaign: Campaign, home: str | None, origin_here: bool, detach: bool) -> bool:
    """Whether there is a scan to follow: a new one, or one that is running already."""
    campaign.scan._silence()
    if not campaign.scan.is_due():
        if detach or home or origin_here:
            raise InputError(
                f"{campaign.folder} has nothing to measure. Leave out --detach, --home and --origin-here."
            )
        return campaign.scan._is_running()
    if home or origin_here or not campaign.scan.status().running:
        plan = campaign.check()
        warn(plan.warnings)
        campaign.scan.start(home=axes(home), origin_here=origin_here)
    return True


def _detached(campaign: Campaign, as_json: bool) -> dict[str, Any]:
    status = wait_for_start(campaign)
    if not as_json:
        say(f"The scan runs on its own. Watch it with: apertura status {_argument(campaign.folder)} --follow")
    return {**_identity(campaign), **asdict(status)}


def _finish(campaign: Campaign, scanned: bool, as_json: bool) -> dict[str, Any]:
    if scanned:
        see_through(campaign)
    with progress_bar() as progress:
        outcome = campaign.run(progress=progress)
    return _summed_up(campaign, outcome, scanned, as_json)


def _summed_up(campaign: Campaign, outcome: Outcome, scanned: bool, as_json: bool) -> dict[str, Any]:
    results = {name: campaign.result(name) for name in [*outcome.kept, *outcome.computed]}
    if as_json:
        warn(outcome.warnings)
    else:
        state = "" if outcome.computed or scanned else "up to date - "
        report(
            state + campaign.title, [(page, None) for page in campaign._overview(results)], outcome.warnings
        )
    return {**_identity(campaign), **asdict(outcome), "results": {n: r.as_dict() for n, r in results.items()}}


def _identity(campaign: Campaign) -> dict[str, str]:
    return {"campaign": str(campaign.folder), "title": campaign.title}


def _staleness(campaign: Campaign, result: Result) -> list[str]:
    again = f"apertura run {_argument(campaign.folder)}"
    return (
        [f"The {result.name} result is stale: {result.stale}. When the manifest is as you want it: {again}"]
        if result.stale
        else []
    )


def _argument(path: Path) -> str:
    return shlex.quote(str(path))
