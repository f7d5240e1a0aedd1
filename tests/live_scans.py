"""Running, stopping and judging live scans in this process."""

import numpy as np
import pytest
from benches import CENTRE, tell_tale
from dishes import write_dish

from apertura.campaigns import Campaign, OperatorNeeded

HERTZ = np.array([19e9, 19.5e9, 20e9])


def at_point(number, action):
    """A progress callback that acts once, when that many points are stored."""
    waiting = [action]
    return lambda task, done, total: task == "Scanning" and done == number and waiting and waiting.pop()()


def stop_at(campaign, number):
    with pytest.raises(OperatorNeeded, match=f"{number} of"):
        campaign.run(progress=at_point(number, lambda: campaign.scan._channel.request("stop")))


def assert_true_field(campaign, sign=1):
    near = campaign.result("nearfield")
    x, y = near.read("x") * 1e3, near.read("y") * 1e3
    true = [[tell_tale([CENTRE[0] + sign * a, 0, CENTRE[1] + b], 0, HERTZ) for a in x] for b in y]
    assert near.read("ex") == pytest.approx(np.transpose(true, (2, 0, 1)), abs=1e-4)


def dish_scan(folder, source=(), mount=(), **rehearsal):
    bench = {
        "mount": {
            "driver": "rotctld",
            "timeout_s": 0.3,
            "resolution_deg": 0.001,
            "speed_deg_s": 5,
            "tolerance_deg": 0.006,
        }
        | dict(mount),
        "analyser": {"driver": "keysight-pna"},
        "simulation": rehearsal,
    }
    source = {"azimuth_deg": 359.8, "elevation_deg": 55, "frequency_ghz": 15} | dict(source)
    model = {"panels": [{"ring": 2, "panel": 3, "piston_mm": 0.5}]}
    return Campaign(
        write_dish(
            folder,
            source=source,
            surface={"remove": []},
            files=None,
            bench=bench,
            scan={"points": 21},
            simulation=model,
        )
    )
