"""Random draws of each kind of error. Each takes its rms size, and returns the change of the model's far field."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.uncertainty._error_model import ErrorModel

Draw: TypeAlias = Callable[[ErrorModel, Any, np.random.Generator], Complex]
_WAVES, _SMOOTH_CYCLES = 6, 1.5
_PATTERN_AT = math.sin(math.radians(45))


def draws(model: ErrorModel, draw: Draw, size: Any, seed: Sequence[int], count: int) -> Complex:
    """Return `count` random draws of one error in the co- and cross-polar field, `[draw, 2, direction]`."""
    random = np.random.default_rng(seed)
    return np.array([draw(model, size, random) for _ in range(count)], np.complex64)


def scale(model: ErrorModel, nepers: float, random: np.random.Generator) -> Complex:
    """An error of gain that is the same in every direction."""
    return model.far * (nepers * random.normal())


def probe_pattern(model: ErrorModel, nepers: float, random: np.random.Generator) -> Complex:
    """An error in the probe's pattern: none at boresight, and `nepers` in amplitude and in phase at 45 degrees."""
    u, v = model.u / _PATTERN_AT, model.v / _PATTERN_AT
    shapes = np.array([u, v, u * u, v * v, math.sqrt(2) * u * v])
    return np.asarray(model.far * (nepers * _complex(random, 5) @ shapes))


def probe_cross(model: ErrorModel, ratio: float, random: np.random.Generator) -> Complex:
    """The probe receives the other polarisation too, at an amplitude `ratio`."""
    return model.radiated(model.field[::-1] * [[[1]], [[-1]]] * model.measured * (ratio * _complex(random)))


def probe_alignment(model: ErrorModel, angle_rad: float, random: np.random.Generator) -> Complex:
    """The probe is rolled about its axis in each orientation, and tilted. Its pattern is taken as cos(theta)."""
    roll, tilt = random.normal(size=(2, 2)) * angle_rad
    slope = (tilt[0] * model.u + tilt[1] * model.v) / np.sqrt(np.maximum(1 - model.u**2 - model.v**2, 0.01))
    rolled = model.radiated(model.field[::-1] * roll[:, None, None] * model.measured)
    return np.asarray(rolled + model.far * slope)


def antenna_alignment(model: ErrorModel, angle_rad: float, random: np.random.Generator) -> Complex:
    """A tilt about x and y, which slides the pattern along u and v."""
    du, dv = random.normal(size=2) * angle_rad
    return model.radiated(1j * model.k * (du * model.x_m + dv * model.y_m[:, None]) * model.field)


def position(model: ErrorModel, size_m: float, random: np.random.Generator) -> Complex:
    """Each sample is misplaced along x and y, independently of the others."""
    return model.radiated((model.slopes[:2] * random.normal(0, size_m, model.slopes[:2].shape)).sum(axis=0))


def depth(model: ErrorModel, size_m: float, random: np.random.Generator) -> Complex:
    """Each sample is misplaced along z, independently of the others."""
    return model.radiated(model.slopes[2] * random.normal(0, size_m, model.field.shape))


def bow(model: ErrorModel, size_m: float, random: np.random.Generator) -> Complex:
    """The scan plane is smoothly bent along z."""
    return model.radiated(model.slopes[2] * (size_m * _smooth(model, random)))


def cable(model: ErrorModel, phase_rad: float, random: np.random.Generator) -> Complex:
    """The cable's phase changes smoothly as the probe moves."""
    return model.radiated(model.field * (1j * phase_rad * _smooth(model, random)))


def reflections(model: ErrorModel, ratio: float, random: np.random.Generator) -> Complex:
    """Reflections between probe and antenna add a copy of the field, whose strength changes over the plane."""
    copy = _complex(random) + (_smooth(model, random) + 1j * _smooth(model, random)) / math.sqrt(2)
    return model.radiated(model.field * (ratio * copy / math.sqrt(2)))


def nonlinearity(model: ErrorModel, nepers: float, random: np.random.Generator) -> Complex:
    """The receiver's gain changes by `nepers` for each 20 dB below the peak."""
    decades = np.log10(np.maximum(np.abs(model.field) / np.abs(model.field).max(), 1e-6))
    return model.radiated(model.field * decades * (nepers * random.normal()))


def drift(model: ErrorModel, size: tuple[float, int], random: np.random.Generator) -> Complex:
    """The phase drifts. `size` is its rms in radians, and how many independent values it takes in each scan."""
    phase_rad, knots = size
    phases = [
        np.interp(order, np.linspace(0, 1, knots), random.normal(0, phase_rad, knots))
        for order in model.order
    ]
    return model.radiated(model.field * 1j * phases)


def noise(model: ErrorModel, level: Real | float, random: np.random.Generator) -> Complex:
    """White noise with an rms of `level` is added to each sample."""
    return model.radiated(level * _complex(random, *model.field.shape) * model.measured)


def scatter(model: ErrorModel, size: tuple[float, float], random: np.random.Generator) -> Complex:
    """Each sample has a random gain. `size` is the rms of its amplitude in nepers, and of its phase in radians."""
    amplitude, phase = random.normal(size=(2, *model.field.shape))
    return model.radiated(model.field * (size[0] * amplitude + 1j * size[1] * phase))


def leakage(model: ErrorModel, level: float, random: np.random.Generator) -> Complex:
    """One constant signal is added to every sample."""
    return model.radiated(np.ones(model.field.shape) * model.measured * (level * _complex(random)))


def room(model: ErrorModel, ratio: float, random: np.random.Generator) -> Complex:
    """The room scatters waves from all sides, at an amplitude `ratio` to the far field's peak."""
    waves = noise(model, 1.0, random)
    return np.asarray(waves * (ratio * np.abs(model.far[0]).max() / np.sqrt(np.mean(np.abs(waves[0]) ** 2))))


def estimated(model: ErrorModel, error: Complex, random: np.random.Generator) -> Complex:
    """An error whose size in each direction is known, but not its phase."""
    return np.asarray(error * _complex(random))


def _complex(random: np.random.Generator, *shape: int) -> Complex:
    return np.asarray(random.normal(size=(*shape, 2)) @ np.array([1, 1j]) / math.sqrt(2))


def _smooth(model: ErrorModel, random: np.random.Generator) -> Real:
    """[y, x], with an rms of 1 and up to a cycle and a half across the plane."""
    across, up = (
        random.uniform(-1, 1, (_WAVES, 1)) * _SMOOTH_CYCLES * axis / np.ptp(axis)
        for axis in (model.x_m, model.y_m)
    )
    waves = (np.exp(2j * math.pi * up).T * _complex(random, _WAVES)) @ np.exp(2j * math.pi * across)
    return np.asarray(waves.real * math.sqrt(2 / _WAVES))
