"""Simulated maps with no phase, one for each focus position."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress, tracked
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._core.units import ARCSEC_RAD
from apertura.campaigns._kinds.reflector.focus_series import scan_names
from apertura.campaigns._kinds.reflector.load.simulation import modelled_dish
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.engine._base import wavelength

STEP_BEAMS = 0.45
_POINTING_BEAMS = 0.1  # rms, of each map but the one nearest to the focus
_GAIN_NEPERS = 0.1
_SKY = 0.05  # of the peak power


def simulate_levels(manifest: ReflectorManifest, paths: Mapping[str, Path], progress: Progress) -> Samples:
    """Each map gets a gain and a pointing error of its own, and one of power a sloping sky."""
    keys, shifts, hertz = (
        manifest.simulation,
        manifest.dish.focus_positions_mm,
        manifest.source.frequency_ghz * 1e9,
    )
    assert keys
    if keys.lag_steps or keys.weather_deg:
        raise InputError(
            "simulation.lag_steps and weather_deg are for a map with phase. Remove them.",
            key="simulation.lag_steps",
        )
    beam, level = wavelength(hertz) / manifest.dish.diameter_m, keys.level or "power"
    step = math.radians(keys.step_deg) if keys.step_deg else STEP_BEAMS * beam
    axis = (np.arange(keys.points) - (keys.points - 1) / 2) * step
    u, v = (cosine.ravel() for cosine in np.meshgrid(axis, axis))
    # Each state of the dish gets noise of its own, as a new measurement would.
    rng, fields = np.random.default_rng([keys.seed, 1 + len(paths)]), []
    for shift in tracked(shifts, "Simulating", progress):
        strays = rng.normal(size=2) * _POINTING_BEAMS * beam * (shift != min(shifts, key=abs))
        u0, v0 = np.array(keys.pointing_arcsec) * ARCSEC_RAD + strays
        there = manifest.model_copy(update={"dish": manifest.dish.model_copy(update={"refocus_mm": shift})})
        dish = modelled_dish(there, keys, paths, math.hypot(axis[-1] + abs(u0), axis[-1] + abs(v0)))
        fields.append(dish.pattern(u - u0, v - v0).astype(complex))
    scans = {}
    for name, field in zip(scan_names(len(shifts)), np.array(fields) / np.abs(fields).max(), strict=True):
        noise, snr_db = rng.normal(size=(u.size, 2)), math.inf if keys.snr_db is None else keys.snr_db
        if level == "amplitude":
            levels = np.abs(field + noise @ [1, 1j] * 10 ** (-snr_db / 20))
        else:
            sky = _SKY * (1 + rng.normal(size=2) @ [u, v] / (4 * axis[-1]))
            levels = np.abs(field) ** 2 + sky + noise[:, 0] * 10 ** (-snr_db / 10)
        values = levels * math.exp(rng.normal() * _GAIN_NEPERS) + 0j
        scans[name] = Scan({"u": u, "v": v}, np.array([hertz]), values[None], level=level)
    return Samples(scans, ["The samples are simulated, not measured."])
