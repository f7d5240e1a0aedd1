"""The Backus-Gilbert method in a campaign."""

import numpy as np
import pytest
from documented import assert_columns_are_documented

from apertura.campaigns import InputError, create


@pytest.fixture
def campaign(tmp_path):
    made = create(tmp_path, "dish-backus-gilbert")
    made.set_keys({"simulation.points": 25, "analysis.surface.resolution_m": 1.5})
    return made


def test_the_template_states_each_points_resolution_and_noise(cli, campaign, tmp_path):
    campaign.run()
    result = campaign.export("resolution", tmp_path / "resolution.csv")
    lines = [line for line in (tmp_path / "resolution.csv").read_text().splitlines() if line[0] != "#"]
    table, figures = np.genfromtxt(lines, delimiter=",", names=True), result.summary["figures"]
    assert table["resolution_m"].max() == pytest.approx(1.5, rel=0.03)
    assert figures["resolution_m"] == pytest.approx(np.median(table["resolution_m"]), rel=0.02)
    assert np.sqrt(np.mean(table["sigma_mm"] ** 2)) == pytest.approx(figures["noise_rms_mm"], rel=0.3)
    assert "The median resolution is 1.4" in cli("show", tmp_path, "resolution").stdout
    assert_columns_are_documented(campaign)


def test_a_resolution_that_cannot_be_had_is_refused(campaign):
    with pytest.raises(InputError, match='needs method = "backus-gilbert"'):
        campaign.set_keys({"analysis.surface.method": "svd"})
    campaign.set_keys({"analysis.surface.resolution_m": 0.3})
    with pytest.raises(
        InputError, match=r"analysis\.surface\.resolution_m is 0\.3\. It must lie between 0\.667 m"
    ):
        campaign.check()
