"""A page says why parts of its maps are blank or hatched, and says nothing of gaps that it does not have."""

from dataclasses import replace

import numpy as np
import pytest
from dishes import Dish, noisy, one_panel, raster, write_dish, write_map

from apertura.campaigns import Campaign
from apertura.campaigns._core.analysis import Computed
from apertura.campaigns._core.result import Array
from apertura.campaigns._core.views import MapView, Selection, with_gaps
from apertura.campaigns._kinds.planar.analyses.nearfield import nearfield_page
from apertura.campaigns._kinds.reflector.analyses.surface import pages


def result_of(summary, **arrays):
    named = {name: Array(np.asarray(values), (), "1") for name, values in arrays.items()}
    return Computed(named, summary | {"notes": []}, []).as_result("samples")


@pytest.fixture(scope="module")
def dish(tmp_path_factory):
    folder, (u, v) = tmp_path_factory.mktemp("dish"), raster(21)
    write_dish(folder, dish={"struts": {"count": 4, "width_m": 0.02}})
    write_map(folder / "beam.csv", u, v, noisy(Dish(one_panel(0.3)).pattern(u, v), 60))
    Campaign(folder).run()
    return Campaign(folder)


def test_only_the_gaps_that_a_map_has_are_explained():
    axis, trusted = np.arange(2.0), np.array([[True, True], [True, False]])
    view = MapView("", "", "", axis, axis, np.ones((2, 2)), "", (0, 1))
    blank = np.where(trusted, 1, np.nan)
    views = view, replace(view, trusted=trusted), replace(view, values=blank, trusted=trusted)
    assert [with_gaps(each, blank="a", hatched="b").gaps for each in views] == [
        "",
        "Hatched: b.",
        "Blank: a.",
    ]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("surface", "is blocked. Hatched: in shadow"),
        ("illumination", "is blocked. The struts cast shadows"),
        ("worklist", "not listed are drawn as 0"),
        ("panels", "Blank: the central"),
        ("screws", "Blank: the central"),
    ],
)
def test_the_maps_of_a_dish(dish, name, words):
    assert words in dish.result(name).page().notes[-1]


def test_zernike_terms_are_coefficients(dish):
    page = dish.result("zernike").page()
    assert page.tables[0].headings[2] == "coefficient\nmm"
    assert "each coefficient times its polynomial" in page.notes[-1]


def test_empty_cells_of_a_beam_map():
    u, v = (np.radians(axis).ravel() for axis in np.meshgrid(np.arange(9), np.arange(9)))
    for kept, notes in ((u >= 0, []), (u >= v, ["Blank: no sample lies there."])):
        result = result_of({"step_deg": 1}, u=u[kept], v=v[kept], value=np.ones(kept.sum()))
        assert pages.beam(result, Selection()).notes == notes


@pytest.mark.parametrize(
    ("corner", "component", "words"),
    [(1, "x", []), (np.nan, "x", ["not measured yet"]), (1, "y", ["has no phase"])],
)
def test_a_near_field(corner, component, words):
    ex = np.array([[[1, 1], [1, corner]]], complex)
    result = result_of({"polarization": "x"}, frequency=[1e10], x=[0, 1], y=[0, 1], ex=ex, ey=0 * ex)
    notes = nearfield_page(result, Selection(component=component)).notes
    assert all(word in note for word, note in zip(words, notes, strict=True))


def test_a_pattern_beyond_its_valid_angle(folder):
    campaign = Campaign(folder)
    campaign.run()
    for name in ("farfield", "polarization"):
        assert (
            sum("Hatched: beyond the valid angle" in note for note in campaign.result(name).page().notes) == 1
        )
