"""An active surface's look-up table, from maps that an independent simulator makes at several elevations."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from dishes import COUNTS, RADII, Dish, noisy, raster, rms, true_axial, without_optics, write_dish, write_map
from documented import assert_columns_are_documented

from apertura.campaigns import Campaign, InputError, create
from apertura.campaigns._kinds.reflector.analyses.gravity import compute
from apertura.campaigns._kinds.reflector.analyses.gravity.maps import elevation_maps
from apertura.campaigns.listing import describe

ELEVATIONS = [15, 35, 60, 80]
NAMES = [f"../el{degrees}" for degrees in ELEVATIONS]
U, V = raster(21)


def error_mm(degrees, x, y):
    """Towards the focus."""
    place, angle = (x + 1j * y) / 1.5, np.radians(degrees)
    return (
        0.1 * (place**2).imag + 0.4 * np.sin(angle) * (place**2).real - 0.3 * np.cos(angle) * (place**2).imag
    )


def corners():
    """Yield x and y of each panel's corners: inner and outer, each clockwise and then anticlockwise."""
    for ring, count in enumerate(COUNTS):
        for number in range(count):
            yield np.outer(
                RADII[ring : ring + 2], np.exp(2j * np.pi * np.array([number, number + 1]) / count)
            ).ravel()


def planes_on(height_mm):
    """Return the rigid panels that rest on corners of these heights."""
    heights = np.array([height_mm(places) for places in corners()])
    return heights @ np.array([[1, 1, 1, 1], [-1, -1, 1, 1], [-1, 1, -1, 1]]).T / 4


def bent(degrees):
    return planes_on(lambda places: error_mm(degrees, places.real, places.imag))


def asked_of(planes_mm, x, y):
    """Return the mean error of the panels that meet at a point."""
    around = (
        x + 1j * y + 1e-7 * np.exp(1j * np.angle(x + 1j * y)) * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
    )
    around = around[(abs(around) > RADII[0]) & (abs(around) < RADII[-1])]
    index = true_axial(np.outer(np.arange(len(planes_mm)), [1, 0, 0]), around.real, around.imag)
    around = around[np.unique(index, return_index=True)[1]]
    return true_axial(planes_mm, around.real, around.imag).mean()


def active(folder, names=NAMES, **dish):
    return Campaign(write_dish(folder, dish, files=None, analysis={"gravity": {"campaigns": names}}))


def read_table(path):
    lines = [line for line in path.read_text().splitlines() if line[0] != "#"]
    return np.genfromtxt(lines, delimiter=",", names=True)


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    """The feed sags too, and each map has a pointing error of its own."""
    root = tmp_path_factory.mktemp("active")
    for degrees in ELEVATIONS:
        feed_mm = (0, -2 * np.cos(np.radians(degrees)), -np.sin(np.radians(degrees)))
        dish = Dish(bent(degrees), feed_mm=feed_mm, pointing=(1e-4 * np.sin(degrees), 0))
        folder = write_dish(root / f"el{degrees}", source={"elevation_deg": degrees})
        write_map(folder / "beam.csv", U, V, noisy(dish.pattern(U, V), 62, seed=degrees))
    campaign = active(root / "active")
    campaign.run()
    campaign.export("lookup", root / "lookup.csv")
    return root


@pytest.fixture
def copy(measured, tmp_path):
    return shutil.copytree(measured, tmp_path / "copy")


def test_the_table_is_the_opposite_of_the_true_error_within_its_sigmas(measured):
    table = read_table(measured / "lookup.csv")
    rows = table.reshape(19, -1)
    x, y = rows[0]["x_m"], rows[0]["y_m"]
    states = [bent(degrees) for degrees in rows["elevation_deg"][:, 0]]
    true_mm = -np.array([asked_of(state, *place) for state in states for place in zip(x, y, strict=True)])
    # The uneven illumination lets a little of the bending pass for pointing and focus.
    errors = without_optics(x, y, (table["adjust_mm"] - true_mm).reshape(19, -1).T).T
    assert 0.6 < rms(errors / rows["sigma_mm"]) < 1.3
    assert rms(table["adjust_mm"] - true_mm) < rms(true_mm) / 10
    assert (table["extrapolated"] == ((table["elevation_deg"] < 15) | (table["elevation_deg"] > 80))).all()
    text = (measured / "lookup.csv").read_text()
    assert "Positive: move the actuator towards the focus" in text
    assert "the feed must follow the elevation" in text
    result = Campaign(measured / "active").result("elevations")
    assert result.warnings == []
    feed_y_mm = [row["feed_y_mm"] for row in result.summary["maps"]]
    assert feed_y_mm == pytest.approx(-2 * np.cos(np.radians(ELEVATIONS)), abs=0.2)


def test_the_table_lowers_the_rms_fivefold_at_an_elevation_that_was_not_measured(measured):
    table = read_table(measured / "lookup.csv")
    rows = table[table["elevation_deg"] == 50]
    actuators = rows["x_m"] + 1j * rows["y_m"]
    moved = planes_on(lambda places: rows["adjust_mm"][abs(places[:, None] - actuators).argmin(axis=1)])
    x, y, _, _ = map(np.concatenate, zip(*Dish().cells(), strict=True))
    assert rms(true_axial(bent(50) + moved, x, y)) < rms(true_axial(bent(50), x, y)) / 5


def test_the_terms_give_the_table_and_every_page_is_drawn(cli, measured, tmp_path):
    campaign = Campaign(measured / "active")
    for name in ("gravity", "elevations"):
        campaign.export(name, tmp_path / f"{name}.csv")
    terms, table = read_table(tmp_path / "gravity.csv"), read_table(measured / "lookup.csv")
    at_30 = terms["constant_mm"] + terms["sine_mm"] / 2 + terms["cosine_mm"] * np.sqrt(3) / 2
    assert table["adjust_mm"][table["elevation_deg"] == 30] == pytest.approx(at_30, abs=1e-8)
    assert "positive is towards the focus" in cli("show", campaign.folder).stdout
    assert_columns_are_documented(campaign)
    campaign.export_report(tmp_path / "report.html")
    assert "The look-up table comes from 4 maps" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_table_goes_stale_with_any_of_its_maps(copy):
    campaign = Campaign(copy / "active")
    assert campaign.result("lookup").stale is None
    write_map(copy / "el60" / "beam.csv", U, V, U + 1j)
    assert "the contents of analysis.gravity.campaigns" in campaign.result("lookup").stale


@pytest.mark.parametrize(
    ("keys", "names", "said"),
    [
        ({"source": {"elevation_deg": None}}, NAMES, "el35 does not say its elevation"),
        ({"dish": {"focal_length_m": 1.21}}, NAMES, "el35 is of another dish.*focal_length_m is 1.21"),
        ({"dish": {"first_panel_deg": 15}}, NAMES, "el35 is of another dish.*first_panel_deg"),
        ({"analysis": None}, NAMES, "el35 asks for no surface"),
        ({"surface": {"remove": []}}, NAMES, "el35 differ in analysis.surface.remove"),
        ({"files": {"beam": "beam.csv", "reference": "beam.csv"}}, NAMES, "el35 differ in import.reference"),
        ({"files": {"beam": "../el15/beam.csv"}}, NAMES, "el15 and ../el35 have the same samples"),
        ({"source": {"elevation_deg": 18}}, NAMES[:3], "15, 18, 60 deg, and the fit needs 3 elevations"),
        ({}, NAMES[:2], "needs 3 elevations"),
    ],
)
def test_maps_that_do_not_belong_together_are_refused_by_name(copy, keys, names, said):
    write_dish(copy / "el35", **{"source": {"elevation_deg": 35}} | keys)
    with pytest.raises(InputError, match=said):
        active(copy / "active", names).run()


def test_a_map_of_a_moving_source_counts_at_its_mean_elevation(copy):
    write_dish(copy / "el35")
    u, v, real, imaginary = np.loadtxt(copy / "el35" / "beam.csv", delimiter=",", skiprows=1).T
    rows = np.column_stack([u, v, real, imaginary, np.full(u.size, 180), np.linspace(16, 19, u.size)])
    header = "u,v,re,im,source_az_deg,source_el_deg"
    np.savetxt(copy / "el35" / "beam.csv", rows, delimiter=",", header=header, comments="")
    with pytest.raises(InputError, match=r"the elevations are 15, 17\.5, 60 deg"):
        active(copy / "active", NAMES[:3]).run()


def test_a_map_that_lacks_a_panel_or_misses_the_law_is_named(copy, monkeypatch):
    def spoiled(*arguments):
        """The first map lacks ring 2's first panel, and the third lacks that and the next."""
        maps = elevation_maps(*arguments)
        for index, panels in ((0, [6]), (2, [6, 7])):
            result = maps[index].surface
            result.read("determined")[panels] = False
        return [replace(maps[0], elevation_deg=0.0), *maps[1:]]

    monkeypatch.setattr(compute, "elevation_maps", spoiled)
    campaign = active(copy / "other")
    warnings = " ".join(campaign.run().warnings)
    assert "Too few maps determine circle 2 actuator 1, circle 2 actuator 2, circle 3 actuator 1," in warnings
    assert "../el60 does not determine circle 2 actuator 3, circle 3 actuator 3." in warnings
    assert "every sigma was widened" in warnings
    campaign.export("lookup", copy / "lookup.csv")
    table = read_table(copy / "lookup.csv")
    lacking = table[table["determined"] == 0]
    assert lacking.size == 4 * 19
    assert not lacking["adjust_mm"].any()
    assert np.isnan(lacking["sigma_mm"]).all()


def test_the_template_finds_the_gravity_that_it_simulates(tmp_path):
    campaign = create(tmp_path, "dish-active-surface")
    smaller = {"elevations_deg": [15, 45, 80], "points": 29}
    campaign.set_keys({f"analysis.gravity.simulation.{key}": value for key, value in smaller.items()})
    assert "nothing tests the fit" in campaign.run().warnings[0]
    result = campaign.result("gravity")
    place = (result.read("actuator_x") + 1j * result.read("actuator_y")) / 6
    sine_mm, cosine_mm = result.read("terms")[:, 1:].T * 1e3
    assert rms(sine_mm + (place**2).real) < 0.06
    assert rms(cosine_mm + (place**3).imag) < 0.06
    assert (describe(tmp_path).state, describe(tmp_path).detail[:15]) == ("ready", "a look-up table")


def test_an_offset_dish_with_a_table_of_corners_is_fitted_and_drawn(tmp_path):
    campaign = create(tmp_path, "dish-offset")
    dish = campaign.read_manifest().split("\n[simulation]")[0]
    simulated = "[analysis.gravity.simulation]\nelevations_deg = [15, 45, 80]\nsag_mm = 0.5\npoints = 21\n"
    campaign.write_manifest(f"{dish}\n{simulated}")
    campaign.run()
    cosine = campaign.result("gravity").page().plots[1]
    place = (cosine.x + 1j * (cosine.y[:, None] - 3.4)) / 2.9
    known = np.isfinite(cosine.values)
    assert np.corrcoef(cosine.values[known], -(place**3).imag[known])[0, 1] > 0.8


def test_elevations_that_span_too_little_are_refused(tmp_path):
    campaign = create(tmp_path, "dish-active-surface")
    smaller = {"elevations_deg": [40, 47, 55], "points": 29}
    campaign.set_keys({f"analysis.gravity.simulation.{key}": value for key, value in smaller.items()})
    with pytest.raises(InputError, match="span at least 20 deg"):
        campaign.run()
