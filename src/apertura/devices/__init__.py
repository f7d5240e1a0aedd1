"""Drivers for scanners, analysers and dish mounts, behind small protocols. SI units and radians.

Another package adds a driver with an entry point in the group `apertura.scanners`,
`apertura.analysers` or `apertura.mounts`: a callable that takes a `Link` and returns the driver.
An analyser's driver is an `Analyser` or a `LevelReceiver`.
"""

from apertura.devices._protocols import (
    Analyser,
    DeviceError,
    LevelReceiver,
    Link,
    Mount,
    PositionLost,
    Readback,
    Refused,
    Scanner,
    Sweep,
)
from apertura.devices._registry import serial_ports

__all__ = [
    "Analyser",
    "DeviceError",
    "LevelReceiver",
    "Link",
    "Mount",
    "PositionLost",
    "Readback",
    "Refused",
    "Scanner",
    "Sweep",
    "serial_ports",
]
