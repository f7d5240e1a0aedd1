import numpy as np
import pytest

from apertura.engine._krylov import Subspaces
from apertura.engine._mechanics import backlash, scatter, settling_time


def test_subspaces_solve_damped_least_squares():
    random = np.random.default_rng(0)
    matrix, data = (random.normal(size=(*shape, 2)) @ [1, 1j] for shape in ((12, 5), (1, 12)))
    spaces = Subspaces(lambda x: x @ matrix.T, lambda y: y @ matrix.conj(), data, 5)
    solution = np.linalg.solve(matrix.conj().T @ matrix + 3 * np.eye(5), matrix.conj().T @ data[0])
    assert spaces.solutions(3)[0] == pytest.approx(solution)
    assert spaces.left_over(np.array([3.0]), 2)[0, 0] == pytest.approx(
        np.linalg.norm(matrix @ solution - data) ** 2
    )


def test_a_positioner_shows_its_settling_time_and_play():
    time = np.linspace(0, 2, 2001)
    assert settling_time(time, 1 + 0.3j * np.exp(-time / 0.1), 0) == pytest.approx(
        0.1 * np.log(100), abs=2e-3
    )
    assert settling_time(time, 1 + 1j * time, 0) is None
    at = np.linspace(0, 1, 11)
    assert backlash(at, np.exp(2j * (at - 0.02)), np.exp(2j * (at + 0.02)))[0] == pytest.approx(
        0.04, rel=1e-3
    )
    assert scatter(np.random.default_rng(0).normal(size=2000) + 3 * time[1:]) == pytest.approx(1, rel=0.05)
