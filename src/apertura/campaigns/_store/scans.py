"""Raw samples as zarr groups."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from apertura.campaigns._core.result import Array
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._store.groups import Group, write_attributes, write_group


def write_samples(path: Path, samples: Samples, attributes: Mapping[str, Any]) -> None:
    write_attributes(
        path,
        {
            **attributes,
            "scans": list(samples.scans),
            "warnings": samples.warnings,
            "metadata": samples.metadata,
        },
    )
    for name, scan in samples.scans.items():
        arrays = {
            coordinate: Array(values, ("point",), coordinate.partition("_")[2] or "1")
            for coordinate, values in scan.positions.items()
        }
        arrays["frequency"] = Array(scan.frequency_hz, ("frequency",), "Hz")
        arrays["value"] = Array(scan.values, ("frequency", "point"), "1")
        if scan.time_s is not None:
            arrays["time_s"] = Array(scan.time_s, ("point",), "s")
        if scan.calibration is not None:
            arrays["calibration"] = Array(scan.calibration, ("point",), "1")
        write_group(path / name, arrays, {"positions": list(scan.positions)})


class StoredSamples:
    """One set of samples in the store. It never changes."""

    def __init__(self, path: Path) -> None:
        self._remedy = f"Restore it from a copy, or move {path} elsewhere and run again to import anew."
        self._group = Group(path, self._remedy, ("digest", "scans", "warnings"))
        self.name = path.name
        self.digest: str = self._group.attributes["digest"]

    @property
    def provenance(self) -> dict[str, Any]:
        """Where the samples came from: the files, or the instruments and each start of the scan."""
        attributes = self._group.attributes
        source, scan = attributes.get("source", {}), attributes.get("metadata", {})
        return {
            "samples": {"set": self.name, "stored": attributes.get("created"), "digest": self.digest},
            "source": {**source.get("settings", {}), "files_digest": source.get("files_digest")},
            **{key: scan[key] for key in ("instruments", "manifest") if key in scan},
            **{f"sitting {number}": sitting for number, sitting in enumerate(scan.get("sittings", []), 1)},
        }

    def load(self) -> Samples:
        attributes = self._group.attributes
        return Samples({name: self._scan(name) for name in attributes["scans"]}, attributes["warnings"])

    def _scan(self, name: str) -> Scan:
        group = Group(self._group.path / name, self._remedy, ("positions", "arrays"))
        held = group.attributes["arrays"]
        return Scan(
            positions={coordinate: group.read(coordinate) for coordinate in group.attributes["positions"]},
            frequency_hz=group.read("frequency"),
            values=group.read("value"),
            time_s=group.read("time_s") if "time_s" in held else None,
            calibration=group.read("calibration") if "calibration" in held else None,
        )
