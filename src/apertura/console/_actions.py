"""What each command does: one call into a campaign, and its report."""

import shlex
from dataclasses import asdict
from pathlib import Path
from typing import Any

from apertura.campaigns import Campaign, InputError, Result, create, templates
from apertura.campaigns._demo import create_demos
from apertura.campaigns._views import Selection
from apertura.console._exit import FAILURES, Exit, explain, guarded
from apertura.console._output import progress_bar, say, say_json, tell
from apertura.console._report import report, warn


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
def run(paths: list[Path], as_json: bool) -> Exit:
    """One campaign's failure does not stop the next; the exit code is that of the first."""
    reports, codes = [], []
    for path in paths:
        try:
            reports.append(_run_one(Campaign(path), as_json))
        except FAILURES as error:
            message, code = explain(error)
            tell("Error", message)
            reports.append({"campaign": str(path), "error": message, "exit_code": int(code)})
            codes.append(code)
    if as_json:
        say_json({"campaigns": reports})
    return codes[0] if codes else Exit.OK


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
    with progress_bar() as progress:
        result = campaign.export(
            name, to, frequency_ghz=frequency_ghz, component=component, range_db=range_db, progress=progress
        )
    warn(_staleness(campaign, result))
    tell("Wrote", str(to))


@guarded
def compare(first: Path, second: Path, to: Path | None, as_json: bool) -> None:
    before, after = Campaign(first), Campaign(second)
    change = before.compare(after, to)
    warnings = [*change.warnings, *([f"The comparison is stale: {change.stale}."] if change.stale else [])]
    if as_json:
        say_json({"before": _identity(before), "after": _identity(after), **change.as_dict()})
        warn(warnings)
    else:
        page = before._comparison()[1].page(change, Selection())
        report(f"{after.folder} less {before.folder}", [(page, change.stale)], warnings)
    if to:
        tell("Wrote", str(to))


def _run_one(campaign: Campaign, as_json: bool) -> dict[str, Any]:
    with progress_bar() as progress:
        outcome = campaign.run(progress=progress)
    results = {name: campaign.result(name) for name in [*outcome.kept, *outcome.computed]}
    if as_json:
        warn(outcome.warnings)
    else:
        state = "" if outcome.computed else "up to date - "
        report(state + campaign.title, [(campaign._kind().overview(results), None)], outcome.warnings)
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
