"""The budget's terms, on a Gaussian field with known noise. Lengths are in wavelengths."""

from collections import defaultdict

import numpy as np
import pytest
from scans import C

from apertura.engine.uncertainty._budget import Measured, budget_terms, peak_error, sum_weights
from apertura.engine.uncertainty._error_model import ErrorModel

X, Y = np.arange(-40, 41) * 0.4, np.arange(-38, 39) * 0.4
U, V = np.array([0, 0.1, 0.3]), np.array([0, -0.2, 0.1])
FIELD = np.array([1, 0.1])[:, None, None] * np.exp(-(X**2 + Y[:, None] ** 2) / 16) + 0j
WHITE = np.random.default_rng(0).normal(size=(*FIELD.shape, 2)) @ [1, 1j] / np.sqrt(2)


def sums(field):
    phases = np.exp(2j * np.pi * (U * X[:, None] + V * Y[:, None, None]))
    return np.einsum("cyx,yxd->cd", field, phases)


def model_of(field):
    weights = np.eye(2)[..., None] * np.ones(U.size)
    return ErrorModel(field, np.zeros(field.shape), X, Y, 5.0, C, U, V, weights, sums(field))


def terms_of(field, removed=None, **stated):
    terms = budget_terms(model_of(field), 0.4, defaultdict(lambda: None, stated), Measured(removed or {}))
    return {term.name: term for term in terms}


def test_without_tolerances_only_what_the_scan_shows_is_assessed():
    terms = terms_of(FIELD + 1e-3 * WHITE)
    assert len(terms) == 18
    assert [name for name, term in terms.items() if term.parts] == ["aliasing", "truncation", "noise"]
    assert terms["noise"].parts[0].size.ravel() == pytest.approx([1e-3, 1e-3], rel=0.06)


def test_a_correction_counts_before_a_tolerance():
    (stated,) = terms_of(2 * FIELD, leakage_ratio=0.01)["leakage"].parts
    assert (stated.evidence, stated.size) == ("tolerance", pytest.approx(0.02))
    (left,) = terms_of(FIELD, {"leakage": 0.1}, leakage_ratio=0.01)["leakage"].parts
    rms = np.linalg.norm(FIELD) / np.sqrt(FIELD.size)
    assert (left.evidence, left.size) == ("leakage", pytest.approx(0.1 * rms / np.sqrt(1000)))


@pytest.mark.parametrize(("stated", "share_left"), [(None, 1), (0.005, 0.75**0.5), (0.02, 0)])
def test_noise_that_a_tolerance_explains_is_not_counted_twice(stated, share_left):
    noise = terms_of(FIELD * (1 + 0.01 * WHITE), random_np=stated)["noise"]
    assert noise.unshared[0].size[0] / noise.parts[0].size[0] == pytest.approx(share_left, abs=0.04)


def test_the_weights_are_the_factors_in_front_of_the_plane_wave_sums():
    factors = np.arange(1, 13).reshape(2, 2, 3) * (1 + 0.5j)
    found = sum_weights(lambda field: (factors * sums(field)).sum(axis=1), X, Y, C, U, V)
    assert found == pytest.approx(factors)


def test_the_peaks_error_is_that_of_a_sum_of_noisy_samples():
    expected = 1e-3 * np.sqrt(FIELD[0].size / 2) / FIELD[0].sum().real
    model = model_of(FIELD + 1e-3 * WHITE)
    assert peak_error(model, np.zeros((2, 3))) == pytest.approx(expected, rel=0.06)
    assert peak_error(model, 0.1 * model.far) == pytest.approx(0.1, rel=1e-3)
