"""SCPI analysers that measure whatever a callback says is at their receiver."""

import re
import time
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from apertura.devices._simulated.server import Device, Hangup, Wire
from apertura.engine._base import Complex, Real

Transmission: TypeAlias = Callable[[Real], Complex]
"""The transmission at some frequencies, with the probe where it is at this moment."""

_REFLECTIONS = {"S11": 0.1 + 0.05j, "S22": -0.2j, "S33": 0.15, "S44": -0.1}
_OPERATION_COMPLETE, _COMMAND_ERROR = 1, 32
_SHARED = {
    "OUTP": "1",
    "FORM:DATA": "ASC",
    "FORM:BORD": "NORM",
    "SENS1:SWE:TYPE": "LIN",
    "SENS1:FREQ:STAR": "1e7",
    "SENS1:FREQ:STOP": "4e10",
    "SENS1:SWE:POIN": "201",
    "SENS1:BAND": "10000",
    "SOUR1:POW": "-10",
    "SENS1:AVER": "0",
    "SENS1:AVER:COUN": "1",
    "SENS1:CORR:STAT": "1",
}
_ROHDE_SCHWARZ = {
    "INIT1:CONT": "1",
    "TRIG1:SOUR": "IMM",
    "SENS1:SWE:COUN": "1",
    "SOUR1:FREQ:CW": "1e9",
    "SOUR1:POW1:OFFS": "0,CPAD",
    "SOUR1:POW2:OFFS": "0,CPAD",
    "SOUR1:POW1:SLOP": "0",
    "SOUR1:POW2:SLOP": "0",
}
_SLOPE = {"SOUR1:POW:SLOP": "0", "SOUR1:POW:SLOP:STAT": "0"}
_PNA = _SLOPE | {
    "SENS1:SWE:MODE": "CONT",
    "TRIG:SOUR": "IMM",
    "SENS1:SWE:GRO:COUN": "1",
    "SENS1:FREQ:CW": "1e9",
    "SOUR1:POW:COUP": "1",
    "SOUR1:POW2": "-10",
}
_ENA = _SLOPE | {
    "INIT1:CONT": "1",
    "TRIG:SOUR": "INT",
    "CALC1:PAR:COUN": "1",
    **{f"CALC1:PAR{number}:DEF": "S11" for number in range(1, 5)},
    "SOUR1:POW:PORT:COUP": "1",
    "SOUR1:POW:PORT1": "-10",
    "SOUR1:POW:PORT2": "-10",
}
_MODELS = {
    "zva": ("Rohde&Schwarz,ZVA40-2Port,simulated,3.60", _ROHDE_SCHWARZ | {"INIT1:SCOP": "ALL"}),
    "znb": ("Rohde-Schwarz,ZNB40-2Port,simulated,3.45", _ROHDE_SCHWARZ | {"SENS1:AVER:MODE": "FLAT"}),
    "pna": ("Keysight Technologies,N5224B,simulated,A.14", _PNA),
    "ena": ("Agilent Technologies,E5071C,simulated,B.13", _ENA),
    "cmt": ("CMT,S5243,simulated,22.1/1", _ENA | {"TRIG:AVER": "0"}),
    "librevna": ("LibreVNA,LibreVNA-GUI,simulated,1.6", {}),
}
_PORT_COUNT = {
    "zva": "INST:PORT:COUN",
    "znb": "INST:PORT:COUN",
    "pna": "SYST:CAP:HARD:PORT:COUN",
    "ena": "SERV:PORT:COUN",
    "cmt": "SERV:PORT:COUN",
}
_OF_PORT_2 = re.compile(r"(SOUR1:POW|SOUR1:POW:PORT)2(.*)")
_SYNONYMS = {"FORM": "FORM:DATA", "SENS1:BWID": "SENS1:BAND", "SOUR1:POW1": "SOUR1:POW"}


class ScpiServer(Device):
    """It wakes with RF on, ASCII transfer, and an average that runs on from sweep to sweep.

    Its calibration goes off outside `calibrated_hz`, and is in doubt at another bandwidth than
    `calibrated_bandwidth_hz`, if that is set. Every transmission reads `receiver`, but for those that
    `other_receivers` names.
    """

    def __init__(self, model: str, receiver: Transmission, real_time: bool, late_s: float) -> None:
        self._model, self._receiver, self._real_time, self._late_s = model, receiver, real_time, late_s
        self._identity, own = _MODELS[model]
        self.settings, self.traces = _SHARED | own, {"Trc1": "S21"}
        self.ports, self.other_receivers = 2, dict[str, Transmission]()
        self.calibrated_hz = (1e7, 4e10)
        self.calibrated_bandwidth_hz: float | None = None
        self._is_rohde_schwarz, self._numbers_its_traces = model in ("zva", "znb"), model in ("ena", "cmt")
        self._selected = "1" if self._numbers_its_traces else "Trc1"
        self._errors, self._sweeps = list[str](), list[Complex]()
        self._sweeps_due, self._sweep_ends_at = 0, 0.0
        self._event_status, self._reports_completion, self._is_late = 0, False, False
        super().__init__()

    @property
    def rf_on(self) -> bool:
        return self.settings["OUTP"] == "1"

    @property
    def is_sweeping(self) -> bool:
        return self._sweeps_due > 0

    def fit_four_ports(self) -> None:
        self.ports, self._identity = 4, self._identity.replace("2Port", "4Port")
        for header, value in list(self.settings.items()):
            if found := _OF_PORT_2.fullmatch(header):
                self.settings |= {f"{found[1]}{port}{found[2]}": value for port in (3, 4)}

    def serve(self, wire: Wire) -> None:
        while True:
            if reply := self.answer(wire.line()):
                if self._is_late:  # the reply comes only when the other side has given up
                    self._is_late = False
                    wire.receive(self._late_s + 60)
                wire.send(reply)

    def answer(self, line: str) -> bytes:
        """As on a ZVA, settings take effect at the line's end, and one bad item cancels them all."""
        self._catch_up()
        commands = [command.lstrip(":") for command in line.split(";")]
        for command in commands:
            self.record(command)
        replies = [self._query(command) for command in commands if "?" in command]
        before = dict(self.settings), len(self._errors)
        for command in commands:
            if "?" not in command:
                header, _, argument = command.partition(" ")
                self._set(header, argument)
        if len(commands) > 1 and len(self._errors) > before[1]:
            self.settings |= before[0]
        answered = [reply.encode() if isinstance(reply, str) else reply for reply in replies if reply]
        return b";".join(answered) + b"\n" if answered else b""

    def _set(self, header: str, argument: str) -> None:
        header = _SYNONYMS.get(header, header)
        if header == "*CLS":
            self._errors, self._event_status, self._reports_completion = [], 0, False
        elif header == "*OPC":
            self._reports_completion = True
        elif header == "ABOR":
            self._sweeps_due = 0
        elif (ports := re.search(r"S(\d)(\d)'?$", argument)) and int(max(ports.groups())) > self.ports:
            self._complain('-224,"Illegal parameter value"')
        elif header == "SENS1:AVER:CLE":
            self._sweeps.clear()
        elif count := self._sweeps_triggered(header, argument):
            self._start(count)
        elif header in self.settings:
            self._change(header, argument)
        elif not self._edit_traces(header, argument) and not (header == "@LOC" and self._is_rohde_schwarz):
            self._complain('-113,"Undefined header"')

    def _sweeps_triggered(self, header: str, argument: str) -> int:
        settings = self.settings
        if header == "INIT1:IMM" and self._is_rohde_schwarz:
            return int(settings["SENS1:SWE:COUN"])
        if header == "SENS1:SWE:MODE" and self._model == "pna":
            return {"SING": 1, "GRO": int(settings["SENS1:SWE:GRO:COUN"])}.get(argument, 0)
        if header == "TRIG:SING" and settings.get("TRIG:SOUR") == "BUS" and settings["INIT1:CONT"] == "1":
            return self._averages() if settings.get("TRIG:AVER") == "1" else 1
        return 0

    def _edit_traces(self, header: str, argument: str) -> bool:
        """Return whether the command was a good one about traces."""
        if self._numbers_its_traces:
            chosen = re.fullmatch(r"CALC1:PAR(\d):SEL", header)
            if not chosen or int(chosen[1]) > int(self.settings["CALC1:PAR:COUN"]):
                return False
            self._selected = chosen[1]
            return True
        name, _, parameter = argument.replace("'", "").partition(",")
        define = "CALC1:PAR:EXT" if self._model == "pna" else "CALC1:PAR:SDEF"
        if header == define and name not in self.traces:
            self.traces[name] = parameter
        elif header == "CALC1:PAR:SEL" and name in self.traces:
            self._selected = name
        elif header == "CALC1:PAR:DEL" and name in self.traces:
            del self.traces[name]
        else:
            return False
        return True

    def _change(self, header: str, argument: str) -> None:
        if ":FREQ:" in header and not 1e7 <= float(argument) <= 4e10:
            self._complain('-222,"Data out of range"')
            return
        if ":FREQ:" in header and not self.calibrated_hz[0] <= float(argument) <= self.calibrated_hz[1]:
            self.settings["SENS1:CORR:STAT"] = "0"
        if header == "SENS1:BAND":
            steps = [digit * 10**exponent for exponent in range(7) for digit in (1, 2, 5)]
            argument = str(min(steps, key=lambda step: abs(step - float(argument))))
        if header == "SENS1:SWE:POIN" and self._model in ("ena", "cmt", "librevna"):
            argument = str(max(int(argument), 2))
        self.settings[header] = {"ON": "1", "OFF": "0"}.get(argument, argument)

    def _complain(self, error: str) -> None:
        self._errors.append(error)
        self._event_status |= _COMMAND_ERROR

    def _query(self, command: str) -> str | bytes:
        header = command.partition("?")[0]
        sign = "+" if self._model in ("pna", "ena") else ""
        match header:
            case "*IDN":
                return self._identity
            case "*OPC":  # nothing else is served meanwhile, not even a new connection
                time.sleep(max(self._sweep_ends_at - time.monotonic(), 0) if self.is_sweeping else 0)
                self._catch_up()
                return f"{sign}1"
            case "*ESR":
                status, self._event_status = self._event_status, 0
                return f"{sign}{status}"
            case _ if header == _PORT_COUNT.get(self._model):
                return f"{sign}{self.ports}"
            case "SYST:ERR":
                return self._errors.pop(0) if self._errors else f'{sign}0,"No error"'
            case "SENS1:SWE:TIME" if self._model != "cmt":
                return str(self._sweep_s())
            case "SENS1:CORR:SST" if self._is_rohde_schwarz:
                return f"'{self._calibration_label()}'"
            case "SENS1:CORR:DATE" if self._is_rohde_schwarz:
                return "'simulated'"
            case "CALC1:PAR:CAT" | "CALC1:PAR:CAT:EXT" if not self._numbers_its_traces:
                return "'" + ",".join(f"{name},{parameter}" for name, parameter in self.traces.items()) + "'"
            case "CALC1:DATA:STIM" if self._is_rohde_schwarz:
                return self._numbers(self._frequencies())
            case "SENS1:FREQ:DATA" if self._numbers_its_traces:
                return self._numbers(self._frequencies())
            case "CALC1:DATA" if not self._numbers_its_traces:
                return self._numbers(self._trace(self.traces[self._selected]).view(np.float64))
            case "CALC1:DATA:SDAT" if self._numbers_its_traces:
                parameter = self.settings[f"CALC1:PAR{self._selected}:DEF"]
                return self._numbers(self._trace(parameter).view(np.float64))
        header = _SYNONYMS.get(header, header)
        if header not in self.settings:
            self._complain('-113,"Undefined header"')
        return self.settings.get(header, "")

    def _calibration_label(self) -> str:
        if self.settings["SENS1:CORR:STAT"] == "0":
            return "Cal Off"
        return "Cal" if self.calibrated_bandwidth_hz in (None, float(self.settings["SENS1:BAND"])) else "Ca?"

    def _frequencies(self) -> Real:
        settings, points = self.settings, int(self.settings["SENS1:SWE:POIN"])
        if settings["SENS1:SWE:TYPE"] == "LIN":
            return np.linspace(float(settings["SENS1:FREQ:STAR"]), float(settings["SENS1:FREQ:STOP"]), points)
        return np.full(points, float(settings["SENS1:FREQ:CW" if self._model == "pna" else "SOUR1:FREQ:CW"]))

    def _sweep_s(self) -> float:
        return int(self.settings["SENS1:SWE:POIN"]) / float(self.settings["SENS1:BAND"])

    def _averages(self) -> int:
        return int(self.settings["SENS1:AVER:COUN"]) if self.settings["SENS1:AVER"] == "1" else 1

    def _start(self, count: int) -> None:
        if self.strikes("drop"):
            raise Hangup
        self._is_late = self.strikes("late")
        self._sweeps_due = count
        self._sweep_ends_at = time.monotonic() + (count * self._sweep_s() if self._real_time else 0)

    def _catch_up(self) -> None:
        """Finish the sweeps whose time is up. Until then the traces hold what they held before."""
        if self.is_sweeping and time.monotonic() >= self._sweep_ends_at:
            receivers = self._receiver, *self.other_receivers.values()
            values = np.array([receiver(self._frequencies()) for receiver in receivers]) * self.rf_on
            if self.strikes("error"):
                self._complain('-300,"Device-specific error; receiver overload"')
                values = values / 2
            self._sweeps = [*self._sweeps, *[values] * self._sweeps_due][-self._averages() :]
            self._sweeps_due = 0
        if self._reports_completion and not self.is_sweeping:
            self._event_status |= _OPERATION_COMPLETE
            self._reports_completion = False

    def _trace(self, parameter: str) -> Complex:
        if parameter in _REFLECTIONS or not self._sweeps:
            return np.full(self._frequencies().size, _REFLECTIONS.get(parameter, 9.91e37), complex)
        others = list(self.other_receivers)
        row = 1 + others.index(parameter) if parameter in others else 0
        return np.asarray(np.mean(self._sweeps, axis=0)[row], complex)

    def _numbers(self, values: Real) -> str | bytes:
        form = self.settings["FORM:DATA"]
        # Copper Mountain's socket has no binary transfer.
        if not form.startswith("REAL") or self._model == "cmt":
            return ",".join(map(str, values))
        order = "<" if self.settings["FORM:BORD"] == "SWAP" else ">"
        size = 8 if form == ("REAL" if self._model == "ena" else "REAL,64") else 4
        data = values.astype(f"{order}f{size}").tobytes()
        return f"#{len(str(len(data)))}{len(data)}".encode() + data
