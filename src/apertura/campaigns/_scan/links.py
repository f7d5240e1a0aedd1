"""Testing the links to a bench's devices, with RF off and nothing moving."""

import math
from typing import Any

from apertura.campaigns._core.errors import BusyError
from apertura.campaigns._core.units import mm
from apertura.campaigns._scan.bench import holding, make_driver, present
from apertura.campaigns._scan.keys import DeviceKeys, Devices
from apertura.devices import DeviceError, PositionLost


def try_links(devices: Devices) -> list[dict[str, Any]]:
    """For each device: role, driver, address, and either identity and state, or error."""
    return [{"role": k.role, "driver": k.driver, "address": k.address, **_try(k)} for k in present(devices)]


def _try(keys: DeviceKeys) -> dict[str, Any]:
    if not keys.address:
        return {"error": "it has no address"}
    driver = make_driver(keys)
    try:
        with holding(keys):
            try:
                identity = driver.connect()
                return {
                    "identity": identity,
                    "state": _state(keys.role, driver),
                    "warnings": getattr(driver, "warnings", []),
                }
            finally:
                driver.close()
    except (DeviceError, BusyError) as error:
        return {"error": str(error).rstrip("."), "busy": isinstance(error, BusyError)}


def _state(role: str, driver: Any) -> str:
    if role == "analyser":
        return "RF not switchable" if getattr(driver, "warnings", None) else "RF off"
    if role == "mount":
        return "azimuth {:.2f}, elevation {:.2f} deg".format(*map(math.degrees, driver.position()))
    try:
        return ", ".join(f"{axis} = {mm(value)}" for axis, value in driver.position().items())
    except PositionLost as error:
        return str(error)
