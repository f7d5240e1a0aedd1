"""Scanners and mounts against the simulated bench and scripted replies."""

import math
import os
import shutil
import socket
import subprocess
import threading
import time

import numpy as np
import pytest
from benches import until
from drivers import Script, connected

from apertura.campaigns._scan.mount import MountPositioner
from apertura.campaigns._scan.positioner_keys import MountKeys
from apertura.campaigns._scan.route import Route
from apertura.devices import DeviceError, Link, Refused
from apertura.devices._registry import driver, driver_names
from apertura.devices._simulated.mount import RotctldServer


def test_marlin_frames_its_lines_and_reads_another_dialect():
    board = Script(
        {
            "M115": ["FIRMWARE_NAME:Marlin 2.1\nok\n"],
            "M114": [
                "Error:checksum\nResend:7\nok\n",
                " T:21.3 /0.0\nwait\nok X:30.0 Y:-1.5 Z:0 E:0 Count X: 3000 Y:1 Z:7\n",
            ],
        }
    )
    marlin = connected("scanner", "marlin", f"socket://127.0.0.1:{board.port}")
    assert marlin.position() == {"X": 0.03, "Y": -0.0015, "Z": 0}
    assert board.lines[1] == "N0 M110 N0*125"
    assert board.lines[-2:] == ["N7 M114*32"] * 2
    assert "N2 M84 S0*94" in board.lines
    marlin.close()
    board.close()


def test_marlin_halted_at_boot_names_the_thermistors():
    board = Script({"M115": ["start\nError:MINTEMP triggered, system stopped! Heater_ID: 0\n"]})
    with pytest.raises(Refused, match="thermistors"):
        connected("scanner", "marlin", f"socket://127.0.0.1:{board.port}")
    board.close()


@pytest.mark.parametrize("name", ["marlin", "grbl"])
def test_scanner_returns_only_on_arrival_and_halts_in_mid_move(benches, name):
    bench = benches(name, real_time=True, reboots=True)
    bench.positioner.carriage.go([5, 5, 5], 0)
    scanner, carriage = connected("scanner", name, bench.positioner_address), bench.positioner.carriage
    scanner.home("XYZ", 5)
    scanner.move_to({"X": 0.03, "Z": 0.02}, 0.15, 2)
    assert carriage.position() == pytest.approx([30, 0, 20])
    assert scanner.position() == pytest.approx({"X": 0.03, "Y": 0, "Z": 0.02})

    with pytest.raises(DeviceError, match="did not finish"):
        scanner.move_to({"X": 0.2}, 0.005, 0)
    assert scanner.halt() == (name == "grbl")
    until(lambda: not carriage.seconds_left())
    assert 30 < carriage.position()[0] < 100
    scanner.close()


@pytest.mark.parametrize(
    "firmware",
    [
        "Klipper FIRMWARE_VERSION:v0.12.0",
        "RepRapFirmware for Duet 2",
        "Prusa-Firmware 3.13.2 based on Marlin",
        "Marlin V1; Sprinter/grbl mashup for gen6",
    ],
)
def test_firmware_that_cannot_be_halted_hears_only_m115(bench, firmware):
    bench.positioner.firmware = firmware
    marlin = driver("scanner", "marlin")(Link(bench.positioner_address, 0.5))
    with pytest.raises(Refused, match="could not halt"):
        marlin.connect()
    marlin.halt()
    assert set(bench.positioner.received) == {"M115"}


def test_a_lift_of_z_that_was_not_asked_for_is_an_error(bench):
    bench.positioner.z_lift_mm = 5
    marlin = connected("scanner", "marlin", bench.positioner_address)
    with pytest.raises(Refused, match=r"also moved Z.*the distance"):
        marlin.home("XY", 1)
    marlin.close()


@pytest.mark.parametrize("words", ["echo:Z Probe Past Bed", "echo:Vorher XY homen", "Error:Probing Failed"])
def test_a_refusal_to_home_is_known_in_any_words(bench, words):
    marlin = connected("scanner", "marlin", bench.positioner_address)
    bench.positioner._run_homing = lambda axes: "echo:busy: processing\necho:Bed Leveling ON\n"
    marlin.home("XYZ", 1)
    bench.positioner._run_homing = lambda axes: words + "\n"
    with pytest.raises(Refused, match=words):
        marlin.home("XYZ", 1)
    marlin.close()


@pytest.mark.parametrize("firmware", ["Grbl", "FluidNC"])
def test_a_homing_that_found_no_switch_is_not_taken_as_done(benches, firmware):
    bench = benches("grbl")
    bench.positioner.firmware = firmware
    grbl = connected("scanner", "grbl", bench.positioner_address)
    bench.positioner.faults.add("no-switch")
    with pytest.raises(Refused, match="homing failed"):
        grbl.home("XYZ", 1)
    grbl.close()


@pytest.mark.parametrize(
    ("own", "ours"), [((0, 360), (-180, 180)), ((-180, 180), (0, 360)), ((0, 450), (-180, 270))]
)
def test_with_south_zero_every_azimuth_within_the_limits_is_reached_without_unwinding(own, ours):
    server = RotctldServer((90, 10), 5, real_time=False)
    server.south_zero = True
    server.limits |= {"min_az": own[0], "max_az": own[1]}
    mount = connected("mount", "rotctld", f"127.0.0.1:{server.port}")
    assert np.degrees(mount.limits()[0]) == pytest.approx(ours)
    for along in range(0, own[1] - own[0] + 1, 45):
        mount.point(math.radians(ours[0] + along), 0.2)
        assert server.carriage.position()[0] == pytest.approx(own[0] + along)
        assert math.degrees(mount.position()[0]) == pytest.approx(ours[0] + along)
    mount.close()
    server.close()


def test_grbl_is_neither_unlocked_nor_homed_beyond_the_named_axes(benches):
    bench = benches("grbl")
    grbl = connected("scanner", "grbl", bench.positioner_address)
    for attempt in (grbl.use_unhomed, lambda: grbl.home("XY", 1)):
        with pytest.raises(Refused):
            attempt()
    assert not {"$X", "$H"} & set(bench.positioner.received)
    grbl.close()


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_marlin_over_a_real_serial_device(bench):
    import pty
    import select
    import tty

    ours, theirs = pty.openpty()
    tty.setraw(theirs)
    ended = threading.Event()

    def cable():
        with socket.create_connection(("127.0.0.1", bench.positioner.port)) as board:
            while not ended.is_set():
                for end in select.select([ours, board], [], [], 0.05)[0]:
                    os.write(ours, board.recv(4096)) if end is board else board.sendall(os.read(ours, 4096))

    (thread := threading.Thread(target=cable)).start()
    try:
        marlin = connected("scanner", "marlin", os.ttyname(theirs))
        marlin.move_to({"X": 0.012}, 0.1, 1)
        assert marlin.position()["X"] == 0.012
        marlin.close()
    finally:
        ended.set()
        thread.join()
        os.close(ours)
        os.close(theirs)


@pytest.fixture
def hamlib(request):
    if not shutil.which("rotctld"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("rotctld is not installed")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(
        ["rotctld", "-m", "1", "-T", "127.0.0.1", "-t", str(port), *getattr(request, "param", [])]
    ) as daemon:
        try:
            until(listens)
            yield f"127.0.0.1:{port}"
        finally:
            daemon.terminate()


def test_mount_against_the_real_rotctld(hamlib):
    mount, targets = driver("mount", "rotctld")(Link(hamlib)), np.radians([[359.0, 1.5], [361.25, 2.0]])
    keys = MountKeys(driver="rotctld", speed_deg_s=6)
    stage = MountPositioner(mount, keys, Route(targets, np.zeros(2), np.zeros(2, bool), 0, {}))
    assert stage.connect(0) == "rotctld: Dummy rotator"
    assert np.degrees(mount.limits()) == pytest.approx(np.array([[-180, 450], [0, 90]]))
    for step, arrived in enumerate([[-1, 1.5], [1.25, 2]]):
        stage.go(step)
        assert np.degrees(stage.confirm(step)) == pytest.approx(arrived)
    with pytest.raises(Refused):
        mount.point(0, -0.1)
    with pytest.raises(ValueError, match="NaN"):
        mount.point(math.nan, 0)
    mount.point(1, 1)
    time.sleep(0.2)
    stage.halt()
    halted = mount.position()
    time.sleep(0.2)
    assert mount.position() == halted
    mount.close()


@pytest.mark.parametrize("hamlib", [["-C", "south_zero=1,min_az=0,max_az=100"]], indirect=True)
def test_south_zero_against_the_real_rotctld(hamlib):
    mount = connected("mount", "rotctld", hamlib)
    low, high = mount.limits()[0]
    assert np.degrees([low, high, mount.position()[0]]) == pytest.approx([180, 280, 180])
    for azimuth in (low, high):
        mount.point(azimuth, 0)
    for azimuth in (low - 0.01, high + 0.01):
        with pytest.raises(Refused):
            mount.point(azimuth, 0)
    mount.close()


def test_another_package_adds_a_driver(tmp_path, monkeypatch):
    (tmp_path / "acme_driver.py").write_text("def make(link):\n    return link.address\n")
    (info := tmp_path / "acme-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: acme\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[apertura.scanners]\nacme = acme_driver:make\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert driver_names("scanner") == ["acme", "grbl", "marlin"]
    assert driver("scanner", "acme")(Link("here")) == "here"


def test_a_limit_switch_is_not_tried_again(benches):
    bench = benches("grbl")
    grbl = connected("scanner", "grbl", bench.positioner_address)
    bench.positioner._run = lambda command, wire: "ALARM:9"
    with pytest.raises(Refused, match="homing failed"):
        grbl.home("XYZ", 1)
    grbl.close()
