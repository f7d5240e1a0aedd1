"""Finding the campaigns in a folder, and saying where each of them stands and what its keys are."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from apertura.campaigns._campaign import Campaign
from apertura.campaigns._core.errors import AperturaError
from apertura.campaigns._formats.text import locate
from apertura.campaigns._manifest.described import Key, described_keys
from apertura.campaigns._manifest.load import load_unchecked
from apertura.campaigns._manifest.named import MANIFEST_NAME, is_campaign
from apertura.campaigns._run.kinds import KINDS
from apertura.campaigns._scan.channel import ScanStatus
from apertura.campaigns._tasks.importing.finding import data_in

__all__ = ["Entry", "Key", "campaigns_in", "data_in", "describe", "fingerprint", "is_campaign", "keys_of"]


@dataclass(frozen=True)
class Entry:
    """Where one campaign stands.

    `state` is new, ready, stale, broken or the scan's state. `detail` gives the main figures, or says what is wrong.
    """

    folder: Path
    title: str
    kind: str
    state: str
    detail: str
    scan: ScanStatus | None


def campaigns_in(folder: Path) -> list[Path]:
    """Return the folder itself if it is a campaign, and the campaigns directly inside it."""
    found = []
    with suppress(OSError):
        for candidate in [folder, *sorted(path for path in folder.iterdir() if path.is_dir())]:
            with suppress(AperturaError, OSError):
                if locate(candidate, MANIFEST_NAME).is_file():
                    found.append(candidate)
    return found


def fingerprint(folder: Path) -> tuple[int, ...]:
    """Return a value that changes when the manifest, the scan or a result does. It is quick to get."""
    scan = [folder / "data/scan" / name for name in ("state.json", "points.bin", "again.bin")]
    paths = [locate(folder, MANIFEST_NAME), *scan, *folder.glob("data/results/*")]
    times = []
    for path in paths:
        with suppress(OSError):
            times.append(path.stat().st_mtime_ns)
    return tuple(times)


def describe(folder: Path) -> Entry:
    """Return where a campaign stands. One that cannot be read has the state "broken"; nothing is raised."""
    title, kind, scan = folder.resolve().name, "", None
    try:
        campaign = Campaign(folder)
        with suppress(AperturaError):
            scan = campaign.scan.status()
        manifest = campaign._pipeline().manifest
        title, kind = manifest.title or title, manifest.kind
        if scan and (scan.running or scan.state != "complete"):
            return Entry(folder, title, kind, scan.state, scan.message, scan)
        if not (campaign._store.kind() and campaign.outputs()):
            return Entry(folder, title, kind, "new", scan.message if scan else "", scan)
        outputs = campaign.outputs()
        if not campaign._has_measured_results():
            return Entry(folder, title, kind, *_without_samples(campaign, outputs), scan)
        result = campaign.result("figures" if "figures" in outputs else outputs[0])
        detail = campaign._kind().headline(result) if "figures" in outputs else ""
        return Entry(folder, title, kind, "stale" if result.stale else "ready", detail, scan)
    except (AperturaError, OSError) as error:
        return Entry(folder, title, kind, scan.state if scan and scan.running else "broken", str(error), scan)


def _without_samples(campaign: Campaign, outputs: list[str]) -> tuple[str, str]:
    """Return the state and the detail of a campaign whose results need no samples of its own."""
    kind = campaign._kind()
    for name in outputs:
        if detail := kind.by_name[kind.outputs[name].result].gathered:
            return "stale" if campaign.result(name).stale else "ready", detail
    return "new", "predicted, not measured"


def keys_of(campaign: Campaign) -> list[Key]:
    """Return every key that the campaign's manifest may have. The manifest must be TOML and name its kind."""
    kind, written = load_unchecked(campaign.manifest_path, KINDS)
    return list(described_keys(KINDS[kind].manifest, kind, written))
