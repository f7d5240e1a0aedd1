"""SCPI analysers on channel 1. Never *RST: it would discard the operator's calibration and reset the power."""

import re
from collections.abc import Mapping

import numpy as np

from apertura.devices._dialects import Dialect
from apertura.devices._protocols import DeviceError, Link, Readback, Refused, Sweep
from apertura.devices._scpi import ScpiLink, as_number, switch_state
from apertura.devices._scpi_checks import (
    calibration,
    calibration_warnings,
    highest_power,
    ports_of,
    require_ports,
)
from apertura.engine._base import Complex, Real

# For an analyser that does not tell its sweep time: generous, since it only sets a deadline.
_RETUNING_S = 0.001


class ScpiAnalyser:
    def __init__(self, dialect: Dialect, link: Link) -> None:
        self.warnings: list[str] = []
        self._dialect, self._scpi = dialect, ScpiLink(link, dialect.next_error)
        self._identity, self._sweep = "", Sweep(0, 0, 0)
        self._points, self._sweep_s = 0, 0.0
        self._rf_on = self._is_sweeping = False
        # These outlive a reconnection, after which the instrument has our settings and not the operator's.
        self._as_found: dict[str, str] = {}
        self._calibration_found = ""
        self._our_traces: set[str] = set()

    def connect(self) -> str:
        dialect = self._dialect
        self._scpi.open()
        # A scan that was killed may have left a sweep running.
        self._identity = self._scpi.ask(dialect.rf_off, dialect.abort, "*CLS", "*IDN?")
        self._is_sweeping = False
        if self._identity.count(",") < 3:
            raise DeviceError(f'*IDN? was answered with "{self._identity[:40]}"')
        self.set_rf(False)
        for query, bad_reply, message in dialect.refusals:
            if re.fullmatch(bad_reply, self._scpi.ask(query)):
                raise Refused(message)
        return self._identity

    def configure(self, sweep: Sweep) -> Readback:
        dialect, scpi = self._dialect, self._scpi
        self._sweep, ports = sweep, ports_of(sweep.parameters)
        require_ports(scpi, dialect, sweep.parameters)
        self._calibration_found = self._calibration_found or calibration(scpi, dialect)
        self._make_traces()
        self._change(self._settings())
        # If CW has no single point, several are averaged.
        self._points = round(scpi.number(dialect.points + "?"))
        if self._points != sweep.points and sweep.points > 1:
            raise Refused(f"it set {self._points} points, not {sweep.points}. Ask for a count that it takes")
        hertz = self._frequencies()
        bandwidth_hz, power_dbm = scpi.number(dialect.bandwidth + "?"), scpi.number(dialect.power + "?")
        if dialect.sweep_time:
            self._sweep_s = scpi.number(dialect.sweep_time)
        else:
            self._sweep_s = len(ports) * self._points * (1 / max(bandwidth_hz, 1) + _RETUNING_S)
        highest_dbm, self.warnings = highest_power(scpi, dialect, ports, power_dbm, hertz.max())
        state = calibration(scpi, dialect)
        self.warnings += calibration_warnings(self._calibration_found, state, self._may_extrapolate(hertz))
        return Readback(hertz, bandwidth_hz, power_dbm, state, highest_power_dbm=highest_dbm)

    def set_rf(self, on: bool) -> None:
        dialect = self._dialect
        commands = [dialect.rf_on if on else dialect.rf_off, *self._end_of_halted_sweep()]
        if switch_state(self._scpi.ask(*commands, dialect.rf_state)) is not on:
            raise DeviceError(f"RF did not go {'on' if on else 'off'}")
        self._rf_on, self._is_sweeping = on, False

    def measure(self) -> Complex:
        dialect, sweep = self._dialect, self._sweep
        if dialect.trigger == dialect.rf_on and not self._rf_on:
            raise Refused("it cannot sweep with RF off")
        self._take_sweeps()
        traces = [
            self._scpi.numbers(
                dialect.select_trace.format(**trace),
                dialect.read_trace.format(**trace),
                count=dialect.numbers_per_point * self._points,
                is_binary=dialect.is_binary,
            )
            for trace in self._traces()
        ]
        if errors := self._scpi.errors():
            raise DeviceError(f"it reports the error {errors[0]}")
        numbers = np.reshape(traces, (len(traces), sweep.points, -1, dialect.numbers_per_point))
        return np.asarray((numbers[..., -2] + 1j * numbers[..., -1]).mean(axis=2))

    def restore(self) -> None:
        dialect, errors = self._dialect, []
        if self._as_found or self._our_traces:
            if not self._scpi.is_open or self._is_sweeping:
                self.connect()
            deletions = [dialect.delete_trace.format(name=name) for name in sorted(self._our_traces)]
            settings = [f"{header} {value}" for header, value in reversed(self._as_found.items())]
            errors = self._scpi.errors(*deletions, *settings)
            self._as_found, self._our_traces = {}, set()
            if self._calibration_found.startswith("on") and calibration(self._scpi, dialect) == "off":
                errors += self._scpi.errors(dialect.calibration_on)
        self._calibration_found = ""
        if dialect.go_to_local:
            self._scpi.tell(dialect.go_to_local)
        if errors:
            raise DeviceError(f"it reports the error {errors[0]}")

    def close(self) -> None:
        self._scpi.close()

    def _traces(self) -> list[dict[str, object]]:
        return [
            {"name": f"Apertura{parameter}", "number": number, "parameter": parameter}
            for number, parameter in enumerate(self._sweep.parameters, 1)
        ]

    def _make_traces(self) -> None:
        dialect, traces = self._dialect, self._traces()
        if dialect.trace_count:
            # Never fewer than there are: that would discard the operator's.
            count = max(len(traces), round(self._scpi.number(dialect.trace_count + "?")))
            self._change({dialect.trace_count: count})
            self._change({dialect.trace_parameter.format(**trace): trace["parameter"] for trace in traces})
        else:
            listed = self._scpi.ask(dialect.list_traces).upper()
            for trace in traces:
                name = str(trace["name"])
                if name.upper() not in listed:
                    for command in dialect.add_trace:
                        self._send(command.format(**trace))
                self._our_traces.add(name)
        self._send(dialect.select_trace.format(**traces[0]))

    def _settings(self) -> dict[str, object]:
        dialect, sweep = self._dialect, self._sweep
        fixed = dict(dialect.settings)
        for model, extra in dialect.model_settings.items():
            if model in self._identity:
                fixed |= extra
        words = {"averages": sweep.averages, "averaging": "ON" if sweep.averages > 1 else "OFF"}
        settings: dict[str, object] = {header: value.format(**words) for header, value in fixed.items()}
        if sweep.points == 1 and dialect.cw:
            settings |= {dialect.sweep_type: dialect.cw_type, dialect.cw: sweep.start_hz}
        else:
            stop_hz = sweep.stop_hz if sweep.points > 1 else sweep.start_hz
            settings |= {dialect.sweep_type: "LIN", dialect.start: sweep.start_hz, dialect.stop: stop_hz}
        settings |= {
            dialect.points: sweep.points,
            dialect.bandwidth: sweep.if_bandwidth_hz,
            dialect.power: sweep.power_dbm,
        }
        return {header: value for header, value in settings.items() if value is not None}

    def _change(self, settings: Mapping[str, object]) -> None:
        # All are read before any is set, since one setting can move another.
        for header in settings:
            if header not in self._as_found:
                self._as_found[header] = self._scpi.ask(header + "?")
        for header, value in settings.items():
            if (header, value) != (self._dialect.points, 1):
                self._send(f"{header} {value}")
            elif self._scpi.errors(f"{header} 1"):
                self._send(f"{header} 2")

    def _send(self, command: str) -> None:
        if errors := self._scpi.errors(command):
            raise Refused(
                f"{command} was refused with {errors[0]}. Check the sweep against the instrument's range"
            )

    def _frequencies(self) -> Real:
        dialect, scpi = self._dialect, self._scpi
        if self._sweep.points == 1:  # the stimulus axis is then not in Hz
            return np.array([scpi.number((dialect.cw or dialect.start) + "?")])
        if dialect.frequencies:
            return scpi.numbers(dialect.frequencies, count=self._points, is_binary=dialect.is_binary)
        return np.linspace(scpi.number(dialect.start + "?"), scpi.number(dialect.stop + "?"), self._points)

    def _may_extrapolate(self, hertz: Real) -> bool:
        """Where the instrument does not judge its calibration, the range that it had stands for the calibrated one."""
        dialect, found = self._dialect, self._as_found
        if dialect.calibration_details or dialect.start not in found:
            return False
        start_hz, stop_hz = (as_number(f"{end}?", found[end]) for end in (dialect.start, dialect.stop))
        return bool(hertz.min() < start_hz - 1 or hertz.max() > stop_hz + 1)

    def _take_sweeps(self) -> None:
        dialect, averages = self._dialect, self._sweep.averages
        trigger = dialect.averaged_trigger if averages > 1 and dialect.averaged_trigger else dialect.trigger
        # Without the clear, the average would blend this point with earlier positions of the probe.
        first = [*self._end_of_halted_sweep(), dialect.clear_average]
        self._is_sweeping = True
        for _ in range(averages if dialect.triggers_each_sweep else 1):
            self._scpi.complete(*first, trigger, longest_s=2 * self._sweep_s * averages)
            first = []
        self._is_sweeping = False

    def _end_of_halted_sweep(self) -> list[str]:
        """Without *CLS, the end of that sweep would be taken for the end of the next."""
        return [self._dialect.abort, "*CLS"] if self._is_sweeping else []
