"""The bench by hand, checked against where the simulated devices really are."""

import tomllib

import numpy as np
import pytest
from benches import CENTRE, write_scan
from pilots import console

from apertura.campaigns import Campaign, create
from apertura.console._app.meter import draw_meter


async def connected(operator):
    await operator.press("3", "c", sees="Level: off")


async def homed(operator):
    await operator.press("h", "y")
    await operator.until(lambda: "no reference" not in operator.screen and "Homing" not in operator.screen)


async def go_to(operator, place, sees):
    await operator.press("g")
    await operator.answer(place, sees=sees)


async def test_jogging_and_go_to_stay_within_the_limits(tmp_path, bench):
    async with console(write_scan(tmp_path, bench)) as operator:
        await connected(operator)
        await operator.press("+", "+", "+", "right", sees="limits are not known")
        await go_to(operator, "0 11", sees="move 10 mm or less")
        await go_to(operator, "nan 0", sees="a finite number for each of X and Z")
        await operator.press("h", "enter", "n")
        assert not any("G28" in str(line) for line in bench.positioner.received)
        await homed(operator)
        await operator.press("left", sees="outside the limits of 0 to 235")
        await operator.press("right", sees="X = 50.00 mm")
        await operator.press("-", "up", sees="Z = 10.00 mm")
        assert "scanner > " not in operator.screen
        await operator.press("t", sees="scanner > ")
        await go_to(operator, "100 250.5", sees="Z = 250.50 mm is outside the limits of 0 to 250")
        await go_to(operator, "110,5", sees="Give X and Z in mm with a space between them")
        await operator.press("g", "ctrl+k", sees="Limits: X 0 to 235, Z 0 to 250")
        await operator.until(lambda: not operator.app.bench._pending)
        await operator.answer("100 100", sees="The bench was halted, so nothing moved")
        assert bench.positioner.carriage.position()[[0, 2]] == pytest.approx([50, 10])


async def test_keys_that_arrive_together_go_where_they_were_meant_to(tmp_path, bench):
    async with console(write_scan(tmp_path, bench)) as operator:
        await connected(operator)
        start = bench.positioner.carriage.position()
        await operator.send("5", "right", "right", "3", "up")
        await operator.until(lambda: not operator.app.bench._pending)
        assert bench.positioner.carriage.position() - start == pytest.approx([0, 0, 1])
        await operator.send("t", "right", "right", "ctrl+k")
        await operator.sees("scanner > ")
        await operator.until(lambda: not operator.app.bench._pending)
        assert bench.positioner.carriage.position() - start == pytest.approx([0, 0, 1])


async def test_the_peak_becomes_the_centre(tmp_path, bench):
    path = write_scan(tmp_path, bench, {"centre_mm": [60, 60]}) / "campaign.toml"
    path.write_text("# kept\n" + path.read_text())
    async with console(tmp_path) as operator:
        await connected(operator)
        await homed(operator)
        await go_to(operator, "100, 70", sees="X = 100.00 mm Z = 70.00 mm")
        assert bench.positioner.carriage.position()[[0, 2]] == pytest.approx([100, 70])
        await operator.press("+", "+", "p", sees="At the peak")
        assert not bench.analyser.rf_on
        await operator.press("o", sees="now the centre")
        await operator.press("l", sees="Level: -20.0")
        await operator.sees("RF ON", "█")
        await go_to(operator, "110 140", sees="Level: -27.2")
        await operator.sees("peak hold -20.0")
        await operator.press("r", sees="peak hold -27.2")
    assert not bench.analyser.rf_on  # quitting silences the bench
    assert tomllib.loads(path.read_text())["scan"]["centre_mm"] == pytest.approx(CENTRE, abs=1.3)
    assert path.read_text().startswith("# kept\n")


async def test_a_scan_goes_on_from_an_origin_set_by_hand(tmp_path, bench):
    bench.positioner.carriage.go(np.array([CENTRE[0], 0, CENTRE[1]]), 0)
    bench.positioner.power_cycle()
    async with console(write_scan(tmp_path, bench, scanner={"home": None})) as operator:
        await connected(operator)
        await operator.press("o", sees="now the centre")
        await operator.press("+", "right", sees="X = 115.00")
        await operator.press("4", "s", sees="Complete.")
    near = Campaign(tmp_path).result("nearfield")
    level = abs(near.read("ex", 0))
    assert level == pytest.approx(level[::-1, ::-1], abs=1e-4)  # centred on the source


async def test_halt_ends_a_move_and_silences_rf_from_a_dialog(tmp_path, benches):
    bench = benches("grbl", real_time=True)
    slow = {"driver": "grbl", "home": ["X", "Y", "Z"], "speed_mm_s": {"X": 0.2, "Z": 0.2}}
    async with console(write_scan(tmp_path, bench, scanner=slow)) as operator:
        await connected(operator)
        await operator.press("right", sees="Home it first")
        await homed(operator)
        await operator.press("l", sees="RF ON")
        await operator.press("+", "+", "right")
        await operator.until(lambda: any("F12" in str(line) for line in bench.positioner.received))
        await operator.press("?", "ctrl+k")
        await operator.until(lambda: not bench.analyser.rf_on, seconds=25)  # the move would take 50
        await operator.press("escape", sees="RF off")


async def test_a_dish_is_peaked_on_its_source(tmp_path):
    path = create(tmp_path, "dish-simulated").manifest_path
    source = tomllib.loads(path.read_text())["source"]
    async with console(tmp_path) as operator:
        await connected(operator)
        await operator.press("h", "y", sees=f"el = {source['elevation_deg']:.2f}")
        await go_to(operator, "170 95", sees="el = 95.00 deg is outside the limits")
        above = source["elevation_deg"] + 0.1
        await go_to(operator, f"{source['azimuth_deg']} {above}", sees=f"el = {above:.2f}")
        await operator.press("p", sees="At the peak")
        assert operator.app.bench.bench.position[1] == pytest.approx(source["elevation_deg"], abs=0.03)


async def test_a_missing_device(tmp_path, bench):
    write_scan(tmp_path, bench, scanner={"address": str(tmp_path / "no-such-port")})
    async with console(tmp_path, (200, 60)) as operator:
        await operator.press("3", "c", sees="no-such-port")
        await operator.press("right", sees="Press c to connect")


async def test_after_a_halt_in_mid_jog_the_readout_is_true_again(tmp_path, benches):
    bench = benches(real_time=True)
    carriage = bench.positioner.carriage
    async with console(write_scan(tmp_path, bench, scanner={"speed_mm_s": {"X": 50, "Z": 0.2}})) as operator:
        await connected(operator)
        start = carriage.position()[2]
        await operator.press("+", "+", "up")
        await operator.until(lambda: carriage.position()[2] > start + 0.05)
        await operator.press("h", "ctrl+k", "y", sees="position unknown")
        await operator.until(lambda: not operator.app.bench._pending)
        moved = carriage.position()[2] - start
        assert moved < 9
        await operator.press("right", sees=f"X = 10.00 mm Z = {moved:.2f} mm")
    assert not any("G28" in str(line) for line in bench.positioner.received)


def test_the_meter_draws_the_level_and_holds_the_peak():
    lines = [line.plain for line in draw_meter(10 ** (-35 / 20), 10 ** (-15 / 20), 80, 14, "ascii").text()]
    assert [line[:22:2] for line in lines[:5]] == [
        "    ### ###",
        "      # #  ",
        "### ### ###",
        "      #   #",
        "    ### ###",
    ]
    assert lines[-1].split() == ["-50", "-40", "-30", "-20", "-10", "dB"]
    assert (lines[-2].count("#"), lines[-2].index("|"), len(lines[-2])) == (30, 70, 80)
