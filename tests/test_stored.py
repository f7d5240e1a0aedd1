"""Campaigns stored by release 0.2.0, which every later release must open. Add archives; never remake one.

Each was made by `run` on simulated data. The "all" archives hold every result of their kind, and the
"half" archives a scan that was stopped part of the way.
"""

import re
import tarfile
from pathlib import Path

import numpy as np
import pytest
from documented import assert_columns_are_documented
from scans import snapshot

from apertura.campaigns import Campaign

STORED = Path(__file__).parent / "stored"
OF_EITHER_KIND = "figures prediction budget plan comparison difference"
ALL_RESULTS = {
    "planar": f"""nearfield farfield cuts beam-cuts polarization aperture elements weights sharpened focus
        probe alignment alignment-cuts cleaning time-response spikes gain uncertainty band codebook
        {OF_EITHER_KIND}""".split(),
    "reflector": f"""beam surface illumination panels screws actuators zernike efficiency singular-values
        {OF_EITHER_KIND}""".split(),
}
# Methods that were corrected after 0.2.0: it took a ripple on the main beam for a sidelobe, and two terms of
# the uncertainty budget (the third and the ninth) differ.
CORRECTED = re.compile(
    r"(farfield|comparison|codebook)/.*sidelobe_db|uncertainty/budgets/0/(terms/[28]|total)/"
)


def unpack(name, into):
    with tarfile.open(STORED / f"format-1-{name}.tar.xz") as packed:
        packed.extractall(into, filter="data")
    (folder,) = (path for path in into.iterdir() if path.name != "standard")
    return folder


def first_figures(campaign):
    figures = campaign.result("figures").summary["figures"]
    return figures[0] if isinstance(figures, list) else figures


def numbers_in(summary, path=""):
    """Every number of a nested summary, by its path."""
    if isinstance(summary, dict | list):
        items = summary.items() if isinstance(summary, dict) else enumerate(summary)
        return {k: v for key, part in items for k, v in numbers_in(part, f"{path}/{key}").items()}
    return {path: summary} if isinstance(summary, int | float) else {}


@pytest.mark.parametrize(
    ("name", "count", "main", "array", "key", "value"),
    [
        ("planar", 8, "farfield", "e_theta", "width_x_deg", 37.3588),
        ("reflector", 10, "surface", "planes", "rms_mm", 0.137290),
    ],
)
def test_a_finished_scan_opens_whole(cli, tmp_path, name, count, main, array, key, value):
    folder = unpack(name, tmp_path)
    campaign = Campaign(folder)
    points = snapshot(folder / "data/samples/0001") | snapshot(folder / "data/scan")
    assert first_figures(campaign)[key] == pytest.approx(value, rel=1e-5)
    assert len(campaign.outputs()) >= count
    for output in campaign.outputs():
        assert cli("show", folder, output).exit_code == 0
        assert cli("export", folder, output, "--to", tmp_path / "out.csv").exit_code == 0
    assert campaign.scan.status().state == "complete"
    before = campaign.result(main).read(array)
    campaign.run()
    assert not campaign.result(main).stale
    assert np.nanmax(abs(campaign.result(main).read(array) - before)) < 0.02 * np.nanmax(abs(before))
    assert all(path.read_bytes() == content for path, content in points.items())


@pytest.mark.parametrize("kind", ALL_RESULTS)
def test_every_stored_result_shows_and_exports(cli, tmp_path, kind):
    folder = unpack(f"{kind}-all", tmp_path)
    assert set(Campaign(folder).outputs()) >= set(ALL_RESULTS[kind])
    assert_columns_are_documented(Campaign(folder))
    for name in ALL_RESULTS[kind]:
        shown, table = cli("show", folder, name), tmp_path / f"{name}.csv"
        assert shown.exit_code == 0, (name, shown.output)
        assert shown.stdout.strip(), name
        assert cli("export", folder, name, "--to", table).exit_code == 0, name
        assert any("," in line for line in table.read_text("utf-8").splitlines() if line[:1] != "#"), name


@pytest.mark.parametrize("kind", ALL_RESULTS)
def test_run_renews_every_stored_result_to_the_same_figures(tmp_path, kind):
    folder = unpack(f"{kind}-all", tmp_path)
    campaign, samples = Campaign(folder), snapshot(folder / "data/samples/0001")
    before = {result.name: result for result in map(campaign.result, ALL_RESULTS[kind])}
    if kind == "planar":
        Campaign(tmp_path / "standard").run()
    campaign.run()
    changed = {}
    for name, old in before.items():
        new = campaign.result(name)
        assert not new.stale, name
        assert new.created != old.created, name
        assert set(new.arrays) >= set(old.arrays), name
        now = numbers_in(new.summary, name)
        for path, was in numbers_in(old.summary, name).items():
            value = now[path] % 360 if path.endswith("phi_deg") else now.get(path)
            tolerance = 0.1 if path.endswith("_arcsec") else 1e-3  # the beam is thousands of arcseconds wide
            if value != pytest.approx(was, rel=1e-3, abs=tolerance) and not CORRECTED.match(path):
                changed[path] = was, value
    assert changed == {}
    assert all(path.read_bytes() == content for path, content in samples.items())


def resumed(cli, folder, first_result, done, total):
    """Check the half-finished scan, and return the campaign once it has run to its end."""
    campaign, journal = Campaign(folder), folder / "data/scan/points.bin"
    status, points = campaign.scan.status(), journal.read_bytes()
    assert (status.state, status.done, status.total) == ("stopped", done, total)
    assert cli("show", folder, first_result).exit_code == 0
    campaign.run()
    assert (campaign.scan.status().state, campaign.scan.status().done) == ("complete", total)
    assert journal.read_bytes().startswith(points)
    return campaign


def test_a_half_finished_planar_scan_resumes_to_its_end(cli, tmp_path):
    campaign = resumed(cli, unpack("planar-half", tmp_path), "nearfield", 100, 320)
    # The simulated array is steered along x, so the old rows must mirror the new ones in y.
    field = abs(campaign.result("nearfield").read("ex"))
    assert field == pytest.approx(field[:, ::-1], abs=0.01 * field.max())
    assert np.unravel_index(field[0].argmax(), field[0].shape)[1] > field.shape[2] // 2


def test_a_half_finished_dish_scan_resumes_to_its_end(cli, tmp_path):
    campaign = resumed(cli, unpack("reflector-half", tmp_path), "beam", 220, 453)
    pistons_mm = 1e3 * campaign.result("surface").read("planes")[:, 0]
    # The simulated dish has panel 5 of ring 2 raised by 0.5 mm. Some of that passes for a feed offset.
    assert pistons_mm.argmax() == 4 + 4
    assert 0.2 < pistons_mm.max() < 0.6
