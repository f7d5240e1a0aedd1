"""Analysers that measure whatever a callback says is at their receiver."""

import time
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from apertura.devices._simulated.server import Device, Hangup, Wire
from apertura.engine._base import Complex, Real

Receiver: TypeAlias = Callable[[Real], Complex]
"""The transmission at some frequencies, with the probe where it is at this moment."""

_REFLECTIONS = {"S11": 0.1 + 0.05j, "S22": -0.2j}
_SHARED = {
    "OUTP": "1",
    "FORM": "ASC,0",
    "FORM:BORD": "NORM",
    "SENS1:SWE:TYPE": "LIN",
    "SENS1:FREQ:STAR": "1e7",
    "SENS1:FREQ:STOP": "4e10",
    "SENS1:SWE:POIN": "201",
    "SENS1:BAND": "10000",
    "SOUR1:POW": "-10",
    "SENS1:AVER": "0",
    "SENS1:AVER:COUN": "1",
}
_ZVA = {"INIT1:CONT": "1", "TRIG1:SOUR": "IMM", "SENS1:SWE:COUN": "1", "SOUR1:FREQ:CW": "1e9"}
_MODELS = {
    "zva": ("Rohde&Schwarz,ZVA40-2Port,simulated,3.60", _ZVA | {"INIT1:SCOP": "ALL"}),
    "znb": ("Rohde-Schwarz,ZNB40-2Port,simulated,3.45", _ZVA | {"SENS1:AVER:MODE": "FLAT"}),
    "pna": (
        "Keysight Technologies,N5224B,simulated,A.14",
        {"SENS1:SWE:MODE": "CONT", "TRIG:SOUR": "IMM", "SENS1:SWE:GRO:COUN": "1", "SENS1:FREQ:CW": "1e9"},
    ),
}


class ScpiAnalyser(Device):
    """It wakes with RF on, ASCII transfer, and an average that runs on from sweep to sweep."""

    def __init__(self, model: str, receiver: Receiver, real_time: bool, late_s: float) -> None:
        self._identity, own = _MODELS[model]
        self._is_pna, self._receiver, self._real_time, self._late_s = (
            model == "pna",
            receiver,
            real_time,
            late_s,
        )
        self.settings, self.traces = _SHARED | own, {"Trc1": "S21"}
        self._selected, self._errors, self._sweeps = "Trc1", list[str](), list[Complex]()
        super().__init__()

    @property
    def rf_on(self) -> bool:
        return self.settings["OUTP"] == "1"

    def serve(self, wire: Wire) -> None:
        while True:
            replies = []
            for command in wire.line().split(";"):
                self.record(command := command.lstrip(":"))
                header, _, argument = command.partition(" ")
                replies.append(self._query(header) if header.endswith("?") else self._set(header, argument))
            if answered := [
                reply.encode() if isinstance(reply, str) else reply for reply in replies if reply
            ]:
                wire.send(b";".join(answered) + b"\n")

    def _set(self, header: str, argument: str) -> str:
        names = [word.strip("'") for word in argument.split(",")]
        if header == ("CALC1:PAR:EXT" if self._is_pna else "CALC1:PAR:SDEF") and names[0] not in self.traces:
            self.traces[names[0]] = names[1]
        elif header == "CALC1:PAR:SEL" and names[0] in self.traces:
            self._selected = names[0]
        elif header == "CALC1:PAR:DEL" and names[0] in self.traces:
            del self.traces[names[0]]
        elif header in ("*CLS", "SENS1:AVER:CLE"):
            (self._errors if header == "*CLS" else self._sweeps).clear()
        elif (header, argument) == ("INIT1:IMM", "") and not self._is_pna:
            self._sweep(int(self.settings["SENS1:SWE:COUN"]))
        elif header == "SENS1:SWE:MODE" and argument in ("SING", "GRO") and self._is_pna:
            self._sweep(int(self.settings["SENS1:SWE:GRO:COUN"]) if argument == "GRO" else 1)
        elif header == "@LOC":
            pass
        elif header not in self.settings:
            self._errors.append('-113,"Undefined header"')
        elif ":FREQ:" in header and not 1e7 <= float(argument) <= 4e10:
            self._errors.append('-222,"Data out of range"')
        elif header == "SENS1:BAND":
            self.settings[header] = str(
                min((m * 10**e for e in range(7) for m in (1, 2, 5)), key=lambda b: abs(b - float(argument)))
            )
        else:
            self.settings[header] = {"ON": "1", "OFF": "0"}.get(argument, argument)
        return ""

    def _query(self, header: str) -> str | bytes:
        match header:
            case "*IDN?":
                return self._identity
            case "*OPC?":
                return "+1" if self._is_pna else "1"
            case "SYST:ERR?":
                return self._errors.pop(0) if self._errors else '0,"No error"'
            case "SENS1:SWE:TIME?":
                return str(self._sweep_s())
            case "SENS1:CORR:STAT?" | "SENS1:CORR:SST?" | "SENS1:CORR:DATE?":
                return {"STAT?": "1", "SST?": "'Cal'", "DATE?": "'simulated'"}[header.rpartition(":")[2]]
            case "CALC1:PAR:CAT?" | "CALC1:PAR:CAT:EXT?":
                return "'" + ",".join(f"{name},{parameter}" for name, parameter in self.traces.items()) + "'"
            case "CALC1:DATA:STIM?" if not self._is_pna:
                return self._numbers(self._frequencies())
            case "CALC1:DATA?":
                return self._numbers(self._trace().view(np.float64))
        if header[:-1] not in self.settings:
            self._errors.append('-113,"Undefined header"')
        return self.settings.get(header[:-1], "")

    def _frequencies(self) -> Real:
        settings, points = self.settings, int(self.settings["SENS1:SWE:POIN"])
        if settings["SENS1:SWE:TYPE"] == "LIN":
            return np.linspace(float(settings["SENS1:FREQ:STAR"]), float(settings["SENS1:FREQ:STOP"]), points)
        return np.full(points, float(settings["SENS1:FREQ:CW" if self._is_pna else "SOUR1:FREQ:CW"]))

    def _sweep_s(self) -> float:
        return int(self.settings["SENS1:SWE:POIN"]) / float(self.settings["SENS1:BAND"])

    def _sweep(self, count: int) -> None:
        if self.strikes("drop"):
            raise Hangup
        if self.strikes("late"):
            time.sleep(self._late_s + 2 * count * self._sweep_s())
        spoiled = self.strikes("error")
        self._errors += ['-300,"Device-specific error; receiver overload"'] * spoiled
        if self._real_time:
            time.sleep(count * self._sweep_s())
        kept = int(self.settings["SENS1:AVER:COUN"]) if self.settings["SENS1:AVER"] == "1" else 1
        values = self._receiver(self._frequencies()) * self.rf_on * (0.5 if spoiled else 1)
        self._sweeps = [*self._sweeps, *[values] * count][-kept:]

    def _trace(self) -> Complex:
        points, parameter = self._frequencies().size, self.traces[self._selected]
        if parameter in _REFLECTIONS or not self._sweeps:
            return np.full(points, _REFLECTIONS.get(parameter, 9.91e37), complex)
        return np.asarray(np.mean(self._sweeps, axis=0), complex)

    def _numbers(self, values: Real) -> str | bytes:
        if not self.settings["FORM"].startswith("REAL"):
            return ",".join(map(str, values))
        order, size = (
            "<" if self.settings["FORM:BORD"] == "SWAP" else ">",
            8 if "64" in self.settings["FORM"] else 4,
        )
        data = values.astype(f"{order}f{size}").tobytes()
        return f"#{len(str(len(data)))}{len(data)}".encode() + data
