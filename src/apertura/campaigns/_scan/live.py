"""A campaign's scan as the pipeline sees it: a supply of samples that may still have to be measured."""

from pathlib import Path
from typing import Any

from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import BusyError, InputError, StoreError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.samples import Samples, SampleSource
from apertura.campaigns._core.settings import differing_keys
from apertura.campaigns._scan import levels
from apertura.campaigns._scan.bench import resolve, try_links
from apertura.campaigns._scan.channel import Channel
from apertura.campaigns._scan.homing import Homing
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Bench
from apertura.campaigns._scan.plan import ScanPlan, measured
from apertura.campaigns._scan.session import measure, planned
from apertura.campaigns._scan.simulation import simulated


class LiveScan:
    def __init__(self, plan: ScanPlan, folder: Path, channel: Channel) -> None:
        self.plan, self._folder, self.channel = plan, folder, channel

    def journal(self) -> Journal:
        """Raises if the manifest no longer describes the points in it."""
        journal = Journal(self.channel.folder)
        if journal.reached and not journal.has_axes(self.plan.axes):
            raise InputError(
                f"The points in {journal.folder} were not measured along {', '.join(self.plan.axes)}. "
                "Change the manifest back, or start a new campaign."
            )
        changed = differing_keys(journal.facts["manifest"], self.plan.bound) if journal.reached else []
        if not changed and journal.reached > self.plan.total:
            changed = [self.plan.stations.key if self.plan.stations else "scan.orientations"]
        if changed:
            raise InputError(
                f"{', '.join(changed)} changed, but {journal.reached:,} points were measured with the "
                "earlier setting. Change it back, or start a new campaign.",
                key=changed[0],
            )
        return journal

    def bench(self) -> Bench:
        return resolve(self._folder, self.plan.bench)

    def free_bench(self) -> Bench:
        """Return the bench for work by hand. Raises while the scan runs."""
        if self.channel.is_alive():
            raise BusyError("The scan holds the devices. Stop it first.")
        return self.bench()

    def has_phase(self) -> bool:
        """Whether the stored points have phase; before the first, whether they will."""
        journal = self.journal()
        return journal.has_phase if journal.reached else not levels.reads_levels(self.bench())

    def is_due(self) -> bool:
        journal = self.journal()
        return journal.reached < self.plan.total or bool(journal.lost)

    def supply(self) -> SampleSource:
        journal = self.journal()
        files = {"points": journal.path}
        if journal.again_path.exists():
            files["again"] = journal.again_path
        names = {key: path.relative_to(self._folder).as_posix() for key, path in files.items()}
        imbalance = self.plan.second_port.settings if self.plan.second_port else {}
        return SampleSource("scan", names, {"scan": {"points": self.plan.total}} | imbalance)

    def outlook(self) -> tuple[dict[str, Any], list[str]]:
        bench, journal = self.bench(), self.journal()
        following = planned(self.plan, bench, journal).following
        facts, warnings = self.plan.outlook(bench)
        if following and bench.mount and (left := self.plan.total - journal.done):
            notes, doubts = following.outlook(left, bench.mount.limits_rad)
            facts["notes"] += notes
            warnings += doubts
        if self.plan.second_port:
            warnings += self.plan.second_port.warnings
        if levels.reads_levels(bench):
            facts["notes"].append(levels.NOTE)
        if journal.done:
            facts["notes"].append(f"Measured so far: {journal.done:,} points.")
        return facts | {"measured": journal.done}, warnings

    def measure(self, homing: Homing, progress: Progress) -> None:
        measure(self.plan, self.bench(), self.channel, homing, progress)

    def samples(self) -> Samples:
        journal = self.journal()
        if journal.lost:
            raise StoreError(journal.damage(), "recover")
        return measured(self.plan, journal)

    def preview(self) -> Computed | None:
        journal = self.journal()
        if not journal.done:
            return None
        arrays, summary = self.plan.preview(journal)
        note = f"PARTIAL: {journal.done:,} of {self.plan.total:,} points, with no drift removed."
        warnings = [text for text in (note, journal.damage(), *journal.facts["warnings"]) if text]
        if self.plan.second_port:
            warnings += self.plan.second_port.warnings
        return Computed(arrays, summary | {"notes": [note]}, warnings)

    def try_links(self) -> list[dict[str, Any]]:
        bench = self.bench()
        if not bench.simulation:
            return try_links(bench)
        planned(self.plan, bench, self.journal())
        with simulated(self.plan, bench) as (with_addresses, _):
            return try_links(with_addresses)
