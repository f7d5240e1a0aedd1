"""Drivers by name: ours, and those of other packages."""

import sys
from collections.abc import Callable
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from apertura.devices._dialects import DIALECTS
from apertura.devices._protocols import Link

_BUILT_IN = {
    "scanner": {"marlin": "_marlin:Marlin", "grbl": "_grbl:Grbl"},
    "analyser": {
        **dict.fromkeys(DIALECTS, "_analysers:ScpiAnalyser"),
        "nanovna": "_nanovna:NanoVna",
        "nanovna-v2": "_nanovna:NanoVnaV2",
    },
    "mount": {"rotctld": "_rotctld:Rotctld"},
}


def _entries(role: str) -> dict[str, EntryPoint]:
    return _found(role, tuple(sys.path))


@cache
def _found(role: str, search_path: tuple[str, ...]) -> dict[str, EntryPoint]:
    group = f"apertura.{role}s"
    ours = {
        name: EntryPoint(name, f"apertura.devices.{where}", group) for name, where in _BUILT_IN[role].items()
    }
    return {entry.name.lower(): entry for entry in entry_points(group=group)} | ours


def driver_names(role: str) -> list[str]:
    return sorted(_entries(role))


def driver(role: str, name: str) -> Callable[[Link], Any]:
    factory: Callable[..., Any] = _entries(role)[name].load()
    if role == "analyser" and name in DIALECTS:
        return partial(factory, DIALECTS[name])
    return factory


def serial_ports() -> dict[str, str]:
    """Each local port and its description. Nothing is opened, and the network is not searched."""
    from serial.tools.list_ports import comports

    return {port.device: port.description for port in sorted(comports())}
