"""A campaign's devices: their keys, their drivers, the locks that keep them to one campaign and a link test."""

import hashlib
import math
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from apertura.campaigns._core.errors import BusyError, InputError, quoted
from apertura.campaigns._core.units import mm
from apertura.campaigns._formats.text import locate
from apertura.campaigns._manifest.load import load_keys
from apertura.campaigns._scan.device_keys import DeviceKeys
from apertura.campaigns._scan.keys import ROLES, Bench, Devices
from apertura.campaigns._scan.positioner_keys import ScannerKeys
from apertura.campaigns._scan.travel import size
from apertura.devices import DeviceError, LevelReceiver, Link, PositionLost
from apertura.devices._registry import driver


def resolve(folder: Path, bench: Bench) -> Bench:
    """The manifest's [bench] with the devices of its file. Neither may overrule the other, or a limit could be lost."""
    if bench.file is None:
        return bench
    path = locate(folder, bench.file)
    if not path.is_file():
        raise InputError(
            f"bench.file names {quoted(bench.file)}, but there is no {path}. Correct the path.",
            key="bench.file",
        )
    shared = {role: keys for role, keys in load_keys(path, Devices) if keys}
    if both := [role for role in shared if getattr(bench, role)]:
        raise InputError(
            f"bench.{both[0]} is given both in the manifest and in {path}. Keep one.", key=f"bench.{both[0]}"
        )
    return bench.model_copy(update=shared)


def require(bench: Bench, role: str) -> Any:
    keys = getattr(bench, role)
    if keys is None:
        raise InputError(
            f"bench.{role} is missing. Add that table to the manifest, or [{role}] to the bench file.",
            key=f"bench.{role}",
        )
    if not keys.address and not bench.simulation:
        raise InputError(
            f"bench.{role}.address is missing. Add it; apertura devices lists the serial ports.",
            key=f"bench.{role}.address",
        )
    return keys


def make_driver(
    keys: DeviceKeys, log: Callable[[str], None] = lambda line: None, check: Callable[[], None] = lambda: None
) -> Any:
    link = Link(keys.address, keys.timeout_s, keys.baud, lambda line: log(f"{keys.role} {line}"), check)
    return driver(keys.role, keys.driver)(link)


@contextmanager
def holding(keys: DeviceKeys) -> Iterator[None]:
    """An operating-system lock on the device, across this machine's users."""
    from filelock import FileLock, Timeout

    # Not TMPDIR, which can differ between two logins.
    folder = Path("/tmp" if os.name == "posix" else tempfile.gettempdir()) / "apertura-devices"
    folder.mkdir(exist_ok=True)
    with suppress(OSError):
        folder.chmod(0o777)
    lock = FileLock(folder / hashlib.sha256(_identity(keys).encode()).hexdigest()[:24], timeout=0, mode=0o666)
    try:
        lock.acquire()
    except Timeout:
        raise BusyError(
            f"The {keys.role} at {keys.address} is in use by another campaign. Wait for that scan, or stop it."
        ) from None
    try:
        yield
    finally:
        lock.release()


def _identity(keys: DeviceKeys) -> str:
    """One name for the several addresses that reach one device."""
    address = keys.address.lower().replace("localhost", "127.0.0.1")
    if visa := re.match(r"tcpip\d*::([^:]+)", address):
        return address.partition("::")[2] if visa[1].startswith("127.") else visa[1]
    if keys.role == "mount":
        return address.removesuffix(":4533")
    return os.path.realpath(keys.address) if address.startswith("/") else address


def try_links(devices: Devices) -> list[dict[str, Any]]:
    """Test each link, with RF off and nothing moving.

    A report has the role, driver and address, and either the identity and state, or the error.
    """
    # The analyser first, so that RF goes off before all else.
    present = [keys for role in reversed(ROLES) if (keys := getattr(devices, role))]
    return [{"role": k.role, "driver": k.driver, "address": k.address, **_try(k)} for k in present]


def _try(keys: DeviceKeys) -> dict[str, Any]:
    if not keys.address:
        return {"error": "it has no address"}
    try:
        with holding(keys), closing(make_driver(keys)) as device:
            identity = device.connect()
            state = _state(keys, device)
            return {"identity": identity, "state": state, "warnings": getattr(device, "warnings", [])}
    except (DeviceError, BusyError) as error:
        return {"error": str(error).rstrip("."), "busy": isinstance(error, BusyError)}


def _state(keys: DeviceKeys, device: Any) -> str:
    if isinstance(device, LevelReceiver):
        return "reads levels, and does not control the source"
    if keys.role == "analyser":
        return "RF not switchable" if getattr(device, "warnings", None) else "RF off"
    if not isinstance(keys, ScannerKeys):
        return "azimuth {:.2f}, elevation {:.2f} deg".format(*map(math.degrees, device.position()))
    try:
        found = device.position()
    except PositionLost as error:
        return str(error)
    words = {axis: mm(value) for axis, value in found.items()}
    for index, axis in enumerate(keys.axes):
        words[axis] = size(keys, index, found[axis] / keys.gearing[index])
    return ", ".join(f"{axis} = {at}" for axis, at in words.items())
