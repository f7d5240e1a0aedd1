"""Scans along one axis and along three, through the real loop on the simulated bench."""

import json
import struct
import zlib
from types import SimpleNamespace

import numpy as np
import pytest
from benches import write_scan
from live_scans import assert_true_field, at_point, stop_at

from apertura.campaigns import Campaign, InputError, OperatorNeeded
from apertura.campaigns._scan.channel import Channel
from apertura.campaigns._scan.homing import Homing
from apertura.campaigns._scan.keys import AnalyserKeys, Bench
from apertura.campaigns._scan.live import LiveScan
from apertura.campaigns._scan.mount import MountPositioner, mount_route
from apertura.campaigns._scan.positioner_keys import MountKeys, ScannerKeys
from apertura.campaigns._scan.route import raster
from apertura.campaigns._scan.scanner_route import scanner_route
from apertura.devices import Sweep

CENTRE_M = np.array([0.11, 0.09, 0.05])
STOPS_M = [np.array([-0.004, 0, 0.004]), np.array([-0.003, 0.003]), np.array([-0.002, 0.002])]


def field(x_mm, y_mm, z_mm):
    """Another value at each point of the scan, in the scanner's coordinates."""
    return 0.1 * np.exp(0.11j * x_mm + 0.31j * y_mm + 0.043j * z_mm)


def box_scan(folder, bench, count, names=("x_m", "y_m", "z_m")):
    """The scan's first `count` axes run along the scanner's X, Z and -Y, which has backlash like the others."""

    class Keys(ScannerKeys):
        @property
        def directions(self):
            return ("X", "Z", "-Y")[:count]

    scanner = Keys(
        driver="marlin",
        address=bench.positioner_address,
        x="X",
        y="Z",
        travel_mm=dict.fromkeys("XYZ", (0, 235)),
        speed_mm_s={"X": 300, "Y": 400, "Z": 200},
    )
    analyser = AnalyserKeys(driver="rohde-schwarz", address=bench.analyser_address)
    bench._antenna = lambda at, orientation, hertz: field(*at) + 0 * hertz
    bench.positioner.carriage.backlash = 0.4
    route = scanner_route(scanner, CENTRE_M[:count], STOPS_M[:count], return_every=5, overshoot_mm=1)
    plan = SimpleNamespace(
        role="scanner",
        axes=names[:count],
        scan_names=("x",),
        bench=Bench(scanner=scanner, analyser=analyser),
        total=len(route.targets),
        sweep=Sweep(19e9, 20e9, 3, ("S21",), None, -5, 1),
        second_port=None,
        stations=None,
        settle_s=0,
        notes="",
        bound={},
        route=lambda bench: route,
        centre=lambda bench: CENTRE_M[:count],
    )
    return LiveScan(plan, folder, Channel(folder / "scan"))


def measure(live, homing, stop_after=None):
    with live.channel.serving():
        live.measure(homing, at_point(stop_after, lambda: live.channel.request("stop")))


@pytest.mark.parametrize("count", [1, 3])
def test_a_scan_along_any_number_of_axes_stops_and_resumes(tmp_path, bench, count):
    live = box_scan(tmp_path, bench, count)
    with pytest.raises(OperatorNeeded, match="3 of"):
        measure(live, Homing(home="XYZ"), stop_after=3)
    with pytest.raises(InputError, match="not measured along a_m"):
        box_scan(tmp_path, bench, count, ("a_m", "b_m", "c_m")).journal()
    measure(live, Homing())  # it needs no new reference
    assert not bench.analyser.rf_on

    scan = live.samples().scans["x"]
    assert tuple(scan.positions) == ("x_m", "y_m", "z_m")[:count]
    offsets = np.column_stack(list(scan.positions.values())) - CENTRE_M[:count]
    grid = np.stack(np.meshgrid(*STOPS_M[:count]), axis=-1).reshape(-1, count)
    assert sorted(offsets[~scan.calibration].round(6).tolist()) == sorted(grid.tolist())
    x, y, z = np.pad(offsets, [(0, 0), (0, 3 - count)]).T * 1e3
    # With the run-ups, backlash shifts every point alike, so the field differs by one factor.
    ratio = scan.values[0] / field(x, -z, y)
    assert ratio / ratio[0] == pytest.approx(np.ones(ratio.size), abs=2e-3)


def test_a_raster_in_three_axes_moves_one_axis_by_one_step_at_a_time():
    points = raster(np.arange(3.0), np.arange(3.0), np.arange(2.0), one_way=False)
    assert len(np.unique(points, axis=0)) == 18
    assert (np.abs(np.diff(points, axis=0)).sum(axis=1) == 1).all()


def test_a_mount_with_a_third_axis_is_moved_and_held_to_its_limits():
    class Keys(MountKeys):
        @property
        def limits_rad(self):
            return super().limits_rad | {"roll": np.radians([-90, 90])}

    def route_to(roll_deg):
        aims = np.radians([[10, 20, 0], [10, 20, roll_deg]])
        return mount_route(keys, aims, np.zeros(2, bool), quickest=aims, overshoot_deg=1)

    keys, sent = Keys(driver="rotctld", poll_s=0), [(0, 0, 0)]
    mount = SimpleNamespace(point=lambda *angles: sent.append(angles), position=lambda: sent[-1])
    stage = MountPositioner(mount, keys, route_to(-45))
    stage.go(0)
    stage.go(1)
    assert np.degrees(sent[-2:]) == pytest.approx(np.array([[10, 20, -46], [10, 20, -45]]))
    with pytest.raises(InputError, match="needs roll"):
        route_to(95)


def test_a_journal_that_names_no_axes_has_two_and_resumes(tmp_path, bench):
    campaign = Campaign(write_scan(tmp_path, bench))
    stop_at(campaign, 7)
    path = tmp_path / "data/scan/scan.json"
    facts = json.loads(path.read_text())
    assert facts.pop("axes") == ["x_m", "y_m"]
    path.write_text(json.dumps(facts))
    campaign.run()
    assert_true_field(campaign)
    # The record of docs/reference/storage.md, for two axes and three frequencies.
    layout, data = struct.Struct("<IB?d2d6dI"), path.with_name("points.bin").read_bytes()
    records = list(layout.iter_unpack(data))
    assert [record[0] for record in records] == list(range(20))
    assert records[-1][4:6] == pytest.approx((0.096, 0.1005))
    assert records[-1][-1] == zlib.crc32(data[-layout.size : -4])
