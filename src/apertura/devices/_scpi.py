"""SCPI over PyVISA. After any failure the link must be reopened: a late reply would answer the next query."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from apertura.devices._protocols import DeviceError, Link
from apertura.engine._base import Real

UNKNOWN = "unknown"

_NO_DATA = 9.9e37
_MOST_ERRORS = 50
_OPERATION_COMPLETE, _ERROR_BITS = 0b1, 0b111100  # of the event status register, IEEE 488.2
_SHORTEST_PAUSE_S, _LONGEST_PAUSE_S = 0.0005, 0.05


def switch_state(reply: str) -> bool | None:
    """Whether a reply means on or off; None if it means neither."""
    states = {"1": True, "ON": True, "TRUE": True, "0": False, "OFF": False, "FALSE": False}
    return states.get(reply.lstrip("+").upper())


def as_number(query: str, reply: str) -> float:
    with suppress(ValueError):
        if abs(number := float(reply)) < _NO_DATA:
            return number
    raise DeviceError(f'{query} was answered with "{reply[:40]}"')


class ScpiLink:
    """Empty commands are left out. With no `next_error` query, errors are read from the event status."""

    def __init__(self, link: Link, next_error: str) -> None:
        self._link, self._next_error = link, next_error
        self._resource: Any = None
        self._last_wait_s = 0.0

    @property
    def is_open(self) -> bool:
        return self._resource is not None

    def open(self) -> None:
        import pyvisa

        self.close()
        address = self._link.address
        # A vendor's library, if there is one, is needed only for buses such as GPIB.
        backend = "@py" if address.upper().startswith("TCPIP") else ""
        try:
            self._resource = pyvisa.ResourceManager(backend).open_resource(
                address,
                open_timeout=round(self._link.timeout_s * 1e3),
                read_termination="\n",
                write_termination="\n",
            )
        except Exception as error:  # pyvisa-py raises a bare Exception when a connection times out
            raise DeviceError(f"{address} cannot be opened ({error})") from error

    def close(self) -> None:
        # Never clear(): on a socket whose peer has gone it does not return.
        resource, self._resource = self._resource, None
        if resource is not None:
            with suppress(Exception):
                resource.close()

    def ask(self, *commands: str, extra_s: float = 0.0, is_logged: bool = True) -> str:
        """Send commands that end in one query, and return its reply."""
        with self._exchange(commands, extra_s, is_logged) as (resource, lines):
            reply = str(resource.query(lines)).strip()
        if is_logged:
            self._link.log(f"< {reply[:200]!r}")
        return reply

    def ask_if_known(self, query: str) -> str:
        """For a query that not every firmware has, and that then goes unanswered."""
        try:
            return self.ask(query)
        except DeviceError:
            self.open()
            self.errors()
            return UNKNOWN

    def tell(self, command: str) -> None:
        with self._exchange((command,)) as (resource, lines):
            resource.write(lines)

    def number(self, query: str) -> float:
        return as_number(query, self.ask(query))

    def numbers(self, *commands: str, count: int, is_binary: bool) -> Real:
        """Little-endian doubles, or text. A wrong type or order gives no error, so the count is checked."""
        with self._exchange(commands) as (resource, lines):
            if is_binary:
                values = np.array(resource.query_binary_values(lines, datatype="d", container=np.array))
            else:
                values = np.array([word.strip("[] \r") for word in resource.query(lines).split(",")], float)
        self._link.log(f"< {values.size} numbers")
        if values.size != count or not (np.abs(values) < _NO_DATA).all():
            raise DeviceError(
                f"{commands[-1]} gave {values.size} numbers where {count} belong, or invalid ones"
            )
        return values

    def errors(self, *commands: str) -> list[str]:
        """Send commands, then empty the error queue."""
        if not self._next_error:
            return _errors_in(int(as_number("*ESR?", self.ask(*commands, "*ESR?"))))
        found: list[str] = []
        reply = self.ask(*commands, self._next_error)
        while reply.split(",")[0].lstrip("+-") != "0" and len(found) < _MOST_ERRORS:
            found.append(reply[:100])
            reply = self.ask(self._next_error)
        return found

    def complete(self, *commands: str, longest_s: float) -> None:
        """Send commands that start a sweep, and wait for its end.

        While *OPC? waits, an instrument serves nothing else, so RF could not be turned off. So we poll.
        """
        started = time.monotonic()
        reply = self.ask(*commands, "*OPC", "*ESR?", extra_s=longest_s)
        while True:
            status, waited_s = int(as_number("*ESR?", reply)), time.monotonic() - started
            if not self._next_error and (errors := _errors_in(status)):
                raise DeviceError(f"it reports the error {errors[0]}")
            if status & _OPERATION_COMPLETE:
                break
            if waited_s > longest_s + self._link.timeout_s:
                raise DeviceError(f"the sweep did not end within {waited_s:.3g} s")
            self._link.check()
            # Sweeps take the same time at each point, so the polls are closest around that time.
            pause_s = abs(self._last_wait_s - waited_s) / 4
            time.sleep(min(max(pause_s, _SHORTEST_PAUSE_S), _LONGEST_PAUSE_S))
            reply = self.ask("*ESR?", extra_s=max(longest_s - waited_s, 0), is_logged=False)
        self._last_wait_s = waited_s

    @contextmanager
    def _exchange(
        self, commands: tuple[str, ...], extra_s: float = 0.0, is_logged: bool = True
    ) -> Iterator[tuple[Any, str]]:
        # A line each, since a ZVA applies settings at the line's end and drops them all if one is bad.
        # One write for all, since a second would wait 40 ms on TCP's Nagle delay.
        lines = "\n".join(command for command in commands if command)
        if self._resource is None:
            raise DeviceError(f"{self._link.address} is not open")
        timeout_s = self._link.timeout_s + extra_s
        if is_logged:
            self._link.log(f"> {lines!r}")
        try:
            self._resource.timeout = timeout_s * 1e3
            yield self._resource, lines
        except BaseException as error:
            self.close()  # also after Ctrl-C, which leaves a reply on its way
            if not isinstance(error, Exception):
                raise
            why = f"no answer within {timeout_s:.3g} s" if "VI_ERROR_TMO" in str(error) else str(error)[:100]
            raise DeviceError(f"{commands[-1]} failed ({why})") from error


def _errors_in(status: int) -> list[str]:
    return [f"event status {status}"] if status & _ERROR_BITS else []
