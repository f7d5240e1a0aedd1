"""A campaign's bench outside a scan: working it by hand, trying it out, and watching a scan fill in."""

import math
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from apertura.campaigns._campaign import Campaign
from apertura.campaigns._core.errors import AperturaError
from apertura.campaigns._core.units import mm
from apertura.campaigns._formats.text import locate
from apertura.campaigns._manifest.load import load_keys
from apertura.campaigns._manifest.named import MANIFEST_NAME, is_campaign
from apertura.campaigns._scan import bench as _devices
from apertura.campaigns._scan.exercise import run
from apertura.campaigns._scan.exercise.record import ExerciseRecord, ExerciseStep, Operator
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.keys import Devices
from apertura.campaigns._scan.manual import ManualBench
from apertura.campaigns._scan.watch import LatestPoint, ScanWatch

__all__ = [
    "ExerciseRecord",
    "ExerciseStep",
    "LatestPoint",
    "ManualBench",
    "Operator",
    "ScanWatch",
    "connect",
    "exercise",
    "latest_activity",
    "try_links",
    "watch",
]

_TAIL_BYTES = 8_000


def connect(campaign: Campaign) -> ManualBench:
    """Connect to the campaign's devices with RF off, for work by hand. Call `close` on the result when done."""
    campaign.scan._silence()
    return ManualBench(campaign.scan._live)


def exercise(campaign: Campaign, operator: Operator) -> ExerciseRecord:
    """Try all that a scan relies on, with short moves. The operator is asked before anything moves or RF goes on.

    The record is also written into the campaign's folder, however the exercise ends.
    """
    campaign.scan._silence()
    return run.exercise(campaign.scan._live(), campaign.folder, operator)


def try_links(path: str | os.PathLike[str] | None = None) -> list[dict[str, Any]]:
    """Connect to each device of a campaign or a bench file, with RF off and nothing moving.

    Each report has the role, driver and address, and either the identity and state, or the error. With no path,
    this takes bench.toml or campaign.toml in the current folder, and returns no reports if there is neither.
    """
    if path is None:
        here = [locate(Path(), name) for name in ("bench.toml", MANIFEST_NAME)]
        path = next((file for file in here if file.exists()), None)
    if path is None:
        return []
    if Path(path).is_file() and not is_campaign(Path(path)):
        return _devices.try_links(load_keys(Path(path), Devices))
    return Campaign(path).scan.try_links()


def watch(campaign: Campaign, frequency_step: int = 0) -> ScanWatch:
    """Watch the campaign's scan, at this many frequencies above the middle one. No device is touched."""
    return ScanWatch(campaign.scan._live(), frequency_step)


def latest_activity(campaign: Campaign) -> tuple[list[str], str]:
    """Return the last lines of the scan's traffic log, and in words where it last measured."""
    folder = campaign.scan._channel.folder
    with suppress(OSError, AperturaError), (folder / "traffic.log").open("rb") as log:
        log.seek(max(0, log.seek(0, os.SEEK_END) - _TAIL_BYTES))
        lines = [line.partition(" ")[2] for line in log.read().decode(errors="replace").splitlines()[1:]]
        return lines, _last_point(Journal(folder))
    return [], ""


def _last_point(journal: Journal) -> str:
    last = [point for batch in journal.batches(max(journal.reached - 1, 0)) for point in batch]
    if not last:
        return ""
    position = max([*last, *journal.again()[-1:]], key=lambda point: point["time_s"])["position"]
    axes = journal.facts.get("axes", ("azimuth_rad", "elevation_rad"))
    if "scanner" in journal.facts["instruments"] and not journal.facts.get("axes", ["x_m"])[0].endswith(
        "_rad"
    ):
        return f"Last point, in the scanner's coordinates: {', '.join(map(mm, position))}"
    along = (
        f"{axis[:-4]} = {math.degrees(at):.2f} deg" if axis.endswith("_rad") else f"{axis[:-2]} = {mm(at)}"
        for axis, at in zip(axes, position, strict=True)
    )
    return f"Last point: {', '.join(along)}"
