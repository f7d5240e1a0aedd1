"""SCPI over PyVISA. After any failure the link must be reopened: a late reply would answer the next query."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from apertura.devices._protocols import DeviceError, Link
from apertura.engine._base import Real

_NO_DATA = 9.9e37
_MOST_ERRORS = 50


class ScpiLink:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._resource: Any = None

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

    def ask(self, *commands: str, extra_s: float = 0.0) -> str:
        """Commands that end in a query, as one line: a separate write would wait 40 ms on TCP's Nagle delay."""
        with self._exchange(commands, extra_s) as (resource, line):
            reply = str(resource.query(line)).strip()
        self._link.log(f"< {reply[:200]!r}")
        return reply

    def ask_if_known(self, query: str) -> str:
        """For a query that not every firmware has, and that then goes unanswered."""
        try:
            return self.ask(query)
        except DeviceError:
            self.open()
            self.errors()
            return "unknown"

    def tell(self, command: str) -> None:
        with self._exchange((command,), 0) as (resource, line):
            resource.write(line)

    def number(self, query: str) -> float:
        reply = self.ask(query)
        try:
            return float(reply)
        except ValueError:
            raise DeviceError(f'{query} was answered with "{reply[:40]}"') from None

    def doubles(self, *commands: str, count: int) -> Real:
        """A block of little-endian doubles. A wrong type or order gives no error, so the count is checked."""
        with self._exchange(commands, 0) as (resource, line):
            values = np.array(resource.query_binary_values(line, datatype="d", container=np.array))
        self._link.log(f"< {values.size} numbers")
        if values.size != count or not (np.abs(values) < _NO_DATA).all():
            raise DeviceError(
                f"{commands[-1]} gave {values.size} numbers where {count} belong, or invalid ones"
            )
        return values

    def errors(self, *commands: str) -> list[str]:
        """Send commands, then empty the error queue."""
        found: list[str] = []
        reply = self.ask(*commands, "SYST:ERR?")
        while reply.split(",")[0].lstrip("+-") != "0" and len(found) < _MOST_ERRORS:
            found.append(reply[:100])
            reply = self.ask("SYST:ERR?")
        return found

    @contextmanager
    def _exchange(self, commands: tuple[str, ...], extra_s: float) -> Iterator[tuple[Any, str]]:
        line = ";".join(command if command.startswith("*") else ":" + command for command in commands).lstrip(
            ":"
        )
        if self._resource is None:
            raise DeviceError(f"{self._link.address} is not open")
        timeout_s = self._link.timeout_s + extra_s
        self._link.log(f"> {line!r}")
        try:
            self._resource.timeout = timeout_s * 1e3
            yield self._resource, line
        except BaseException as error:
            self.close()  # also after Ctrl-C, which leaves a reply on its way
            if not isinstance(error, Exception):
                raise
            why = f"no answer within {timeout_s:.3g} s" if "VI_ERROR_TMO" in str(error) else str(error)[:100]
            raise DeviceError(f"{commands[-1]} failed ({why})") from error
