"""Live scans of a source that moves, on the simulated bench."""

import socket
import subprocess
import sys
import time
from contextlib import closing
from datetime import datetime

import numpy as np
import pytest
from dishes import write_dish
from live_scans import at_point, stop_at

from apertura.campaigns import Campaign, InputError, OperatorNeeded, bench
from apertura.campaigns._scan.clock import SimulatedClock
from apertura.campaigns._scan.journal import Journal
from apertura.campaigns._scan.receiver import Receiver

# From here the star passes north at 19:00, at an elevation of 60 deg.
STAR = {"ra_deg": 39.5, "dec_deg": 70.0, "site": {"latitude_deg": 40.0, "longitude_deg": 0.0}}
NO_STAR = {"ra_deg": None, "dec_deg": None}
DAY = "2026-01-15T"


def sky_scan(folder, start="18:56", source=(), mount=(), scan=(), model=(), **rehearsal):
    devices = {
        "mount": {"driver": "rotctld", "timeout_s": 0.3, "speed_deg_s": 5} | dict(mount),
        "analyser": {"driver": "keysight-pna"},
        "simulation": {"start_utc": f"{DAY}{start}:00Z", "snr_db": 90} | rehearsal,
    }
    model = {"panels": [{"ring": 2, "panel": 3, "piston_mm": 0.5}]} | dict(model)
    source, scan = STAR | {"frequency_ghz": 15} | dict(source), {"points": 21, "settle_s": 1} | dict(scan)
    tables = {"bench": devices, "scan": scan, "simulation": model, "files": None}
    return Campaign(write_dish(folder, source=source, surface={"remove": []}, **tables))


def points_of(campaign):
    return Journal(campaign.manifest_path.parent / "data/scan").points()


def commands_to_move(folder):
    return (folder / "data/scan/traffic.log").read_text().count("+P ")


@pytest.fixture
def only_loopback(monkeypatch):
    """The simulated devices listen there. Any other use of a socket fails before it begins."""
    connect, look_up = socket.socket.connect, socket.getaddrinfo

    def own(host):
        assert host == "127.0.0.1"

    monkeypatch.setattr(socket.socket, "connect", lambda self, to: own(to[0]) or connect(self, to))
    monkeypatch.setattr(
        socket, "getaddrinfo", lambda host, *rest, **more: own(host) or look_up(host, *rest, **more)
    )


def test_a_raster_through_north_and_a_long_break_gives_the_modelled_dish(tmp_path, only_loopback):
    source = {"reference_antenna_m": [8.0, -3.0, 1.0]}
    campaign = sky_scan(tmp_path, source=source, faults=[{"kind": "stall", "point": 30}])
    stop_at(campaign, 300)
    azimuth = np.degrees(points_of(campaign)["position"][:, [0, 2]])
    assert (
        np.ptp(azimuth[:, 1]) > 350 and np.ptp(azimuth[:, 0]) < 20
    )  # the source wraps, and the mount does not
    with_fringe, preview = points_of(campaign)["values"][:, 0, 0], campaign.result("beam").read("value")
    is_return = points_of(campaign)["is_return"]
    assert np.ptp(np.angle(preview[is_return])) < 0.05 < np.ptp(np.angle(with_fringe[is_return]))
    watch = bench.watch(campaign)
    watch.catch_up()
    assert dict(zip(watch.latest().position, watch.latest().units, strict=True)) == {"az": "deg", "el": "deg"}
    assert watch.drift() == pytest.approx((0, 0), abs=1)
    level = watch.maps()[0].values
    assert np.isfinite(level).sum() == (~is_return).sum() and np.nanargmax(level) == 220

    with (tmp_path / "data/scan/points.bin").open("r+b") as file:  # and one point is lost
        file.seek(100 * points_of(campaign).itemsize + 20)
        file.write(b"damage")
    campaign = sky_scan(tmp_path, "22:00", source)
    campaign.run()
    points = points_of(campaign)
    assert points["is_return"][np.diff(points["time_s"]).argmax() + 1]
    # With the survey a centimetre out, the phase jumps across the break.
    campaign = sky_scan(tmp_path, "22:00", {"reference_antenna_m": [8.01, -3.0, 1.0]})
    campaign.run()
    pistons = campaign.result("surface").read("planes")[:, 0] * 1e3
    assert pistons[6:] - pistons[6] == pytest.approx(0.5 * (np.arange(12) == 2), abs=0.01)
    assert not [text for text in campaign.result("surface").warnings if "may have moved" in text]

    command = [sys.executable, "-X", "importtime", "-m", "apertura", "show", tmp_path]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert not {"astropy", "erfa", "scipy"} & set(loaded)
    with pytest.raises(InputError, match=r"source\.ra_deg changed"):
        sky_scan(tmp_path, source={"ra_deg": 40}).run()


def test_the_stored_time_and_source_are_those_of_the_reading_s_middle(tmp_path, monkeypatch):
    measure, began, late = Receiver.measure, [], [0.0]

    def slow(receiver):
        began.append(SimulatedClock.now(clocks[-1]))
        late[0] += 20
        return measure(receiver)

    clocks, now = [], SimulatedClock.now
    monkeypatch.setattr(SimulatedClock, "now", lambda clock: clocks.append(clock) or now(clock) + late[0])
    monkeypatch.setattr(Receiver, "measure", slow)
    rows = "".join(f"{DAY}{hour}:00:00Z,{100 + 2 * (hour - 17)},0\n" for hour in range(17, 23))
    (tmp_path / "track.csv").write_text("time,az_deg,el_deg\n" + rows.replace(",0\n", ",30\n"))
    campaign = sky_scan(tmp_path, source=NO_STAR | {"track_file": "track.csv"})
    stop_at(campaign, 5)
    points = points_of(campaign)
    assert points["time_s"] == pytest.approx(np.array(began) + 10, abs=1e-3)
    hours = (points["time_s"] - datetime.fromisoformat(f"{DAY}17:00Z").timestamp()) / 3600
    assert np.degrees(points["position"][:, 2]) == pytest.approx(100 + 2 * hours, abs=1e-5)


@pytest.mark.parametrize(
    ("source", "mount", "says"),
    [
        (
            {},
            {"azimuth_deg": [0, 360]},
            r"azimuth -[\d.]+ to [\d.]+ deg unbroken.*can begin from 2026-01-15 [12]",
        ),
        (
            {"ra_deg": 324, "dec_deg": 0},
            {"elevation_deg": [6, 90]},
            "At 2026-01-15 19:1.* needs elevation 5.9.*up from now",
        ),
        ({"dec_deg": 44.0}, {}, "within 2 deg of the zenith"),
        ({"dec_deg": -70}, {"elevation_deg": [-90, 90]}, "the mount allows 0 to 90.*fits at no time"),
    ],
)
def test_the_whole_track_is_held_against_the_limits_before_anything_moves(tmp_path, source, mount, says):
    campaign = sky_scan(tmp_path, source=source, mount=mount)
    if mount != {"elevation_deg": [-90, 90]}:  # which only the mount itself refuses
        assert "The map cannot be made between now and" in campaign.check().warnings[0]
    with pytest.raises(InputError, match=says):
        campaign.run()
    assert commands_to_move(tmp_path) == 0


def test_the_track_is_checked_again_on_resume_and_after_a_wait(tmp_path, monkeypatch):
    setting = {"ra_deg": 350, "dec_deg": 0}
    stop_at(sky_scan(tmp_path, source=setting), 3)
    before = commands_to_move(tmp_path)
    with pytest.raises(
        OperatorNeeded, match=r"The source is up from 2026-01-16 09:3.*The points so far are saved"
    ):
        sky_scan(tmp_path, "23:00", setting).run()
    assert commands_to_move(tmp_path) == before
    now = SimulatedClock.now
    wait = at_point(
        6, lambda: monkeypatch.setattr(SimulatedClock, "now", lambda clock: now(clock) + 4 * 3600)
    )
    with pytest.raises(OperatorNeeded, match="needs elevation -"):
        sky_scan(tmp_path, source=setting).run(progress=wait)
    assert len(points_of(sky_scan(tmp_path, source=setting))) == 7  # with the return after the break


@pytest.mark.parametrize(
    ("start", "source", "says"),
    [
        ("12:00", {"ra_deg": 297.0, "dec_deg": -15.0}, "comes within 3 deg of the Sun"),
        ("12:00", {"ra_deg": 297.0, "dec_deg": -21.0}, "crosses the Sun"),
        ("12:00", NO_STAR | {"body": "sun"}, "The Sun is 0.53 deg wide"),
        ("09:00", NO_STAR | {"body": "moon"}, "The Moon is 0.53 deg wide"),
        ("18:56", {"reference_antenna_m": [3e5, 0, 0]}, "The fringe makes more than 0.25 of a turn"),
    ],
)
def test_check_warns_of_the_sun_a_disc_and_a_fast_fringe(tmp_path, start, source, says):
    assert says in " ".join(sky_scan(tmp_path, start, source).check().warnings)


def test_check_says_when_the_source_is_up_by_the_computer_s_clock(tmp_path, monkeypatch):
    """A source on the equator sets 90 deg of hour angle after it passes south."""
    path = sky_scan(tmp_path, source={"dec_deg": 0}).manifest_path
    path.write_text(path.read_text().replace("start_utc", "# start_utc"))
    monkeypatch.setattr(time, "time", lambda: datetime.fromisoformat(f"{DAY}19:00Z").timestamp())
    plan = Campaign(tmp_path).check()
    assert plan.warnings == []
    assert "The source is up from now until 2026-01-16 00:58 UTC." in " ".join(plan.facts["notes"])


def test_a_table_that_ends_too_soon_or_has_a_stray_row_is_refused(tmp_path):
    def table(*azimuths):
        rows = "".join(f"{DAY}18:{55 + minute}:00Z,{azimuth},30\n" for minute, azimuth in enumerate(azimuths))
        (tmp_path / "track.csv").write_text("time,az_deg,el_deg\n" + rows)
        return sky_scan(tmp_path, source=NO_STAR | {"track_file": "track.csv"})

    with pytest.raises(InputError, match="has no position for 2026-01-15 18:59 UTC"):
        table(100, 100.2, 100.4, 100.6, 100.8).run()
    with pytest.raises(InputError, match=r"line 4 lies 0\.87 deg off the path"):
        table(100, 100.2, 101.4, 100.6, 100.8).check()
    with pytest.raises(InputError, match="needs 4 rows or more"):
        table(100, 100.2).check()


def test_the_bench_goes_to_the_source_and_a_peak_there_gives_the_pointing_offset(tmp_path):
    model = {"pointing_arcsec": [360, -180], "panels": []}
    campaign = sky_scan(tmp_path, "21:00", model=model)
    with closing(bench.connect(campaign)) as by_hand:
        by_hand.jog(30, 0)
        with pytest.raises(InputError, match="too far for a pointing offset"):
            by_hand.set_origin()
        by_hand.home()
        by_hand.find_peak(0.1)
        peak, keys = by_hand.position, by_hand.set_origin()
        by_hand.jog(1, 1)
        by_hand.home()
        assert by_hand.position == pytest.approx(peak, abs=0.011)
    # The source is at +u when the dish points past it in azimuth, and at -v when the dish points above it.
    assert keys == {"source.pointing_offset_deg": pytest.approx([0.1, 0.05], abs=0.015)}
    campaign.set_keys(keys)
    stop_at(campaign := Campaign(tmp_path), 2)
    assert points_of(campaign)["position"][0, :2] == pytest.approx(np.radians(peak), abs=4e-4)


@pytest.mark.parametrize(
    ("source", "start", "says"),
    [
        ({"dec_deg": None}, "18:56", "both ra_deg and dec_deg"),
        ({"body": "moon"}, "18:56", "both ra_deg and body"),
        ({"site": None}, "18:56", "no site"),
        (NO_STAR, "18:56", "needed to point the dish"),
        ({}, "6 pm", "ends in Z for UTC"),
    ],
)
def test_keys_that_do_not_place_one_source_are_refused(tmp_path, source, start, says):
    with pytest.raises(InputError, match=says):
        sky_scan(tmp_path, start, source).check()
