"""The fast operator for scans on rows and columns, against a direct sum."""

import numpy as np
import pytest

from apertura.engine.planar import _radiation
from apertura.engine.planar._grid_radiation import GridRadiation

HERTZ, K = 29.9792458e9, 2 * np.pi / 0.01
X, Y = np.arange(-9, 10) * 0.0045, np.arange(-6, 7) * 0.0036


def points(z_m):
    """Off centre, with uneven columns, some holes, and in no order."""
    x, y = np.meshgrid(np.sinh(np.linspace(-1, 2, 23)) * 0.04, np.arange(-20, 9) * 0.005)
    return np.random.default_rng(0).permutation(np.array([x, y, 0 * x + z_m]).reshape(3, -1), axis=1)[:, 50:]


@pytest.fixture(autouse=True)
def no_matrix(monkeypatch):
    monkeypatch.setattr(_radiation, "_DENSE_VALUES", 0)


def direct_sum(at):
    x, y = (grid.reshape(-1, 1) for grid in np.meshgrid(X, Y))
    r = np.sqrt((at[0] - x) ** 2 + (at[1] - y) ** 2 + at[2] ** 2)
    return at[2] * (1 + 1j * K * r) * np.exp(-1j * K * r) / (2 * np.pi * r**3) * 0.0045 * 0.0036


def assert_agrees(operator, matrix):
    random = np.random.default_rng(1)
    sources, samples = (np.exp(2j * np.pi * random.random((2, size))) for size in matrix.shape)
    for found, true in [
        (operator.forward(sources), sources @ matrix),
        (operator.adjoint(samples), samples @ matrix.conj().T),
    ]:
        assert np.linalg.norm(found - true) < 1e-5 * np.linalg.norm(true)


@pytest.mark.parametrize("z_m", [0.007, 0.03, 0.4])
def test_a_grid_is_summed_by_rows_and_columns(z_m):
    operator = _radiation.radiation(X, Y, points(z_m), HERTZ, rows=2)
    assert isinstance(operator, GridRadiation)
    assert_agrees(operator, direct_sum(points(z_m)))


@pytest.mark.parametrize("fault", ["one point off the plane", "one point twice"])
def test_other_scans_are_not_taken_for_a_grid(fault):
    at = points(0.03)
    at[:, 0] = at[:, 1] if fault == "one point twice" else at[:, 0] + [0, 0, 0.001]
    assert_agrees(_radiation.radiation(X, Y, at, HERTZ, rows=2), direct_sum(at))
