"""The SCPI server of the LibreVNA's program: the same analyser under other words, with no error queue."""

from apertura.devices._simulated.analysers import ScpiServer, Transmission

_SETTINGS = {
    "VNA:SWEEP": "sweep",
    "VNA:SWEEPTYPE": "SENS1:SWE:TYPE",
    "VNA:FREQ:START": "SENS1:FREQ:STAR",
    "VNA:FREQ:STOP": "SENS1:FREQ:STOP",
    "VNA:ACQ:POINTS": "SENS1:SWE:POIN",
    "VNA:ACQ:IFBW": "SENS1:BAND",
    "VNA:ACQ:AVG": "SENS1:AVER:COUN",
    "VNA:STIM:LVL": "SOUR1:POW",
    "DEV:MODE": "mode",
    "DEV:CONN": "device",
}


class LibreVna(ScpiServer):
    """Its source has no switch: it is on while the acquisition runs."""

    def __init__(self, receiver: Transmission, real_time: bool, late_s: float) -> None:
        super().__init__("librevna", receiver, real_time, late_s)
        self.settings |= {"sweep": "FREQUENCY", "mode": "VNA", "device": "simulated", "SENS1:AVER": "1"}

    def _set(self, header: str, argument: str) -> None:
        name, _, parameter = argument.partition(" ")
        if header in ("*CLS", "*OPC"):
            super()._set(header, argument)
        elif header in _SETTINGS:
            self._change(_SETTINGS[header], argument)
        elif header == "VNA:ACQ:RUN":
            self.settings["OUTP"], self._sweeps = "1", []
            self._start(self._averages())
        elif header == "VNA:ACQ:STOP":
            self.settings["OUTP"], self._sweeps_due = "0", 0
        elif header == "VNA:TRAC:NEW":
            self.traces[name] = "S11"
        elif header == "VNA:TRAC:PARAM" and name in self.traces:
            self.traces[name] = parameter
        elif header == "VNA:TRAC:DEL" and name in self.traces:
            del self.traces[name]
        else:
            self._complain("")

    def _query(self, command: str) -> str | bytes:
        header, _, name = command.partition("?")
        match header:
            case "*IDN" | "*OPC" | "*ESR":
                return super()._query(command)
            case "VNA:ACQ:RUN":
                return "TRUE" if self.rf_on else "FALSE"
            case "VNA:CAL:ACTIVE":
                return "SOLT_12"  # it stays on at any frequency
            case "VNA:TRAC:LIST":
                return ",".join(self.traces)
            case "VNA:TRAC:DATA" if not self._sweeps:
                return "EMPTY"
            case "VNA:TRAC:DATA" if name.strip() in self.traces:
                rows = zip(self._frequencies(), self._trace(self.traces[name.strip()]), strict=True)
                return ",".join(f"[{hertz:.0f},{value.real:g},{value.imag:g}]" for hertz, value in rows)
        if header in _SETTINGS:
            return self.settings[_SETTINGS[header]]
        self._complain("")
        return ""
