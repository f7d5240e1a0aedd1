"""The Bench and Scan tabs on a table that turns."""

import tomllib

from live_scans import stop_at
from pilots import console

from apertura.campaigns import create


async def test_a_turntable_is_jogged_in_degrees_and_watched_as_curves(tmp_path):
    stop_at(create(tmp_path / "begun", "turntable-simulated"), 10)
    create(tmp_path / "new", "turntable-simulated")
    async with console(tmp_path) as operator:
        await operator.press("4", sees="azimuth = -153.00 deg")
        await operator.sees("phase (deg) against azimuth")
        await operator.press("1", "down", "3", "c", sees="AZ = 0.00 deg")
        await operator.press("right", sees="AZ = 1.00 deg")
        await operator.press("up", sees="A turntable has one axis")
        await operator.press("g")
        await operator.answer("181", sees="AZ = 181.00 deg is outside the limits of -180 to 180")
        await operator.press("o", sees="This spot is now the centre")
    assert tomllib.loads((tmp_path / "new/campaign.toml").read_text())["scan"]["centre_deg"] == 1
