"""Array types and constants that every method shares."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Real: TypeAlias = NDArray[np.floating[Any]]
Complex: TypeAlias = NDArray[np.complexfloating[Any, Any]]
Index: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]

SPEED_OF_LIGHT_M_S = 299_792_458.0


def wavelength(frequency_hz: float) -> float:
    return SPEED_OF_LIGHT_M_S / frequency_hz


def wavenumber(frequency_hz: float) -> float:
    return 2 * math.pi / wavelength(frequency_hz)


def decibels(amplitude_ratio: Real | Complex) -> Real:
    """20 log10 of the magnitude, with zero at -300 dB so that it stays a number."""
    level: Real = 20 * np.log10(np.maximum(np.abs(amplitude_ratio), 1e-15))
    return level


def wavenumbers(frequency_hz: Real) -> Real:
    return 2 * math.pi * frequency_hz / SPEED_OF_LIGHT_M_S
