"""What noise on maps with no phase does to the surface, from the normal matrix of the fit itself."""

import numpy as np

from apertura.engine._base import Real
from apertura.engine.reflector._layout import Layout
from apertura.engine.reflector._level_fit import LevelProblem, Sums
from apertura.engine.reflector._level_retrieval import inverse, panel_problem
from apertura.engine.reflector._level_search import points_for, smooth_problem
from apertura.engine.reflector._levels import Detection, LevelMap, Noise
from apertura.engine.reflector._nominal import Nominal

_ROUNDS = 3
_FIRST_NOISE = 1e-4


def needed_noise(
    nominal: Nominal,
    maps: list[LevelMap],
    detection: Detection,
    layout: Layout | None,
    order: int | None,
    accuracy_m: float,
) -> float:
    """Return the noise, over the highest level of all maps, that leaves an rms error of `accuracy_m`.

    That is the error of the surface up to `order`, or with none, of the panels' pistons. The dish is taken to be
    perfect, and the levels in `maps` are not used.
    """
    points = points_for(nominal, maps, None if order else layout)
    sums = Sums(nominal, points, maps)
    if order:
        problem = smooth_problem(nominal, points, maps, detection, sums, order)[0]
    else:
        assert layout
        problem = panel_problem(nominal, points, layout, maps, detection, sums)
    unknowns, zeros = np.zeros(problem.prior.size), [0 * m.levels for m in maps]
    power = problem.residuals(unknowns, [Noise(1.0)] * len(maps))[0]
    peak = max(float(each.max()) for each in power) ** (1 if detection == "power" else 0.5)
    noise = _FIRST_NOISE * peak
    # Noise swamps the weakest amplitudes, so their error grows a little faster than the noise.
    for _ in range(_ROUNDS if detection == "amplitude" else 1):
        each = [Noise(noise, thermal=noise)] * len(maps)
        normal = problem.normal_equations(unknowns, zeros, problem.weights(power, zeros, each), each)[0]
        noise = min(noise * accuracy_m / _rms_error(problem, inverse(normal)), peak)
    return noise / peak


def _rms_error(problem: LevelProblem, covariance: Real) -> float:
    """Without the shapes of pointing and focus."""
    nominal, points, layout = problem.aperture.nominal, problem.aperture.points, problem.aperture.layout
    x, y = layout.centres() if layout else (points.x_m, points.y_m)
    per_axial = nominal.kernel.dish.path_per_axial(np.hypot(x, y))[:, None]
    if layout:
        errors, root = (
            np.linalg.cholesky(covariance[problem.planes, problem.planes][::3, ::3]) / 2,
            np.ones((x.size, 1)),
        )
    else:
        errors = (
            problem.aperture.phase @ np.linalg.cholesky(covariance[problem.phase, problem.phase]) / per_axial
        )
        root = np.sqrt(points.area_m2)[:, None]
    modes, errors = root * nominal.modes(x, y) / per_axial, root * errors
    errors -= modes @ np.linalg.lstsq(modes, errors, rcond=None)[0]
    return float(np.linalg.norm(errors) / np.linalg.norm(root)) / nominal.kernel.source.k
