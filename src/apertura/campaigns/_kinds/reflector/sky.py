"""The moving source of a live scan, as the manifest gives it."""

import math
from functools import cached_property

import numpy as np

from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.track import TrackRows, read_track
from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._manifest.named import named_file
from apertura.campaigns._scan.clock import Clock, SimulatedClock, utc
from apertura.engine._base import Real, wavenumber
from apertura.engine.reflector import _sky
from apertura.engine.reflector._ephemeris import LEAST_ROWS, Ephemeris
from apertura.engine.reflector._fringe import fringe_phase

_NEAR_THE_SUN_DEG = 5.0  # beyond the map's edge
_DISC_DEG = 0.53  # of the Sun and the Moon
_LARGEST_KINK_DEG = 0.3
_BLURRED_BEAMS = 0.1
_BLURRED_TURNS = 0.25


class Sky:
    """Directions are [time, azimuth or elevation] in radians.

    `beam_rad` is wavelength / diameter, `reach_rad` the map's half diagonal, and `reading_s` the time of one reading.
    """

    def __init__(
        self, manifest: ReflectorManifest, beam_rad: float, reach_rad: float, reading_s: float
    ) -> None:
        self._manifest, self._keys = manifest, manifest.source
        self._beam, self._reach, self._reading_s = beam_rad, reach_rad, reading_s
        simulation = manifest.bench and manifest.bench.simulation
        self.clock = SimulatedClock(simulation) if simulation else Clock()
        self._observer = None
        if site := self._keys.site:
            place = math.radians(site.latitude_deg), math.radians(site.longitude_deg), site.height_m
            self._observer = _sky.Observer(*place, site.refraction)

    def at(self, time_s: Real) -> Real:
        keys, observer = self._keys, self._observer
        if keys.track_file:
            return self._table[1].at(time_s)
        assert observer
        if keys.body:
            return _sky.sun(observer, time_s) if keys.body == "sun" else _sky.moon(observer, time_s)
        assert keys.ra_deg is not None and keys.dec_deg is not None
        return _sky.star(
            observer, time_s, ra_rad=math.radians(keys.ra_deg), dec_rad=math.radians(keys.dec_deg)
        )

    def now(self) -> Real:
        """Return the source's azimuth and elevation. Raises if a table does not give them."""
        time_s = self.clock.now()
        if np.isnan(direction := self.at(np.array([time_s]))[0]).any():
            raise InputError(self.unknown(time_s), key="source.track_file")
        return np.asarray(direction)

    def use_offset(self, across_deg: float, up_deg: float) -> None:
        self._keys = self._keys.model_copy(update={"pointing_offset_deg": (across_deg, up_deg)})

    def for_mount(self, directions: Real) -> Real:
        return np.stack(self._keys.in_mount_angles(*directions.T), axis=-1)

    def unknown(self, time_s: float) -> str:
        times = self._table[0].time_s
        return (
            f"source.track_file has no position for {utc(time_s)}. Its rows run from {utc(times[0])} to "
            f"{utc(times[-1])}, and may be at most an hour apart: add the rows that are missing."
        )

    def fringe_rad(self, directions: Real) -> Real:
        baseline, k = self._keys.reference_antenna_m or (0, 0, 0), wavenumber(self._keys.frequency_ghz * 1e9)
        return fringe_phase(np.array(baseline), directions[..., 0], directions[..., 1], k)

    def warnings(self, time_s: Real) -> list[str]:
        directions = self.at(time_s)
        return self._of_the_sun(time_s, directions) + self._of_the_disc() + self._of_speed(time_s, directions)

    def _of_the_sun(self, time_s: Real, directions: Real) -> list[str]:
        burns = "A bright dish can burn its feed"
        if self._keys.body == "sun":
            return [f"The source is the Sun. {burns}: make sure that this one cannot."]
        if not self._observer:
            return ["Without source.site, the track was not checked against the Sun. Add that key."]
        sun = _sky.sun(self._observer, time_s)
        apart_deg = np.degrees(_sky.separation(sun, directions) - self._reach)[sun[:, 1] > -math.radians(1)]
        if not (apart_deg < _NEAR_THE_SUN_DEG).any():
            return []
        where = (
            "crosses" if apart_deg.min() < _DISC_DEG else f"comes within {math.ceil(apart_deg.min())} deg of"
        )
        return [f"The map {where} the Sun, whose noise will enter it. {burns}. Use another time or source."]

    def _of_the_disc(self) -> list[str]:
        if not self._keys.body or math.degrees(self._beam) > 2 * _DISC_DEG:
            return []
        return [
            f"The {self._keys.body.title()} is {_DISC_DEG} deg wide, and the beam {math.degrees(self._beam):.2g} deg. "
            "Unless the signal comes from one spot on it, the disc blurs the map, and the surface will be wrong."
        ]

    def _of_speed(self, time_s: Real, directions: Real) -> list[str]:
        share, warnings = self._reading_s / np.diff(time_s), []
        remedy = "Shorten the reading: widen sweep.if_bandwidth_hz, or lower sweep.averages."
        if (_sky.separation(directions[1:], directions[:-1]) * share).max() > _BLURRED_BEAMS * self._beam:
            warnings.append(
                f"The source moves more than {_BLURRED_BEAMS} of the beam's width during a reading, which blurs the "
                f"map. {remedy}"
            )
        if (np.abs(np.diff(self.fringe_rad(directions))) * share).max() > _BLURRED_TURNS * 2 * math.pi:
            warnings.append(
                f"The fringe makes more than {_BLURRED_TURNS} of a turn during a reading, which loses signal and "
                f"phase. {remedy}"
            )
        return warnings

    @cached_property
    def _table(self) -> tuple[TrackRows, Ephemeris]:
        """It is read only when it is needed, so that a finished scan does without it."""
        assert self._keys.track_file
        path = named_file(self._manifest, "source.track_file", self._keys.track_file)
        rows = read_track(path)
        ephemeris = Ephemeris(rows.time_s, rows.directions)
        if not ephemeris.runs:
            raise InputError(
                f"{path} needs {LEAST_ROWS} rows or more that are at most an hour apart. Add rows."
            )
        if (kinks := np.degrees(ephemeris.kinks())).max() > _LARGEST_KINK_DEG:
            raise InputError(
                f"{path}, line {rows.lines[kinks.argmax()]} lies {kinks.max():.2g} deg off the path through the rows "
                "before and after it. Check those three rows; if they are right, give rows at shorter steps."
            )
        return rows, ephemeris
