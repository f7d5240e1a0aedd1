"""The fit of moves against elevation, on made-up moves whose law and errors are known."""

import numpy as np
import pytest
from dishes import rms

from apertura.engine.reflector._gravity import fit_gravity, look_up

MEASURED, NEW = np.radians([15, 30, 45, 60, 80]), np.radians([0, 38, 70, 90])
COUNT, SIGMA_M = 1500, 1e-5
TERMS_M = np.random.default_rng(0).normal(size=(3, COUNT)) * 1e-3


def truth(angles):
    return TERMS_M[0] + np.outer(np.sin(angles), TERMS_M[1]) + np.outer(np.cos(angles), TERMS_M[2])


def measured(weather_m=0.0):
    rng = np.random.default_rng(1)
    sigmas = SIGMA_M * rng.uniform(0.5, 2, (MEASURED.size, COUNT))
    moves = truth(MEASURED) + rng.normal(0, np.hypot(sigmas, weather_m))
    return moves, sigmas, np.ones(moves.shape, bool)


@pytest.mark.parametrize("weather_m", [0.0, 5 * SIGMA_M])
def test_sigma_is_the_true_error_at_any_elevation_even_if_the_fit_misses(weather_m):
    fit = fit_gravity(MEASURED, *measured(weather_m))
    moves, sigmas = look_up(fit, NEW)
    that_day = truth(NEW) + np.random.default_rng(2).normal(0, weather_m, moves.shape)
    assert [rms(row) for row in (moves - that_day) / sigmas] == pytest.approx([1] * 4, abs=0.1)
    assert rms((fit.terms_m - TERMS_M.T) / np.sqrt(np.einsum("aii->ai", fit.covariance))) == pytest.approx(
        1, abs=0.1
    )
    assert (fit.misses, fit.strays.any()) == (weather_m > 0, False)


def test_an_actuator_that_slipped_widens_only_its_own_sigma():
    moves, sigmas, known = measured()
    moves[2, 7] += 1e-3
    fit = fit_gravity(MEASURED, moves, sigmas, known)
    table, widened = look_up(fit, NEW)
    assert np.flatnonzero(fit.strays).tolist() == [7]
    assert (abs(table - truth(NEW))[:, 7] < 2 * widened[:, 7]).all()
    assert np.median(fit.scatter_m) < SIGMA_M / 3


def test_an_unknown_move_is_not_used_and_too_few_give_no_terms():
    moves, sigmas, known = measured()
    known[0, 0] = known[:3, 1] = False
    moves[~known] = 1.0
    fit = fit_gravity(MEASURED, moves, sigmas, known)
    table, sigma = look_up(fit, NEW)
    assert (abs(table - truth(NEW))[:, 0] < 4 * sigma[:, 0]).all()
    assert np.flatnonzero(~fit.determined).tolist() == [1]
    assert not table[:, 1].any()
    assert np.isnan(sigma[:, 1]).all()
