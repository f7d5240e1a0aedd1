"""Cuts that may go all the way round: their figures, interpolation and phase centre."""

import math

import numpy as np
import pytest
from scans import C, Dipoles

from apertura.engine.patterns import interpolate_cut, phase_centre, polar_cut_figures

EVEN = np.radians(np.arange(-180, 181.0))
UNEVEN = np.radians(np.concatenate([np.arange(0, 180, 0.25), np.arange(180, 360, 1.5)]))
SHUFFLED = np.random.default_rng(0).permutation(EVEN)


def lobes(angle, *each):
    """Gaussian lobes, each given as its direction and half-power width in degrees, and its level."""
    return sum(
        level * 2 ** (-2 * (((np.degrees(angle) - at + 180) % 360 - 180) / width) ** 2)
        for at, width, level in each
    )


@pytest.mark.parametrize("angle", [EVEN, UNEVEN, SHUFFLED], ids=["even", "uneven", "shuffled"])
@pytest.mark.parametrize("beam", [2, 178, -179, -70])
def test_the_figures_do_not_depend_on_the_beams_direction_or_the_sampling(angle, beam):
    found = polar_cut_figures(
        angle, 3 * lobes(angle, (beam, 30, 1), (beam - 80, 20, 0.2), (beam + 180, 30, 0.1))
    )
    assert np.degrees([found.peak_rad, found.width_rad]) == pytest.approx([beam, 30], abs=0.03)
    assert (found.sidelobe, found.front_to_back) == pytest.approx((0.2, 10), rel=3e-3)


@pytest.mark.parametrize(("width", "back"), [(30, 0.3), (80, 0.8)])
def test_the_back_lobe_is_a_sidelobe_however_strong(width, back):
    found = polar_cut_figures(EVEN, lobes(EVEN, (0, width, 1), (180, width, back)))
    assert (found.sidelobe, found.front_to_back) == pytest.approx((back, 1 / back), rel=2e-3)


def test_a_part_of_a_turn_may_cross_the_seam_and_has_no_back():
    angle = np.radians(np.concatenate([np.arange(-180, -100.0), np.arange(100, 180.0)]))
    found = polar_cut_figures(angle, lobes(angle, (175, 30, 1)))
    assert np.degrees([found.peak_rad, found.width_rad]) == pytest.approx([175, 30], abs=0.03)
    assert found.front_to_back is None


def test_one_lost_sample_is_bridged_but_a_hole_is_not():
    lost, holed = (EVEN[abs(EVEN) > math.radians(half)] for half in (0.5, 20))
    assert polar_cut_figures(lost, lobes(lost, (0, 60, 1))).width_rad == pytest.approx(
        math.radians(60), rel=2e-3
    )
    assert polar_cut_figures(holed, lobes(holed, (0, 60, 1))).width_rad is None


def test_a_round_pattern_has_no_width_and_a_null_behind_stops_at_60_db():
    found = polar_cut_figures(EVEN, 1 + 0.05 * np.cos(EVEN - 1) + 0.02 * np.sin(2 * EVEN - 2) ** 3)
    assert found.width_rad is None and found.peak_rad == pytest.approx(1.55, abs=0.15)
    assert polar_cut_figures(EVEN, 1 + np.cos(EVEN)).front_to_back == pytest.approx(1000)


@pytest.mark.parametrize(
    ("angle", "amplitude", "words"),
    [
        (np.degrees(EVEN), np.ones(361), "in radians"),
        (EVEN, -np.ones(361), "not in dB"),
        (EVEN, np.ones(361, complex), "not complex"),
        (EVEN, np.zeros(361), "not all zero"),
        (EVEN, np.ones(360), "one finite value"),
        (EVEN, np.full(361, np.nan), "one finite value"),
        (np.radians([0, 180, 360]), np.ones(3), "three or more"),
    ],
)
def test_a_cut_that_has_no_figures_is_refused(angle, amplitude, words):
    with pytest.raises(ValueError, match=words):
        polar_cut_figures(angle, amplitude)


def dipole_cut(angle, positions=((0.9, 0, 0.4), (-0.3, 0, -0.7)), weights=(1, 0.6j)):
    """The cut from +z towards +x of dipoles along y, at a wavelength of one metre."""
    return Dipoles(np.array(positions), np.outer(weights, [0, 1, 0])).far(angle, 0.0, C)[1]


@pytest.mark.parametrize(
    ("angle_deg", "limit"),
    [
        (np.arange(-177, 184, 10), 1e-5),
        (np.arange(35) * 360 / 35, 1e-5),
        (np.arange(45) * 8 + np.random.default_rng(0).uniform(-1.5, 1.5, 45), 1e-4),
    ],
)
def test_a_whole_turn_is_interpolated_exactly_from_few_samples(angle_deg, limit):
    angle, at = np.radians(angle_deg), np.linspace(-7, 7, 300).reshape(3, 100)
    assert abs(interpolate_cut(angle, dipole_cut(angle), at_rad=at) - dipole_cut(at)).max() < limit


def test_a_turn_of_very_many_uneven_samples_is_interpolated():
    angle = np.radians((np.arange(30_000) + np.random.default_rng(0).uniform(-0.3, 0.3, 30_000)) * 0.012)
    at = np.linspace(0, 6, 50)
    found = interpolate_cut(angle, np.exp(8000j * np.cos(angle)), at_rad=at)
    assert np.abs(found - np.exp(8000j * np.cos(at))).max() < 1e-6


def test_the_interpolation_passes_through_any_samples():
    angle, values = np.radians(np.arange(0, 360, 30)), np.random.default_rng(0).normal(size=12)
    assert interpolate_cut(angle, values, at_rad=angle) == pytest.approx(values)


def test_a_narrow_beam_survives_coarse_steps_behind_it():
    angle = np.radians(np.concatenate([np.arange(-20, 20, 0.5), np.arange(20, 340, 10)]))
    at = np.linspace(-4, 4, 2000)
    assert abs(interpolate_cut(angle, lobes(angle, (3, 5, 1)), at_rad=at) - lobes(at, (3, 5, 1))).max() < 1e-4


def test_a_part_of_a_turn_is_not_continued_beyond_its_ends():
    angle, inside = np.radians(np.arange(-60, 61, 2)), np.radians([-60, -0.7, 59.1, 60, 361])
    assert interpolate_cut(angle, dipole_cut(angle), at_rad=inside) == pytest.approx(
        dipole_cut(inside), abs=1e-3
    )
    assert np.isnan(interpolate_cut(angle, dipole_cut(angle), at_rad=np.radians([-61, 61, 180]))).all()


def source(angle, beam=0, width=60, x=0.7, z=-2.3):
    return lobes(angle, (beam, width, 1)) * dipole_cut(angle, [(x, 0, z)], [2j])


@pytest.mark.parametrize("angle", [EVEN, UNEVEN, SHUFFLED], ids=["even", "uneven", "shuffled"])
@pytest.mark.parametrize("beam", [0, 40, 175])
def test_the_phase_centre_is_where_the_source_is(angle, beam):
    found = phase_centre(angle, source(angle, beam), frequency_hz=C)
    assert (found.along_m, found.across_m, found.residual_rad) == pytest.approx((-2.3, 0.7, 0), abs=1e-9)
    assert math.degrees(found.start_rad + found.span_rad / 2) == pytest.approx(beam, abs=1)


def test_the_fit_stops_at_a_shallow_null():
    cut = lobes(EVEN, (0, 30, 1), (55, 30, 0.8)) * dipole_cut(EVEN, [(0.7, 0, -2.3)], [1])
    cut[np.radians(30) < EVEN] *= 1j
    assert phase_centre(EVEN, cut, frequency_hz=C).along_m == pytest.approx(-2.3)


def test_the_centre_of_an_imperfect_source_does_not_depend_on_the_sampling():
    even, uneven = (
        phase_centre(a, source(a) * np.exp(1j * np.sin(a) ** 3), frequency_hz=C) for a in (EVEN, UNEVEN)
    )
    assert (uneven.along_m, uneven.across_m) == pytest.approx((even.along_m, even.across_m), abs=2e-3)
    # The cubic leaks into the slope by the ratio of two moments of the power above -10 dB.
    power = lobes(EVEN, (0, 60, 1)) ** 2
    fourth, second = (np.sin(EVEN) ** n @ np.where(power > 0.1, power, 0) for n in (4, 2))
    assert even.across_m == pytest.approx(0.7 + fourth / second / (2 * math.pi), abs=1e-6)


def noisy(cut, sigma, seed):
    return cut + sigma * np.random.default_rng(seed).normal(size=(cut.size, 2)) @ [1, 1j]


def test_the_standard_deviations_match_the_scatter():
    cut = source(UNEVEN)
    fits = [phase_centre(UNEVEN, noisy(cut, 0.01, seed), frequency_hz=C) for seed in range(150)]
    errors = [[(f.along_m + 2.3) / f.along_sigma_m, (f.across_m - 0.7) / f.across_sigma_m] for f in fits]
    assert np.sqrt(np.mean(np.square(errors), axis=0)) == pytest.approx([1, 1], abs=0.15)


def test_a_narrow_beam_fixes_the_centre_across_but_not_along():
    angle = np.radians(np.linspace(-2, 2, 41))
    found = phase_centre(angle, noisy(source(angle, width=2), 0.02, 0), frequency_hz=C)
    assert found.along_m is None and found.across_m == pytest.approx(0.7, abs=3 * found.across_sigma_m)


@pytest.mark.parametrize(
    "cut",
    [
        source(EVEN, width=3),
        source(EVEN, x=26.0),
        source(EVEN) * np.exp(3j * np.sin(20 * EVEN)),
        np.zeros(EVEN.size),
    ],
    ids=["few samples", "phase steps near 180 degrees", "no spherical wave", "no field"],
)
def test_a_cut_that_cannot_determine_the_centre_gives_none(cut):
    assert phase_centre(EVEN, cut, frequency_hz=C) is None
