"""Drivers by name: ours, and those of other packages."""

import sys
from collections.abc import Callable
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from apertura.devices._dialects import DIALECTS
from apertura.devices._level_dialects import LEVEL_DIALECTS
from apertura.devices._protocols import Link

_BUILT_IN = {
    "scanner": ["marlin", "grbl"],
    "analyser": [*DIALECTS, "nanovna", "nanovna-v2", *LEVEL_DIALECTS],
    "mount": ["rotctld"],
}


@cache
def _of_other_packages(role: str, search_path: tuple[str, ...]) -> dict[str, EntryPoint]:
    """`search_path` is only the cache's key: a longer path can hold more packages."""
    return {entry.name.lower(): entry for entry in entry_points(group=f"apertura.{role}s")}


def is_driver(role: str, name: str) -> bool:
    """Other packages are searched only for a name that is not built in, since that takes time."""
    return name in _BUILT_IN[role] or name in driver_names(role)


def driver_names(role: str) -> list[str]:
    return sorted({*_BUILT_IN[role], *_of_other_packages(role, tuple(sys.path))})


def driver(role: str, name: str) -> Callable[[Link], Any]:
    if name not in _BUILT_IN[role]:
        factory: Callable[[Link], Any] = _of_other_packages(role, tuple(sys.path))[name].load()
        return factory
    # Imported here, since reading a manifest needs only the names.
    from apertura.devices._analysers import ScpiAnalyser
    from apertura.devices._grbl import Grbl
    from apertura.devices._level_receivers import ScpiLevelReceiver
    from apertura.devices._marlin import Marlin
    from apertura.devices._nanovna import NanoVna, NanoVnaV2
    from apertura.devices._rotctld import Rotctld

    if name in DIALECTS:
        return partial(ScpiAnalyser, DIALECTS[name])
    if name in LEVEL_DIALECTS:
        return partial(ScpiLevelReceiver, LEVEL_DIALECTS[name])
    ours = {"marlin": Marlin, "grbl": Grbl, "nanovna": NanoVna, "nanovna-v2": NanoVnaV2, "rotctld": Rotctld}
    return ours[name]


def serial_ports() -> dict[str, str]:
    """Return each local port and its description. Nothing is opened, and the network is not searched."""
    from serial.tools.list_ports import comports

    return {port.device: port.description for port in sorted(comports())}
