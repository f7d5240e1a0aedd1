"""The test of panels, on seeded draws of noise with a known covariance."""

import numpy as np
import pytest
from dishes import FOCAL, HERTZ

from apertura.engine.reflector._geometry import Dish, Source
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._nominal import Nominal
from apertura.engine.reflector._rings import RingLayout
from apertura.engine.reflector._worklist import _moments_and_optics, judge_panels, stand_out

LAYOUT = RingLayout((0.2, 0.85, 1.5), (12, 24))
NOMINAL = Nominal(Kernel(Dish(1.5, FOCAL, 0.2), Source(HERTZ)))
SIGMAS = np.array([1, 1.7, 1.7]) * 1e-5
MOMENTS, OPTICS = _moments_and_optics(NOMINAL, LAYOUT)


def measured(truth, seed, removed=6):
    """The planes with noise and without the first `removed` optics terms, and the panels that are listed."""
    shapes, weighted = (each[..., :removed].reshape(truth.size, -1) for each in (OPTICS, MOMENTS @ OPTICS))
    remove = np.eye(truth.size) - shapes @ np.linalg.solve(weighted.T @ shapes, weighted.T)
    noise = np.random.default_rng([seed, 1]).normal(size=truth.shape) * SIGMAS
    planes = (remove @ (truth + noise).ravel()).reshape(-1, 3)
    covariance = remove * np.tile(SIGMAS**2, len(LAYOUT)) @ remove.T
    return planes, judge_panels(NOMINAL, LAYOUT, planes, covariance, np.ones(len(LAYOUT), bool))[0]


@pytest.mark.parametrize("panels", [18, 1000])
def test_noise_alone_rarely_lists_a_panel_however_many_there_are(panels):
    covariance = np.array([[1, 0.8, 0], [0.8, 2, -0.9], [0, -0.9, 3]])
    draws = np.random.default_rng(0).multivariate_normal(np.zeros(3), covariance, (200, panels))
    assert sum(stand_out(draw, np.tile(covariance, (panels, 1, 1))).any() for draw in draws) <= 10


def test_a_perfect_dish_gets_an_empty_list():
    assert sum(measured(np.zeros((36, 3)), seed)[1].any() for seed in range(20)) <= 1


@pytest.mark.parametrize("removed", [1, 3, 6])
@pytest.mark.parametrize("bad", [[5], [20, 21, 22, 23], [0, 3, 14, 19, 25, 30, 31, 35]])
def test_removed_optics_do_not_put_good_panels_on_the_list(removed, bad):
    truth = np.zeros((36, 3))
    truth[bad, 0] = 2e-3
    assert np.flatnonzero(measured(truth, 0, removed)[1]).tolist() == bad


def test_an_offset_that_is_not_removed_is_work():
    defocus = OPTICS[..., 5] * 1e-2
    assert measured(defocus, 0, removed=3)[1].all()
    assert not measured(defocus, 0, removed=6)[1].any()


def test_a_dish_with_every_panel_moved_gets_them_all():
    for seed in range(5):
        assert measured(np.random.default_rng(seed).normal(size=(36, 3)) * 15 * SIGMAS, seed)[1].all()


def test_errors_no_larger_than_the_noise_are_not_made_worse():
    """Of 600 such panels some stand out, but mostly by their noise, which a move would build in."""
    layout = RingLayout((0.2, 0.85, 1.5), (300, 300))
    random = np.random.default_rng(0)
    truth = random.normal(size=(600, 3)) * 0.8 * SIGMAS
    planes = truth + random.normal(size=truth.shape) * SIGMAS
    covariance = np.diag(np.tile(SIGMAS**2, 600))
    listed = judge_panels(NOMINAL, layout, planes, covariance, np.ones(600, bool))[0]
    standing_out = stand_out(planes, np.tile(np.diag(SIGMAS**2), (600, 1, 1)))

    def left(moved):
        return np.sum(((truth - planes * moved[:, None]) / SIGMAS) ** 2)

    assert left(listed) <= left(np.zeros(600)) < left(standing_out)
