"""Many campaigns, on local processes and on a real Dask cluster that listens on loopback."""

import json
import socket
import subprocess
import sys
import time

import numpy as np
import pytest
from dishes import Dish, one_panel, raster, write_dish, write_map
from scans import long_table, scan_of, write_manifest

from apertura.campaigns import AperturaError, Campaign, workers

ARRAY = {"columns": 3, "rows": 2, "pitch_x_mm": 9, "pitch_y_mm": 9}
ANALYSES = {
    "farfield": {"theta_step_deg": 5},
    "aperture": {"preset": "report", "sharpen_iterations": 3},
    "elements": {},
    "uncertainty": {"draws": 20},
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


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(cli, tmp_path, cluster):
    address, (scheduler, first, second) = cluster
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


def test_jobs_run_many_campaigns_past_a_failure_and_end_with_a_table(cli, tmp_path):
    alone, first, broken, last = (planar(tmp_path / name) for name in ("alone", "first", "broken", "last"))
    with workers(jobs=2):
        alone.run()
    (broken.folder / "scan.csv").write_text("x_mm,y_mm,re,im\n0,0,one,1\n")
    said = cli("run", first.folder, broken.folder, last.folder, alone.folder, "--jobs", 2)
    assert said.exit_code == 2
    states = [line.removeprefix(str(tmp_path))[1:].split()[:2] for line in said.stdout.splitlines()[-4:]]
    assert states == [["first", "done"], ["broken", "bad"], ["last", "done"], ["alone", "up"]]
    assert_same(alone, last)


def test_a_scheduler_without_its_port_is_refused_at_once(cli, folder):
    assert "has no port" in cli("run", folder, "--scheduler", "127.0.0.1").stderr
