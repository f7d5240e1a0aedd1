"""What homing a scanner takes, and what the operator is told before it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apertura.campaigns._scan.positioner_keys import ScannerKeys

_SLOWEST_HOMING_M_S = 0.003


@dataclass(frozen=True)
class Homing:
    """How the operator tells a scanner where it is: by axes to home, or by having put the probe at the centre."""

    home: Sequence[str] = ()
    origin_here: bool = False


def homing_axes(keys: ScannerKeys) -> Sequence[str]:
    """The least that must be homed for a scan."""
    return keys.home or ("XYZ" if keys.driver == "grbl" else keys.axes)


def homing_seconds(keys: ScannerKeys) -> float:
    linear_m = sum(high - low for low, high in keys.travel_mm.values()) / 1e3
    rotary_m = float((np.ptp(keys.travel, axis=1) * keys.gearing)[keys.is_rotary].sum())
    return 30 + (linear_m + rotary_m) / _SLOWEST_HOMING_M_S


def unwinding(keys: ScannerKeys) -> str:
    """A table that is a whole turn from its origin looks the same, and its limits would be a turn out."""
    if not keys.is_rotary.any():
        return ""
    probe = ", with the probe in its first orientation" if keys.probe else ""
    return f"For --origin-here, turn each axis back the way it came, so that no cable is left wound{probe}. "


def what_may_move(keys: ScannerKeys, axes: Sequence[str]) -> str:
    """Marlin does not say whether it has safe Z homing, so every printer is taken to have it."""
    if keys.driver == "grbl":
        return "Homing drives all axes to their switches, usually Z first."
    named = f"Homing drives {', '.join(axes)} to the switches."
    if keys.driver != "marlin":
        return named
    if "Z" not in axes:
        return f"{named} The printer may first lift Z."
    return (
        f"{named} A printer with safe Z homing also moves the bed (Y) with all that is on it, "
        "and lowers Z over its middle."
    )


def homing_question(keys: ScannerKeys, then: str = "") -> str:
    axes = homing_axes(keys)
    return f"Home {', '.join(axes)}{then}? {what_may_move(keys, axes)} Is the way clear?"
