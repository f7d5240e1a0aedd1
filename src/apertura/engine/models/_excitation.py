"""The weights that an array is meant to have."""

import math
import warnings
from typing import Literal, TypeAlias

import numpy as np

from apertura.engine._base import Complex, Real, wavelength, wavenumber
from apertura.engine.patterns._directions import Pattern
from apertura.engine.patterns._polarization import FarField, Polarization, from_ludwig, jones

Taper: TypeAlias = Literal["uniform", "binomial", "chebyshev", "taylor"]


def line_taper(name: Taper, count: int, sidelobe_db: float) -> Real:
    """Amplitudes along one axis, 1 at most. `sidelobe_db` is negative."""
    if name == "uniform" or count < 3:
        return np.ones(count)
    if name == "binomial":
        logarithm = np.array([-math.lgamma(n + 1) - math.lgamma(count - n) for n in range(count)])
        return np.asarray(np.exp(logarithm - logarithm.max()))
    from scipy.signal import windows  # imported here because it takes a second

    if name == "chebyshev":
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # scipy warns about spectral analysis, which this is not
            weights = windows.chebwin(count, -sidelobe_db)
    else:
        # The fewest level sidelobes with which Taylor's design reaches its level.
        fewest = math.ceil(2 * (math.acosh(10 ** (-sidelobe_db / 20)) / math.pi) ** 2 + 0.5)
        weights = windows.taylor(count, fewest, -sidelobe_db)
    return np.asarray(weights / weights.max())


def steering(
    x_m: Real, y_m: Real, towards: tuple[float, float], frequency_hz: float, bits: int | None
) -> Complex:
    """Phases that point the beam towards (u, v), counted from the first element and rounded to a shifter's bits."""
    path = towards[0] * (x_m - x_m.flat[0]) + towards[1] * (y_m - y_m.flat[0])
    centre = towards[0] * x_m.flat[0] + towards[1] * y_m.flat[0]
    turns = path / wavelength(frequency_hz)
    if bits:
        turns = np.rint(turns * 2**bits) / 2**bits
    return np.asarray(np.exp(-2j * math.pi * (turns + centre / wavelength(frequency_hz))))


def cosine_element(power: float, polarization: Polarization) -> Pattern:
    """cos(theta) ** power, purely polarised."""
    along_x, along_y = jones(polarization)

    def pattern(theta_rad: Real, phi_rad: Real) -> FarField:
        level = np.maximum(np.cos(theta_rad), 0) ** power
        return from_ludwig(along_x * level, along_y * level, phi_rad)

    return pattern


def grating_lobes(pitch_m: tuple[float, float], beam: tuple[float, float], frequency_hz: float) -> Real:
    """Return u and v, [2, lobe], of the visible grating lobes. An infinite pitch has none."""
    length, offsets = wavelength(frequency_hz), []
    for pitch in pitch_m:
        most = math.floor(2 * pitch / length) if math.isfinite(pitch) else 0
        offsets.append(np.arange(-most, most + 1) * length / pitch)
    du, dv = (grid.ravel() for grid in np.meshgrid(*offsets))
    lobes = np.array([beam[0] + du, beam[1] + dv])
    return np.asarray(lobes[:, (np.hypot(*lobes) <= 1) & ((du != 0) | (dv != 0))])


def tapered_array(
    width_m: float, height_m: float, design_hz: float, moment: Complex, steer_rad: float
) -> tuple[Real, Real, Complex]:
    """Return x, y and moments of the small array of slots that the simulated bench sees if there is no model.

    The slots are half a wavelength apart, have a cosine taper on a pedestal, and are phased towards +x.
    """
    counts = [min(max(round(2 * side / wavelength(design_hz)), 1), 200) for side in (width_m, height_m)]
    across, up = (grid.ravel() for grid in np.meshgrid(*((np.arange(n) + 0.5) / n - 0.5 for n in counts)))
    taper = (0.25 + 0.75 * np.cos(math.pi * across)) * (0.25 + 0.75 * np.cos(math.pi * up))
    phases = np.exp(-1j * wavenumber(design_hz) * math.sin(steer_rad) * across * width_m)
    return across * width_m, up * height_m, moment[:, None] * taper * phases
