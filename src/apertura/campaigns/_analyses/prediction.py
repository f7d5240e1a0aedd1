"""The prediction result: a modelled antenna's pattern, its efficiencies and its gain."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apertura.campaigns._analyses.keys import Optics
from apertura.campaigns._analyses.result import POLARIZATION_NAMES, directions, pattern_arrays, round_step
from apertura.campaigns._analyses.summaries import PredictionSummary
from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._core.progress import Progress
from apertura.campaigns._core.units import band, ghz
from apertura.engine._base import Real, wavelength
from apertura.engine.models._apertures import Aperture
from apertura.engine.models._paraboloid import Paraboloid, PointFeed, cosine_level, level_for_taper
from apertura.engine.models._radiators import Radiator
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._directions import cosines
from apertura.engine.patterns._figures import BeamFigures
from apertura.engine.patterns._polarization import Polarization
from apertura.engine.reflector._ruze import ruze_efficiency

_DEFAULT_TAPER_DB = 12.0
_LOBES_SHOWN = 16


@dataclass(frozen=True)
class Modelled:
    """A modelled antenna at one frequency. Its pattern holds out to sin(theta) = `reach`.

    `budget` takes the beam's figures, and returns the directivity and the efficiencies by name.
    """

    radiator: Radiator
    size_m: tuple[float, float]
    reach: float
    budget: Callable[[BeamFigures], tuple[float, dict[str, float]]]

    @cached_property
    def beam(self) -> Beam:
        hertz = self.radiator.frequency_hz
        resolution = wavelength(hertz) / self.size_m[0], wavelength(hertz) / self.size_m[1]
        return Beam(self.radiator.pattern, hertz, resolution, math.asin(self.reach), (self.reach, self.reach))


def default_reach(size_m: float, frequency_hz: float, spread: float = 0.0) -> float:
    """Return the largest sin(theta) to model: 1 for a small antenna, and the near sidelobes for a large one."""
    return min(_LOBES_SHOWN * wavelength(frequency_hz) / size_m + spread, 1.0)


def from_aperture(aperture: Aperture, keys: Optics, polarization: Polarization) -> Modelled:
    def budget(figures: BeamFigures) -> tuple[float, dict[str, float]]:
        u, v = cosines(np.array(figures.theta_rad), np.array(figures.phi_rad))
        shares = aperture.efficiencies(polarization, (float(u), float(v)))
        shares["ruze"] = float(ruze_efficiency(keys.surface_rms_mm / 1e3, aperture.frequency_hz))
        uniform = 4 * math.pi * aperture.outline.area_m2 / wavelength(aperture.frequency_hz) ** 2
        return uniform * math.prod(shares.values()), shares

    size_m = aperture.outline.width_m, aperture.outline.height_m
    return Modelled(aperture.radiator, size_m, min(aperture.reach, 1), budget)


def feed_of(keys: Optics, dish: Paraboloid) -> PointFeed:
    x, y, z = (part / 1e3 for part in keys.feed_offset_mm)
    if math.hypot(x, y, z) > dish.focal_length_m / 4:
        raise InputError(
            "model.feed_offset_mm is more than a quarter of the focal length. Check it.",
            key="model.feed_offset_mm",
        )
    if dish.cone_rad[1] > math.radians(130) or abs(dish.cone_rad[0]) + dish.cone_rad[1] > math.radians(150):
        raise InputError(
            "the reflector wraps around its feed. Check the focal length, the diameter and model.offset_mm.",
            key="model.offset_mm",
        )
    if keys.feed_cos_power is not None:
        level = cosine_level(keys.feed_cos_power)
    elif keys.taper_db is None and keys.feed == "dipole":
        level = np.ones_like
    else:
        taper_db = _DEFAULT_TAPER_DB if keys.taper_db is None else keys.taper_db
        if taper_db < (least := -40 * math.log10(math.cos(dish.cone_rad[1] / 2))):
            raise InputError(
                f"model.taper_db is {taper_db:g}, but the longer way to this rim alone makes {least:.2f} dB. "
                "Give more.",
                key="model.taper_db",
            )
        level = level_for_taper(dish, 10 ** (-taper_db / 20))
    return PointFeed(level, keys.feed == "dipole", (x, y, z))


def refuse_oversize(size_m: float, frequency_hz: float, reach: float) -> None:
    if (across := size_m / wavelength(frequency_hz)) > _limits.MODEL_WAVELENGTHS:
        raise InputError(
            f"[model] would be {across:,.0f} wavelengths across at {ghz(frequency_hz)}, and the limit is "
            f"{_limits.MODEL_WAVELENGTHS:,}. Check the antenna's size and the frequency."
        )
    if (lobes := reach * across) > _limits.MODEL_LOBES:
        raise InputError(
            f"[model] would have {lobes:,.0f} lobes from its axis outwards at {ghz(frequency_hz)}, and the limit is "
            f"{_limits.MODEL_LOBES}. Check the antenna's size, the frequency and model.feed_offset_mm.",
            key="model.feed_offset_mm",
        )


def prediction(
    model_at: Callable[[float], Modelled],
    frequency_hz: Real,
    keys: Optics,
    polarization: Polarization,
    progress: Progress,
) -> Computed[PredictionSummary]:
    """Return the prediction result. `model_at` gives the antenna at a frequency in Hz."""
    finest, budgets = model_at(float(frequency_hz[-1])).beam, list[dict[str, float]]()
    lobe_rad, widest_deg = min(finest.resolution), math.degrees(finest.valid_rad)
    step_deg = min(round_step(math.degrees(lobe_rad) / 4), 1.0)
    at = directions(widest_deg, step_deg, 2.0, lobe_rad / 3)
    if at.size * frequency_hz.size > _limits.RESULT_VALUES:
        raise InputError(
            f"[model] at {band(frequency_hz)} is past the limit of a result. Give fewer model.frequencies_ghz.",
            key="model.frequencies_ghz",
        )

    def beams() -> Iterator[Beam]:
        for hertz in frequency_hz.tolist():
            model = model_at(hertz)
            directivity, shares = model.budget(model.beam.figures(polarization))
            if budgets:  # a sweep may cross the size from which an aperture counts as large
                shares = {name: shares.get(name, 1.0) for name in list(budgets[0])[1:-3]}
            shares["ohmic"] = 10 ** (-keys.ohmic_loss_db / 10)
            level_dbi = 10 * math.log10(max(directivity, 1e-30))
            levels = {"directivity_dbi": level_dbi, "gain_dbi": level_dbi - keys.ohmic_loss_db}
            budgets.append({"frequency_hz": hertz, **shares, **levels})
            yield model.beam

    arrays, figures = pattern_arrays(beams(), frequency_hz.size, at, polarization, progress)
    for row, budget in zip(figures, budgets, strict=True):
        row["directivity_estimate_dbi"] = budget["directivity_dbi"]
    notes = [f"Modelled, not measured. Co-polar is {POLARIZATION_NAMES[polarization]}."]
    summary = PredictionSummary(polarization=polarization, figures=figures, budgets=budgets, notes=notes)
    return Computed(arrays, summary, [])
