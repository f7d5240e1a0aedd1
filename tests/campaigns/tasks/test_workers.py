"""Many campaigns, on local processes and on a real Dask cluster that listens on loopback."""

import json
import pkgutil
import socket
import subprocess
import sys
import time

import numpy as np
import pytest
import round_campaigns
from dishes import Dish, one_panel, raster, write_dish, write_map
from scans import lines_of, long_table, scan_of, write_manifest
from spheres import ANTENNA, grid

from apertura.campaigns import AperturaError, Campaign, workers
from apertura.campaigns._core import spare_cores
from apertura.campaigns._core.pool import Pool

ARRAY = {"columns": 3, "rows": 2, "pitch_x_mm": 9, "pitch_y_mm": 9}
ANALYSES = {
    "farfield": {"theta_step_deg": 5},
    "aperture": {"preset": "report", "sharpen_iterations": 3},
    "elements": {},
    "uncertainty": {"draws": 20},
}
# Functions of the engine that are called from inside each costly step.
COSTLY = {
    "sphere": [
        ("spherical._probe", "_expanded"),
        ("spherical._expansion", "fit"),
        ("spherical._modes", "fourier_series"),
        ("spherical._modes", "find_peak"),
    ],
    "cylinder": [("cylindrical._modes", "checked_scan"), ("patterns._sector", "sector_figures")],
    "turntable": [("patterns._polar_cut", "polar_cut_figures")],
    "level_planes": [("planar._phaseless", "descend")],
}


def planar(folder, frequencies=6):
    folder.mkdir()
    (folder / "scan.csv").write_text(
        long_table(scan_of(shape=(21, 21), ghz=np.linspace(18, 20, frequencies)))
    )
    keys = {
        "antenna": {"width_mm": 46, "height_mm": 38, "array": ARRAY},
        "probe": {"model": "waveguide", "waveguide": "WR-42"},
    }
    return Campaign(write_manifest(folder, analysis=ANALYSES, **keys))


def dish(folder):
    u, v = raster()
    write_map(write_dish(folder) / "beam.csv", u, v, Dish(one_panel(0.3)).pattern(u, v))
    return Campaign(folder)


def assert_same(first, second):
    assert first.outputs() == second.outputs()
    for a, b in {
        (r := first.result(name)).name: (r, second.result(name)) for name in first.outputs()
    }.values():
        for array in a.arrays:
            values = a.read(array)
            scale = np.nanmax(abs(values * 1.0))
            np.testing.assert_allclose(
                b.read(array) * 1.0,
                values * 1.0,
                rtol=0,
                atol=1e-4 * scale if a.name == "surface" else 1e-9 * scale,
            )


def level_planes(folder):
    folder.mkdir()
    for z_mm in (45, 90):
        scan = scan_of(shape=(13, 13), z_mm=z_mm, ghz=(19.0, 20.0))
        rows = [
            (x, y, ghz, level)
            for ghz, field in zip((19, 20), scan.ex, strict=True)
            for x, y, level in zip(scan.x_mm, scan.y_mm, abs(field), strict=True)
        ]
        (folder / f"{z_mm}.csv").write_text(lines_of("x_mm,y_mm,frequency_ghz,amplitude", rows))
    return write_manifest(folder, scan={"distance_mm": [45, 90]}, files={"x": ["45.csv", "90.csv"]})


def sphere(folder):
    """Its waveguide has higher orders, so the modes are fitted."""
    keys = {
        "antenna": {"radius_mm": 15, "polarization": "x"},
        "probe_keys": {"model": "waveguide", "waveguide": "WR-90"},
    }
    return round_campaigns.sphere(folder, ANTENNA, 15, ghz=(8, 8.5, 9, 9.5, 10), angles=grid(12), **keys)


def cylinder(folder):
    antenna = {"radius_mm": 15, "height_mm": 40, "polarization": "x"}
    return round_campaigns.cylinder(folder, ANTENNA, 15, 40, ghz=(9, 10), antenna=antenna)


def turntable(folder):
    return round_campaigns.turntable(folder, ANTENNA, 15, ghz=(9, 10))


@pytest.fixture
def costly_calls(monkeypatch):
    """The names of the costly functions, each time that this process calls one."""
    called = []

    def note_calls(module, name):
        owner = pkgutil.resolve_name(f"apertura.engine.{module}")
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *words, **keys: called.append(name) or real(*words, **keys))

    for steps in COSTLY.values():
        for module, name in steps:
            note_calls(module, name)
    return called


def assert_workers_do_the_work(write, tmp_path, costly_calls):
    """Call this inside `workers`."""
    here, there = (Campaign(write(tmp_path / f"{write.__name__}-{place}")) for place in ("here", "there"))
    costly_calls.clear()
    with workers(jobs=1):
        here.run()
    assert set(costly_calls) == {name for _, name in COSTLY[write.__name__]}
    costly_calls.clear()
    there.run()
    # A cylinder's highest frequency is expanded here too, to check its step.
    assert costly_calls == (["checked_scan"] if write is cylinder else [])
    assert_same(here, there)
    for name in here.outputs():
        own, sent = here.result(name).summary, there.result(name).summary
        for rows in {"modes", "sectors", "figures"} & set(own):
            assert sent[rows] == [pytest.approx(row, abs=1e-4) for row in own[rows]]


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and two worker processes."""
    started, found = [], tmp_path / "scheduler.json"

    def start(kind, *words):
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.dask_{kind}",
            "--scheduler-file",
            found,
            "--host",
            "127.0.0.1",
        ]
        quiet = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        with (tmp_path / f"{len(started)}.log").open("w") as log:
            started.append(subprocess.Popen([*command, *quiet, *words], stdout=log, stderr=log, cwd=tmp_path))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
        deadline = time.monotonic() + 120
        while not all("Registered to" in (tmp_path / f"{n}.log").read_text() for n in (1, 2)):
            assert time.monotonic() < deadline, (tmp_path / "1.log").read_text()
            time.sleep(0.1)
        yield json.loads(found.read_text())["address"], started
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(cli, tmp_path, cluster, costly_calls):
    address, (scheduler, first, second) = cluster
    with workers(scheduler=address):
        for write in sphere, cylinder, turntable, level_planes:
            assert_workers_do_the_work(write, tmp_path, costly_calls)
    here, there, third = (planar(tmp_path / name, 24) for name in ("here", "there", "third"))
    here.run()

    def kill_half_way(task, done, total):
        if task == "Pattern" and done == total // 2:
            first.kill()

    with workers(scheduler=address):
        there.run(progress=kill_half_way)
    assert first.wait(10) != 0 and second.poll() is None
    assert_same(here, there)
    own, sent = dish(tmp_path / "own"), dish(tmp_path / "sent")
    own.run()
    said = cli("run", third.folder, tmp_path / "absent", sent.folder, "--scheduler", address)
    assert said.exit_code == 2
    assert_same(here, third)
    assert_same(own, sent)

    def lose_the_cluster(task, done, total):
        if task == "Pattern" and done == 1:
            scheduler.kill()

    here.set_keys({"analysis.farfield.theta_step_deg": 4})
    with pytest.raises(AperturaError, match="was lost"), workers(scheduler=address):
        here.run(progress=lose_the_cluster)
    assert here.result("farfield").stale


@pytest.mark.parametrize("listens", [False, True])
def test_no_scheduler_is_one_message(cli, folder, monkeypatch, listens):
    monkeypatch.setattr("apertura.campaigns._tasks.workers._CONNECT_S", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        said = cli("run", folder, "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert said.exit_code == 2
    assert "No Dask scheduler answers" in said.stderr


def test_jobs_run_many_campaigns_past_a_failure_and_end_with_a_table(cli, tmp_path, costly_calls):
    alone, first, broken, last = (planar(tmp_path / name) for name in ("alone", "first", "broken", "last"))
    with workers(jobs=2):
        alone.run()
        assert_workers_do_the_work(sphere, tmp_path, costly_calls)
    (broken.folder / "scan.csv").write_text("x_mm,y_mm,re,im\n0,0,one,1\n")
    said = cli("run", first.folder, broken.folder, last.folder, alone.folder, "--jobs", 2)
    assert said.exit_code == 2
    states = [line.removeprefix(str(tmp_path))[1:].split()[:2] for line in said.stdout.splitlines()[-4:]]
    assert states == [["first", "done"], ["broken", "bad"], ["last", "done"], ["alone", "up"]]
    assert_same(alone, last)


def test_run_shares_long_work_unasked_and_gives_the_same_results(cli, tmp_path, monkeypatch):
    alone, shared = (planar(tmp_path / name) for name in ("alone", "shared"))
    sent, submit = [], Pool.submit_block
    monkeypatch.setattr(Pool, "submit_block", lambda pool, calls: sent.append(calls) or submit(pool, calls))
    monkeypatch.setattr(spare_cores, "core_count", lambda: 2)
    monkeypatch.setattr(spare_cores, "_MOST_CORES", 2)
    monkeypatch.setattr(spare_cores, "_WORTH_SHARING_S", 0)
    assert (cli("run", alone.folder, "--jobs", 1).exit_code, sent) == (0, [])
    assert cli("run", shared.folder).exit_code == 0
    assert sent
    assert_same(alone, shared)


def test_a_scheduler_without_its_port_is_refused_at_once(cli, folder):
    assert "has no port" in cli("run", folder, "--scheduler", "127.0.0.1").stderr
