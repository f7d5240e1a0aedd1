"""Where a campaign's samples came from, in words."""

from collections.abc import Mapping, Sequence
from typing import Any

from apertura.campaigns._core.report_parts import Origin


def origin_in_words(origin: Origin, file_keys: Sequence[str]) -> list[str]:
    """Return a few sentences. `file_keys` are the keys of the kind's [import] that name files."""
    source = origin.get("source", {})
    if files := source.get("import"):
        return [f"The samples were imported from {', '.join(_names(files, file_keys))}."]
    if "simulation" in source:
        return ["The samples are simulated, not measured."]
    said = [_instrument(name, found) for name, found in origin.get("instruments", {}).items()]
    sittings = [found for key, found in origin.items() if key.startswith("sitting ")]
    if sittings:
        day, _, time = sittings[0]["started"].partition("T")
        parts = f", and was taken in {len(sittings)} sittings" if len(sittings) > 1 else ""
        said.insert(0, f"The scan began on {day} at {time[:5]} UTC{parts}.")
    notes = dict.fromkeys(sitting["notes"] for sitting in sittings if sitting.get("notes"))
    return said + [f"The operator's notes: {text}" for text in notes]


def _names(files: Mapping[str, Any], file_keys: Sequence[str]) -> list[str]:
    given = [files[key] for key in file_keys if files.get(key)]
    return list(dict.fromkeys(name for each in given for name in ([each] if isinstance(each, str) else each)))


def _instrument(name: str, found: Mapping[str, Any]) -> str:
    words = f'The {name} was "{found.get("identity", "not named")}"'
    if found.get("power_dbm") is not None:
        words += f", at {found['power_dbm']:g} dBm"
    if found.get("if_bandwidth_hz"):
        words += f", with an IF bandwidth of {found['if_bandwidth_hz']:,g} Hz"
    if not found.get("has_phase", True):
        words += ", which read levels and no phase"
    return f"{words}."
