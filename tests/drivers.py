"""Connecting a driver in a test, and a device that says what it is told to."""

from apertura.devices import Link
from apertura.devices._registry import driver
from apertura.devices._simulated.server import Device


def connected(role, name, address):
    device = driver(role, name)(Link(address, timeout_s=0.5))
    device.connect()
    return device


class Script(Device):
    """Answers as another firmware's documentation says, and not as our simulator does."""

    def __init__(self, replies):
        self.replies, self.lines = replies, []
        super().__init__()

    def serve(self, wire):
        while True:
            if line := wire.line():
                self.lines.append(line)
                key = next((key for key in self.replies if key in line), None)
                wire.send(self.replies[key].pop(0) if key and self.replies[key] else "ok\n")
