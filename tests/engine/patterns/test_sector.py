"""A sector antenna's figures, against closed forms."""

import math

import numpy as np
import pytest

from apertura.engine.patterns import FarField, SectorFigures, sector_figures

SINC_HALF_POWER, SINC_SIDELOBE = 0.442946, 0.217234


def sector(azimuth_deg=20.0, tilt_deg=7.0, length=8.0, spur=0.0):
    """A cardioid in azimuth times a uniform line. `spur` adds a lobe 18 degrees above the beam."""

    def pattern(theta, phi):
        azimuth = np.arctan2(np.sin(theta) * np.cos(phi), np.cos(theta)) - math.radians(azimuth_deg)
        up = np.sin(theta) * np.sin(phi)
        line = abs(np.sinc(length * (up + math.sin(math.radians(tilt_deg)))))
        line = np.maximum(line, spur * np.exp(-((np.degrees(np.arcsin(up)) + tilt_deg - 18) ** 2)))
        level = (0.55 + 0.45 * np.cos(azimuth)) * line
        return FarField(0.6 * level, 0.8j * level, phi)

    return pattern


@pytest.mark.parametrize(("azimuth_deg", "tilt_deg"), [(20.0, 7.0), (-175.0, -4.0)])
def test_the_figures_are_those_of_the_formula(azimuth_deg, tilt_deg):
    found = sector_figures(sector(azimuth_deg, tilt_deg), valid_elevation_rad=0.8)
    low, high = np.arcsin(math.sin(math.radians(tilt_deg)) + np.array([-1, 1]) * SINC_HALF_POWER / 8)
    expected = SectorFigures(
        azimuth_rad=math.radians(azimuth_deg),
        tilt_rad=(low + high) / 2,
        azimuth_width_rad=2 * math.acos((0.5**0.5 - 0.55) / 0.45),
        elevation_width_rad=high - low,
        first_upper_sidelobe=SINC_SIDELOBE,
        upper_sidelobe=SINC_SIDELOBE,
        front_to_back=1 / (0.55 - 0.45 * math.cos(math.radians(30))),
    )
    assert vars(found) == pytest.approx(vars(expected), rel=2e-4)


def test_the_upper_sidelobe_is_the_highest_above_the_beam_and_need_not_be_the_first():
    found = sector_figures(sector(spur=0.4))
    assert (found.first_upper_sidelobe, found.upper_sidelobe) == pytest.approx((SINC_SIDELOBE, 0.4), rel=1e-3)


def missing(pattern, valid_deg):
    found = sector_figures(pattern, valid_elevation_rad=math.radians(valid_deg))
    return {name for name, value in vars(found).items() if value is None}


def test_a_figure_that_needs_a_direction_beyond_the_valid_elevation_is_none():
    assert missing(sector(), 14) == set()
    assert missing(sector(), 12) == {"upper_sidelobe"}
    assert missing(sector(), 9) == {"upper_sidelobe", "tilt_rad", "elevation_width_rad"}
    assert missing(sector(tilt_deg=0), 9) == {"upper_sidelobe", "first_upper_sidelobe"}


def test_a_sidelobe_is_not_taken_for_a_beam_that_lies_beyond_the_valid_elevation():
    assert missing(sector(tilt_deg=30), 23) == set(vars(SectorFigures()))


def test_a_beam_that_fills_the_twenty_degrees_has_no_upper_sidelobe_there():
    assert missing(sector(length=2.0), 80) == {"upper_sidelobe"}


def test_a_valid_elevation_in_degrees_is_refused():
    with pytest.raises(ValueError, match="between 0 and pi/2"):
        sector_figures(sector(), valid_elevation_rad=45)
