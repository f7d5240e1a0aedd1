"""rotctld in front of a mount."""

import math

import numpy as np

from apertura.devices._simulated.motion import Carriage
from apertura.devices._simulated.server import Device, Hangup, Wire

_LIMITS = {"min_az": -180.0, "max_az": 450.0, "min_el": 0.0, "max_el": 90.0}


class RotctldServer(Device):
    """`carriage` holds azimuth and elevation in degrees. It slews on when its client goes."""

    def __init__(self, parked_deg: tuple[float, float], speed_deg_s: float, real_time: bool) -> None:
        self.carriage, self._speed = Carriage(parked_deg, real_time), speed_deg_s
        super().__init__()

    def serve(self, wire: Wire) -> None:
        while True:
            self.record(line := wire.line())
            if reply := self._run(*line.split() or [""]):
                wire.send(reply)

    def _run(self, command: str, *arguments: str) -> str:
        match command:
            case "+p":
                return "get_pos:\nAzimuth: {:.2f}\nElevation: {:.2f}\nRPRT 0\n".format(
                    *self.carriage.position()
                )
            case "+P":
                return f"set_pos: {' '.join(arguments)}\nRPRT {self._slew(*map(float, arguments))}\n"
            case "+S":
                self.carriage.stop()
                return "stop:\nRPRT 0\n"
            case "+_":
                return "get_info:\nInfo: Simulated mount\nRPRT 0\n"
            case "\\dump_state":
                return "1\n1\n" + "".join(f"{key}={value:f}\n" for key, value in _LIMITS.items()) + "done\n"
        return ""

    def _slew(self, azimuth: float, elevation: float) -> int:
        if self.strikes("unplug"):
            raise Hangup
        if not (
            _LIMITS["min_az"] <= azimuth <= _LIMITS["max_az"]
            and _LIMITS["min_el"] <= elevation <= _LIMITS["max_el"]
        ):
            return -1
        here, target = self.carriage.position(), np.array([azimuth, elevation])
        if self.strikes("stall"):
            target = (here + target) / 2
        self.carriage.go(target, math.dist(here, target) / self._speed)
        return 0
