"""SCPI spectrum analysers and power meters that read the power of whatever a callback says is at their input."""

import time

import numpy as np

from apertura.devices._simulated.analysers import Transmission
from apertura.devices._simulated.server import Device, Hangup, Wire

_NOT_A_NUMBER = "9.91E37"
_METER_READING_S = 0.005
_ANY = {"INIT:CONT": "1", "TRIG:SOUR": "IMM", "FORM": "REAL,32"}
_SPECTRUM = _ANY | {
    "FREQ:CENT": "13e9",
    "FREQ:SPAN": "26e9",
    "BAND": "3e6",
    "BAND:AUTO": "1",
    "BAND:VID": "3e6",
    "BAND:VID:AUTO": "1",
    "SWE:TIME": "0.08",
    "SWE:TIME:AUTO": "1",
    "SWE:POIN": "101",
}
_METER = _ANY | {
    "SENS:FREQ": "5e7",
    "UNIT:POW": "DBM",
    "SENS:AVER:COUN": "4",
    "SENS:AVER:COUN:AUTO": "1",
    "SENS:AVER:STAT": "1",
}
_FSW = {
    "DET": "APE",
    "DET:AUTO": "1",
    "SWE:COUN": "0",
    "DISP:WIND:TRAC1:MODE": "MAXH",
    "CALC:UNIT:POW": "DBUV",
}
_X_SERIES = {
    "DET:TRAC1": "NORM",
    "DET:TRAC1:AUTO": "1",
    "AVER:TYPE": "LOG",
    "AVER:TYPE:AUTO": "1",
    "AVER:COUN": "100",
    "TRAC1:TYPE": "MAXH",
    "TRAC1:UPD": "1",
    "UNIT:POW": "DBUV",
}
# The identity, the settings, the register that doubts a reading, and its bit for an overload.
_MODELS = {
    "fsw": ("Rohde&Schwarz,FSW-43,simulated,5.00", _SPECTRUM | _FSW, "STAT:QUES:POW", 2),
    "x-series": ("Keysight Technologies,N9020B,simulated,A.33", _SPECTRUM | _X_SERIES, "STAT:QUES:INT", 4),
    "nrp": (
        "ROHDE&SCHWARZ,NRP40SN,simulated,02.40",
        _METER | {"SENS:FUNC": '"POW:AVG"', "SENS:AVER:TCON": "MOV"},
        "STAT:QUES:POW",
        1,
    ),
    "epm": (
        "Keysight Technologies,N1913A,simulated,A1.01",
        _METER | {"TRIG:DEL:AUTO": "0"},
        "STAT:QUES:POW",
        1,
    ),
}


class LevelServer(Device):
    """It wakes running freely, in maximum hold or with a moving average, so that a careless reading is stale.

    A transmission of 1 reads 0 dBm. Its range is from `lowest_dbm` to `highest_dbm`. The fault "error" is a brief
    overload, and "nan" a reading that is not a number.
    """

    def __init__(self, model: str, receiver: Transmission, real_time: bool, late_s: float) -> None:
        self._receiver, self._real_time, self._late_s = receiver, real_time, late_s
        self._identity, settings, self._register, self._overload_bit = _MODELS[model]
        self.settings, self._is_meter = dict(settings), "SENS:FREQ" in settings
        self.lowest_dbm, self.highest_dbm = -190.0, 20.0
        self._errors, self._milliwatts = list[str](), 1.0
        self._ends_at: float | None = None
        self._event = self._condition = 0
        self._reports_completion = self._is_complete = self._is_late = False
        super().__init__()

    def serve(self, wire: Wire) -> None:
        while True:
            self.record(command := wire.line())
            self._catch_up()
            header, _, argument = command.partition(" ")
            if not header.endswith("?"):
                self._set(header, argument)
            elif reply := self._query(header[:-1]):
                if self._is_late:  # the reply comes only when the other side has given up
                    self._is_late = False
                    wire.receive(self._late_s + 60)
                wire.send(f"{reply}\n")

    def _set(self, header: str, argument: str) -> None:
        if header == "*CLS":
            self._errors, self._event, self._reports_completion, self._is_complete = [], 0, False, False
        elif header == "*OPC":
            self._reports_completion = True
        elif header == "ABOR":
            self._ends_at = None
        elif header == "INIT":
            self._start()
        elif header not in self.settings:
            self._errors.append('-113,"Undefined header"')
        elif header in ("FREQ:CENT", "SENS:FREQ") and not 1e7 <= float(argument) <= 4e11:
            self._errors.append('-222,"Data out of range"')
        else:
            self.settings[header] = {"ON": "1", "OFF": "0"}.get(argument, argument)
            if f"{header}:AUTO" in self.settings:
                self.settings[f"{header}:AUTO"] = "0"

    def _query(self, header: str) -> str:
        if header == "*IDN":
            return self._identity
        if header == "*ESR":
            is_complete, self._is_complete = self._is_complete, False
            return str(int(is_complete))
        if header == "SYST:ERR":
            return self._errors.pop(0) if self._errors else '0,"No error"'
        if header == f"{self._register}:EVEN":
            event, self._event = self._event, 0
            return str(event)
        if header == f"{self._register}:COND":
            return str(self._condition)
        if header == ("FETC" if self._is_meter else "TRAC"):
            return self._reading()
        if header not in self.settings:
            self._errors.append('-113,"Undefined header"')
        return self.settings.get(header, "")

    def _start(self) -> None:
        settings = self.settings
        if settings["INIT:CONT"] == "1":
            self._errors.append('-213,"Init ignored"')
            return
        if self.strikes("drop"):
            raise Hangup
        self._is_late = self.strikes("late")
        seconds = float(settings.get("SWE:TIME") or int(settings["SENS:AVER:COUN"]) * _METER_READING_S)
        self._ends_at = time.monotonic() + (seconds if self._real_time else 0)

    def _catch_up(self) -> None:
        """Finish a reading whose time is up. Until then the instrument holds the one before."""
        if self._ends_at is not None and time.monotonic() >= self._ends_at:
            self._ends_at, self._milliwatts = None, self._with_the_past(self._detected())
        if self._reports_completion and self._ends_at is None:
            self._reports_completion, self._is_complete = False, True

    def _detected(self) -> float:
        hertz = float(self.settings["SENS:FREQ" if self._is_meter else "FREQ:CENT"])
        milliwatts = float(np.abs(self._receiver(np.array([hertz]))[0]) ** 2)
        highest, overload = 10 ** (self.highest_dbm / 10), 1 << self._overload_bit
        condition = overload if milliwatts > highest else 0
        self._event |= condition & ~self._condition  # an event is a change of the condition
        self._condition = condition
        if self.strikes("error"):
            self._event |= overload
            milliwatts /= 2
        if milliwatts < 10 ** (self.lowest_dbm / 10):
            return -1e-9 if self._is_meter else 1e-100  # a meter's zero is never exact
        return min(milliwatts, highest)

    def _with_the_past(self, milliwatts: float) -> float:
        settings = self.settings
        if settings.get("TRAC1:UPD") == "0":
            return self._milliwatts
        if "MAXH" in settings.values():
            return max(milliwatts, self._milliwatts)
        if settings.get("SENS:AVER:TCON") == "MOV" or settings.get("TRIG:DEL:AUTO") == "0":
            return self._milliwatts + (milliwatts - self._milliwatts) / int(settings["SENS:AVER:COUN"])
        return milliwatts

    def _reading(self) -> str:
        settings = self.settings
        if settings["FORM"] != "ASC":
            return "#14\x01\x02\x03\x04"
        unit = settings.get("UNIT:POW") or settings["CALC:UNIT:POW"]
        dbm = 10 * np.log10(max(self._milliwatts, 1e-100))
        level = {"W": self._milliwatts / 1e3, "DBM": dbm, "DBUV": dbm + 107}[unit]
        numbers = [f"{level:.9E}"] * int(settings.get("SWE:POIN", 1))
        if self.strikes("nan"):
            numbers[-1] = _NOT_A_NUMBER
        return ",".join(numbers)
