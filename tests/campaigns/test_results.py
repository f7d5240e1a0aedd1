"""Results in a notebook: as a dataset, as a figure and as text."""

import csv
import tarfile
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from scans import long_table, scan_of, steered_array, write_manifest

from apertura.campaigns import Campaign, InputError, Result

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def campaign(ran_folder):
    return Campaign(ran_folder)


def columns(path):
    rows = list(csv.DictReader(line for line in path.read_text().splitlines() if line[0] != "#"))
    return {name: np.array([float(row[name] or "nan") for row in rows]) for name in rows[0]}


def test_co_and_cross_are_the_numbers_of_the_csv_files(campaign, tmp_path):
    data = campaign.export("farfield", tmp_path / "far.csv").to_xarray()
    campaign.export("cuts", tmp_path / "cuts.csv")
    far, cuts = columns(tmp_path / "far.csv"), columns(tmp_path / "cuts.csv")
    for name in ("co", "cross"):
        assert data[name].dims == ("frequency", "theta", "phi")
        for values, table in ((data[name], far), (data[f"cut_{name}"][:, :2], cuts)):
            written = table[f"{name}_re"] + 1j * table[f"{name}_im"]
            np.testing.assert_allclose(values.values.ravel(), written, rtol=1e-5, atol=1e-12)
    assert (data.valid.broadcast_like(data.co).values.ravel() == far["valid"]).all()
    assert [data[name].units for name in ("frequency", "theta", "co")] == ["Hz", "rad", "m"]
    assert list(data.frequency) == [19e9, 20e9]


def test_co_is_the_field_of_the_antenna(tmp_path):
    antenna = steered_array()
    (tmp_path / "scan.csv").write_text(long_table(scan_of(antenna, shape=(31, 31))))
    campaign = Campaign(write_manifest(tmp_path))
    campaign.run()
    co = campaign.result("farfield").to_xarray().co.sel(frequency=20e9, theta=slice(0, 0.4))
    theta, phi = co.theta.values[:, None], co.phi.values
    e_theta, e_phi = antenna.far(theta, phi, 20e9)
    expected = e_theta * np.cos(phi) - e_phi * np.sin(phi)
    assert abs(co.values - expected).max() < 0.02 * abs(expected).max()


@pytest.mark.parametrize("archive", sorted(STORED.glob("*.tar.xz")), ids=lambda path: path.name)
def test_results_of_an_earlier_release_become_datasets(archive, tmp_path):
    with tarfile.open(archive) as packed:
        packed.extractall(tmp_path, filter="data")
    for manifest in tmp_path.glob("*/campaign.toml"):
        campaign = Campaign(manifest)
        for result in {r.name: r for r in map(campaign.result, campaign.outputs())}.values():
            data = result.to_xarray()
            assert (data.attrs["summary"], data.attrs["warnings"]) == (result.summary, result.warnings)
            assert ("co" in data) == (result.name in ("farfield", "prediction"))
            for name in result.arrays:
                np.testing.assert_array_equal(data[name], result.read(name))
                assert data[name].units


def test_plot_is_the_exported_figure(campaign, tmp_path):
    result = campaign.export("cuts", tmp_path / "exported.png", frequency_ghz=19, component="cross")
    figure = result.plot(frequency_ghz=19, component="cross")
    figure.savefig(tmp_path / "plotted.png", bbox_inches="tight")
    np.testing.assert_array_equal(imread(tmp_path / "plotted.png"), imread(tmp_path / "exported.png"))
    assert "19 GHz" in figure.get_suptitle()
    assert figure.canvas.manager is None  # pyplot does not hold it
    with pytest.raises(InputError, match="no component"):
        result.plot(component="sideways")


def test_a_comparison_is_a_result_like_any_other(campaign):
    change = campaign.compare(campaign)
    assert change.to_xarray().sizes["frequency"] == 2
    assert change.plot().axes


def test_a_result_made_by_hand_still_reads(campaign):
    stored = {**campaign.result("farfield").as_dict(), "arrays": ["x"]}
    result = Result("mine", stored, lambda name, index: np.ones(2), None)
    assert result.read("x").sum() == 2
    with pytest.raises(InputError, match="belongs to no campaign"):
        result.plot()


def test_they_print_as_something_readable(folder):
    campaign = Campaign(folder)
    assert repr(campaign) == f"Campaign({str(folder)!r})"
    assert str(campaign).endswith("Results: none yet")
    assert "farfield (missing)" in str(campaign.check())
    assert str(campaign.run()).startswith("Computed: nearfield, farfield")
    assert "cuts" in str(campaign)
    result = campaign.result("farfield")
    assert repr(result).startswith("<Result farfield, current; arrays: frequency, theta")
    assert str(result).count("\nWarning: ") == len(result.warnings) > 0
