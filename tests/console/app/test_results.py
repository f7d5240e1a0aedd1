import shutil
import threading

import numpy as np
import pytest
from dishes import Dish, one_panel, raster, write_dish, write_map
from pilots import console
from scans import long_table, read_csv, snapshot, write_manifest

from apertura.campaigns import Campaign, create


async def go_to(operator, name):
    await operator.until(lambda: operator.app.results._loaded)
    await operator.press("g")
    await operator.answer(name)
    await operator.sees(f"{name} ")
    await operator.until(lambda: operator.app.results._loaded.name == name)


@pytest.fixture
def dish(tmp_path):
    u, v = raster()
    write_map(write_dish(tmp_path) / "beam.csv", u, v, Dish(one_panel(0.3)).pattern(u, v))
    Campaign(tmp_path).run()
    return tmp_path


@pytest.fixture
def modelled(tmp_path):
    """With nearly every planar result."""
    campaign = create(tmp_path, "planar-budget")
    analyses = {"elements": {}, "alignment": {}, "aperture": {"preset": "report", "focus": True}}
    campaign.set_keys({f"analysis.{name}": keys for name, keys in analyses.items()})
    campaign.set_keys({"scan.width_mm": 170, "scan.height_mm": 150, "plan.accuracy_db": -25})
    campaign.set_keys(
        {"probe": {"model": "waveguide", "waveguide": "WR-42"}, "analysis.uncertainty.draws": 20}
    )
    return tmp_path


async def test_the_prediction_is_laid_over_compared_and_reported(folder):
    write_manifest(
        folder,
        antenna={"width_mm": 40, "height_mm": 30},
        model={"kind": "rectangular", "frequencies_ghz": 20},
    )
    Campaign(folder).run()
    async with console(folder) as operator:
        await operator.press("5")
        await go_to(operator, "cuts")
        await operator.press("o", "enter", sees="prediction: phi = 0")
        await operator.press("o", "m")
        await operator.answer("prediction", sees="stray signal")
        await operator.press("e")
        await operator.answer("r.html", sees="Wrote")
    assert "Efficiency budget" in (folder / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", ["modelled", "dish"])
async def test_every_view_of_every_result_is_drawn(request, kind):
    campaign = Campaign(request.getfixturevalue(kind))
    campaign.run()
    names = campaign.outputs()
    async with console(campaign.folder) as operator:
        await operator.press("5", sees=f"2/{len(names)}")
        await operator.press("[")
        for number, name in enumerate(names, 1):
            await operator.sees(f"{name} {number}/")
            assert operator.app.results._loaded.page.views or name == "against-frequency"
            for _ in operator.app.results._loaded.page.views:
                await operator.press("v", "+")
                assert "cannot be drawn" not in operator.screen
            await operator.press("]")


async def test_the_cursor_reads_the_sample_under_it(folder, scan):
    def level(frequency, x, y):
        field = abs(scan.ex[frequency])
        return 20 * np.log10(field[(scan.x_mm == x) & (scan.y_mm == y)][0] / field.max())

    Campaign(folder).run()
    async with console(folder) as operator:
        await operator.press("5")
        await go_to(operator, "nearfield")
        top = abs(scan.ex[1]).argmax()
        x, y = scan.x_mm[top], scan.y_mm[top]
        await operator.sees(f"x {x:g} mm, y {y:g} mm: 0.00 dB")
        await operator.press(
            "right", "up", sees=f"x {x + 7:g} mm, y {y + 7:g} mm: {level(1, x + 7, y + 7):.2f} dB"
        )
        await operator.press(",", sees=f"mm: {level(0, x + 7, y + 7):.2f} dB")
        await operator.sees("19 GHz")
        assert "-28" in operator.app.query_one("#main").plain
        await operator.press("+", sees="x2")
        assert "-28" not in operator.app.query_one("#main").plain
        await go_to(operator, "farfield")
        await operator.press("d")
        await operator.until(lambda: "-60" in operator.app.query_one("#main").plain)
        await operator.press("c")
        await operator.until(lambda: "Co-polar" not in operator.app.query_one("#main").plain)


async def test_the_screw_table_and_the_map_follow_each_other(dish):
    async with console(dish) as operator:
        await operator.press("5")
        await go_to(operator, "screws")
        await operator.press("t", "down", "down", "down", "enter")
        table, results = operator.app.query_one("ResultTable"), operator.app.results
        ring, panel, _, adjust = (cell.plain for cell in table.get_row_at(0)[:4])
        assert (ring, panel, float(adjust)) == ("2", "2", pytest.approx(-0.28, abs=0.05))
        await operator.until(lambda: 29 < np.degrees(np.arctan2(results.cursor.y, results.cursor.x)) < 61)
        await operator.sees("ring 2, panel 2 (x", "rms 0.0")
        await operator.press(*["left"] * 12)
        assert [cell.plain for cell in table.get_row_at(table.cursor_row)[:2]] != ["2", "2"]


async def test_a_dish_opens_on_its_work_list(dish):
    async with console(dish) as operator:
        await operator.press("5", sees="Work list:")


async def test_two_campaigns_overlaid(tmp_path, scan):
    for name, values in ("a", scan.ex), ("b", scan.ex * np.exp(0.1j * scan.x_mm)):
        (tmp_path / name).mkdir()
        (write_manifest(tmp_path / name) / "scan.csv").write_text(long_table(scan, values))
        Campaign(tmp_path / name).run()
    async with console(tmp_path, (200, 60)) as operator:
        await operator.press("5", sees="Far field")
        await operator.press("o", "enter", sees="b: across")
        await operator.press("]", sees="b: phi = 0")
        shutil.rmtree(tmp_path / "b")
        await operator.press("o")
        await operator.until(lambda: "phi = 0" in operator.screen and "b: phi" not in operator.screen)


@pytest.fixture
def uniform(tmp_path):
    """The prediction of a uniform aperture of 10 wavelengths, whose cuts are sin(x)/x."""
    model = {"kind": "rectangular", "frequencies_ghz": [19, 20, 21]}
    antenna = {"width_mm": 149.9, "height_mm": 149.9}
    Campaign(
        write_manifest(tmp_path, antenna=antenna, model=model, files=None, scan=None, analysis=None)
    ).predict()
    return tmp_path


async def test_a_cut_is_read_with_the_cursor_and_exported_as_it_is_shown(uniform):
    async with console(uniform) as operator:
        await operator.press("5", sees="theta 0.0, phi 0.0 deg (az 0.0, el 0.0): 0.00 dB")
        await operator.press("v", sees="theta 0 deg: 0.00 dB")
        await operator.sees("HPBW 5.08 deg, sidelobe -13.3 dB")
        cursor = lambda: operator.app.results.cursor  # noqa: E731
        await operator.press("a", "u")
        assert cursor().x == pytest.approx(np.degrees(np.arcsin(0.1)), abs=0.13)
        await operator.press("n", "b", sees="B minus A 8.25 deg, -13.26 dB")
        await operator.press("N", "N", sees="theta -8.25 deg")
        await operator.press("+", "+", "L")
        assert cursor().window == pytest.approx((-19.5, 25.5))
        await operator.press("k", "4", "5", "enter", sees="on phi = 45 deg")
        await operator.press("F", sees="19 GHz")
        await operator.press("e")
        await operator.answer("cut.svg", sees="Wrote")
        await operator.press("h", sees="phase (deg)")
        await operator.press("l", "0", "p", sees="theta 0 deg: 0.00 dB")
        assert operator.app.results.plot.is_polar
    drawn = (uniform / "cut.svg").read_text(encoding="utf-8")
    assert all(text in drawn for text in ("φ = 45°, 21 GHz", "B minus A"))


async def test_a_refused_choice_leaves_the_plot_and_a_click_puts_the_cursor(uniform):
    async with console(uniform) as operator:
        await operator.press("5", sees="Prediction at")
        await operator.press("v", "k")
        await operator.answer("400", sees="from -360 to 360")
        await operator.sees("on phi = 0 deg")
        await operator.pilot.click("#main", (78, 5))
        await operator.until(lambda: operator.app.results.cursor.x > 80)


async def test_the_table_of_figures_keeps_its_rows_and_follows_the_frequency(folder):
    Campaign(folder).run()
    async with console(folder) as operator:
        await operator.press("5")
        await go_to(operator, "figures")
        table = operator.app.query_one("ResultTable")
        for row in (0, 1):
            await operator.press(".")
            await operator.until(lambda row=row: operator.app.results._loaded.row == row)
            assert (table.row_count, table.cursor_row) == (2, row)


async def test_a_refused_comparison_is_not_saved(folder):
    Campaign(folder).run()
    before = (folder / "campaign.toml").read_text()
    async with console(folder) as operator:
        await operator.press("5", "m")
        await operator.answer("nowhere.txt", sees="Nothing was changed.")
    assert (folder / "campaign.toml").read_text() == before


async def test_a_comparison_can_be_made_while_another_campaign_is_overlaid(tmp_path, scan):
    for name in "ab":
        (tmp_path / name).mkdir()
        (write_manifest(tmp_path / name) / "scan.csv").write_text(long_table(scan))
        Campaign(tmp_path / name).run()
    async with console(tmp_path) as operator:
        await operator.press("5", sees="Far field")
        await operator.press("o", "enter", sees="with b")
        await operator.press("m")
        await operator.answer("../b", sees="stray signal")


async def test_a_setting_is_changed_recomputed_and_exported(folder):
    async with console(folder) as operator:
        await operator.press("5", sees="Press r to run")
        await operator.press("r", sees="Far field")
        before = (folder / "campaign.toml").read_text()
        await operator.press("s")
        await operator.answer("analysis.farfield.theta_max_deg", sees="the default")
        await operator.answer("lots", sees="must be a number")
        await operator.until(lambda: operator.app.results.line("message").text.style == "bold red")
        assert (folder / "campaign.toml").read_text() == before
        await operator.press("s")
        await operator.answer("analysis.farfield.theta_max_deg", sees="the default")
        await operator.answer("40", sees="Up to date")
        await operator.press("e")
        await operator.answer("far.csv", sees="Wrote")
        await operator.press("e")
        await operator.answer("far.csv", sees="Replace it?")
    assert read_csv(folder / "far.csv")["theta_deg"].max() == 40


async def test_a_cancelled_computation_keeps_what_was_stored(folder, monkeypatch):
    Campaign(folder).run()
    write_manifest(folder, analysis={"farfield": {"theta_max_deg": 30}})
    before, go_on, run = snapshot(folder / "data/results"), threading.Event(), Campaign.run
    monkeypatch.setattr(Campaign, "run", lambda *given, **named: go_on.wait(60) and run(*given, **named))
    async with console(folder) as operator:
        await operator.press("5", sees="STALE")
        await operator.press("r", "escape")
        go_on.set()
        await operator.sees("Cancelled.", "STALE")
    assert snapshot(folder / "data/results") == before
