"""The 18 terms of a planar scan's error budget (A. C. Newell, IEEE Trans. Antennas Propag. 36, 1988)."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from apertura.engine._base import Complex, Real, wavenumber
from apertura.engine.uncertainty import _errors as errors
from apertura.engine.uncertainty._error_model import ErrorModel
from apertura.engine.uncertainty._evidence import aliasing, truncation, white_noise

# What a correction leaves of the error that it removed. A filter leaves more than a subtraction does.
_LEFT_DB = {"gate": -15, "average": -15, "leakage": -30, "loopback": -30}
_DRIFT_KNOTS = 3


class Part(NamedTuple):
    """One source of error: where its size comes from, the function that draws it, and that size."""

    evidence: str
    draw: errors.Draw
    size: Any


@dataclass(frozen=True)
class Term:
    """A term with no parts is not assessed. If other terms hold some of it, the total takes only `unshared`."""

    name: str
    parts: list[Part]
    unshared: list[Part] | None = None

    def is_drawn_by(self, draw: errors.Draw) -> bool:
        return any(part.draw is draw for part in self.parts)


@dataclass(frozen=True)
class Measured:
    """What is known of a scan's errors besides its field. Each figure is None if it does not apply."""

    removed: Mapping[str, float] = field(default_factory=dict)  # by correction: its rms over the scan's
    drift: tuple[float, int] | None = None  # the drift that is left in radians, and the number of returns
    fit_error: Complex | None = None  # [2, direction], if the pattern is that of an aperture fit
    fit_noise: float | None = None  # rms, if the field is that of a fit and so shows no noise itself
    standard_error: float | None = None  # the relative error of the standard horn's scan


def budget_terms(
    model: ErrorModel, valid_rad: float, tolerances: Mapping[str, float | None], measured: Measured
) -> list[Term]:
    """Return the 18 terms. What was measured counts before what is stated.

    `tolerances` are standard deviations, or None if unknown. Each name ends in its unit: nepers (np), radians,
    metres, or a ratio of amplitudes.
    """
    peak = float(np.abs(model.field).max())
    rms = math.sqrt(float(np.mean(np.abs(model.field[model.measured[:, 0, 0]]) ** 2)))

    def known(evidence: str, draw: errors.Draw, size: Any) -> list[Part]:
        return [] if size is None else [Part(evidence, draw, size)]

    def stated(name: str, draw: errors.Draw, against: float = 1.0) -> list[Part]:
        size = tolerances[name]
        return known("tolerance", draw, size and size * against)

    def after(step: str, draw: errors.Draw, against: float = 1.0) -> list[Part]:
        share = measured.removed.get(step)
        return known(step, draw, share and share * 10 ** (_LEFT_DB[step] / 20) * against)

    drift = known("returns", errors.drift, measured.drift)
    if not drift and tolerances["drift_rad"] is not None:
        drift = [Part("tolerance", errors.drift, (tolerances["drift_rad"], _DRIFT_KNOTS))]
    amplitude, phase = tolerances["random_np"], tolerances["random_rad"]
    scatter = None if amplitude is None and phase is None else (amplitude or 0.0, phase or 0.0)
    noise, unshared = known("fit", errors.noise, measured.fit_noise), None
    if not noise and (level := white_noise(model, model.field)) is not None:
        noise = [Part("scan", errors.noise, level[:, None, None])]
        unshared = [Part("scan", errors.noise, _unexplained(model, level, tolerances)[:, None, None])]
    truncated = truncation(model) if measured.fit_error is None else measured.fit_error
    standard = known("its scan", errors.scale, measured.standard_error)
    reflections = after("average", errors.reflections) or stated("reflections_ratio", errors.reflections)
    cable = after("loopback", errors.cable) or stated("cable_rad", errors.cable)
    leakage = after("leakage", errors.leakage, rms) or stated("leakage_ratio", errors.leakage, peak)
    return [
        Term("probe pattern", stated("probe_pattern_np", errors.probe_pattern)),
        Term("probe polarisation", stated("probe_cross_ratio", errors.probe_cross)),
        Term("probe or standard gain", stated("probe_gain_np", errors.scale) + standard),
        Term("probe alignment", stated("probe_alignment_rad", errors.probe_alignment)),
        Term("normalisation", stated("normalization_np", errors.scale)),
        Term("mismatch", stated("mismatch_np", errors.scale)),
        Term("antenna alignment", stated("antenna_alignment_rad", errors.antenna_alignment)),
        Term("aliasing", known("scan", errors.estimated, aliasing(model, valid_rad))),
        Term("truncation", known("scan", errors.estimated, truncated)),
        Term("x and y position", stated("position_m", errors.position)),
        Term("z position", stated("depth_m", errors.depth) + stated("bow_m", errors.bow)),
        Term("multiple reflections", reflections),
        Term("receiver linearity", stated("nonlinearity_np", errors.nonlinearity)),
        Term("system phase", drift + cable),
        Term("noise", noise or stated("noise_ratio", errors.noise, peak), unshared),
        Term("room scattering", after("gate", errors.reflections) or stated("room_ratio", errors.room)),
        Term("leakage", leakage),
        Term("random errors", known("tolerance", errors.scatter, scatter)),
    ]


def _unexplained(model: ErrorModel, level: Real, tolerances: Mapping[str, float | None]) -> Real:
    """Return the part of each orientation's noise `level` that scatter and position errors do not explain."""
    amplitude, phase, across_m, depth_m = (
        tolerances[name] or 0 for name in ("random_np", "random_rad", "position_m", "depth_m")
    )
    variance = np.abs(model.field) ** 2 * (amplitude**2 + phase**2)
    for slope, size_m in zip(model.slopes, (across_m, across_m, depth_m), strict=True):
        variance = variance + np.abs(slope * size_m) ** 2
    random = np.random.default_rng(0)
    explained = white_noise(model, np.sqrt(variance) * np.exp(2j * math.pi * random.random(variance.shape)))
    assert explained is not None
    left = np.sqrt(np.maximum(level**2 - explained**2, 0))
    # The receiver's own noise is the same in both orientations, and the weaker shows it best.
    weaker = np.where(model.measured.ravel(), explained, np.inf).argmin()
    return np.asarray(np.maximum(left, left[weaker]))


def sum_weights(
    far_of: Callable[[Complex], Complex], x_m: Real, y_m: Real, frequency_hz: float, u: Real, v: Real
) -> Complex:
    """Return the weights [2, 2, direction] that take two scans' plane-wave sums to the co- and cross-polar field.

    `far_of` takes any `field[2, y, x]` to that far field, [2, direction]. A weight is what one sample radiates,
    without the phase that is due to its place.
    """
    impulses = np.zeros((2, 2, y_m.size, x_m.size), complex)
    impulses[:, :, 0, 0] = np.eye(2)
    weights = np.stack([far_of(impulse) for impulse in impulses], axis=1)
    return np.asarray(weights * np.exp(-1j * wavenumber(frequency_hz) * (u * x_m[0] + v * y_m[0])))


def peak_error(model: ErrorModel, fit_error: Complex | None = None) -> float:
    """Return the relative standard deviation of the amplitude in the first direction, from truncation and noise."""
    truncated, noise = truncation(model) if fit_error is None else fit_error, 0.0
    if (level := white_noise(model, model.field)) is not None:
        noise = float(np.linalg.norm(model.weights[0, :, 0] * level)) * math.sqrt(model.field[0].size)
    # All of the truncation counts, and not half its power, since the four edges add in phase at boresight.
    return float(math.hypot(abs(truncated[0, 0]), noise / math.sqrt(2)) / abs(model.far[0, 0]))
