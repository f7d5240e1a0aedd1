"""One simulated device on a loopback port."""

import select
import socket
import threading
from contextlib import suppress


class Hangup(Exception):
    """The connection ends here, by either side."""


class Wire:
    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self.buffer = b""

    def send(self, data: str | bytes) -> None:
        self._connection.sendall(data.encode() if isinstance(data, str) else data)

    def receive(self, timeout_s: float | None = None) -> None:
        """Add what arrives within the time to `buffer`."""
        if select.select([self._connection], [], [], timeout_s)[0]:
            if not (data := self._connection.recv(65_536)):
                raise Hangup
            self.buffer += data

    def line(self, end: bytes = b"\n") -> str:
        while end not in self.buffer:
            self.receive()
        line, _, self.buffer = self.buffer.partition(end)
        return line.decode("ascii", "replace").strip()

    def take(self, count: int) -> bytes:
        while len(self.buffer) < count:
            self.receive()
        data, self.buffer = self.buffer[:count], self.buffer[count:]
        return data


class Device:
    """Serves one connection after another, as a port does. Its state outlives them.

    A name added to `faults` strikes once, at the next chance.
    """

    def __init__(self) -> None:
        self.faults: set[str] = set()
        self.received: list[str] | None = None  # set a list to record the commands
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port: int = self._listener.getsockname()[1]
        self._closed = threading.Event()
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def strikes(self, fault: str) -> bool:
        armed = fault in self.faults
        self.faults.discard(fault)
        return armed

    def record(self, command: str) -> None:
        if self.received is not None:
            self.received.append(command)

    def serve(self, wire: Wire) -> None:
        raise NotImplementedError

    def _accept(self) -> None:
        with self._listener:
            while not self._closed.is_set():
                if select.select([self._listener], [], [], 0.1)[0]:
                    with suppress(Hangup, OSError), self._listener.accept()[0] as connection:
                        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                        self.serve(Wire(connection))
