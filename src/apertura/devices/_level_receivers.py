"""SCPI spectrum analysers and power meters. Never *RST: it would discard the operator's attenuation and offsets."""

from collections.abc import Mapping

import numpy as np

from apertura.devices._level_dialects import LevelDialect
from apertura.devices._protocols import BadReading, DeviceError, Link, Readback, Refused
from apertura.devices._scpi import UNKNOWN, ScpiLink, as_number

_SHORTEST_SWEEP_S = 0.001
_METER_READING_S = 0.1  # generous, since it only sets a deadline
_LEAST_W = 1e-23  # -200 dBm. A trace that holds nothing reads lower
_NEW_SCALE = "If you change the source's power, the stored points no longer match: start a new campaign"


class ScpiLevelReceiver:
    def __init__(self, dialect: LevelDialect, link: Link) -> None:
        self._dialect, self._scpi = dialect, ScpiLink(link, "SYST:ERR?")
        self._reading_s, self._points = 0.0, 1
        self._watched: dict[str, str] = {}
        # This outlives a reconnection, after which the instrument has our settings and not the operator's.
        self._as_found: dict[str, str] = {}

    def connect(self) -> str:
        self._scpi.open()
        identity = self._scpi.ask("*CLS", "*IDN?")
        if identity.count(",") < 3:
            raise DeviceError(f'*IDN? was answered with "{identity[:40]}"')
        return identity

    def tune(self, frequency_hz: float, bandwidth_hz: float | None, averages: int) -> Readback:
        dialect, scpi = self._dialect, self._scpi
        if bandwidth_hz and not dialect.bandwidth:
            raise Refused("a power meter has no bandwidth to set. Remove sweep.if_bandwidth_hz")
        settings = {header: value.format(averages=averages) for header, value in dialect.settings.items()}
        settings |= {**dialect.fresh, dialect.unit[0]: dialect.unit[1], dialect.frequency: str(frequency_hz)}
        # All are read before any is set, since one setting can move another.
        for header in (*dialect.coupled, *settings, dialect.bandwidth, dialect.sweep_time):
            if header and header not in self._as_found:
                self._as_found[header] = scpi.ask(f"{header}?")
        self._change(settings)
        self._reading_s = averages * _METER_READING_S
        if dialect.bandwidth:
            bandwidth_hz = self._set_up_the_trace(bandwidth_hz, averages)
        watched = (*dialect.fresh, dialect.unit[0], dialect.frequency)
        self._watched = {header: scpi.ask(f"{header}?") for header in watched}
        hertz = as_number(f"{dialect.frequency}?", self._watched[dialect.frequency])
        return Readback(np.array([hertz]), bandwidth_hz, None, UNKNOWN)

    def read_power(self) -> float:
        dialect, scpi = self._dialect, self._scpi
        # Without *CLS, the end of a halted reading would be taken for the end of this one.
        scpi.complete("ABOR", "*CLS", "INIT", longest_s=2 * self._reading_s)
        reply = scpi.ask(dialect.read, extra_s=self._reading_s)
        self._refuse_a_doubted_reading()
        if errors := scpi.errors():
            raise DeviceError(f"it reports the error {errors[0]}")
        for header, value in self._watched.items():
            if (now := scpi.ask(f"{header}?")) != value:
                raise BadReading(f"its {header} changed from {value} to {now[:40]}. Leave its panel alone")
        return self._watts(reply)

    def restore(self) -> None:
        if not self._as_found:
            return
        if not self._scpi.is_open:
            self.connect()
        settings = [f"{header} {value}" for header, value in reversed(self._as_found.items())]
        errors, self._as_found = self._scpi.errors("ABOR", "*CLS", *settings), {}
        if errors:
            raise DeviceError(f"it reports the error {errors[0]}")

    def close(self) -> None:
        self._scpi.close()

    def _set_up_the_trace(self, bandwidth_hz: float | None, averages: int) -> float:
        """Return the bandwidth. The trace lasts long enough to hold `averages` independent readings."""
        dialect, scpi = self._dialect, self._scpi
        if bandwidth_hz:
            self._change({dialect.bandwidth: bandwidth_hz})
        bandwidth_hz = scpi.number(f"{dialect.bandwidth}?")
        self._change({dialect.sweep_time: averages * max(1 / max(bandwidth_hz, 1), _SHORTEST_SWEEP_S)})
        self._reading_s = scpi.number(f"{dialect.sweep_time}?")
        self._points = round(scpi.number(f"{dialect.points}?"))
        return bandwidth_hz

    def _change(self, settings: Mapping[str, object]) -> None:
        for header, value in settings.items():
            if errors := self._scpi.errors(f"{header} {value}"):
                raise Refused(
                    f"{header} {value} was refused with {errors[0]}. Check [sweep] against the instrument's range"
                )

    def _refuse_a_doubted_reading(self) -> None:
        """The event part keeps a brief overload. One that began before the reading is only in the condition."""
        dialect = self._dialect
        event, condition = (
            round(self._scpi.number(f"{dialect.register}:{part}?")) for part in ("EVEN", "COND")
        )
        if (event | condition) & dialect.overload:
            remedy = "Raise its attenuation or reference level" if dialect.bandwidth else "Weaken the signal"
            raise BadReading(f"it is overloaded. {remedy}. {_NEW_SCALE}")
        if (event | condition) & dialect.under_range:
            raise self._under_range()
        if (event | condition) & dialect.corrupt:
            raise BadReading(
                f"it marks its reading as corrupt. Check the sensor for an overload. {_NEW_SCALE}"
            )

    def _watts(self, reply: str) -> float:
        dialect = self._dialect
        try:
            values = np.array(reply.split(","), float)
        except ValueError:
            values = np.zeros(0)
        if values.size != self._points:
            raise DeviceError(f'{dialect.read} was answered with "{reply[:40]}", not {self._points} numbers')
        is_dbm = dialect.unit[1] == "DBM"
        if not (np.abs(values) < 1e4).all():  # SCPI writes 9.9e37 for infinity, and 9.91e37 for not a number
            raise BadReading("it has no number for the level. Check that the signal is within its range")
        watts = 10 ** (np.minimum(values, 300) / 10 - 3) if is_dbm else values
        if watts.mean() < _LEAST_W:
            raise self._under_range()
        return float(watts.mean())

    def _under_range(self) -> BadReading:
        remedy = "Lower its attenuation" if self._dialect.bandwidth else "Zero the sensor with the source off"
        return BadReading(
            f"the signal is below its range. Check that the source is on. {remedy}. {_NEW_SCALE}"
        )
