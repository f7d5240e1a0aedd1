"""Bench analysers on channel 1. Never *RST: it would discard the operator's calibration and reset the power."""

from abc import ABC, abstractmethod

import numpy as np

from apertura.devices._protocols import DeviceError, Link, Readback, Refused, Sweep
from apertura.devices._scpi import ScpiLink
from apertura.engine._base import Complex, Real


class _ScpiAnalyser(ABC):
    _CW_TYPE: str
    _CW_FREQUENCY: str
    _CATALOGUE: str
    _DEFINE: str
    _DATA: str

    def __init__(self, link: Link) -> None:
        self._scpi = ScpiLink(link)
        self._identity, self._sweep, self._sweep_s = "", Sweep(0, 0, 0), 0.0
        self._points = 0
        self._as_found: dict[str, str] = {}

    def connect(self) -> str:
        self._scpi.open()
        self._identity = self._scpi.ask("OUTP OFF", "*CLS", "*IDN?")
        if self._identity.count(",") < 3:
            raise DeviceError(f'*IDN? was answered with "{self._identity[:40]}"')
        self.set_rf(False)
        return self._identity

    def configure(self, sweep: Sweep) -> Readback:
        self._sweep, cw = sweep, sweep.points == 1
        span = {"SENS1:FREQ:STAR": sweep.start_hz, "SENS1:FREQ:STOP": sweep.stop_hz}
        wanted: dict[str, object] = {
            **self._triggering(sweep.averages),
            "SENS1:SWE:TYPE": self._CW_TYPE if cw else "LIN",
            **({self._CW_FREQUENCY: sweep.start_hz} if cw else span),
            "SENS1:SWE:POIN": sweep.points,
            "SENS1:BAND": sweep.if_bandwidth_hz,
            "SOUR1:POW": sweep.power_dbm,
            "SENS1:AVER:COUN": sweep.averages,
            "SENS1:AVER": "ON" if sweep.averages > 1 else "OFF",
            "FORM": "REAL,64",
            "FORM:BORD": "SWAP",
        }
        settings = {header: value for header, value in wanted.items() if value is not None}
        self._as_found = self._as_found or {header: self._scpi.ask(header + "?") for header in settings}
        traces = self._scpi.ask(self._CATALOGUE)
        commands = [
            self._DEFINE.format(_trace(p), p)
            for p in sweep.parameters
            if _trace(p).upper() not in traces.upper()
        ]
        commands += [
            f"CALC1:PAR:SEL '{_trace(sweep.parameters[0])}'",
            *(f"{h} {v}" for h, v in settings.items()),
        ]
        for command in commands:
            if (errors := self._scpi.errors(command)) and command != "SENS1:SWE:POIN 1":
                raise Refused(
                    f"{command} was refused with {errors[0]}. Check the sweep against the instrument's range"
                )
            if errors:
                self._scpi.errors("SENS1:SWE:POIN 2")
        points = round(self._scpi.number("SENS1:SWE:POIN?"))
        self._points = points  # if CW has no single point, several are averaged
        if points != sweep.points and not cw:
            raise Refused(f"it set {points} points, not {sweep.points}. Ask for a count that it takes")
        self._sweep_s = self._scpi.number("SENS1:SWE:TIME?")
        # In CW the stimulus axis is not in Hz.
        hertz = np.array([self._scpi.number(self._CW_FREQUENCY + "?")]) if cw else self._stimulus(points)
        return Readback(
            hertz, self._scpi.number("SENS1:BAND?"), self._scpi.number("SOUR1:POW?"), self._calibration()
        )

    def set_rf(self, on: bool) -> None:
        word = "ON" if on else "OFF"
        if self._scpi.ask(f"OUTP {word}", "OUTP?").lstrip("+") not in (str(int(on)), word):
            raise DeviceError(f"RF did not go {word.lower()}")

    def measure(self) -> Complex:
        sweep = self._sweep
        # Without the clear, the average would blend this point with earlier positions of the probe.
        start = "SENS1:AVER:CLE", self._trigger(sweep.averages), "*OPC?"
        if self._scpi.ask(*start, extra_s=2 * self._sweep_s * sweep.averages).lstrip("+") != "1":
            raise DeviceError("the sweep was not confirmed")
        traces = [
            self._scpi.doubles(f"CALC1:PAR:SEL '{_trace(p)}'", self._DATA, count=2 * self._points)
            for p in sweep.parameters
        ]
        if errors := self._scpi.errors():
            raise DeviceError(f"it reports the error {errors[0]}")
        return np.asarray(
            np.array(traces).view(np.complex128).reshape(len(traces), sweep.points, -1).mean(axis=2)
        )

    def restore(self) -> None:
        if self._as_found:
            traces = [f"CALC1:PAR:DEL '{_trace(p)}'" for p in self._sweep.parameters]
            self._scpi.errors(
                *traces, *(f"{header} {value}" for header, value in reversed(self._as_found.items()))
            )
            self._as_found = {}

    def close(self) -> None:
        self._scpi.close()

    @abstractmethod
    def _triggering(self, averages: int) -> dict[str, object]:
        """The settings that make one trigger give `averages` sweeps."""

    @abstractmethod
    def _trigger(self, averages: int) -> str: ...

    @abstractmethod
    def _stimulus(self, points: int) -> Real: ...

    def _calibration(self) -> str:
        state = self._scpi.ask_if_known("SENS1:CORR:STAT?").lstrip("+")
        return {"1": "on", "0": "off"}.get(state, state.lower())


def _trace(parameter: str) -> str:
    return f"Apertura{parameter}"


class RohdeSchwarz(_ScpiAnalyser):
    """ZVA, ZVB, ZVT, ZNB and ZNA."""

    _CW_TYPE = "POIN"  # the keyword CW selects the time sweep
    _CW_FREQUENCY = "SOUR1:FREQ:CW"
    _CATALOGUE = "CALC1:PAR:CAT?"
    _DEFINE = "CALC1:PAR:SDEF '{}','{}'"
    _DATA = "CALC1:DATA? SDAT"

    def _triggering(self, averages: int) -> dict[str, object]:
        # A ZN may be set to average magnitude and phase apart; a ZV may be set to sweep every channel.
        mode = "RED" if ",ZN" in self._identity else None
        return {
            "INIT1:CONT": "OFF",
            "TRIG1:SOUR": "IMM",
            "SENS1:SWE:COUN": averages,
            "SENS1:AVER:MODE": mode,
            "INIT1:SCOP": None if mode else "SING",
        }

    def restore(self) -> None:
        super().restore()
        self._scpi.tell("@LOC")  # gives the front panel back

    def _trigger(self, averages: int) -> str:
        return "INIT1:IMM"

    def _stimulus(self, points: int) -> Real:
        return self._scpi.doubles("CALC1:DATA:STIM?", count=points)

    def _calibration(self) -> str:
        state = super()._calibration()
        return (
            state
            if state != "on"
            else f"on, {self._scpi.ask_if_known('SENS1:CORR:SST?')}, {self._scpi.ask_if_known('SENS1:CORR:DATE?')}"
        )


class KeysightPna(_ScpiAnalyser):
    _CW_TYPE = "CW"
    _CW_FREQUENCY = "SENS1:FREQ:CW"
    _CATALOGUE = "CALC1:PAR:CAT:EXT?"
    _DEFINE = "CALC1:PAR:EXT '{}',{}"
    _DATA = "CALC1:DATA? SDATA"

    def _triggering(self, averages: int) -> dict[str, object]:
        return {"SENS1:SWE:MODE": "HOLD", "TRIG:SOUR": "IMM", "SENS1:SWE:GRO:COUN": averages}

    def _trigger(self, averages: int) -> str:
        return "SENS1:SWE:MODE GRO" if averages > 1 else "SENS1:SWE:MODE SING"

    def _stimulus(self, points: int) -> Real:
        # The query for the whole axis differs between firmwares; a linear sweep follows from its ends.
        return np.linspace(
            self._scpi.number("SENS1:FREQ:STAR?"), self._scpi.number("SENS1:FREQ:STOP?"), points
        )
