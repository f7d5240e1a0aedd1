"""The commands that measure and compute, for one campaign or many."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from apertura.campaigns import AperturaError, Campaign, InputError, Outcome, create_demos, start_runs, workers
from apertura.campaigns.listing import describe
from apertura.campaigns.views import overview
from apertura.console._exit import FAILURES, Exit, complain, guarded
from apertura.console._output import argument, progress_bar, say, say_json, say_table, tell
from apertura.console._report import count_of, identity, report, warn
from apertura.console._scan_actions import axes, see_through, wait_for_start

_HEADINGS = ["campaign", "state", "result"]


@guarded
def run(
    paths: list[Path],
    as_json: bool,
    detach: bool = False,
    home: str | None = None,
    origin_here: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Exit:
    """One campaign's failure does not stop the next; the exit code is that of the first."""
    reports, rows, codes = [], [], []
    one_by_one = detach or home or origin_here or not (scheduler or (jobs or 1) > 1)
    together = [] if one_by_one else [path for path in paths if _needs_no_devices(path)]
    with workers(jobs=jobs, scheduler=scheduler), start_runs(together) as started:
        for path in paths:
            if len(paths) > 1:
                tell("Campaign", str(path))
            try:
                campaign = Campaign(path)
                scanned = False
                if path in started:
                    found = _summed_up(campaign, _awaited(started[path], path), False, as_json)
                else:
                    scanned = _begin_scan(campaign, home, origin_here, detach)
                    found = _detached(campaign, as_json) if detach else _finish(campaign, scanned, as_json)
                reports.append(found)
                rows.append(_row(path, found, scanned) if len(paths) > 1 else [])
            except FAILURES as error:
                message, code = complain(error)
                reports.append({"campaign": str(path), "error": message, "exit_code": int(code)})
                state = code.name.lower().replace("_", " ")
                rows.append([str(path), state, message.replace(f"{path}{os.sep}", "")])
                codes.append(code)
            except KeyboardInterrupt:
                if rows and not as_json:
                    say_table([_HEADINGS, *rows, [str(path), "interrupted", ""]])
                raise
    if as_json:
        say_json({"campaigns": reports})
    elif len(paths) > 1:
        say_table([_HEADINGS, *rows])
    return codes[0] if codes else Exit.OK


def _needs_no_devices(path: Path) -> bool:
    """Scans take their turn, since they may share a bench."""
    try:
        scan = Campaign(path).scan
        return not (scan.is_due() or scan.is_running())
    except FAILURES:
        return False


def _awaited(outcome: Callable[[], Outcome], path: Path) -> Outcome:
    with progress_bar() as progress:
        progress(str(path), 0, 1)
        return outcome()


def _row(path: Path, found: dict[str, Any], scanned: bool) -> list[str]:
    """A scan's own process computes the results, so after a scan they are all found stored."""
    if "computed" not in found:
        return [str(path), "scanning", ""]
    doubts = count_of(found["warnings"]) if found["warnings"] else ""
    state = "done" if found["computed"] or scanned else "up to date"
    return [str(path), state, "; ".join(filter(None, [describe(path).detail, doubts]))]


@guarded
def resume(path: Path, as_json: bool, detach: bool, home: str | None, origin_here: bool) -> None:
    campaign = Campaign(path)
    # At a terminal the prompt is shown first: this may only be someone coming back to watch.
    has_flags = detach or home or origin_here
    if has_flags or not (sys.stdin.isatty() and campaign.scan.status().state == "waiting"):
        _tell_of_homing(campaign, home)
        campaign.scan.resume(home=axes(home), origin_here=origin_here)
    with workers(jobs=None):
        found = _detached(campaign, as_json) if detach else _finish(campaign, True, as_json)
    if as_json:
        say_json({"campaigns": [found]})


@guarded
def predict(path: Path, as_json: bool) -> None:
    campaign = Campaign(path)
    with workers(jobs=None), progress_bar() as progress:
        outcome = campaign.predict(progress=progress)
    found = _summed_up(campaign, outcome, False, as_json)
    if as_json:
        say_json(found)


@guarded
def demo(folder: Path, as_json: bool) -> Exit:
    folders = [campaign.folder for campaign in create_demos(folder)]
    code = Exit(run(folders, as_json))
    if code == Exit.OK:
        tell("Next", "; ".join(f"apertura show {argument(path)}" for path in folders))
    return code


def _begin_scan(campaign: Campaign, home: str | None, origin_here: bool, detach: bool) -> bool:
    """Whether there is a scan to follow: a new one, or one that is running already."""
    campaign.scan.recover()
    if not campaign.scan.is_due():
        if detach or home or origin_here:
            raise InputError(
                f"{campaign.folder} has nothing to measure. Leave out --detach, --home and --origin-here."
            )
        return campaign.scan.is_running()
    if home or origin_here or not campaign.scan.status().running:
        warn(campaign.check().warnings)
        _tell_of_homing(campaign, home)
        campaign.scan.start(home=axes(home), origin_here=origin_here)
    return True


def _tell_of_homing(campaign: Campaign, home: str | None) -> None:
    with suppress(AperturaError):  # starting the scan says what is wrong, after it has turned RF off
        if notice := campaign.scan.homing_notice(axes(home)):
            tell("Caution", notice)


def _detached(campaign: Campaign, as_json: bool) -> dict[str, Any]:
    status = wait_for_start(campaign)
    if not as_json:
        say(f"The scan runs on its own. Watch it with: apertura status {argument(campaign.folder)} --follow")
    return {**identity(campaign), **asdict(status)}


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
        pages = overview(campaign, results)
        report(state + campaign.title, [(page, None) for page in pages], outcome.warnings)
    return {**identity(campaign), **asdict(outcome), "results": {n: r.as_dict() for n, r in results.items()}}
