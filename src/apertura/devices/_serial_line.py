"""A serial port, or a pyserial URL, with a deadline on every wait."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

from apertura.devices._protocols import DeviceError, Link

_POLL_S = 0.02
_LONGEST_REPLY = 1_000_000


class SerialLine:
    def __init__(self, link: Link) -> None:
        self._link, self._buffer = link, b""
        self._port: serial.Serial | None = None
        self._abandoned = False

    def open(self) -> None:
        self.close()
        link, self._buffer = self._link, b""
        try:
            self._port = serial.serial_for_url(
                link.address, link.baud, timeout=_POLL_S, write_timeout=link.timeout_s, exclusive=True
            )
        except (OSError, ValueError) as error:
            raise DeviceError(f"{link.address} cannot be opened ({error})") from error

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            with suppress(OSError):
                port.close()

    def send(self, data: bytes) -> None:
        self._link.log(f"> {data.rstrip()!r}")
        with self._opened() as port:
            port.write(data)

    def line(self, deadline: float) -> str | None:
        """The next line that is not blank, or None at the deadline (of time.monotonic)."""
        while (raw := self.until(b"\n", deadline)) is not None:
            if text := raw.decode("ascii", "ignore").strip(" \t\r\0"):
                return text
        return None

    def lines_until_quiet(self, quiet_s: float) -> Iterator[str]:
        end = time.monotonic() + self._link.timeout_s  # a chatty device is never quiet
        while (text := self.line(min(time.monotonic() + quiet_s, end))) is not None:
            yield text

    def until(self, end: bytes, deadline: float) -> bytes | None:
        while end not in self._buffer:
            if not self._fill(deadline):
                return None
        data, _, self._buffer = self._buffer.partition(end)
        self._link.log(f"< {data[:200].strip()!r}")
        return data

    def exactly(self, count: int, deadline: float) -> bytes | None:
        while len(self._buffer) < count:
            if not self._fill(deadline):
                return None
        data, self._buffer = self._buffer[:count], self._buffer[count:]
        self._link.log(f"< {count} bytes")
        return data

    def discard(self, quiet_s: float) -> None:
        end = time.monotonic() + self._link.timeout_s
        self._buffer = b""
        while self._fill(min(time.monotonic() + quiet_s, end)):
            self._buffer = b""

    def drop_abandoned_reply(self) -> None:
        if self._abandoned:
            self._abandoned = False
            self.discard(0.2)

    def _fill(self, deadline: float) -> bool:
        with self._opened() as port:
            while time.monotonic() < deadline and len(self._buffer) < _LONGEST_REPLY:
                try:
                    self._link.check()
                except BaseException:
                    self._abandoned = True
                    raise
                if first := port.read(1):
                    port.timeout = 0  # take what has arrived; in_waiting does not count it on every URL
                    self._buffer += first + port.read(65_536)
                    port.timeout = _POLL_S
                    return True
        return False

    @contextmanager
    def _opened(self) -> Iterator[serial.Serial]:
        if self._port is None:
            raise DeviceError(f"{self._link.address} is not open")
        try:
            yield self._port
        except OSError as error:
            raise DeviceError(f"the link to {self._link.address} broke ({error})") from error
