"""The size of each drawn error, against its closed form on a Gaussian field. Lengths are in wavelengths."""

from dataclasses import replace

import numpy as np
import pytest
from scans import C

from apertura.engine.uncertainty import _errors as errors
from apertura.engine.uncertainty import _figures as figures
from apertura.engine.uncertainty import noise_level
from apertura.engine.uncertainty._error_model import ErrorModel
from apertura.engine.uncertainty._evidence import aliasing, truncation

K, X, Y = 2 * np.pi, np.arange(-12, 13) * 0.5, np.arange(-11, 12) * 0.5
FIELD = np.exp(-(X**2 + Y[:, None] ** 2) / 2) + 0j
U, V = np.append(figures.stencil(0, 0, 0.01), [[0.5**0.5], [0]], axis=1)
SUMS = np.array(
    [(FIELD * np.exp(1j * K * (u * X + v * Y[:, None]))).sum() for u, v in zip(U, V, strict=True)]
)
PEAK, NORM = SUMS[0].real, np.linalg.norm(FIELD)
MODEL = ErrorModel(
    np.array([FIELD, 0.1 * FIELD]),
    np.array([np.linspace(0, 1, FIELD.size).reshape(FIELD.shape)] * 2),
    *(X, Y, 3.0, C, U, V),
    np.eye(2)[..., None] * np.ones(U.size),
    np.array([SUMS, 0.1 * SUMS]),
)


def test_sums_and_slopes_are_those_of_the_field():
    assert MODEL.radiated(MODEL.field) == pytest.approx(MODEL.far, abs=1e-4)
    assert MODEL.slopes[:2, 0] == pytest.approx(np.array([-X * FIELD, -Y[:, None] * FIELD]), abs=1e-5)
    # To second order kz = k - (kx^2 + ky^2) / 2k, and the Laplacian at the centre is -2.
    assert MODEL.slopes[2, 0, 11, 12] == pytest.approx(-1j * (K - 1 / K), rel=2e-3)


@pytest.mark.parametrize(
    ("draw", "size", "at", "rms"),
    [
        (errors.scale, 1, (0, 0), PEAK),
        (errors.probe_pattern, 1, (0, 5), 2**0.5 * abs(SUMS[5])),
        (errors.probe_cross, 1, (1, 0), PEAK),
        (errors.probe_alignment, 1, (1, 0), PEAK),
        (errors.antenna_alignment, 1, (0, 1), K**2 * 0.01 * PEAK),
        (errors.position, 1, (0, 0), NORM),
        (errors.depth, 1, (0, 0), K * NORM),
        (errors.bow, 1, (0, 0), 0.82 * K * PEAK),
        (errors.cable, 1, (0, 0), 0.82 * PEAK),  # the beam's width averages some of the ripple out
        (errors.reflections, 1, (0, 0), 0.91 * PEAK),
        (errors.nonlinearity, 1, (0, 0), PEAK / np.log(10)),
        (errors.drift, (1, 2), (0, 0), PEAK / 2**0.5),
        (errors.noise, 1, (0, 0), FIELD.size**0.5),
        (errors.scatter, (3, 4), (0, 0), 5 * NORM),
        (errors.leakage, 1, (0, 0), FIELD.size),
        (errors.room, 1, (0, 5), PEAK),
        (errors.estimated, np.full((2, 6), 3), (0, 0), 3),
    ],
)
def test_an_error_has_its_rms(draw, size, at, rms):
    drawn = errors.draws(MODEL, draw, size, [0], 300)[:, at[0], at[1]]
    assert np.sqrt(np.mean(np.abs(drawn) ** 2)) == pytest.approx(
        rms, rel=0.25 if draw is errors.room else 0.12
    )


def test_figures_cover_95_percent_of_the_draws():
    far, signs, to_db = MODEL.far, np.array([1, -1])[:, None, None], 20 / np.log(10)
    assert figures.gain_db(far, 1e-3 * signs * far) == pytest.approx(1.96e-3 * to_db, rel=1e-3)
    away = 1e-3 * signs * far * (np.arange(6) == 5)
    level = abs(SUMS[5]) / PEAK
    assert figures.sidelobe_db(far, away, U > 0.5, level) == pytest.approx(1.96e-3 * to_db, rel=2e-3)
    assert figures.band(far, away, 0 * away)[0, 5] == pytest.approx(1e-3 * level)
    cross = 1e-3 * signs * far * [[0], [1]]
    assert figures.cross_polar_db(far, cross, U < 1) == pytest.approx(1.96e-3 * to_db, rel=2e-3)
    steered = signs * far * K**2 * U * 1e-4
    assert figures.pointing_rad(far, steered, 0.01, 0) == pytest.approx(1.96e-4, rel=0.01)


def test_noise_is_told_from_the_signal_if_the_step_is_fine_enough():
    noise = np.random.default_rng(0).normal(size=(2, *FIELD.shape, 2)) @ [1, 1j] / 2**0.5
    scan = {"x_m": X, "y_m": Y, "distance_m": 3}
    found = noise_level(FIELD + noise * [[[1e-2]], [[1e-3]]], **scan, frequency_hz=0.8 * C)
    assert found == pytest.approx([1e-2, 1e-3], rel=0.2)
    assert noise_level(FIELD, **scan, frequency_hz=1.5 * C) is None


def test_truncation_is_what_a_point_source_sends_past_the_edge():
    r = np.sqrt(X**2 + Y[:, None] ** 2 + 9)
    field = 3 * (1j * K + 1 / r) * np.exp(-1j * K * r) / (2 * np.pi * r**2)
    missing = np.exp(-3j * K) / 0.25 - field.sum()
    assert truncation(replace(MODEL, field=np.array([field, field])))[0, 0] == pytest.approx(missing, rel=0.1)


def test_aliasing_falls_as_the_evanescent_copy_decays():
    found = aliasing(replace(MODEL, distance_m=1.0), np.radians(50))[0, 5]
    assert found == pytest.approx(abs(SUMS[5]) * np.exp(-K * np.sqrt((2 - U[5]) ** 2 - 1)), rel=0.05)
