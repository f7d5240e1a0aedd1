"""What every scanner must do, on each firmware that its driver claims."""

import time

import pytest
from benches import FIRMWARES, start_firmware, until
from drivers import connected

from apertura.devices import DeviceError, Link, PositionLost
from apertura.devices._registry import driver, driver_names


@pytest.fixture(params=FIRMWARES)
def rig(request):
    """A homed scanner, and the bench that it drives."""
    name, bench = start_firmware(request.param)
    scanner = connected("scanner", name, bench.positioner_address)
    scanner.home("XYZ", 5)
    yield scanner, bench
    bench.close()
    scanner.close()


def test_every_driver_is_under_contract():
    assert {name for name, _ in FIRMWARES.values()} == set(driver_names("scanner"))


def test_a_scanner_goes_where_it_says_and_shows_every_restart(rig):
    scanner, bench = rig
    board = bench.positioner
    scanner.move_to({"X": 0.03, "Y": 0.01, "Z": 0.02}, 0.1, 1)
    scanner.set_mark(417)
    assert scanner.halt()
    scanner.connect()
    assert board.carriage.position() == pytest.approx([30, 10, 20])
    assert scanner.position() == pytest.approx({"X": 0.03, "Y": 0.01, "Z": 0.02}, abs=5e-6)
    assert (scanner.has_restarted(), scanner.mark()) == (False, 417)

    board.power_cycle()
    scanner.connect()
    assert scanner.mark() == 0
    scanner.home("XYZ", 5)
    scanner.set_mark(5)
    scanner.home("XYZ", 5)
    assert scanner.mark() == 0

    bench.inject("reboot")
    with pytest.raises(PositionLost, match="restarted"):
        scanner.move_to({"X": 0.01}, 0.1, 1)
    scanner.home("XYZ", 5)  # on the same link
    scanner.move_to({"X": 0.01}, 0.1, 1)
    assert board.carriage.position()[0] == pytest.approx(10)


@pytest.mark.parametrize("firmware", FIRMWARES)
def test_a_halt_stops_a_move_and_claims_only_a_position_that_is_true(firmware):
    name, bench = start_firmware(firmware, real_time=True)
    carriage, halts = bench.positioner.carriage, []

    def check():
        if halts and carriage.seconds_left():
            raise halts.pop()

    carriage.go([0, 0, 0], 0)
    bench.positioner.power_cycle()
    bench.positioner._state, bench.positioner._zero = "Idle", carriage.position()
    scanner = driver("scanner", name)(Link(bench.positioner_address, timeout_s=1, check=check))
    scanner.connect()
    scanner.set_mark(9)
    halts.append(DeviceError("halt"))
    with pytest.raises(DeviceError, match="halt"):
        scanner.move_to({"X": 0.2}, 0.005, 60)
    time.sleep(0.02)
    known = scanner.halt()
    until(lambda: not carriage.seconds_left(), 2)
    assert 0 < carriage.position()[0] < 20
    assert known == (name == "grbl")
    if known:
        assert scanner.position()["X"] * 1e3 == pytest.approx(carriage.position()[0], abs=0.005)
        assert scanner.mark() == 9
    bench.close()
    scanner.close()
