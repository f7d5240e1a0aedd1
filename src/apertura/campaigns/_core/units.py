"""Units as files and manifests name them, and numbers as messages print them."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apertura.campaigns._core.errors import InputError

LENGTH_M = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254}
FREQUENCY_HZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
ANGLE_RAD = {"rad": 1.0, "deg": math.pi / 180}
TIME_S = {"s": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0}
ARCSEC_RAD = math.pi / 648_000

# A frequency with no unit is taken as Hz from here up; below, it could be kHz, MHz or GHz.
SURELY_HZ = 1e8

# Half of the last digit when a frequency is typed in GHz with three decimals.
_FREQUENCY_TOLERANCE_HZ = 0.5001e6


def mm(length_m: float) -> str:
    return f"{round(length_m * 1e3, 3) + 0.0:g} mm"


def ghz(frequency_hz: float) -> str:
    return f"{frequency_hz / 1e9:.7g} GHz"


def band(frequency_hz: NDArray[Any]) -> str:
    if frequency_hz.size == 1:
        return ghz(frequency_hz[0])
    return f"{frequency_hz.size} frequencies from {frequency_hz[0] / 1e9:.7g} to {ghz(frequency_hz[-1])}"


def is_same_frequency(hertz: float, typed_ghz: float) -> bool:
    return bool(abs(hertz - typed_ghz * 1e9) <= _FREQUENCY_TOLERANCE_HZ)


def frequency_index(available_hz: NDArray[Any], wanted_ghz: float, *, asked_by: str, among: str) -> int:
    nearest = int(np.argmin(np.abs(available_hz - wanted_ghz * 1e9)))
    if not is_same_frequency(available_hz[nearest], wanted_ghz):
        others = f" There are {band(available_hz)}." if available_hz.size > 1 else ""
        raise InputError(
            f"{asked_by}: {wanted_ghz:g} GHz was not {among}. The nearest is "
            f"{ghz(available_hz[nearest])}; use that.{others}",
            key=asked_by,
        )
    return nearest


def same_frequencies(first_hz: NDArray[Any], second_hz: NDArray[Any]) -> bool:
    return first_hz.shape == second_hz.shape and bool(np.abs(first_hz / second_hz - 1).max() <= 1e-6)
