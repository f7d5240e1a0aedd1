"""A campaign's scan as the pipeline sees it: a supply of samples that may still have to be measured."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import InputError, StoreError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.samples import Samples, Supply
from apertura.campaigns._core.settings import changed_keys
from apertura.campaigns._core.views import Page
from apertura.campaigns._scan.bench import resolve
from apertura.campaigns._scan.channel import Channel
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.links import try_links
from apertura.campaigns._scan.rehearsal import simulated
from apertura.campaigns._scan.session import measure, planned
from apertura.campaigns._scan.survey import Reference, Survey


class LiveScan:
    def __init__(self, survey: Survey, folder: Path, channel: Channel) -> None:
        self.survey, self._folder, self.channel = survey, folder, channel

    def journal(self) -> Journal:
        """Raises if the manifest no longer describes the points in it."""
        journal = Journal(self.channel.folder)
        if journal.reached and not journal.has_axes(self.survey.axes):
            raise InputError(
                f"The points in {journal.folder} were not measured along {', '.join(self.survey.axes)}. "
                "Change the manifest back, or start a new campaign."
            )
        changed = journal.reached and changed_keys(journal.facts["manifest"], self.survey.bound)
        if changed or journal.reached > self.survey.total:
            raise InputError(
                f"{changed or 'scan.orientations'} changed, but {journal.reached:,} points were measured with the "
                "earlier setting. Change it back, or start a new campaign."
            )
        return journal

    def bench(self) -> Bench:
        return resolve(self._folder, self.survey.bench)

    def glimpse(self, frequency_index: int) -> Page:
        if not (journal := self.journal()).done:
            raise InputError("no point is measured.")
        return self.survey.glimpse(journal, frequency_index)

    def is_due(self) -> bool:
        journal = self.journal()
        return journal.reached < self.survey.total or bool(journal.lost)

    def supply(self) -> Supply:
        journal = self.journal()
        files = {"points": journal.path}
        if journal.again_path.exists():
            files["again"] = journal.again_path
        names = {key: path.relative_to(self._folder).as_posix() for key, path in files.items()}
        return Supply("scan", names, {"scan": {"points": self.survey.total}})

    def outlook(self) -> tuple[dict[str, Any], list[str]]:
        bench, journal = self.bench(), self.journal()
        planned(self.survey, bench, journal)
        facts, warnings = self.survey.outlook(bench)
        facts["notes"] += [f"Measured so far: {journal.done:,} points."] * (journal.done > 0)
        return facts | {"measured": journal.done}, warnings

    def measure(self, reference: Reference, progress: Progress) -> None:
        measure(self.survey, self.bench(), self.channel, reference, progress)

    def samples(self) -> Samples:
        journal = self.journal()
        if journal.lost:
            raise StoreError(journal.damage(), "recover")
        return self.survey.samples(journal)

    def preview(self) -> Computed | None:
        journal = self.journal()
        return self.survey.preview(journal) if journal.done else None

    def try_links(self) -> list[dict[str, Any]]:
        bench = self.bench()
        with ExitStack() as stack:
            if bench.simulation:
                planned(self.survey, bench, self.journal())
                bench = stack.enter_context(simulated(self.survey, bench))[0]
            return try_links(bench)
