"""The campaigns in a folder, each in a line."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from apertura.campaigns._campaign import Campaign
from apertura.campaigns._core.errors import AperturaError
from apertura.campaigns._formats.text import locate
from apertura.campaigns._manifest.named import MANIFEST_NAME
from apertura.campaigns._scan.channel import ScanStatus


@dataclass(frozen=True)
class Entry:
    """`detail` is the headline figures, or what is wrong."""

    folder: Path
    title: str
    kind: str
    state: str
    detail: str
    scan: ScanStatus | None


def campaigns_in(folder: Path) -> list[Path]:
    """The folder itself if it is a campaign, and those directly in it."""
    found = []
    with suppress(OSError):
        for candidate in [folder, *sorted(path for path in folder.iterdir() if path.is_dir())]:
            with suppress(AperturaError, OSError):
                found += [candidate] * locate(candidate, MANIFEST_NAME).is_file()
    return found


def fingerprint(folder: Path) -> tuple[int, ...]:
    """Changes when the manifest, the scan or a result does."""
    scan = [folder / "data/scan" / name for name in ("state.json", "points.bin", "again.bin")]
    paths = [locate(folder, MANIFEST_NAME), *scan, *folder.glob("data/results/*")]
    times = []
    for path in paths:
        with suppress(OSError):
            times.append(path.stat().st_mtime_ns)
    return tuple(times)


def describe(folder: Path) -> Entry:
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
        if not campaign._has_measured_results():
            return Entry(folder, title, kind, "new", "predicted, not measured", scan)
        outputs = campaign.outputs()
        result = campaign.result("figures" if "figures" in outputs else outputs[0])
        detail = campaign._kind().headline(result) if "figures" in outputs else ""
        return Entry(folder, title, kind, "stale" if result.stale else "ready", detail, scan)
    except (AperturaError, OSError) as error:
        return Entry(folder, title, kind, scan.state if scan and scan.running else "broken", str(error), scan)
