"""Where a star, the Sun and the Moon stand in a site's sky, by the IAU's models in ERFA.

Nothing is read or fetched. UT1 is taken as UTC and the pole as fixed, since those are known only from tables.
Times are POSIX seconds, and directions are [time, azimuth or elevation] in radians.
"""

import math
from dataclasses import dataclass
from typing import Any

import erfa
import numpy as np

from apertura.engine._base import Real

_POSIX_EPOCH_JD = 2440587.5
_RADIO_UM = 1e4  # refraction is the same at all radio wavelengths
_HUMIDITY = 0.5


@dataclass(frozen=True)
class Observer:
    """East and north are positive. With `refraction`, the air is the standard atmosphere at this height."""

    latitude_rad: float
    longitude_rad: float
    height_m: float = 0.0
    refraction: bool = True


def star(observer: Observer, time_s: Real, *, ra_rad: float, dec_rad: float) -> Real:
    """Return the directions of a distant source with these ICRS coordinates."""
    frame = _frame(observer, time_s)
    return _observed(erfa.atciqz(ra_rad, dec_rad, frame), frame)


def sun(observer: Observer, time_s: Real) -> Real:
    frame = _frame(observer, time_s)
    seen = erfa.ab(-frame["eh"], frame["v"], frame["em"], frame["bm1"])
    return _observed(erfa.c2s(erfa.rxp(frame["bpn"], seen)), frame)


def moon(observer: Observer, time_s: Real) -> Real:
    """It moves with the Earth, so it has no annual aberration; but its parallax is up to a degree."""
    frame = _frame(observer, time_s)
    terrestrial = erfa.taitt(*erfa.ufunc.utctai(*_julian(time_s))[:2])
    from_centre_m = erfa.rxp(frame["bpn"], erfa.moon98(*terrestrial)["p"]) * erfa.DAU
    place = observer.longitude_rad, observer.latitude_rad, observer.height_m
    site_m = erfa.pvtob(*place, 0, 0, 0, frame["eral"] - frame["along"])["p"]
    return _observed(erfa.c2s(from_centre_m - site_m), frame)


def separation(first: Real, second: Real) -> Real:
    """Return the angle between two directions, at each time."""
    return np.asarray(erfa.seps(*first.T, *second.T))


def _julian(time_s: Real) -> tuple[Real, Real]:
    days, seconds = np.divmod(time_s, 86400)
    return _POSIX_EPOCH_JD + days, seconds / 86400


def _frame(observer: Observer, time_s: Real) -> Any:
    kelvin = 288.15 - 0.0065 * observer.height_m
    hectopascal = 1013.25 * (kelvin / 288.15) ** 5.256 if observer.refraction else 0.0
    place = observer.longitude_rad, observer.latitude_rad, observer.height_m
    air = hectopascal, kelvin - 273.15, _HUMIDITY, _RADIO_UM
    # The bare function does not warn of a year past its list of leap seconds. Each moves the Moon by 0.5 arcsec.
    return erfa.ufunc.apco13(*_julian(time_s), 0, *place, 0, 0, *air)[0]


def _observed(of_date: tuple[Real, Real], frame: Any) -> Real:
    azimuth, from_zenith, *_ = erfa.atioq(*of_date, frame)
    return np.column_stack([azimuth, math.pi / 2 - from_zenith])
