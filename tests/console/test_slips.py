"""A newcomer's slips get a message that names their own cause."""

import io
import sys

import pytest
from benches import write_scan
from dishes import Dish, one_panel, raster, write_dish, write_map
from live_scans import stop_at

from apertura.campaigns import Campaign
from apertura.console._actions import console


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_the_console_does_not_open_unseen(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", Terminal())
    monkeypatch.setattr(sys, "stdout", Terminal())
    monkeypatch.setattr("apertura.console._app.app.open_console", lambda folder: pytest.fail("It opened."))
    assert console(tmp_path) == 2
    assert "standard error, which is redirected" in capsys.readouterr().err


def test_a_pause_with_no_scan_running_names_the_command_that_fits(cli, tmp_path, bench):
    campaign = Campaign(write_scan(tmp_path, bench))
    assert f"Start one with: apertura run {tmp_path}" in cli("pause", tmp_path).stderr
    stop_at(campaign, 3)
    assert f"Continue with: apertura resume {tmp_path}" in cli("pause", tmp_path).stderr
    campaign.run()
    refused = cli("pause", tmp_path)
    assert (refused.exit_code, refused.stderr.strip().endswith("Its scan is complete.")) == (2, True)


def test_panels_that_were_listed_after_the_run_are_not_asked_for_again(cli, tmp_path):
    u, v = raster()
    write_dish(tmp_path, dish={"ring_radii_m": None, "panels_per_ring": None})
    write_map(tmp_path / "beam.csv", u, v, Dish(one_panel(0.2)).pattern(u, v))
    Campaign(tmp_path).run()
    assert "has no worklist. List dish.ring_radii_m" in cli("show", tmp_path, "worklist").stderr
    write_dish(tmp_path)
    said = cli("show", tmp_path, "worklist").stderr
    assert "its surface result is stale: dish." in said
    assert "Run the campaign again." in said
