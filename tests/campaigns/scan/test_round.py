"""Live scans of spheres, cylinders and turntables, on a range whose wiring is fixed."""

import numpy as np
import pytest
from benches import write_scan
from live_scans import at_point, stop_at
from ranges import HERTZ, Range, error_db
from scans import Dipoles
from spheres import ANTENNA, field_at

from apertura.campaigns import Campaign, DeviceFault, InputError, OperatorNeeded, create
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns.bench import connect, watch
from apertura.engine.models._dipoles import backed_array
from apertura.engine.patterns._polarization import jones

SPHERE = {
    "theta": "-X",
    "phi": "-Y",
    "probe": "+Z",
    "travel_deg": {"X": [-185, 5], "Y": [-170, 190], "Z": [-90, 90]},
    "speed_deg_s": dict.fromkeys("XYZ", 500),
}
TABLE = {"azimuth": "-X", "travel_deg": {"X": [-180, 180]}, "speed_deg_s": {"X": 500}}
MOUNT = {"azimuth": "-AZ", "azimuth_deg": [0, 360], "speed_deg_s": 100, "poll_s": 0}
ONE = {"orientations": ["x"]}


@pytest.fixture
def ranges():
    started = []
    yield lambda *arguments: started.append(Range(*arguments)) or started[-1]
    for each in started:
        each.close()


@pytest.fixture
def table(ranges):
    return ranges("marlin", lambda x, y, z: (x, 0, 0, z), 100)


@pytest.fixture
def rotator(ranges):
    return ranges("rotctld", lambda az, el: (az, 0, 0, 0), 100)


def test_a_sphere_rides_out_faults_within_its_cables_and_gives_the_far_field(tmp_path, ranges):
    """The roll axis has two units a degree, and all have backlash but the probe's."""
    stand = ranges("marlin", lambda x, y, z: (x - 0.25, y / 2 - 0.25, 0, z), 0.3)
    stand.positioner.carriage.backlash = np.array([0.5, 1, 0])
    scan = {"return_every": 40, "overshoot_deg": 2}
    campaign = stand.campaign(
        tmp_path, "spherical", SPHERE | {"units_per_deg": {"Y": 2}}, scan, probe={"turn_deg": -90}
    )
    with pytest.raises(OperatorNeeded, match="so that no cable is left wound"):
        campaign.run()
    assert not stand.visited

    def power_cut():
        stand.inject("reboot")

    with pytest.raises(OperatorNeeded, match="position is not known"):
        campaign.run(origin_here=True, progress=at_point(50, power_cut))
    assert campaign.scan.status().done == 50
    assert "PARTIAL: 50 of 176" in campaign.result("nearfield").summary["notes"][0]
    seen = watch(campaign)
    assert seen.catch_up() and seen.latest().position == pytest.approx({"theta": 90, "phi": -180}, abs=0.01)
    assert np.isfinite(seen.maps()[0].values).sum() == 48 and seen.quick_look().plots

    assert "phi is lacking" in seen.quick_look().title

    campaign.run(home="XYZ", progress=at_point(100, lambda: stand.inject("unplug")))
    assert error_db(campaign) < -70
    table, roll, probe = np.transpose(stand.visited)
    assert (table.min(), table.max(), roll.min() / 2, roll.max() / 2) == pytest.approx((-180, 2, -150, 182))
    assert set(probe) == {0, -90}

    # A damaged record of the second orientation comes back as that orientation.
    path, before = tmp_path / "data/scan/points.bin", Journal(tmp_path / "data/scan").points()
    path.write_bytes(path.read_bytes()[:-300] + b"\xff" * 4 + path.read_bytes()[-296:])
    assert Journal(path.parent).lost
    campaign.scan.recover()
    assert np.array_equal(Journal(path.parent).points()["orientation"], before["orientation"])


@pytest.mark.parametrize(("phi", "is_right"), [("-EL", True), ("+EL", False)])
def test_a_sphere_on_a_mount_with_two_ports_needs_the_right_signs(tmp_path, ranges, phi, is_right):
    stand = ranges("rotctld", lambda az, el: (az - 200, el, 0, 0), 0.3)
    stand.fit_four_ports()
    stand.connect_second_port("S31", np.array([0.5j]))
    axes = {"theta": "-AZ", "phi": phi, "azimuth_deg": [0, 360], "elevation_deg": [-180, 180], "poll_s": 0}
    sweep = {"second_parameter": "S31", "imbalance": {"level_db": -6.0206, "phase_deg": 90}}
    campaign = stand.campaign(tmp_path, "spherical", axes, {"centre_deg": [200, 0]}, sweep=sweep)
    assert campaign.check().facts["steps"] == 7 * 12
    campaign.run()
    assert error_db(campaign) < -70 if is_right else error_db(campaign) > -10


def test_a_cylinder_on_grbl_stores_the_true_near_field(tmp_path, ranges):
    stand = ranges("grbl", lambda x, y, z: (x - 10, 0, -(y + 700), z), 0.15)
    axes = TABLE | {"y": "-Y", "probe": "Z", "travel_mm": {"Y": [-1500, 0]}, "speed_mm_s": {"Y": 900}}
    axes |= {"travel_deg": {"X": [-180, 200], "Z": [0, 90]}, "speed_deg_s": {"X": 500, "Z": 500}}
    scan = {"height_mm": 280, "step_mm": 70, "step_deg": 45, "centre_mm": -700, "centre_deg": 10}
    campaign = stand.campaign(tmp_path, "cylindrical", axes | {"home": list("XYZ")}, scan, {"height_mm": 30})
    stop_at(campaign, 30)
    seen = watch(campaign)
    assert seen.catch_up() and seen.latest().units == ("deg", "mm") and seen.quick_look().plots
    assert seen.latest().position["y"] == pytest.approx(70)
    campaign.run()
    near = campaign.result("nearfield")
    azimuth, y_m = np.meshgrid(near.read("azimuth"), near.read("y"))
    out = np.stack([np.sin(azimuth), 0 * azimuth, np.cos(azimuth)], -1)
    true = field_at(ANTENNA, 0.15 * out + y_m[..., None] * [0, 1, 0], HERTZ)
    assert near.read("probe_x", 0) == pytest.approx((true * np.cross([0, 1, 0], out)).sum(-1), abs=1e-4)
    assert near.read("probe_y", 0) == pytest.approx(true[..., 1], abs=1e-4)


def test_a_turntable_gives_the_cut_and_shows_it_unfinished(tmp_path, table):
    axes = TABLE | {"probe": "Z", "travel_deg": {"X": [-180, 180], "Z": [0, 90]}}
    campaign = table.campaign(
        tmp_path, "turntable", axes | {"speed_deg_s": {"X": 500, "Z": 500}}, {"step_deg": 10}
    )
    with pytest.raises(OperatorNeeded, match="20 of"):
        campaign.run(origin_here=True, progress=at_point(20, lambda: campaign.scan._channel.request("stop")))
    assert "PARTIAL" in campaign.result("cuts").summary["notes"][0]
    campaign.run()
    assert error_db(campaign) < -55


@pytest.mark.parametrize(
    ("template", "keys", "size_m", "limit_db"),
    [
        ("sphere", {"antenna.radius_mm": 15, "scan.step_deg": 30}, (0.0195, 0.0195, 0.0105), -55),
        (
            "cylinder",
            {"scan.step_deg": 30, "scan.radius_mm": 90, "scan.height_mm": 700},
            (0.048, 0.2, 0.03),
            -25,
        ),
        (
            "turntable",
            {"scan.step_deg": 10, "scan.cut_deg": 30, "scan.radius_mm": 1e5},
            (0.13, 0.13, 0.07),
            -50,
        ),
    ],
)
def test_the_simulated_bench_gives_the_modelled_far_field(tmp_path, template, keys, size_m, limit_db):
    campaign = create(tmp_path, f"{template}-simulated")
    sweep = {"sweep.start_ghz": 2, "sweep.stop_ghz": 2.2, "antenna.polarization": "rhcp"}
    campaign.set_keys(keys | sweep | {"bench.simulation.steer_deg": 40})
    campaign.run()
    model = backed_array(size_m, 2.1e9, jones("rhcp"), np.radians(40))
    where = (lambda theta, phi: np.abs(np.sin(theta) * np.sin(phi)) < 0.5) if template == "cylinder" else None
    assert error_db(campaign, Dipoles(model.places_m, model.moments), where) < limit_db


def test_the_plan_has_the_largest_step_that_will_do_and_warns_beforehand(tmp_path):
    sphere, cylinder, turntable = (
        create(tmp_path / k, f"{k}-simulated") for k in ("sphere", "cylinder", "turntable")
    )
    # kr + 10 is 14 at 10.5 GHz, and 13 at 3.6 GHz.
    assert [each.check().facts["step_deg"] for each in (sphere, cylinder)] == [12, 12]
    assert not any(each.check().warnings for each in (sphere, cylinder, turntable))
    sphere.set_keys({"scan.step_deg": 20, "scan.theta_max_deg": 145})
    assert sphere.check().facts["valid_angle_deg"] == pytest.approx(140 - np.degrees(np.arcsin(18 / 150)))
    assert "steps of 12 deg or less" in sphere.check().warnings[0]
    turntable.set_keys({"scan.radius_mm": 1000})
    assert "1.6 m" in turntable.check().warnings[0]


@pytest.mark.parametrize(
    ("template", "keys", "words"),
    [
        ("sphere", {"bench.scanner.travel_deg.Y": [-170, 170]}, "needs Y from -168 deg to 180 deg"),
        ("sphere", {"scan.overshoot_deg": 16}, "needs X from -16 deg to 180 deg"),
        ("sphere", {"probe.turn_deg": -90}, "That axis turns the probe"),
        (
            "sphere",
            {"bench.scanner.travel_deg": {"X": [0, 180], "Z": [0, 90]}},
            "X and Y and Z in travel_deg",
        ),
        ("sphere", {"bench.scanner.units_per_deg": {"X": 0.1}}, "reports X only to 0.1 deg"),
        ("sphere", {"scan.step_deg": 8}, "does not divide 180 deg.*Use 7.5"),
        ("sphere", {"scan.orientations": ["phi"]}, "must name both theta and phi"),
        ("sphere", {"antenna.radius_mm": 9000, "scan.radius_mm": 20000}, "needs modes to the degree"),
        ("sphere", {"clean.gate.echo_mm": 300}, "clean.gate needs a sweep of 8"),
        ("cylinder", {"scan.centre_mm": 100}, "needs Z from -"),
        ("turntable", {"bench.mount.azimuth_deg": [0, 350]}, "needs AZ from -180 deg to 177 deg"),
        ("turntable", {"bench.mount.azimuth": "+EL"}, "needs elevation_deg"),
        ("turntable", {"bench.mount.resolution_deg": 2}, "moves in steps of"),
        (
            "turntable",
            {"bench.mount.theta": "+EL", "bench.mount.elevation_deg": [0, 9]},
            "needs azimuth. Give",
        ),
    ],
)
def test_a_scan_that_would_fail_or_wind_a_cable_is_refused(tmp_path, template, keys, words):
    campaign = create(tmp_path, f"{template}-simulated")
    with pytest.raises(InputError, match=words):
        campaign.set_keys(keys)
        campaign.check()


def test_a_mount_that_takes_the_short_way_is_never_given_one(tmp_path, rotator):
    mount, slew = rotator.positioner, rotator.positioner._slew

    def shortest(azimuth, elevation):
        here = mount.carriage.position()[0]
        return slew(here + (azimuth - here + 180) % 360 - 180, elevation)

    mount._slew = shortest
    mount.carriage.go([20, 35], 0)
    campaign = rotator.campaign(tmp_path, "turntable", MOUNT, ONE | {"return_every": 3, "overshoot_deg": 1})
    with pytest.raises(InputError, match="needs AZ"):
        campaign.set_keys({"scan.centre_deg": 360})
        campaign.run()
    campaign.set_keys({"scan.centre_deg": 0})
    campaign.run()
    azimuth, elevation = np.transpose(rotator.visited)
    assert (azimuth.min(), azimuth.max(), set(elevation)) == (0, 331, {35})


def test_a_mount_is_not_moved_when_its_turn_is_in_doubt(tmp_path, rotator):
    campaign = rotator.campaign(tmp_path, "turntable", MOUNT | {"azimuth_deg": [-180, 180]}, ONE)
    rotator.positioner.carriage.go([190, 0], 0)
    with pytest.raises(DeviceFault, match="outside its stated limits"):
        campaign.run()
    assert {at[0] for at in rotator.visited} == {190}
    rotator.positioner.carriage.go([0, 0], 0)
    rotator.positioner._turned = lambda azimuth: azimuth % 360
    rotator.positioner._slew = lambda *to: rotator.positioner.carriage.go(to, 0) or 0
    with pytest.raises(DeviceFault, match="its angles wrap round"):
        campaign.run()
    assert campaign.scan.status().done == 7


def test_jogs_keep_to_the_cable_with_and_without_a_reference(tmp_path, table):
    campaign = table.campaign(tmp_path, "turntable", TABLE | {"travel_deg": {"X": [-12, 12]}}, ONE)
    bench = connect(campaign)
    try:
        with pytest.raises(InputError, match="move 10 deg or less"):
            bench.jog(11, 0)
        with pytest.raises(InputError, match="more than its whole travel_deg"):
            for _ in range(3):
                bench.jog(10, 0)
        bench.home()
        bench.jog(10, 0)
        with pytest.raises(InputError, match=r"X = -15.00 deg is outside"):
            bench.jog(5, 0)
        assert bench.set_origin() == {"scan.centre_deg": -10}
    finally:
        bench.close()
    assert np.ptp([at[0] for at in table.visited]) == 20


def test_a_third_axis_turns_the_probe_of_a_planar_scan(tmp_path, bench):
    def read(at, orientation, hertz):
        angle = np.radians(30 - at[1] / 0.5)
        return 0.1 * np.cos(angle) + 0.05j * np.sin(angle) + 0 * hertz

    bench._antenna = read
    axis = {"probe": "-Y", "probe_zero_deg": 30, "units_per_deg": {"Y": 0.5}, "home": list("XYZ")}
    axis |= {"travel_deg": {"Y": [0, 120]}, "speed_deg_s": {"Y": 500}}
    campaign = Campaign(
        write_scan(tmp_path, bench, {"orientations": ["x", "y"]}, axis, probe={"turn_deg": -90})
    )
    stop_at(campaign, 25)
    campaign.set_keys({"bench.scanner.probe_zero_deg": 20})
    with pytest.raises(InputError, match="probe_zero_deg changed"):
        campaign.run()
    campaign.set_keys({"bench.scanner.probe_zero_deg": 30})
    campaign.run()
    near = campaign.result("nearfield")
    assert (near.read("ex"), near.read("ey")) == (
        pytest.approx(0.1, abs=1e-4),
        pytest.approx(0.05j, abs=1e-4),
    )


def test_an_axis_added_before_the_first_point_needs_a_new_reference(tmp_path, table):
    campaign = table.campaign(tmp_path, "turntable", TABLE, ONE)
    table._antenna = lambda at, port, hertz: np.full(hertz.size, np.nan + 0j)
    with pytest.raises(DeviceFault, match="0 of 12"):
        campaign.run(origin_here=True)
    axis = {"probe": "Z", "travel_deg.Z": [0, 90], "speed_deg_s.Z": 500}
    campaign.set_keys({f"bench.scanner.{key}": value for key, value in axis.items()})
    with pytest.raises(OperatorNeeded, match="position is not known"):
        campaign.run()
