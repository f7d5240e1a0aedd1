import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scans import C
from scipy.special import j0, jv

from apertura.engine.corrections._drift import drift, visits
from apertura.engine.models._dish import Feed, PanelledDish
from apertura.engine.reflector._geometry import Dish, Source, Struts
from apertura.engine.reflector._kernel import Kernel
from apertura.engine.reflector._panel_gram import panel_gram
from apertura.engine.reflector._quadrature import plain_layout, quadrature
from apertura.engine.reflector._radiation import DishRadiation
from apertura.engine.reflector._rings import RingLayout
from apertura.engine.reflector._svd import ring_operator
from apertura.engine.reflector._zernike import zernike_basis, zernike_orders

K = 2 * np.pi / 0.01


def direct_kernel(u, v, x, y, range_m, pivot_m):
    points = np.stack([x, y, (x * x + y * y) / 4.8 - pivot_m], 1)
    sources = range_m * np.stack([u, v, np.sqrt(1 - u * u - v * v)], 1)
    distance, on_axis = (
        np.linalg.norm(s[..., None, :] - points, axis=-1) for s in (sources, np.array([0, 0, range_m]))
    )
    return np.exp(-1j * K * (distance - on_axis)) * on_axis / distance


@given(range_m=st.floats(20, 1e5), pivot_m=st.floats(-2, 2), seed=st.integers(0, 99))
def test_fast_sum_and_its_adjoint_equal_the_direct_ones(range_m, pivot_m, seed):
    rng = np.random.default_rng(seed)
    (u, v), (x, y) = rng.uniform(-0.04, 0.04, (2, 300)), rng.uniform(-1, 1, (2, 400))
    radiation = DishRadiation(
        Kernel(Dish(1.5, 1.2, pivot_m=pivot_m), Source(C / 0.01, (range_m,))), u, v, x, y
    )
    matrix, sources = direct_kernel(u, v, x, y, range_m, pivot_m), rng.normal(size=(400, 2)) @ [1, 1j]
    assert radiation.forward(sources) == pytest.approx(matrix @ sources, abs=0.01)
    assert radiation.adjoint(sources[:300]) == pytest.approx(matrix.conj().T @ sources[:300], abs=0.01)


@pytest.mark.parametrize(
    "range_m", [60.0, 6000.0]
)  # only at the longer do a panel's waves separate in u and v
def test_gram_matrix_equals_the_direct_one(range_m):
    dish, layout = Dish(1.5, 1.2, 0.2), RingLayout((0.2, 0.8, 1.5), (1, 7), 0.3)
    points, (u, v) = quadrature(dish, layout, 30), np.random.default_rng(0).uniform(-0.03, 0.03, (2, 500))
    field = np.exp(1j * points.x_m - points.y_m)
    terms = direct_kernel(u, v, points.x_m, points.y_m, range_m, 0) * field * points.area_m2
    shapes = layout.shapes(points.panel, points.x_m, points.y_m)
    columns = np.hstack([terms @ (shapes * (points.panel == p)[:, None]) for p in range(8)])
    want = columns.conj().T @ columns
    kernel = Kernel(dish, Source(C / 0.01, (range_m,)))
    real, whole, _ = panel_gram(kernel, layout, points, field, u, v, np.eye(24))
    assert real == pytest.approx(want.real, abs=2e-3 * abs(want).max())
    assert whole == pytest.approx(want, abs=2e-3 * abs(want).max())


@given(first=st.floats(-7, 7), strut=st.floats(-7, 7), count=st.integers(1, 5), panels=st.integers(1, 9))
def test_quadrature_covers_the_dish_less_its_shadows(first, strut, count, panels):
    dish, layout = (
        Dish(1.5, 1.2, 0.3, struts=Struts(count, 0.1, strut)),
        RingLayout((0.1, 0.7, 1.5), (panels, 12), first),
    )
    points = quadrature(dish, layout, 40)

    def strip(radius):
        return 0.05 * np.sqrt(radius**2 - 0.05**2) + radius**2 * np.arcsin(0.05 / radius)

    assert points.area_m2.sum() == pytest.approx(
        np.pi * (1.5**2 - 0.3**2) - count * (strip(1.5) - strip(0.3))
    )
    assert not dish.struts.shadow(points.x_m, points.y_m).any()
    assert (layout.panel_at(points.x_m, points.y_m) == points.panel).all()


def test_far_field_harmonics_have_the_singular_values_of_the_bessel_matrices():
    operator = ring_operator(Kernel(Dish(1.5, 1.2, 0.2), Source(C / 0.01)), 0.04)
    for order in (0, 1, 17):
        harmonic = operator.harmonics[order]
        sin, rho = operator.sin_theta[harmonic.first_ring :, None], operator.rho_m[harmonic.first_radius :]
        matrix = (
            jv(order, K * rho * sin)
            * np.exp(1j * K * rho**2 / 4.8 * (np.sqrt(1 - sin**2) - 1))
            * np.sqrt(sin * rho)
        )
        want = np.linalg.svd(matrix, compute_uv=False) * 2 * np.pi * (rho[1] - rho[0])
        assert harmonic.singular_values == pytest.approx(want, abs=1e-3 * want[0])


def test_the_papers_case_keeps_about_their_counts():
    operator = ring_operator(Kernel(Dish(16, 10.24, 1.6, 10.24), Source(11.42e9)), np.sin(np.radians(1.75)))
    kept = [h.kept for h in [*operator.harmonics, *operator.harmonics[1:]] if h.kept > 1]
    assert len(kept) == pytest.approx(211, rel=0.03)
    assert sum(kept) == pytest.approx(3371, rel=0.07)


@pytest.mark.parametrize("model", ["cosine", "gaussian"])
def test_simulator_gives_the_hankel_transform_of_its_illumination(model):
    dish, u = Dish(1.5, 1.2), np.linspace(0, 0.012, 25)
    layout, rho = plain_layout(dish), (np.arange(2000) + 0.5) * 1.5 / 2000
    simulated = PanelledDish(
        dish, Source(C / 0.01), layout, np.zeros((len(layout), 3)), Feed(model, 0.2), 0.012
    )
    alpha, rim = 2 * np.arctan(rho / 2.4), 2 * np.arctan(1.5 / 2.4)
    if model == "cosine":
        aperture = np.cos(alpha / 2) ** (np.log(0.2) / np.log(np.cos(rim / 2)))
    else:
        aperture = np.cos(alpha / 2) ** 2 * (0.2 / np.cos(rim / 2) ** 2) ** (alpha / rim) ** 2
    want, got = j0(K * u[:, None] * rho) @ (aperture * rho), simulated.pattern(0.6 * u, 0.8 * u)
    assert abs(got / got[0]) == pytest.approx(abs(want / want[0]), abs=5e-4)


def test_drift_is_followed_through_whole_turns_in_any_row_order():
    time = np.random.default_rng(0).permutation(201) * 1.0
    gain, is_return = np.exp(0.001 * time + 1j * (0.06 * time + np.sin(time / 50))), time % 20 < 2
    corrected = gain / drift(time, *visits(time, gain, is_return))
    assert corrected[time > 1] == pytest.approx(corrected[time == 100][0], rel=3e-3)


def test_zernike_polynomials_are_orthonormal():
    nodes, weights = np.polynomial.legendre.leggauss(12)
    points = (np.sqrt((nodes + 1) / 2)[:, None] * np.exp(2j * np.pi * np.arange(32) / 32)).ravel()
    basis = zernike_basis(zernike_orders(8), points.real, points.imag)
    assert basis.T @ (basis * np.repeat(weights / 64, 32)[:, None]) == pytest.approx(np.eye(45), abs=1e-12)
