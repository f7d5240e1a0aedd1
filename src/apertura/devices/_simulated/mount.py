"""rotctld in front of a mount."""

import math

import numpy as np

from apertura.devices._simulated.motion import Carriage
from apertura.devices._simulated.server import Device, Hangup, Wire


class RotctldServer(Device):
    """`carriage` holds azimuth and elevation in degrees. It slews on when its client goes.

    The carriage and the limits are in the controller's azimuth, which with `south_zero` is not the client's.
    """

    def __init__(self, parked_deg: tuple[float, float], speed_deg_s: float, real_time: bool) -> None:
        self.carriage, self._speed = Carriage(parked_deg, real_time), speed_deg_s
        self.limits = {"min_az": -180.0, "max_az": 450.0, "min_el": 0.0, "max_el": 90.0}
        self.south_zero = False
        super().__init__()

    def serve(self, wire: Wire) -> None:
        while True:
            self.record(line := wire.line())
            if reply := self._run(*line.split() or [""]):
                wire.send(reply)

    def _run(self, command: str, *arguments: str) -> str:
        match command:
            case "+p":
                azimuth, elevation = self.carriage.position()
                return f"get_pos:\nAzimuth: {self._turned(azimuth):.2f}\nElevation: {elevation:.2f}\nRPRT 0\n"
            case "+P":
                return f"set_pos: {' '.join(arguments)}\nRPRT {self._slew(*map(float, arguments))}\n"
            case "+S":
                self.carriage.stop()
                return "stop:\nRPRT 0\n"
            case "+_":
                return "get_info:\nInfo: Simulated mount\nRPRT 0\n"
            case "\\dump_state":
                limits = "".join(f"{key}={value:f}\n" for key, value in self.limits.items())
                return "1\n1\n" + limits + f"south_zero={self.south_zero:d}\ndone\n"
        return ""

    def _turned(self, azimuth: float) -> float:
        if not self.south_zero:
            return azimuth
        return azimuth - 180 if azimuth >= 180 else azimuth + 180

    def _slew(self, azimuth: float, elevation: float) -> int:
        if self.strikes("unplug"):
            raise Hangup
        azimuth, limits = self._turned(azimuth), self.limits
        if not limits["min_az"] <= azimuth <= limits["max_az"]:
            return -1
        if not limits["min_el"] <= elevation <= limits["max_el"]:
            return -1
        here, target = self.carriage.position(), np.array([azimuth, elevation])
        if self.strikes("stall"):
            target = (here + target) / 2
        self.carriage.go(target, math.dist(here, target) / self._speed)
        return 0
