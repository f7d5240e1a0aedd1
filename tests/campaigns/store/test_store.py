"""The promises of the campaign folder."""

import errno
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import xarray
from scans import long_table, snapshot, write_manifest

from apertura.campaigns import BusyError, Campaign, InputError, StoreError
from apertura.campaigns._core import code
from apertura.campaigns._run import pipeline as _pipeline

KILLED_RUN = """
import itertools, os, sys
from apertura.campaigns import Campaign
calls, fsync = itertools.count(1), os.fsync
os.fsync = lambda file: os._exit(9) if next(calls) == int(sys.argv[2]) else fsync(file)
Campaign(sys.argv[1]).run()
"""


@pytest.fixture
def campaign(ran_folder):
    return Campaign(ran_folder)


def double_the_scan(folder, scan):
    (folder / "scan.csv").write_text(long_table(scan, 2 * scan.ex))


def test_check_writes_nothing(folder):
    assert Campaign(folder).check().results == {"nearfield": "missing", "farfield": "missing"}
    assert not (folder / "data").exists()


def test_second_run_writes_nothing_even_in_a_copy_with_a_new_title(campaign, tmp_path_factory):
    copy = shutil.copytree(campaign.folder, tmp_path_factory.mktemp("moved") / "copy")
    before = snapshot(write_manifest(copy, title="Renamed"))
    outcome = Campaign(copy).run()
    assert (outcome.imported, outcome.computed) == (False, [])
    assert snapshot(copy) == before
    assert Campaign(copy).result("farfield").stale is None


@pytest.mark.skipif(os.name != "posix", reason="Windows forbids these names")
@pytest.mark.parametrize("name", ["horn::v2", "file:/[a]*?#%20{0}", "~"])
def test_a_folders_name_is_only_a_name(folder, tmp_path_factory, monkeypatch, name):
    monkeypatch.chdir(tmp_path_factory.mktemp("here"))
    campaign = Campaign(shutil.copytree(folder, name))
    campaign.run()
    assert campaign.result("farfield").read("e_theta").any()
    assert Path(name, "data/results/farfield/0001/e_theta/zarr.json").exists()


def test_a_changed_setting_makes_only_its_result_stale(campaign):
    write_manifest(campaign.folder, analysis={"farfield": {"theta_max_deg": 60, "theta_step_deg": 5}})
    assert campaign.result("farfield").stale == "analysis.farfield.phi_step_deg changed"
    assert campaign.result("nearfield").stale is None
    outcome = campaign.run()
    assert (outcome.imported, outcome.computed) == (False, ["farfield"])
    assert campaign.result("farfield").stale is None


def test_a_new_version_makes_results_again(campaign, monkeypatch):
    monkeypatch.setattr(_pipeline, "__version__", "99.0")
    # A later version may record settings that this one did not.
    wanted = {name: {**keys, "new": 1} for name, keys in campaign._pipeline()._wanted.items()}
    monkeypatch.setattr(_pipeline.Pipeline, "_wanted", wanted)
    assert re.fullmatch(r"apertura was upgraded \(.* this is 99.0\)", campaign.result("farfield").stale)
    assert campaign.run().computed == ["nearfield", "farfield"]


def test_a_change_of_code_makes_results_again_under_the_same_version(campaign, monkeypatch):
    monkeypatch.setattr(_pipeline, "code_digest", lambda: "another")
    assert re.fullmatch(r"the code of apertura \S+ changed", campaign.result("farfield").stale)
    assert campaign.run().computed == ["nearfield", "farfield"]


def test_the_code_digest_sees_readers_and_methods_but_not_line_ends(tmp_path, monkeypatch):
    monkeypatch.setattr(code, "_PACKAGE", tmp_path)
    reader, method = tmp_path / "campaigns" / "reader.py", tmp_path / "engine" / "planar" / "method.py"
    for file in (reader, method):
        file.parent.mkdir(parents=True)
        file.write_bytes(b"sign = 1\n")
    digest = code.code_digest.__wrapped__
    seen = {digest()}
    method.write_bytes(b"sign = 1\r\n")
    assert digest() in seen
    for file in (reader, method):
        file.write_bytes(b"sign = -1\n")
        seen.add(digest())
    assert len(seen) == 3


def test_a_changed_file_is_imported_beside_the_old_samples(campaign, scan):
    samples = campaign.folder / "data" / "samples"
    first, peak = snapshot(samples / "0001"), campaign.result("farfield").summary["figures"][0]["peak_db"]
    double_the_scan(campaign.folder, scan)
    assert campaign.result("farfield").stale == "the imported files changed"
    assert campaign.run().imported
    assert campaign.result("farfield").summary["figures"][0]["peak_db"] == pytest.approx(peak + 6.0206)
    assert snapshot(samples / "0001") == first

    (campaign.folder / "scan.csv").write_text(long_table(scan))
    campaign.run()
    assert campaign.result("farfield").summary["figures"][0]["peak_db"] == peak
    assert not (samples / "0003").exists()


def test_an_edit_that_keeps_size_and_time_is_seen(folder):
    campaign = Campaign(folder)
    campaign.run()  # here, since a copy's files would already look touched
    path = campaign.folder / "scan.csv"
    before = path.stat()
    path.write_text(path.read_text().replace(",19.0,", ",18.0,"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert campaign.run().computed


def test_bad_input_leaves_everything_whole(campaign):
    before = snapshot(campaign.folder / "data")
    (campaign.folder / "scan.csv").write_text("x_mm,y_mm\n")
    with pytest.raises(InputError):
        campaign.run()
    (campaign.folder / "campaign.toml").write_text("broken")
    assert "no longer valid" in campaign.result("farfield").stale
    assert snapshot(campaign.folder / "data") == before


def test_stored_samples_serve_without_their_files(campaign):
    (campaign.folder / "scan.csv").unlink()
    assert campaign.result("farfield").stale is None
    with pytest.raises(InputError, match=r"remove the \[import\] table"):
        campaign.run()
    write_manifest(campaign.folder, files=None, scan={"distance_mm": 60})
    assert campaign.run().computed == ["nearfield", "farfield"]


@pytest.mark.parametrize("instant", [1, 9, 22, 27, 30, 41, 54, 70, 95, 107])
def test_a_killed_run_leaves_old_or_new_results_and_no_lock(real_fsync, campaign, scan, instant):
    old = {
        name: campaign.result(name).read(array)
        for name, array in (("nearfield", "ex"), ("farfield", "e_phi"))
    }
    double_the_scan(campaign.folder, scan)
    assert subprocess.run([sys.executable, "-c", KILLED_RUN, campaign.folder, str(instant)]).returncode == 9
    for name, array in (("nearfield", "ex"), ("farfield", "e_phi")):
        result = campaign.result(name)
        assert result.read(array) == pytest.approx(old[name] * (1 if result.stale else 2))
    campaign.run()
    assert campaign.result("farfield").read("e_phi") == pytest.approx(2 * old["farfield"])


def test_a_full_disk_is_reported_and_loses_nothing(campaign, scan, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = snapshot(campaign.folder / "data")
    double_the_scan(campaign.folder, scan)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StoreError, match="No space left"):
        campaign.run()
    assert snapshot(campaign.folder / "data") == before


def test_one_writer_and_any_readers(campaign, scan):
    seen = []

    def meanwhile(task, done, total):
        with pytest.raises(BusyError):
            Campaign(campaign.folder).run()
        seen.append(Campaign(campaign.folder).result("farfield").read("e_phi").shape)

    double_the_scan(campaign.folder, scan)
    campaign.run(progress=lambda task, done, total: done < total and meanwhile(task, done, total))
    assert seen
    assert set(seen) == {(2, 13, 12)}


@pytest.mark.parametrize(
    "spoil",
    [lambda f: f.unlink(), lambda f: f.write_bytes(b""), lambda f: f.write_bytes(f.read_bytes()[::-1])],
)
def test_a_damaged_chunk_is_named_and_the_rest_opens(campaign, spoil):
    spoil(campaign.folder / "data/results/farfield/0001/e_phi/c/0/0/0")
    with pytest.raises(StoreError, match=r"e_phi.c.0.0.0 is missing, unreadable or damaged"):
        campaign.result("farfield").read("e_phi", 1)
    assert campaign.result("farfield").read("e_theta").any()


@pytest.mark.parametrize(
    ("key", "value", "message"), [("apertura_format", 2, "store format 2, newer"), ("kind", "other", "kind")]
)
def test_a_newer_or_other_store_is_refused(campaign, key, value, message):
    path = campaign.folder / "data" / "zarr.json"
    root = json.loads(path.read_text())
    root["attributes"][key] = value
    path.write_text(json.dumps(root))
    for action in (campaign.run, campaign.check, lambda: campaign.result("farfield")):
        with pytest.raises(InputError, match=message):
            action()


def test_users_files_may_live_in_data(folder):
    (folder / "data").mkdir()
    (folder / "scan.csv").rename(folder / "data" / "scan.csv")
    assert Campaign(write_manifest(folder, files={"x": "data/scan.csv"})).run().imported


def test_xarray_opens_samples_and_results(campaign, scan):
    def opened(group):
        return xarray.open_zarr(campaign.folder / "data", group=group, consolidated=False, chunks=None)

    raw, far = opened("samples/0001/x"), opened("results/farfield/0001")
    assert (raw["value"].to_numpy() == scan.ex).all()
    assert raw["x_m"].attrs["units"] == "m"
    assert far["e_theta"].dims == ("frequency", "theta", "phi")
    assert far.attrs["settings"]["scan"]["distance_mm"] == 50


def test_refused_samples_do_not_take_the_place_of_good_ones(campaign, scan):
    (campaign.folder / "scan.csv").write_text(long_table(scan).replace("_mm", "_m"))
    with pytest.raises(InputError, match="wavelengths"):
        campaign.run()
    write_manifest(campaign.folder, files=None)
    assert campaign.run().computed == []


@pytest.mark.parametrize("part", ["e_phi/c/0/0/0", "zarr.json"])
def test_show_and_the_report_go_on_past_a_damaged_result(cli, campaign, no_pictures, part):
    (campaign.folder / "data/results/farfield/0001" / part).write_bytes(b"\0" * 40)
    said = cli("show", campaign.folder)
    assert (said.exit_code, "Near field" in said.stdout, part in said.stderr) == (1, True, True)
    campaign.export_report(campaign.folder / "r.html")
    assert all(
        text in (campaign.folder / "r.html").read_text(encoding="utf-8") for text in ("Near field", part)
    )


def test_a_rename_that_is_refused_for_a_moment_is_tried_again(folder, monkeypatch):
    replace, refused = Path.replace, set()

    def as_on_windows(source, target):
        if target not in refused and ".work" not in target.parts:
            refused.add(target)
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    assert "farfield" in Campaign(folder).run().computed
    assert folder / "data/results/farfield/0001" in refused


def test_check_finds_damage_that_no_plot_reads(cli, campaign, no_pictures):
    assert cli("check", campaign.folder).exit_code == 0
    (campaign.folder / "data/results/farfield/0001/cut_phi/c/0/0/0").write_bytes(b"spoilt")
    for words in (("check",), ("export", "report", "--to", campaign.folder / "r.html")):
        said = cli(words[0], campaign.folder, *words[1:])
        assert said.exit_code == 1
        assert "cut_phi" in said.stderr
