import gc
import os
import shutil

import pytest
from benches import start_bench
from hypothesis import HealthCheck, settings
from scans import long_table, scan_of, write_manifest
from typer.testing import CliRunner

from apertura.campaigns import Campaign
from apertura.console._commands import app

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")

REAL_FSYNC = os.fsync


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than there are cores, since tests of devices and of the console mostly wait."""
    return (yield) + 1


@pytest.fixture(scope="session", autouse=True)
def rare_garbage_collection():
    """A full collection walks every object of every library, so leave out those that are loaded by now."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def no_spare_cores():
    """The tests fill every core themselves. Those of sharing work turn it on again."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("apertura.campaigns._core.spare_cores._MOST_CORES", 1)
        yield


@pytest.fixture(scope="session", autouse=True)
def no_waiting_for_the_disk():
    """In this process fsync only checks its descriptor. Scans in processes of their own still flush."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", os.fstat)
        yield


@pytest.fixture
def real_fsync(monkeypatch):
    """For tests of what outlasts a kill or a power cut."""
    monkeypatch.setattr(os, "fsync", REAL_FSYNC)


def small_scan():
    return scan_of(ghz=(19.0, 20.0))


def write_small_campaign(folder, scan):
    (folder / "scan.csv").write_text(long_table(scan))
    return write_manifest(folder)


@pytest.fixture
def scan():
    return small_scan()


@pytest.fixture
def folder(tmp_path, scan):
    """A small campaign that has not been run."""
    return write_small_campaign(tmp_path, scan)


@pytest.fixture(scope="session")
def run_once(tmp_path_factory):
    folder = write_small_campaign(tmp_path_factory.mktemp("run-once"), small_scan())
    Campaign(folder).run()
    return folder


@pytest.fixture
def ran_folder(tmp_path, run_once):
    """The campaign of `folder` after a run. It is a copy, which is quicker and may be changed."""
    return shutil.copytree(run_once, tmp_path, dirs_exist_ok=True)


@pytest.fixture
def no_pictures(monkeypatch):
    """For tests of a report's text. Drawing takes nearly all of a report's time."""
    monkeypatch.setattr("apertura.campaigns._formats.html_page.png_of", lambda view: b"")


@pytest.fixture
def cli(monkeypatch):
    for name in ("COLUMNS", "LINES", "FORCE_COLOR", "NO_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    return lambda *words: CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


@pytest.fixture
def benches():
    """Starts simulated benches, and closes them afterwards."""
    started = []
    yield lambda *kind, **options: started.append(start_bench(*kind, **options)) or started[-1]
    for bench in started:
        bench.close()


@pytest.fixture
def bench(benches):
    return benches()
