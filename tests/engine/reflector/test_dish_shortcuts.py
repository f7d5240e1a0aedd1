"""Each quick sum of the panel fit and the map, against the plain one."""

import numpy as np
import pytest
from scans import C

from apertura.engine.reflector import _panel_normal
from apertura.engine.reflector._coverage import Coverage
from apertura.engine.reflector._geometry import Dish, Source
from apertura.engine.reflector._interpolation import Interpolator
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._nominal import ILLUMINATION_ORDERS, Nominal
from apertura.engine.reflector._panel_gram import near_gram, panel_gram
from apertura.engine.reflector._panel_model import PanelModel
from apertura.engine.reflector._panel_normal import NormalMatrix, covariance_of
from apertura.engine.reflector._panel_problem import PanelProblem
from apertura.engine.reflector._quadrature import quadrature
from apertura.engine.reflector._radiation import ROUGH, DishRadiation
from apertura.engine.reflector._rings import RingLayout
from apertura.engine.reflector._zernike import zernike_basis, zernike_sum

K = 2 * np.pi / 0.01
# One narrow ring, so that few panels are enough for most of them to be far apart.
DISH, LAYOUT = Dish(1.5, 1.2, 1.34), RingLayout((1.34, 1.5), (56,))


def raster(side, step_beams=0.8):
    axis = (np.arange(side) - (side - 1) / 2) * step_beams
    beams = np.array(np.meshgrid(axis, axis)).reshape(2, -1)
    return (beams + np.random.default_rng(0).normal(0, 0.03, beams.shape)) * 0.01 / 3


def direct_jacobian(range_m, points, field, u, v):
    """[sample, 3 panels], from the distances themselves."""
    places = np.stack([points.x_m, points.y_m, (points.x_m**2 + points.y_m**2) / 4.8])
    sources = range_m * np.stack([u, v, np.sqrt(1 - u * u - v * v)], 1)
    distance = np.sqrt(range_m**2 + (places**2).sum(0) - 2 * sources @ places)
    on_axis = np.linalg.norm(places.T - [0, 0, range_m], axis=1)
    terms = np.exp(-1j * K * (distance - on_axis)) * (on_axis / distance * field * points.area_m2)
    shapes = LAYOUT.shapes(points.panel, points.x_m, points.y_m)
    return np.hstack([terms[:, points.panel == p] @ shapes[points.panel == p] for p in range(len(LAYOUT))])


@pytest.mark.parametrize("range_m", [40.0, 1e5])
def test_near_panels_have_their_direct_products_and_far_ones_have_none(range_m):
    points, (u, v) = quadrature(DISH, LAYOUT, 15), raster(54)
    field = np.exp(1j * points.x_m - points.y_m / 3)
    columns = direct_jacobian(range_m, points, field, u, v)
    want = columns.conj().T @ columns
    got = near_gram(Kernel(DISH, Source(C / 0.01, (range_m,))), LAYOUT, points, field, u, v)
    is_near = got != 0
    assert is_near[0, :12].all()
    assert is_near[0, -9:].all()
    assert is_near.mean() < 0.2
    assert got[is_near] == pytest.approx(want[is_near], abs=2e-3 * abs(want).max())


@pytest.mark.parametrize(("has_gaps", "full_sums"), [(False, 0), (True, 1)])
def test_far_panels_are_left_uncoupled_only_where_the_sigmas_stay_true(monkeypatch, has_gaps, full_sums):
    kernel, (u, v) = Kernel(DISH, Source(C / 0.01)), raster(72)
    if has_gaps:  # without every third row, panels on opposite sides look alike
        u, v = (cosine[np.arange(u.size) // 72 % 3 > 0] for cosine in (u, v))
    points = quadrature(DISH, LAYOUT, K * np.hypot(u, v).max())
    model = PanelModel(Nominal(kernel), LAYOUT, points)
    normal = NormalMatrix(model, Coverage(u, v), model.field(np.zeros(model.prior.size)), 1e-4)
    radiation, calls = DishRadiation(kernel, u, v, points.x_m, points.y_m, ROUGH), []

    def sigmas():
        return np.sqrt(np.diag(covariance_of(normal.factor(radiation), np.ones(3 * len(LAYOUT)))))

    want = sigmas()
    monkeypatch.setattr(_panel_normal, "_MANY_PANELS", 1)
    monkeypatch.setattr(_panel_normal, "panel_gram", lambda *setting: calls.append(1) or panel_gram(*setting))
    assert near_gram(kernel, LAYOUT, points, np.ones(points.panel.size, complex), u, v) is not None
    assert sigmas() == pytest.approx(want, rel=0.01)
    assert len(calls) == full_sums


def test_the_rough_sum_leaves_no_bias_in_a_map_without_noise():
    kernel, (u, v) = Kernel(DISH, Source(C / 0.01, (1e5,))), raster(44)
    points = quadrature(DISH, LAYOUT, K * np.hypot(u, v).max())
    model = PanelModel(Nominal(kernel), LAYOUT, points)
    planes = np.random.default_rng(0).normal(0, 1e-4, (len(LAYOUT), 3))
    field = model.field(np.pad(planes.ravel(), (0, model.prior.size - planes.size)))
    samples = direct_jacobian(1e5, points, field, u, v)[:, ::3].sum(axis=1)
    place = kernel, u, v, points.x_m, points.y_m
    problem = PanelProblem(model, DishRadiation(*place), DishRadiation(*place, ROUGH), Coverage(u, v))
    fit = problem.solve(samples, 0 * planes, 3e-6)
    assert (np.abs(fit.planes - planes).ravel() < 0.5 * np.sqrt(np.diag(fit.covariance))).all()


def test_the_covariance_is_the_inverse_in_any_units():
    rng = np.random.default_rng(0)
    jacobian = rng.normal(size=(40, 12)) * np.repeat([1e10, 1e7, 1e3], 4)
    jacobian[:, 1] = jacobian[:, 0] + 3e-3 * jacobian[:, 1]
    normal, widening = jacobian.T @ jacobian, rng.uniform(1, 3, 9)
    want = np.linalg.inv(normal)[:9, :9] * np.outer(widening, widening)
    got, sigmas = covariance_of(np.linalg.cholesky(normal).T, widening), np.sqrt(np.diag(want))
    assert (np.abs(got - want) < 1e-3 * np.outer(sigmas, sigmas)).all()


def test_interpolation_gives_the_direct_pattern_between_scattered_samples():
    rng, (u, v) = np.random.default_rng(0), raster(20, 0.7)
    (x, y), (at_u, at_v) = rng.uniform(-0.9, 0.9, (2, 5)), rng.uniform(-0.012, 0.012, (2, 50))

    def pattern(u, v):
        return np.exp(1j * K * (np.outer(u, x) + np.outer(v, y))).mean(axis=1)

    interpolator = Interpolator(Kernel(Dish(1.5, 1.2), Source(C / 0.01)), Coverage(u, v))
    got = interpolator.at(interpolator.fit(pattern(u, v)), at_u, at_v)
    assert got == pytest.approx(pattern(at_u, at_v), abs=5e-3)


def test_a_zernike_sum_equals_the_sum_of_its_terms():
    rng = np.random.default_rng(0)
    (x, y), amounts = rng.uniform(-0.7, 0.7, (2, 30)), rng.normal(size=len(ILLUMINATION_ORDERS))
    want = zernike_basis(ILLUMINATION_ORDERS, x, y) @ amounts
    assert zernike_sum(ILLUMINATION_ORDERS, amounts, x, y) == pytest.approx(want, abs=1e-9)
