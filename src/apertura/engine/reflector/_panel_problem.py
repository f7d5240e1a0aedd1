"""Each panel's piston and tilts, fitted with the illumination to the beam samples themselves.

A map blurs a panel's edges and reads it low. This fit has no such bias, and has a covariance.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy import linalg, optimize, sparse

from apertura.engine._base import Complex, Real
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._panel_fit import PanelFit
from apertura.engine.reflector._panel_model import PanelModel
from apertura.engine.reflector._panel_normal import LOAD, NormalMatrix, covariance_of
from apertura.engine.reflector._radiation import AnchoredRadiation, DishRadiation
from apertura.engine.reflector._weather import WeatherModes, restricted_likelihood

_Radiation: TypeAlias = DishRadiation | AnchoredRadiation

_WEATHER_ROUNDS = 4
_MOST_ITERATIONS = 40
_CONVERGED_SIGMAS = 0.03
# A step is too large for the normal matrix to stay valid when it turns a typical panel by this much.
_SMALL_STEP_RAD = 0.25


@dataclass(frozen=True)
class _Errors:
    """Noise of `sigma` on each part of a sample, and perhaps weather whose modes have an rms of `spread`."""

    sigma: float
    weather: WeatherModes | None = None
    spread: float = 1.0


class PanelProblem:
    """Fits a `model`, and perhaps the weather. `radiation` is the exact sum, and `rough` a quick one."""

    def __init__(
        self, model: PanelModel, radiation: DishRadiation, rough: DishRadiation, coverage: Coverage
    ) -> None:
        self._model, self._radiation, self._rough, self._coverage = model, radiation, rough, coverage
        self._found = np.zeros(model.prior.size)

    def solve(self, samples: Complex, guess: Real, sigma: float) -> PanelFit:
        """From a first guess of the planes, for noise of `sigma` on each part of the samples."""
        unknowns, errors = np.pad(guess.ravel(), (0, self._model.prior.size - guess.size)), _Errors(sigma)
        for _ in range(4):
            normal = NormalMatrix(self._model, self._coverage, self._model.field(unknowns), sigma)
            factor, before = normal.factor(self._rough), unknowns
            unknowns, pattern, converged = self._minimise(samples, unknowns, factor, errors)
            typical_m = np.sqrt(np.mean((unknowns - before)[: guess.size] ** 2))
            if converged and 2 * self._model.nominal.kernel.source.k * typical_m < _SMALL_STEP_RAD:
                break
        self._found = unknowns
        return self._result(samples, unknowns, pattern, factor, errors, converged)

    def solve_with_weather(self, samples: Complex, modes: WeatherModes, sigma: float) -> PanelFit | None:
        """Go on from `solve`, and fit the atmosphere's phase too. None if the data show none.

        This is generalised least squares. The weather's strength and the noise are found anew in each round.
        """
        size = self._model.prior.size
        unknowns = np.pad(self._found, (0, modes.at_knots.shape[1]))
        for _ in range(_WEATHER_ROUNDS):
            field, z = self._model.field(unknowns), unknowns[size:]
            pattern = self._radiation.forward(self._model.points.area_m2 * field)
            columns = sparse.csr_array(modes.to_samples.multiply(pattern[:, None]))
            normal = NormalMatrix(self._model, self._coverage, field, sigma)
            factor, cross = normal.factor_and_product(columns)
            # What the data say of the weather once the dish has taken all that it can.
            shared = (
                linalg.solve_triangular(factor, cross @ modes.at_knots, trans="T", check_finite=False) / sigma
            )
            own = modes.at_knots.T @ ((columns.conj().T @ columns).real @ modes.at_knots)
            information = own * (1 + LOAD) - shared.T @ shared
            residual = samples * np.exp(-1j * modes.phase_rad(z)) - pattern
            pull = modes.gradient((pattern.conj() * residual).imag)
            misfit = float(np.vdot(residual, residual).real + 2 * z @ pull + z @ information @ z)
            found = restricted_likelihood(
                information, pull + information @ z, misfit, 2 * samples.size - size
            )
            if found is None:
                return None
            (spread, noise), before = found, sigma
            errors, sigma = _Errors(noise, modes, spread), noise
            corner = linalg.cholesky(information / noise**2 + np.eye(z.size) / spread**2, check_finite=False)
            # Only the weak priors keep the dish's factor from scaling exactly with the noise.
            factor = np.block(
                [[factor * (before / noise), shared / noise], [np.zeros((z.size, size)), corner]]
            )
            unknowns, pattern, converged = self._minimise(samples, unknowns, factor, errors)
            if converged and abs(before / noise - 1) < 0.03:
                break
        return self._result(samples, unknowns, pattern, factor, errors, converged)

    def _result(
        self,
        samples: Complex,
        unknowns: Real,
        pattern: Complex,
        factor: Real,
        errors: _Errors,
        converged: bool,
    ) -> PanelFit:
        planes, illumination, bends, z = np.split(unknowns, self._model.splits)
        field = self._model.field(unknowns)
        weather_rad = errors.weather.phase_rad(z) if errors.weather else None
        residual = (samples if weather_rad is None else samples * np.exp(-1j * weather_rad)) - pattern
        excess = self._excess(residual, field, errors.sigma)
        return PanelFit(
            self._model.nominal.moved(illumination=illumination),
            planes.reshape(-1, 3),
            covariance_of(factor, np.repeat(excess, 3)),
            pattern,
            converged,
            self._model.bends @ bends / self._model.nominal.kernel.source.k,
            excess,
            weather_rad,
        )

    def _misfit(
        self, radiation: _Radiation, samples: Complex, unknowns: Real, errors: _Errors
    ) -> tuple[float, Real]:
        """Half of chi squared with the priors, and its gradient."""
        sigma, z = errors.sigma, unknowns[self._model.prior.size :]
        sources = self._model.sources(unknowns)
        pattern = radiation.forward(sources)
        if errors.weather:
            samples = samples * np.exp(-1j * errors.weather.phase_rad(z))
        residual = (pattern - samples) / sigma
        on_weather = (
            errors.weather.gradient((pattern.conj() * residual).imag / sigma) if errors.weather else z
        )
        pull = sources.conj() * radiation.adjoint(residual) / sigma
        on_planes = (pull.imag * self._model.phase_rate) @ self._model.to_points
        gradient = np.concatenate(
            [on_planes, pull.real @ self._model.basis, pull.imag @ self._model.bends, on_weather]
        )
        held = np.append(self._model.prior, np.full(z.size, errors.spread**-2.0)) * unknowns
        return float(np.sum(np.abs(residual) ** 2) + held @ unknowns) / 2, gradient + held

    def _minimise(
        self, samples: Complex, start: Real, factor: Real, errors: _Errors
    ) -> tuple[Real, Complex, bool]:
        """Return the best unknowns, their exact pattern, and whether they converged.

        The rough sum goes first. The exact one goes on from there only if the two differ enough to matter.
        """
        sources = self._model.sources(start)
        anchored = AnchoredRadiation(self._rough, sources, self._radiation.forward(sources))
        unknowns, converged = self._descend(anchored, samples, start, factor, errors)
        sources = self._model.sources(unknowns)
        pattern = self._radiation.forward(sources)
        # The whitened unknowns can be off by no more than this, in rms standard deviations.
        bias = np.linalg.norm(pattern - anchored.forward(sources)) / errors.sigma / math.sqrt(start.size)
        if converged and bias < _CONVERGED_SIGMAS / 3:
            return unknowns, pattern, True
        unknowns, converged = self._descend(self._radiation, samples, unknowns, factor, errors)
        return unknowns, self._radiation.forward(self._model.sources(unknowns)), converged

    def _descend(
        self, radiation: _Radiation, samples: Complex, start: Real, factor: Real, errors: _Errors
    ) -> tuple[Real, bool]:
        """Quasi-Newton steps on the misfit, in coordinates where the normal matrix is the identity."""
        solve = partial(linalg.solve_triangular, factor, check_finite=False)
        first = self._misfit(radiation, samples, start, errors)
        # L-BFGS first tries a step of length 1, which this scale makes the Gauss-Newton step.
        scale = max(float(np.linalg.norm(solve(first[1], trans="T"))), 1e-9)

        def whitened(position: Real) -> tuple[float, Real]:
            unknowns = start + solve(position * scale)
            value, gradient = self._misfit(radiation, samples, unknowns, errors) if position.any() else first
            return value / scale**2, solve(gradient, trans="T") / scale

        options = {"maxiter": _MOST_ITERATIONS, "gtol": max(_CONVERGED_SIGMAS / scale, 1e-6), "ftol": 1e-12}
        found = optimize.minimize(
            whitened, np.zeros(start.size), jac=True, method="L-BFGS-B", options=options
        )
        return start + solve(found.x * scale), found.nit < _MOST_ITERATIONS

    def _excess(self, residual: Complex, field: Complex, sigma: float) -> Real:
        """How many times more phase error is left on each panel than noise would leave, and at least 1.

        A bent panel or a wrongly modelled shadow thus widens that panel's uncertainty, and no other's.
        """
        weights, points = self._coverage.cell_areas, self._model.points
        left = (self._rough.adjoint(weights * residual) * np.exp(-1j * np.angle(field))).imag
        energy = np.bincount(points.panel, points.area_m2 * left**2, len(self._model.layout))
        area = np.bincount(points.panel, points.area_m2, len(self._model.layout))
        over_noise = energy / np.maximum(area, 1e-300) / (sigma**2 * (weights @ weights))
        return np.asarray(np.sqrt(np.maximum(over_noise, 1)))
