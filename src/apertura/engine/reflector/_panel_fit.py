"""Each panel's piston and tilts, fitted with the illumination to the beam samples themselves.

A map blurs a panel's edges and reads it low. This fit has no such bias, and has a covariance.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import linalg, optimize, sparse

from apertura.engine._base import Complex, Mask, Real
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._layout import Layout, PlaneFitter
from apertura.engine.reflector._nominal import Nominal
from apertura.engine.reflector._panel_gram import panel_gram
from apertura.engine.reflector._quadrature import Quadrature
from apertura.engine.reflector._radiation import DishRadiation
from apertura.engine.reflector._weather import WeatherModes, restricted_likelihood

# Weak priors, which only hold what the data leave free: in wavelengths, and in nepers or radians.
_PANEL_PRIOR = 0.25
_OTHER_PRIOR = 1.0
# Past these standard deviations of piston and tilts, in wavelengths, a phase may be a turn off.
_DETERMINED = np.array([1 / 25, 1 / 12, 1 / 12])
_LOAD = 1e-5  # on the diagonal, to cover the single precision of the Gram matrix
_WEATHER_ROUNDS = 4
_HIDDEN_MISFIT = 2.0  # as simulated strut scattering and wrong frequencies show it
_MOST_ITERATIONS = 40
_CONVERGED_SIGMAS = 0.03
# A step is too large for the normal matrix to stay valid when it turns a typical panel by this much.
_SMALL_STEP_RAD = 0.25


@dataclass(frozen=True)
class PanelFit:
    """`planes[panel, 3]` in metres, against `nominal`; `covariance` is of their flattened form.

    `pattern` is the dish's value at each sample, and `weather_rad` the phase that the atmosphere added to it, if
    that was fitted. `bend_m` is the path that is no plane, at the quadrature's points. `excess[panel]` is the
    factor by which each panel's standard deviations were widened for what the fit leaves on it.
    """

    nominal: Nominal
    planes: Real
    covariance: Real
    pattern: Complex
    converged: bool
    bend_m: Real
    excess: Real
    weather_rad: Real | None = None


def _for_pairs(per_panel: Real) -> Real:
    return np.outer(np.repeat(per_panel, 3), np.repeat(per_panel, 3))


def widened_for_misfit(fit: PanelFit) -> PanelFit:
    """Return the fit with a larger covariance. The planes absorb part of a model error, which hides it."""
    excess = np.sqrt(1 + _HIDDEN_MISFIT**2 * (fit.excess**2 - 1))
    return replace(fit, covariance=fit.covariance * _for_pairs(excess / fit.excess), excess=excess)


def panel_blocks(covariance: Real) -> Real:
    """Return each panel's own covariance, [panel, 3, 3]."""
    each = np.arange(len(covariance) // 3)
    return np.asarray(covariance.reshape(each.size, 3, each.size, 3)[each, :, each])


def determined(covariance: Real, wavelength_m: float) -> Mask:
    return np.asarray((np.sqrt(np.diag(covariance)).reshape(-1, 3) < _DETERMINED * wavelength_m).all(axis=1))


def plane_fitter(nominal: Nominal, layout: Layout, points: Quadrature) -> PlaneFitter:
    """Weighted as the gain is: by illumination, and by the path that an axial error makes."""
    x, y = points.x_m, points.y_m
    per_axial = nominal.kernel.dish.path_per_axial(np.hypot(x, y))
    weight = points.area_m2 * nominal.amplitude(x, y) * per_axial**2
    return PlaneFitter(layout, points.panel, x, y, weight)


@dataclass(frozen=True)
class _Errors:
    """Noise of `sigma` on each part of a sample, and perhaps weather whose modes have an rms of `spread`."""

    sigma: float
    weather: WeatherModes | None = None
    spread: float = 1.0


class PanelProblem:
    """The unknowns are the planes, the illumination, the bends, and perhaps the weather.

    Pointing, feed offsets and sag look like planes on the panels, but for a slight bend within each.
    The planes take the rest, and the bends are fitted on their own so that they bias nothing.
    """

    def __init__(
        self,
        nominal: Nominal,
        layout: Layout,
        points: Quadrature,
        radiation: DishRadiation,
        coverage: Coverage,
    ) -> None:
        self._nominal, self._layout, self._points = nominal, layout, points
        self._radiation, self._coverage = radiation, coverage
        x, y, kernel = points.x_m, points.y_m, nominal.kernel
        self._shapes, self._basis = layout.shapes(points.panel, x, y), nominal.illumination_basis(x, y)
        self._phase_rate = kernel.source.k * kernel.dish.path_per_axial(np.hypot(x, y))
        self._fitter = plane_fitter(nominal, layout, points)
        self._bends = self._optics_bends()
        counts = [3 * len(layout), self._basis.shape[1], self._bends.shape[1]]
        self._splits = np.cumsum(counts)
        widths = [_PANEL_PRIOR * kernel.source.wavelength_m, _OTHER_PRIOR, _OTHER_PRIOR]
        self._prior = np.repeat(widths, counts) ** -2.0
        self._found = np.zeros(self._prior.size)
        self._start = nominal.amplitude(x, y) * nominal.phasor(x, y)

    def solve(self, samples: Complex, guess: Real, sigma: float) -> PanelFit:
        """From a first guess of the planes, for noise of `sigma` on each part of the samples."""
        unknowns, errors = np.pad(guess.ravel(), (0, self._prior.size - guess.size)), _Errors(sigma)
        for _ in range(4):
            factor, before = self._factor(self._field(unknowns), sigma)[0], unknowns
            unknowns, converged = self._minimise(samples, unknowns, factor, errors)
            typical_m = np.sqrt(np.mean((unknowns - before)[: guess.size] ** 2))
            if converged and 2 * self._nominal.kernel.source.k * typical_m < _SMALL_STEP_RAD:
                break
        self._found = unknowns
        return self._result(samples, unknowns, factor, errors, converged)

    def solve_with_weather(self, samples: Complex, modes: WeatherModes, sigma: float) -> PanelFit | None:
        """Go on from `solve`, and fit the atmosphere's phase too. None if the data show none.

        This is generalised least squares. The weather's strength and the noise are found anew in each round.
        """
        size = self._prior.size
        unknowns = np.pad(self._found, (0, modes.at_knots.shape[1]))
        for _ in range(_WEATHER_ROUNDS):
            field, z = self._field(unknowns), unknowns[size:]
            pattern = self._radiation.forward(self._points.area_m2 * field)
            columns = sparse.csr_array(modes.to_samples.multiply(pattern[:, None]))
            factor, cross = self._factor(field, sigma, columns)
            # What the data say of the weather once the dish has taken all that it can.
            shared = (
                linalg.solve_triangular(factor, cross @ modes.at_knots, trans="T", check_finite=False) / sigma
            )
            own = modes.at_knots.T @ ((columns.conj().T @ columns).real @ modes.at_knots)
            information = own * (1 + _LOAD) - shared.T @ shared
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
            unknowns, converged = self._minimise(samples, unknowns, factor, errors)
            if converged and abs(before / noise - 1) < 0.03:
                break
        return self._result(samples, unknowns, np.asfortranarray(factor), errors, converged)

    def _result(
        self, samples: Complex, unknowns: Real, factor: Real, errors: _Errors, converged: bool
    ) -> PanelFit:
        planes, illumination, bends, z = np.split(unknowns, self._splits)
        field, size = self._field(unknowns), planes.size
        pattern = self._radiation.forward(self._points.area_m2 * field)
        weather_rad = errors.weather.phase_rad(z) if errors.weather else None
        residual = (samples if weather_rad is None else samples * np.exp(-1j * weather_rad)) - pattern
        inverse = linalg.lapack.dpotri(factor, overwrite_c=True)[0][:size, :size]
        excess = self._excess(residual, field, errors.sigma)
        covariance = (np.triu(inverse) + np.triu(inverse, 1).T) * _for_pairs(excess)
        return PanelFit(
            self._nominal.moved(illumination=illumination),
            planes.reshape(-1, 3),
            covariance,
            pattern,
            converged,
            self._bends @ bends / self._nominal.kernel.source.k,
            excess,
            weather_rad,
        )

    def _optics_bends(self) -> Real:
        """[point, n]: orthonormal phases, in radians, that span what planes leave of the optics shapes."""
        points = self._points
        axial = self._nominal.free_modes(points.x_m, points.y_m) / self._phase_rate[:, None]
        planar = self._on_points(self._fitter(axial))
        bends = (axial - planar) / np.linalg.norm(axial, axis=0) * self._phase_rate[:, None]
        basis, sizes, _ = np.linalg.svd(bends, full_matrices=False)
        return np.asarray(basis[:, sizes > 1e-4 * sizes[0]] * math.sqrt(len(basis)))

    def _on_points(self, planes: Real) -> Real:
        """From [panel, 3, n] to [point, n]."""
        return np.asarray(np.einsum("pm,pmn->pn", self._shapes, planes[self._points.panel]))

    def _field(self, unknowns: Real) -> Complex:
        planes, illumination, bends, _ = np.split(unknowns, self._splits)
        axial = self._on_points(planes.reshape(-1, 3, 1))[:, 0]
        gain = np.minimum(self._basis @ illumination, 20)  # a wild trial step must not overflow
        return np.asarray(self._start * np.exp(gain + 1j * (self._phase_rate * axial + self._bends @ bends)))

    def _factor(
        self, field: Complex, sigma: float, others: sparse.csr_array | None = None
    ) -> tuple[Real, Real]:
        """The Cholesky factor of the normal matrix, and the Jacobian's product with the columns j `others`."""
        u, v, area = self._coverage.u, self._coverage.v, self._points.area_m2
        wavelength_m = self._nominal.kernel.source.wavelength_m
        # The Gram matrix is of phases, so an amplitude is 1 / (j phase rate) times one of its columns.
        gram, cross = panel_gram(
            self._nominal.kernel, self._layout, self._points, field * self._phase_rate, u, v, others
        )
        terms = self._fitter(self._basis / self._phase_rate[:, None])
        curved = self._basis - self._on_points(terms) * self._phase_rate[:, None]
        terms = terms.reshape(len(gram), -1)
        # For what is not plane, Parseval's theorem stands in for the sum over the samples.
        energy = (area * np.abs(field) ** 2 * u.size / self._coverage.area)[:, None] * wavelength_m**2
        normal = np.zeros((self._prior.size, self._prior.size), order="F")
        size, both, _ = self._splits
        normal[:size, :size], normal[:size, size:both] = gram.real, gram.imag @ terms
        normal[size:both, size:both] = terms.T @ (gram.real @ terms) + curved.T @ (energy * curved)
        normal[both:, both:] = self._bends.T @ (energy * self._bends)
        normal /= sigma**2
        normal[np.diag_indices_from(normal)] = np.diag(normal) * (1 + _LOAD) + self._prior
        product = np.vstack(
            [cross.real, -terms.T @ cross.imag, np.zeros((self._bends.shape[1], cross.shape[1]))]
        )
        return np.asarray(linalg.cholesky(normal, overwrite_a=True, check_finite=False)), product

    def _misfit(self, samples: Complex, unknowns: Real, errors: _Errors) -> tuple[float, Real]:
        """Half of chi squared with the priors, and its gradient."""
        points, sigma, z = self._points, errors.sigma, unknowns[self._prior.size :]
        sources = points.area_m2 * self._field(unknowns)
        pattern = self._radiation.forward(sources)
        if errors.weather:
            samples = samples * np.exp(-1j * errors.weather.phase_rad(z))
        residual = (pattern - samples) / sigma
        on_weather = (
            errors.weather.gradient((pattern.conj() * residual).imag / sigma) if errors.weather else z
        )
        pull = sources.conj() * self._radiation.adjoint(residual) / sigma
        on_planes = [
            np.bincount(points.panel, pull.imag * self._phase_rate * s, len(self._layout))
            for s in self._shapes.T
        ]
        gradient = np.concatenate(
            [np.column_stack(on_planes).ravel(), pull.real @ self._basis, pull.imag @ self._bends, on_weather]
        )
        held = np.append(self._prior, np.full(z.size, errors.spread**-2.0)) * unknowns
        return float(np.sum(np.abs(residual) ** 2) + held @ unknowns) / 2, gradient + held

    def _minimise(self, samples: Complex, start: Real, factor: Real, errors: _Errors) -> tuple[Real, bool]:
        """Quasi-Newton steps on the exact misfit, in coordinates where the normal matrix is the identity."""
        solve = partial(linalg.solve_triangular, factor, check_finite=False)
        # L-BFGS first tries a step of length 1, which this scale makes the Gauss-Newton step.
        scale = max(float(np.linalg.norm(solve(self._misfit(samples, start, errors)[1], trans="T"))), 1e-9)

        def whitened(position: Real) -> tuple[float, Real]:
            value, gradient = self._misfit(samples, start + solve(position * scale), errors)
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
        weights, points = self._coverage.cell_areas, self._points
        left = (self._radiation.adjoint(weights * residual) * np.exp(-1j * np.angle(field))).imag
        energy = np.bincount(points.panel, points.area_m2 * left**2, len(self._layout))
        area = np.bincount(points.panel, points.area_m2, len(self._layout))
        over_noise = energy / np.maximum(area, 1e-300) / (sigma**2 * (weights @ weights))
        return np.asarray(np.sqrt(np.maximum(over_noise, 1)))
