"""Positions in the sky, against worked examples and closed forms."""

import math
import socket
import warnings
from datetime import datetime

import numpy as np
import pytest

from apertura.engine.reflector import _sky
from apertura.engine.reflector._ephemeris import Ephemeris

ARCSEC = math.radians(1 / 3600)


def at(text):
    return np.array([datetime.fromisoformat(text).timestamp()])


def site(latitude_deg, longitude_deg, height_m=0.0, refraction=False):
    return _sky.Observer(math.radians(latitude_deg), math.radians(longitude_deg), height_m, refraction)


def from_the_equator(time_s, ra_deg, dec_deg, longitude_deg, distance_km=1e20):
    """The direction of an apparent place, by the mean sidereal time (Meeus, 12.4) and the main term of nutation."""
    days = time_s[0] / 86400 - 10957.5
    nutation_deg = -17.2 / 3600 * math.sin(math.radians(125.04 - 0.052954 * days)) * 0.9175
    hour = math.radians(280.46061837 + 360.98564736629 * days + nutation_deg + longitude_deg - ra_deg)
    dec = math.radians(dec_deg)
    east, north = -math.cos(dec) * math.sin(hour), math.sin(dec)
    up = math.cos(dec) * math.cos(hour) - 6378.137 / distance_km
    return np.array([[math.atan2(east, north), math.atan2(up, math.hypot(east, north))]])


def test_the_sun_is_where_nrel_s_worked_example_has_it():
    """Reda and Andreas, NREL/TP-560-34302, appendix A.5."""
    found = _sky.sun(site(39.742476, -105.1786, 1830.14), at("2003-10-17T12:30:30-07:00"))
    assert _sky.separation(found, np.radians([[194.340241, 39.872046]])) < ARCSEC


def test_the_moon_is_at_its_worked_place_less_its_parallax():
    """Meeus, Astronomical Algorithms, example 47.a. Dynamical time was 58.184 s ahead of UTC."""
    time_s = at("1992-04-12T00:00:00Z") - 58.184
    expected = from_the_equator(time_s, 134.688470, 13.768368, -10, 368409.7)
    assert _sky.separation(_sky.moon(site(0, -10), time_s), expected) < 3 * ARCSEC


def test_a_star_is_precessed_to_its_worked_place():
    """Meeus, example 23.a: theta Persei, with its proper motion up to that date put in."""
    time_s = at("2028-11-13T04:33:36Z")
    found = _sky.star(site(0, -50), time_s, ra_rad=math.radians(41.054063), dec_rad=math.radians(49.227750))
    assert _sky.separation(found, from_the_equator(time_s, 41.5599646, 49.3520685, -50)) < 3 * ARCSEC


@pytest.mark.parametrize(("height_m", "refractivity"), [(0, 311e-6), (5000, 169e-6)])
def test_refraction_lifts_a_source_by_the_air_s_refractivity_times_tan_z(height_m, refractivity):
    """N = 77.6 (p + 4810 e / T) / T in the standard atmosphere, half saturated (ITU-R P.453)."""
    time_s = at("2026-03-20T09:00:00Z")
    bare, bent = (_sky.sun(site(0, 0, height_m, air), time_s)[0] for air in (False, True))
    assert bent[1] - bare[1] == pytest.approx(refractivity / math.tan(bare[1]), rel=0.02)


def test_a_date_beyond_any_table_needs_no_network_and_gives_no_warning(monkeypatch):
    def refuse(*arguments, **more):
        raise AssertionError("a socket was used")

    for name in ("socket", "getaddrinfo", "create_connection"):
        monkeypatch.setattr(socket, name, refuse)
    time_s, pole = at("2077-06-21T00:00:00Z"), site(90, 0)
    with warnings.catch_warnings(action="error"):
        assert math.degrees(_sky.sun(pole, time_s)[0, 1]) == pytest.approx(23.43, abs=0.01)  # the solstice
        assert abs(math.degrees(_sky.moon(pole, time_s)[0, 1])) < 30
        # The pole of J2000 has moved by 20.04 arcsec a year.
        found = _sky.star(pole, time_s, ra_rad=0.0, dec_rad=math.pi / 2)
        assert 90 - math.degrees(found[0, 1]) == pytest.approx(77.47 * 20.04 / 3600, abs=0.01)


def test_a_table_is_followed_through_north_and_not_across_a_gap():
    start, observer = at("2026-01-15T16:00:00Z")[0], site(40, 0)
    rows, between = start + 1200 * np.r_[0:16, 30:36], start + np.arange(0, 18_000, 70.0)
    true, tabled = (_sky.star(observer, times, ra_rad=0.7, dec_rad=1.0) for times in (between, rows))
    assert np.ptp(true[:, 0]) > 6
    table = Ephemeris(rows, tabled)
    assert _sky.separation(table.at(between), true).max() < ARCSEC
    assert np.isnan(table.at(start + np.array([-1, 25_000, 42_001]))).all()
    assert table.kinks().max() < 1e-5
