"""Each panel's piston and tilts, fitted with the illumination to the beam samples themselves.

A map blurs a panel's edges and reads it low. This fit has no such bias, and has a covariance.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg, optimize

from apertura.engine._base import Complex, Mask, Real
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._layout import Layout, PlaneFitter
from apertura.engine.reflector._nominal import Nominal
from apertura.engine.reflector._panel_gram import panel_gram
from apertura.engine.reflector._quadrature import Quadrature
from apertura.engine.reflector._radiation import Radiation

# Weak priors, which only hold what the data leave free: in wavelengths, and in nepers or radians.
_PANEL_PRIOR = 0.25
_OTHER_PRIOR = 1.0
# Past these standard deviations of piston and tilts, in wavelengths, a phase may be a turn off.
_DETERMINED = np.array([1 / 25, 1 / 12, 1 / 12])
_MOST_ITERATIONS = 40
_CONVERGED_SIGMAS = 0.03
# A step is too large for the normal matrix to stay valid when it turns a typical panel by this much.
_SMALL_STEP_RAD = 0.25


@dataclass(frozen=True)
class PanelFit:
    """`planes[panel, 3]` in metres, against `nominal`; `covariance` is of their flattened form.

    `pattern` is the model's value at each sample.
    """

    nominal: Nominal
    planes: Real
    covariance: Real
    pattern: Complex
    converged: bool


def determined(covariance: Real, wavelength_m: float) -> Mask:
    return np.asarray((np.sqrt(np.diag(covariance)).reshape(-1, 3) < _DETERMINED * wavelength_m).all(axis=1))


def plane_fitter(nominal: Nominal, layout: Layout, points: Quadrature) -> PlaneFitter:
    """Weighted as the gain is: by illumination, and by the path that an axial error makes."""
    x, y = points.x_m, points.y_m
    weight = (
        points.area_m2 * nominal.amplitude(x, y) * nominal.kernel.dish.path_per_axial(np.hypot(x, y)) ** 2
    )
    return PlaneFitter(layout, points.panel, x, y, weight)


class PanelProblem:
    """The unknowns are the planes, the illumination, and the bends.

    Pointing and feed offsets look like planes on the panels, but for a slight bend within each.
    The planes take the rest, and the bends are fitted on their own so that they bias nothing.
    """

    def __init__(
        self, nominal: Nominal, layout: Layout, points: Quadrature, radiation: Radiation, coverage: Coverage
    ) -> None:
        self._nominal, self._layout, self._points = nominal, layout, points
        self._radiation, self._coverage = radiation, coverage
        x, y, kernel = points.x_m, points.y_m, nominal.kernel
        self._shapes, self._basis = layout.shapes(points.panel, x, y), nominal.illumination_basis(x, y)
        self._phase_rate = kernel.source.k * kernel.dish.path_per_axial(np.hypot(x, y))
        self._fitter = plane_fitter(nominal, layout, points)
        self._bends = self._optics_bends()
        counts = [3 * len(layout), self._basis.shape[1], self._bends.shape[1]]
        self._splits = np.cumsum(counts)[:2]
        self._prior = (
            np.repeat([_PANEL_PRIOR * kernel.source.wavelength_m, _OTHER_PRIOR, _OTHER_PRIOR], counts) ** -2.0
        )
        self._start = nominal.amplitude(x, y) * nominal.phasor(x, y)

    def solve(self, samples: Complex, guess: Real, sigma: float) -> PanelFit:
        """From a first guess of the planes, for noise of `sigma` on each part of the samples."""
        size, source = guess.size, self._nominal.kernel.source
        unknowns = np.pad(guess.ravel(), (0, self._prior.size - size))
        for _ in range(4):
            factor, before = self._factor(self._field(unknowns), sigma), unknowns
            unknowns, converged = self._minimise(samples, unknowns, factor, sigma)
            if (
                converged
                and 2 * source.k * np.sqrt(np.mean((unknowns - before)[:size] ** 2)) < _SMALL_STEP_RAD
            ):
                break
        field = self._field(unknowns)
        pattern = self._radiation.forward(self._points.area_m2 * field)
        inverse = linalg.lapack.dpotri(factor, overwrite_c=True)[0][:size, :size]
        excess = np.repeat(self._excess(samples - pattern, field, sigma), 3)
        covariance = (np.triu(inverse) + np.triu(inverse, 1).T) * excess * excess[:, None]
        planes, illumination, _ = np.split(unknowns, self._splits)
        return PanelFit(
            self._nominal.moved(illumination=illumination),
            planes.reshape(-1, 3),
            covariance,
            pattern,
            converged,
        )

    def _optics_bends(self) -> Real:
        """[point, n]: orthonormal phases, in radians, that span what planes leave of the optics shapes."""
        points = self._points
        axial = self._nominal.modes(points.x_m, points.y_m) / self._phase_rate[:, None]
        planar = self._on_points(self._fitter(axial))
        bends = (axial - planar) / np.linalg.norm(axial, axis=0) * self._phase_rate[:, None]
        basis, sizes, _ = np.linalg.svd(bends, full_matrices=False)
        return np.asarray(basis[:, sizes > 1e-4 * sizes[0]] * math.sqrt(len(basis)))

    def _on_points(self, planes: Real) -> Real:
        """From [panel, 3, n] to [point, n]."""
        return np.asarray(np.einsum("pm,pmn->pn", self._shapes, planes[self._points.panel]))

    def _field(self, unknowns: Real) -> Complex:
        planes, illumination, bends = np.split(unknowns, self._splits)
        axial = self._on_points(planes.reshape(-1, 3, 1))[:, 0]
        gain = np.minimum(self._basis @ illumination, 20)  # a wild trial step must not overflow
        return np.asarray(self._start * np.exp(gain + 1j * (self._phase_rate * axial + self._bends @ bends)))

    def _factor(self, field: Complex, sigma: float) -> Real:
        """The Cholesky factor of the normal matrix."""
        u, v, area = self._coverage.u, self._coverage.v, self._points.area_m2
        wavelength_m = self._nominal.kernel.source.wavelength_m
        # The Gram matrix is of phases, so an amplitude is 1 / (j phase rate) times one of its columns.
        gram = panel_gram(self._nominal.kernel, self._layout, self._points, field * self._phase_rate, u, v)
        terms = self._fitter(self._basis / self._phase_rate[:, None])
        curved = self._basis - self._on_points(terms) * self._phase_rate[:, None]
        terms = terms.reshape(len(gram), -1)
        # For what is not plane, Parseval's theorem stands in for the sum over the samples.
        energy = (area * np.abs(field) ** 2 * u.size / self._coverage.area)[:, None] * wavelength_m**2
        normal = np.zeros((self._prior.size, self._prior.size), order="F")
        size, both = self._splits
        normal[:size, :size], normal[:size, size:both] = gram.real, gram.imag @ terms
        normal[size:both, size:both] = terms.T @ (gram.real @ terms) + curved.T @ (energy * curved)
        normal[both:, both:] = self._bends.T @ (energy * self._bends)
        normal /= sigma**2
        # The small load covers the single precision of the Gram matrix.
        normal[np.diag_indices_from(normal)] = np.diag(normal) * (1 + 1e-5) + self._prior
        return np.asarray(linalg.cholesky(normal, overwrite_a=True, check_finite=False))

    def _misfit(self, samples: Complex, unknowns: Real, sigma: float) -> tuple[float, Real]:
        """Half of chi squared with the priors, and its gradient."""
        points = self._points
        sources = points.area_m2 * self._field(unknowns)
        residual = (self._radiation.forward(sources) - samples) / sigma
        pull = sources.conj() * self._radiation.adjoint(residual) / sigma
        on_planes = [
            np.bincount(points.panel, pull.imag * self._phase_rate * s, len(self._layout))
            for s in self._shapes.T
        ]
        gradient = np.concatenate(
            [np.column_stack(on_planes).ravel(), pull.real @ self._basis, pull.imag @ self._bends]
        )
        held = self._prior * unknowns
        return float(np.sum(np.abs(residual) ** 2) + held @ unknowns) / 2, gradient + held

    def _minimise(self, samples: Complex, start: Real, factor: Real, sigma: float) -> tuple[Real, bool]:
        """Quasi-Newton steps on the exact misfit, in coordinates where the normal matrix is the identity."""
        solve = partial(linalg.solve_triangular, factor, check_finite=False)
        # L-BFGS first tries a step of length 1, which this scale makes the Gauss-Newton step.
        scale = max(float(np.linalg.norm(solve(self._misfit(samples, start, sigma)[1], trans="T"))), 1e-9)

        def whitened(position: Real) -> tuple[float, Real]:
            value, gradient = self._misfit(samples, start + solve(position * scale), sigma)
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
        energy, area = (
            np.bincount(points.panel, points.area_m2 * w, len(self._layout)) for w in (left**2, 1)
        )
        return np.asarray(
            np.sqrt(np.maximum(energy / np.maximum(area, 1e-300) / (sigma**2 * (weights @ weights)), 1))
        )
