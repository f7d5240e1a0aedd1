"""The commands that look at results: show and export."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from apertura.campaigns import Campaign, InputError, Result, StoreError
from apertura.campaigns.listing import is_campaign
from apertura.campaigns.views import Browser, Selection, look_at, main_outputs
from apertura.console._exit import Exit, guarded
from apertura.console._output import argument, progress_bar, say_json, tell
from apertura.console._report import identity, report, report_damage, warn


@dataclass(frozen=True)
class Flags:
    """The flags that say what to look at, as they were typed."""

    frequency_ghz: float | None
    component: str | None
    range_db: float
    cut_deg: list[float] | None
    with_ghz: list[float] | None
    phase: bool
    polar: bool
    three_d: bool
    span: str | None
    markers: list[str] | None

    def selection(self) -> Selection:
        given = {name: value for name, value in vars(self).items() if value is not None}
        given["span"] = _numbers("--span", self.span) if self.span else ()
        given["markers"] = tuple(_numbers("--marker", text) for text in self.markers or ())
        return Selection(**given)


def _numbers(flag: str, text: str) -> list[float]:
    try:
        return [float(word) for word in text.replace("\N{MINUS SIGN}", "-").split(",")]
    except ValueError:
        raise InputError(
            f"{flag} takes numbers with a comma between them, as in -12.5,30. Correct it."
        ) from None


def _overlay(name: str | None) -> Campaign | Literal["prediction"] | None:
    return None if name is None else "prediction" if name == "prediction" else Campaign(name)


@guarded
def show(path: Path, name: str | None, flags: Flags, overlay: str | None, as_json: bool) -> Exit:
    """A damaged result is named, and the others are shown."""
    selection = flags.selection()
    is_store = path.suffix.lower() == ".zarr" and path.is_dir() and not (path / "campaign.toml").exists()
    if is_store or (path.is_file() and not is_campaign(path)):
        if overlay:
            raise InputError("--overlay lays a campaign over a campaign. For a file, use: apertura compare")
        return _show_file(path, name, selection, as_json)
    campaign, results, pages, other = Campaign(path), [], [], _overlay(overlay)
    if not name and (other or selection.span or selection.markers):
        raise InputError(
            "--overlay, --span and --marker are for one result. Name it, such as cuts or surface."
        )
    damage = list[str]() if name else campaign.damage(quick=True)
    for each in [name] if name else main_outputs(campaign, selection.component, selection):
        try:
            results.append(result := campaign.result(each))
            if not as_json:
                page = Browser(campaign).page(each, selection, other) if other else result.page(selection)
                pages.append((page, result.stale))
        except StoreError as error:
            damage.append(str(error))
    warnings = [text for result in results for text in [*result.warnings, *_staleness(campaign, result)]]
    if as_json:
        say_json({**identity(campaign), "results": {result.name: result.as_dict() for result in results}})
        warn(warnings)
    elif pages:
        report(campaign.title, pages, warnings)
    return report_damage(damage)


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
def export(path: Path, name: str, to: Path, flags: Flags, overlay: str | None) -> Exit:
    campaign, selection = Campaign(path), flags.selection()
    warnings, damage = list[str](), []
    is_plain = selection == Selection(flags.frequency_ghz, flags.component, flags.range_db) and not overlay
    if name.lower() in ("touchstone", "report") and not is_plain:
        raise InputError(
            f"{name} takes no flag but --to, --frequency-ghz and --range-db. Leave the others out."
        )
    with progress_bar() as progress:
        if name.lower() == "touchstone":
            campaign.export_touchstone(to, progress=progress)
            damage = campaign.damage()
        elif name.lower() == "report":
            campaign.export_report(
                to, frequency_ghz=flags.frequency_ghz, range_db=flags.range_db, progress=progress
            )
            damage = campaign.damage()
        else:
            browser, other = Browser(campaign), _overlay(overlay)
            result = browser.export(name, to, selection, other, progress=progress, warn=warnings.append)
            warnings = _staleness(campaign, result) + warnings
    warn(warnings)
    tell("Wrote", str(to))
    return report_damage(damage)


def _staleness(campaign: Campaign, result: Result) -> list[str]:
    again = f"apertura run {argument(campaign.folder)}"
    return (
        [f"The {result.name} result is stale: {result.stale}. To renew it: {again}"] if result.stale else []
    )
