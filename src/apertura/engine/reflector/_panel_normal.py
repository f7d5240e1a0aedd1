"""The normal matrix of the panel fit. Its factor guides the search, and its inverse is the covariance."""

from contextlib import suppress
from functools import partial

import numpy as np
from scipy import linalg, sparse

from apertura.engine._base import Complex, Real
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._panel_gram import near_gram, panel_gram
from apertura.engine.reflector._panel_model import PanelModel
from apertura.engine.reflector._radiation import DishRadiation

LOAD = 1e-5  # on the diagonal, to cover the single precision of the Gram matrix
_MANY_PANELS = 500
_POWER_STEPS = 5
# The fractions by which the near panels alone may misstate what the samples say of a typical shape of the
# planes, and of the worst. Each panel's own standard deviations are then right to 3 %, and most to 0.3 %.
_TYPICAL_MISMATCH, _WORST_MISMATCH = 0.07, 0.3


class NormalMatrix:
    """That of a `model` whose aperture has the given `field`, for noise of `sigma` on each part of a sample."""

    def __init__(self, model: PanelModel, coverage: Coverage, field: Complex, sigma: float) -> None:
        self._model, self._coverage, self._field, self._sigma = model, coverage, field, sigma
        self._setting = (
            model.nominal.kernel,
            model.layout,
            model.points,
            field * model.phase_rate,
            coverage.u,
            coverage.v,
        )
        # The Gram matrix is of phases, so an amplitude is 1 / (j phase rate) times one of its columns.
        self._terms = model.fitter(model.basis / model.phase_rate[:, None]).reshape(model.splits[0], -1)

    def factor(self, radiation: DishRadiation) -> Real:
        """Return the Cholesky factor. With many panels only near ones are coupled, if `radiation` bears that out."""
        if len(self._model.layout) >= _MANY_PANELS and (gram := near_gram(*self._setting)) is not None:
            with suppress(linalg.LinAlgError):
                # The real part is symmetric, and its transpose is in the order that LAPACK wants.
                factor = self._cholesky(gram.real.T, gram @ self._terms.astype(np.complex64))
                if self._is_true(factor, radiation):
                    return factor
        return self._cholesky(*panel_gram(*self._setting, self._terms)[:2])

    def factor_and_product(self, others: sparse.csr_array) -> tuple[Real, Real]:
        """Return the Cholesky factor, and the Jacobian's product with the columns j `others` [sample, n]."""
        gram, with_terms, cross = panel_gram(*self._setting, self._terms, others)
        of_bends = np.zeros((self._model.bends.shape[1], cross.shape[1]))
        product = np.vstack([cross.real, -self._terms.T @ cross.imag, of_bends])
        return self._cholesky(gram, with_terms), product

    def _cholesky(self, gram: Real, with_terms: Complex) -> Real:
        """From the real part of the Gram matrix, and the whole of it times the illumination's terms."""
        model, coverage, terms = self._model, self._coverage, self._terms
        curved = model.basis - model.to_points @ terms * model.phase_rate[:, None]
        # For what is not plane, Parseval's theorem stands in for the sum over the samples.
        density = coverage.u.size / coverage.area * model.nominal.kernel.source.wavelength_m**2
        energy = (model.points.area_m2 * np.abs(self._field) ** 2 * density)[:, None]
        normal = np.zeros((model.prior.size, model.prior.size), order="F")
        size, both, _ = model.splits
        normal[:size, :size], normal[:size, size:both] = gram, with_terms.imag
        normal[size:both, size:both] = terms.T @ with_terms.real + curved.T @ (energy * curved)
        normal[both:, both:] = model.bends.T @ (energy * model.bends)
        normal /= self._sigma**2
        normal[np.diag_indices_from(normal)] = np.diag(normal) * (1 + LOAD) + model.prior
        return np.asarray(linalg.cholesky(normal, overwrite_a=True, check_finite=False))

    def _is_true(self, factor: Real, radiation: DishRadiation) -> bool:
        """Whether `factor` is close to that of the full normal matrix, as far as the planes go.

        This is the power method on the full matrix, whitened by `factor`, less the identity.
        Its first step tries a typical shape, and the later ones seek the worst.
        """
        model = self._model
        size, sources = model.splits[0], model.points.area_m2 * self._field * model.phase_rate / self._sigma
        solve = partial(linalg.solve_triangular, factor, check_finite=False)
        padding, shape = (0, len(factor) - size), np.random.default_rng(0).normal(size=size)
        for most in [_TYPICAL_MISMATCH] + [_WORST_MISMATCH] * (_POWER_STEPS - 1):
            shape /= np.linalg.norm(shape)
            planes = solve(np.pad(shape, padding))[:size]
            pattern = radiation.forward(sources * (model.to_points @ planes))
            pull = (sources.conj() * radiation.adjoint(pattern)).real @ model.to_points
            shape = solve(np.pad(pull + model.prior[:size] * planes, padding), trans="T")[:size] - shape
            if np.linalg.norm(shape) > most:
                return False
        return True


def covariance_of(factor: Real, widening: Real) -> Real:
    """The leading block of the normal matrix's inverse, with each standard deviation times `widening`.

    Single precision is twice as fast, and enough: the factor's condition is only the root of the matrix's.
    """
    size, typical = widening.size, float(np.median(np.diag(factor)))
    scale = 1 / (typical * np.pad(widening, (0, len(factor) - size), constant_values=1))
    scaled = np.multiply(factor, scale, out=np.empty(factor.shape, np.float32, order="F"))
    # LAPACK fills one triangle. The factor is zero in the other.
    triangle = linalg.lapack.spotri(scaled, overwrite_c=True)[0][:size, :size]
    triangle[np.diag_indices(size)] /= 2
    return np.asarray(np.divide(triangle + triangle.T, typical**2, dtype=float))
