"""Live scans with a receiver of levels, and of one plane or focus position after another."""

import numpy as np
import pytest
from benches import CENTRE, tell_tale, write_scan
from live_scans import at_point, stop_at

from apertura.campaigns import Campaign, DeviceFault, InputError, OperatorNeeded, create
from apertura.campaigns._scan.homing import Homing
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.lost import copy_back
from apertura.campaigns.bench import connect, try_links, watch
from apertura.engine._base import wavenumber
from apertura.engine.models._dipoles import backed_array
from apertura.engine.models._excitation import tapered_array
from apertura.engine.patterns._polarization import jones

CW = {"start_ghz": None, "stop_ghz": None, "points": None, "power_dbm": None, "frequency_ghz": 19}
METER = {"driver": "keysight-power"}
PLANES = {"distance_mm": [50, 120, 80], "width_mm": 14, "height_mm": 7}


def on_three_planes(position_mm, number, hertz):
    """Each pass has a level of its own, so the samples tell where the operator really was."""
    return tell_tale(position_mm, 0, hertz) / (1 + number)


def measure(campaign, progress=lambda *_: None):
    """The scan without its analysis."""
    live = campaign.scan._live()
    with live.channel.serving(), campaign._store.writing("planar"):
        live.measure(Homing(), progress)
    return live.samples()


def operator(campaign, bench, prompts):
    """Does just what the words say."""

    def obey(task, done, total):
        if not task.startswith(("Move", "Turn")) or task in prompts[-1:]:
            return
        status, (plane, along) = campaign.scan.status(), divmod(bench.orientation, 2)
        assert status.state == "waiting" and bool(status.move) != bool(status.turn_to)
        if status.move:
            assert (status.move, status.next_step) == ("plane", "move")
            plane = PLANES["distance_mm"].index(int(task.split("put the probe ")[1].split()[0]))
        else:
            along = "xy".index(status.turn_to)
        prompts.append(task)
        bench.orientation = 2 * plane + along
        campaign.scan._channel.request("turned")

    return obey


def assert_true_levels(samples, names):
    assert sorted(samples.scans) == sorted(names)
    for name, scan in samples.scans.items():
        places = np.array([scan.positions["x_m"], 0 * scan.time_s, scan.positions["y_m"]]) * 1e3
        true = np.abs(on_three_planes(places, ["x", "y", "x2", "y2", "x3", "y3"].index(name), 19e9))
        assert scan.level == "amplitude" and scan.values[0] == pytest.approx(true, abs=1e-4)


@pytest.fixture
def planes(tmp_path, benches):
    def make(**scan):
        bench = benches(analyser="epm")
        bench._antenna = on_three_planes
        return bench, Campaign(write_scan(tmp_path, bench, PLANES | scan, analyser=METER, sweep=CW))

    return make


def test_the_operator_is_asked_for_one_thing_at_a_time_and_again_for_lost_points(planes):
    bench, campaign = planes(orientations=["x", "y"])
    prompts, as_found = [], dict(bench.analyser.settings)
    obey = operator(campaign, bench, prompts)
    names = "x", "y", "x2", "y2", "x3", "y3"
    samples = measure(campaign, obey)
    assert_true_levels(samples, names)
    assert [text.split(":")[0] for text in prompts] == [
        "Turn the probe to y",
        "Move to plane 2 of 3",
        "Turn the probe to x",
        "Move to plane 3 of 3",
        "Turn the probe to y",
    ]
    assert "120 mm from the antenna. That is 70 mm FURTHER APART than on plane 1" in prompts[1]
    assert "80 mm from the antenna. That is 40 mm CLOSER TOGETHER than on plane 2" in prompts[3]
    assert bench.analyser.settings == as_found and not campaign.scan.status().rf_on
    seen = watch(campaign)
    assert seen.catch_up() and [view.title for view in seen.maps()] == ["Level, plane 3 of 3"]
    assert seen.latest().orientation == "y"
    with pytest.raises(InputError, match="needs phase"):
        campaign.export_touchstone(campaign.folder / "out")

    path = campaign.folder / "data/scan/points.bin"
    whole, size = path.read_bytes(), Journal(path.parent).points().itemsize
    damaged = whole[: 20 * size] + bytes(size) + whole[21 * size :]  # a point of x2
    path.write_bytes(damaged)
    copy_back(samples, Journal(path.parent), campaign.scan._live().plan.scan_names)
    assert campaign.scan._live().samples().digest() == samples.digest()

    (path.parent / "again.bin").unlink()
    assert_true_levels(measure(campaign, obey), names)
    assert prompts[5].startswith("Move to plane 2 of 3") and "That is" not in prompts[5]
    assert prompts[6].startswith("Turn the probe to x")


def test_a_scan_that_is_stopped_at_the_prompt_asks_again(planes):
    bench, campaign = planes()
    stop = lambda task, done, total: task.startswith("Move") and campaign.scan._channel.request("stop")  # noqa: E731
    with pytest.raises(OperatorNeeded, match="6 of 18"):
        measure(campaign, stop)
    with pytest.raises(InputError, match="no partial result"):
        campaign.result("nearfield")
    text = campaign.read_manifest()
    campaign.set_keys({"bench.analyser.driver": "rohde-schwarz"})
    with pytest.raises(InputError, match="measured without phase"):
        campaign.check()
    campaign.manifest_path.write_text(text)
    prompts = []
    assert_true_levels(measure(campaign, operator(campaign, bench, prompts)), ["x", "x2", "x3"])
    assert len(prompts) == 2


def test_an_axis_turns_the_probe_on_every_plane(tmp_path, benches):
    bench = benches(analyser="epm")
    turned = {"probe": "Y", "travel_deg": {"Y": [0, 100]}, "speed_deg_s": {"Y": 900}, "home": list("XYZ")}
    scan = PLANES | {"orientations": ["x", "y"]}
    campaign = Campaign(write_scan(tmp_path, bench, scan, turned, METER, CW))
    bench._antenna = lambda at, number, hertz: on_three_planes(at, number + round(at[1] / 90), hertz)
    prompts = []
    assert_true_levels(
        measure(campaign, operator(campaign, bench, prompts)), ["x", "y", "x2", "y2", "x3", "y3"]
    )
    assert [text[:15] for text in prompts] == ["Move to plane 2", "Move to plane 3"]


def test_an_overload_is_never_stored_and_its_message_names_the_cause(planes):
    bench, campaign = planes()
    overload = at_point(3, lambda: setattr(bench.analyser, "highest_dbm", -60))
    with pytest.raises(DeviceFault, match=r"point 4, at the analyser: it is overloaded\. Weaken") as caught:
        measure(campaign, overload)
    assert "cable" not in str(caught.value) and campaign.scan.status().done == 3


def test_the_bench_finds_the_peak_and_claims_no_source(planes):
    _, campaign = planes()
    assert try_links(campaign.folder)[0]["state"] == "reads levels, and does not control the source"
    by_hand = connect(campaign)
    try:
        by_hand.home()
        by_hand.go_to(np.add(CENTRE, [20, -10]))
        by_hand.find_peak(10)
        assert by_hand.position == pytest.approx(CENTRE, abs=1.3)
        assert by_hand.read() == pytest.approx(0.1, rel=0.01)
        assert not (by_hand.has_phase or by_hand.rf_on or by_hand.rf_is_switchable)
    finally:
        by_hand.close()


@pytest.mark.parametrize(
    ("template", "keys", "words"),
    [
        ("sphere-simulated", {}, "a spherical scan needs phase"),
        ("cylinder-simulated", {}, "a cylindrical scan needs phase"),
        ("planar-simulated", {}, "one plane needs phase"),
        ("dish-simulated", {}, "one focus position needs phase"),
        ("turntable-simulated", {}, r"cannot step the source.*sweep\.frequency_ghz"),
        ("turntable-levels-simulated", {"sweep.power_dbm": -10}, r"sends no RF\. Remove sweep\.power_dbm"),
        ("turntable-levels-simulated", {"sweep.parameter": "S11"}, "at one input"),
        ("turntable-levels-simulated", {"antenna.polarization": "rhcp"}, '"rhcp" needs phase'),
    ],
)
def test_check_refuses_what_levels_cannot_do(tmp_path, template, keys, words):
    campaign = create(tmp_path, template)
    campaign.set_keys(keys | {"bench.analyser.driver": "keysight-spectrum"})
    with pytest.raises(InputError, match=f'"keysight-spectrum" reads levels only.*{words}'):
        campaign.check()


def test_the_turntable_template_gives_the_modelled_levels_and_no_phase(tmp_path):
    campaign = create(tmp_path, "turntable-levels-simulated")
    campaign.set_keys({"bench.simulation.faults": [{"kind": "error", "point": 70}]})
    stop_at(campaign, 30)
    seen = watch(campaign)
    assert (
        seen.catch_up() and [view.title for view in seen.curves()] == ["Level"] and np.isnan(seen.drift()[1])
    )
    campaign.run()
    cut = campaign.result("cuts")
    assert not cut.summary["has_phase"] and any("overloaded" in text for text in cut.warnings)
    assert any(" dB removed from y" in note for note in campaign.check().facts["notes"])

    angle, level = cut.read("angle"), np.abs(cut.read("e_phi", 0))
    antenna = backed_array((0.13, 0.13, 0.07), 5.8e9, jones("y"), np.radians(10))
    probes = 4 * np.column_stack([np.sin(angle), 0 * angle, np.cos(angle)])
    true = np.array([abs(antenna.field(probe, np.array([5.8e9]))[0, 1]) for probe in probes[::7]])
    assert level[::7] / level[::7].max() == pytest.approx(true / true.max(), abs=0.02)


def test_the_planar_template_gives_the_modelled_far_field(tmp_path):
    campaign = create(tmp_path, "planar-levels-simulated")
    campaign.run()
    far = campaign.result("farfield")
    assert far.warnings == ["The samples are simulated, not measured."]
    theta, phi = far.read("theta")[:, None], far.read("phi")
    found = np.abs(far.read("e_theta", 0) / np.cos(phi).clip(0.5))[:, np.cos(phi) > 0.5]
    x, y, moments = tapered_array(0.048, 0.04, 18e9, jones("x"), np.radians(10))
    u, v = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
    true = np.abs(np.exp(1j * wavenumber(18e9) * (u[..., None] * x + v[..., None] * y)) @ moments[0])
    true, valid = true[:, np.cos(phi) > 0.5], theta[:, 0] < np.radians(25)
    assert (found / found.max())[valid] == pytest.approx((true / true.max())[valid], abs=0.02)


def test_the_dish_template_asks_for_each_focus_position_and_gives_the_modelled_sag(tmp_path):
    campaign, prompts = create(tmp_path, "dish-levels-simulated"), []
    campaign.set_keys({"bench.simulation.turn": "operator"})

    def obey(task, done, total):
        if task.startswith("Move") and task not in prompts:
            prompts.append(task)
            campaign.scan._channel.request("turned")

    campaign.run(progress=obey)
    assert "put the feed 15 mm AWAY FROM the main dish, counted" in prompts[0] and len(prompts) == 2
    assert "15 mm TOWARDS the main dish, counted" in prompts[1] and "a move of 30 mm TOWARDS" in prompts[1]
    surface = campaign.result("surface")
    assert surface.warnings == ["The samples are simulated, not measured."]
    place = (surface.read("x") + 1j * surface.read("y")[:, None]) * np.exp(-1j * np.radians(30)) / 1.5
    error_m = surface.read("axial") - 0.8e-3 * (place**2).real
    assert np.nanstd(error_m[surface.read("valid")]) < 20e-6

    samples, path = campaign.scan._live().samples(), tmp_path / "data/scan/points.bin"
    assert {scan.level for scan in samples.scans.values()} == {"power"}
    size = Journal(path.parent).points().itemsize
    path.write_bytes(path.read_bytes()[: 400 * size] + bytes(size) + path.read_bytes()[401 * size :])
    campaign.scan.recover()
    assert campaign.scan._live().samples().digest() == samples.digest()


def test_a_first_focus_position_that_is_out_of_focus_is_asked_for(tmp_path):
    campaign, prompts = create(tmp_path, "dish-levels-simulated"), []
    campaign.set_keys({"dish.refocus_mm": [-20, 0], "bench.simulation.turn": "operator"})

    def stop(task, done, total):
        if task.startswith("Move"):
            prompts.append(task)
            campaign.scan._channel.request("stop")

    with pytest.raises(OperatorNeeded, match=" 0 of"):
        campaign.run(progress=stop)
    assert prompts[0].startswith("Move to focus position 1 of 2: put the feed 20 mm TOWARDS")


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        ("planar", {"scan.distance_mm": [50, 52]}, "too close together"),
        ("planar", {"scan.step_wavelengths": 1}, "too coarse for levels"),
        ("planar", {"scan.orientations": ["y"]}, "scan.orientations lacks it"),
        ("dish", {"dish.refocus_mm": [5, 5]}, "equal focus positions"),
        ("dish", {"scan.step_deg": 0.2}, "planned map is sampled too coarsely for a map with no phase"),
        ("dish", {"dish.refocus_mm": [0, 250]}, "planned map sees only"),
    ],
)
def test_check_refuses_a_scan_whose_levels_could_give_no_phase(tmp_path, kind, keys, words):
    campaign = create(tmp_path, f"{kind}-levels-simulated")
    campaign.set_keys(keys)
    with pytest.raises(InputError, match=words):
        campaign.check()
