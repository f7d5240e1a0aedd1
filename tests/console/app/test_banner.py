"""The call to the operator, from the states that scans publish."""

from dataclasses import replace

from pilots import console
from textual.app import App

from apertura.campaigns import ScanStatus, create
from apertura.campaigns.listing import Entry
from apertura.console._app import app
from apertura.console._app.banner import Banner

MEASURING, WAITING = ScanStatus("measuring", True, 5, 40), ScanStatus("waiting", True, 20, 40)
FAILED = ScanStatus("failed", False, 7, 40)


async def test_the_bell_rings_once_for_each_new_need(tmp_path):
    banner, rings = Banner(), []

    def shown(**scans):
        banner.observe([Entry(tmp_path / name, "", "", "", "", scan) for name, scan in scans.items()], None)
        return banner.text.plain if banner.display else "", len(rings)

    async with App().run_test() as pilot:
        pilot.app.bell = lambda: rings.append(1)
        await pilot.app.mount(banner)
        assert shown(old=FAILED, a=MEASURING, b=MEASURING) == ("", 0)
        for _ in range(2):
            assert shown(old=FAILED, a=WAITING, b=MEASURING) == (
                "a: turn the probe. Press ctrl+t to see it.",
                1,
            )
        assert shown(a=WAITING, b=FAILED) == ("a: turn the probe. Press ctrl+t to see it. (1 of 2)", 2)
        assert banner.attend().name == "a"
        assert shown(a=WAITING, b=FAILED)[0].startswith("b: the scan has failed")
        assert banner.attend().name == "b"
        assert shown(a=WAITING, b=FAILED) == ("a: turn the probe. Press ctrl+t to see it.", 2)
        stopped = ScanStatus("stopped", False, 30, 40, next_step="resume")
        assert shown(a=stopped, b=MEASURING) == ("", 2)
        assert shown(a=replace(FAILED, state="interrupted"))[0].startswith("a: the scan was interrupted")
        assert shown(b=replace(stopped, next_step="reference"))[0].startswith("b: the position is not known")
        assert shown(a=MEASURING, b=MEASURING) == ("", 4)


async def test_the_banner_leads_from_the_editor_to_another_campaign(tmp_path, monkeypatch):
    for name in "ab":
        create(tmp_path / name, "planar-simulated")
    scans = {"a": MEASURING, "b": WAITING}
    monkeypatch.setattr(app, "describe", lambda at: Entry(at, at.name, "planar", "new", "", scans[at.name]))
    async with console(tmp_path) as operator:
        await operator.press("2", sees="b: turn the probe. Press ctrl+t")
        assert operator.app.campaign.folder.name == "a"
        await operator.press("ctrl+t", sees="b: turn the probe. Then press s.")
        assert (operator.app.campaign.folder.name, operator.app.pane.id) == ("b", "scan")
