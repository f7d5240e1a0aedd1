"""Random draws of each kind of error. Each takes its rms size, and returns the change of the scene's far field."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from apertura.engine._base import Complex, Real
from apertura.engine.uncertainty._scene import Scene

Draw: TypeAlias = Callable[[Scene, Any, np.random.Generator], Complex]
_WAVES, _SMOOTH_CYCLES = 6, 1.5
_PATTERN_AT = math.sin(math.radians(45))


def draws(scene: Scene, draw: Draw, size: Any, seed: Sequence[int], count: int) -> Complex:
    """Return `count` random draws of one error in the co- and cross-polar field, `[draw, 2, direction]`."""
    random = np.random.default_rng(seed)
    return np.array([draw(scene, size, random) for _ in range(count)], np.complex64)


def scale(scene: Scene, nepers: float, random: np.random.Generator) -> Complex:
    """An error of gain that is the same in every direction."""
    return scene.far * (nepers * random.normal())


def probe_pattern(scene: Scene, nepers: float, random: np.random.Generator) -> Complex:
    """An error in the probe's pattern: none at boresight, and `nepers` in amplitude and in phase at 45 degrees."""
    u, v = scene.u / _PATTERN_AT, scene.v / _PATTERN_AT
    shapes = np.array([u, v, u * u, v * v, math.sqrt(2) * u * v])
    return np.asarray(scene.far * (nepers * _complex(random, 5) @ shapes))


def probe_cross(scene: Scene, ratio: float, random: np.random.Generator) -> Complex:
    """The probe receives the other polarisation too, at an amplitude `ratio`."""
    return scene.radiated(scene.field[::-1] * [[[1]], [[-1]]] * scene.measured * (ratio * _complex(random)))


def probe_alignment(scene: Scene, angle_rad: float, random: np.random.Generator) -> Complex:
    """The probe is rolled about its axis in each orientation, and tilted. Its pattern is taken as cos(theta)."""
    roll, tilt = random.normal(size=(2, 2)) * angle_rad
    slope = (tilt[0] * scene.u + tilt[1] * scene.v) / np.sqrt(np.maximum(1 - scene.u**2 - scene.v**2, 0.01))
    return np.asarray(
        scene.radiated(scene.field[::-1] * roll[:, None, None] * scene.measured) + scene.far * slope
    )


def antenna_alignment(scene: Scene, angle_rad: float, random: np.random.Generator) -> Complex:
    """A tilt about x and y, which slides the pattern along u and v."""
    du, dv = random.normal(size=2) * angle_rad
    return scene.radiated(1j * scene.k * (du * scene.x_m + dv * scene.y_m[:, None]) * scene.field)


def position(scene: Scene, size_m: float, random: np.random.Generator) -> Complex:
    """Each sample is misplaced along x and y, independently of the others."""
    return scene.radiated((scene.slopes[:2] * random.normal(0, size_m, scene.slopes[:2].shape)).sum(axis=0))


def depth(scene: Scene, size_m: float, random: np.random.Generator) -> Complex:
    """Each sample is misplaced along z, independently of the others."""
    return scene.radiated(scene.slopes[2] * random.normal(0, size_m, scene.field.shape))


def bow(scene: Scene, size_m: float, random: np.random.Generator) -> Complex:
    """The scan plane is smoothly bent along z."""
    return scene.radiated(scene.slopes[2] * (size_m * _smooth(scene, random)))


def cable(scene: Scene, phase_rad: float, random: np.random.Generator) -> Complex:
    """The cable's phase changes smoothly as the probe moves."""
    return scene.radiated(scene.field * (1j * phase_rad * _smooth(scene, random)))


def reflections(scene: Scene, ratio: float, random: np.random.Generator) -> Complex:
    """Reflections between probe and antenna add a copy of the field, whose strength changes over the plane."""
    copy = _complex(random) + (_smooth(scene, random) + 1j * _smooth(scene, random)) / math.sqrt(2)
    return scene.radiated(scene.field * (ratio * copy / math.sqrt(2)))


def nonlinearity(scene: Scene, nepers: float, random: np.random.Generator) -> Complex:
    """The receiver's gain changes by `nepers` for each 20 dB below the peak."""
    decades = np.log10(np.maximum(np.abs(scene.field) / np.abs(scene.field).max(), 1e-6))
    return scene.radiated(scene.field * decades * (nepers * random.normal()))


def drift(scene: Scene, size: tuple[float, int], random: np.random.Generator) -> Complex:
    """The phase drifts. `size` is its rms in radians, and how many independent values it takes in each scan."""
    phase_rad, knots = size
    phases = [
        np.interp(order, np.linspace(0, 1, knots), random.normal(0, phase_rad, knots))
        for order in scene.order
    ]
    return scene.radiated(scene.field * 1j * phases)


def noise(scene: Scene, level: Real | float, random: np.random.Generator) -> Complex:
    """White noise with an rms of `level` is added to each sample."""
    return scene.radiated(level * _complex(random, *scene.field.shape) * scene.measured)


def scatter(scene: Scene, size: tuple[float, float], random: np.random.Generator) -> Complex:
    """Each sample has a random gain. `size` is the rms of its amplitude in nepers, and of its phase in radians."""
    amplitude, phase = random.normal(size=(2, *scene.field.shape))
    return scene.radiated(scene.field * (size[0] * amplitude + 1j * size[1] * phase))


def leakage(scene: Scene, level: float, random: np.random.Generator) -> Complex:
    """One constant signal is added to every sample."""
    return scene.radiated(np.ones(scene.field.shape) * scene.measured * (level * _complex(random)))


def room(scene: Scene, ratio: float, random: np.random.Generator) -> Complex:
    """The room scatters waves from all sides, at an amplitude `ratio` to the far field's peak."""
    waves = noise(scene, 1.0, random)
    return np.asarray(waves * (ratio * np.abs(scene.far[0]).max() / np.sqrt(np.mean(np.abs(waves[0]) ** 2))))


def estimated(scene: Scene, error: Complex, random: np.random.Generator) -> Complex:
    """An error whose size in each direction is known, but not its phase."""
    return np.asarray(error * _complex(random))


def _complex(random: np.random.Generator, *shape: int) -> Complex:
    return np.asarray(random.normal(size=(*shape, 2)) @ np.array([1, 1j]) / math.sqrt(2))


def _smooth(scene: Scene, random: np.random.Generator) -> Real:
    """[y, x], with an rms of 1 and up to a cycle and a half across the plane."""
    across, up = (
        random.uniform(-1, 1, (_WAVES, 1)) * _SMOOTH_CYCLES * axis / np.ptp(axis)
        for axis in (scene.x_m, scene.y_m)
    )
    waves = (np.exp(2j * math.pi * up).T * _complex(random, _WAVES)) @ np.exp(2j * math.pi * across)
    return np.asarray(waves.real * math.sqrt(2 / _WAVES))
