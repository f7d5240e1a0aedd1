"""Maps with no phase, as an operator imports them. They come from the tests' own direct sum."""

import re
from functools import cache

import numpy as np
import pytest
from dishes import Dish, noisy, random_planes, raster, rms, true_axial, without_optics, write_dish
from documented import assert_columns_are_documented
from scans import lines_of, read_csv

from apertura.campaigns import Campaign, InputError
from apertura.campaigns.importing import start_draft

SHIFTS = [-10.0, 10.0]
U, V = raster(23, step=0.47, jitter=0.01)
NO_PANELS = {"ring_radii_m": None, "panels_per_ring": None, "blockage_diameter_m": 0.4}


def bend(x, y):
    """Lopsided, so that its twin is another surface."""
    return 0.25 * (x * x - y * y) + 0.1 * x * y + 0.08 * (x**3 - 3 * x * y * y)


@cache
def smooth_fields():
    pointings = [(1e-4, 0), (-2e-4, 3e-4)]
    dishes = (
        Dish(bend=bend, feed_mm=(0, 0, z + 0.3), pointing=p) for z, p in zip(SHIFTS, pointings, strict=True)
    )
    return [dish.pattern(U, V) for dish in dishes]


def powers():
    """Each with its own gain, and a sloping sky that makes most of it negative."""
    peak, rng = abs(smooth_fields()[0]).max() ** 2, np.random.default_rng(1)
    return [
        gain * (abs(field) ** 2 / peak - 0.02 + U + rng.normal(0, 3e-4, U.size))
        for gain, field in zip((1, 40), smooth_fields(), strict=True)
    ]


def written(folder, maps, heading="power", shifts=SHIFTS, order=3, dish=NO_PANELS, at=(U, V), **tables):
    names = [f"map{index}.csv" for index in range(len(maps))]
    files = {"beam": names} | tables.pop("files", {})
    write_dish(
        folder,
        dish | {"refocus_mm": shifts},
        surface={"zernike_order": order} if order else {"remove": []},
        files=files,
        **tables,
    )
    for name, levels in zip(names, maps, strict=True):
        (folder / name).write_text(lines_of(f"u,v,{heading}", zip(*at, *np.atleast_2d(levels), strict=True)))
    return Campaign(folder)


def exported(campaign, name):
    campaign.export(name, campaign.folder / "out.csv")
    return read_csv(campaign.folder / "out.csv")


def error_of(campaign, truth):
    table = exported(campaign, "surface")
    x, y = table["x_m"], table["y_m"]
    return rms(without_optics(x, y, table["axial_mm"] - truth(x, y)))


@pytest.fixture(scope="module")
def smooth(tmp_path_factory):
    maps = powers()
    maps[1][100] += 10  # interference
    campaign = written(tmp_path_factory.mktemp("smooth"), maps)
    campaign.run()
    return campaign


def test_maps_of_power_give_the_surface_and_the_focus(smooth):
    figures = smooth.result("surface").summary["figures"]
    assert figures["rms_mm"] > 0.2
    assert error_of(smooth, bend) < min(0.01, 2.5 * figures["noise_rms_mm"])
    assert figures["feed_z_mm"] == pytest.approx(0.3, abs=0.05)
    assert figures["misfit_over_noise"] < 1.3


def test_a_spike_is_named_and_is_the_only_doubt(smooth):
    (warning,) = smooth.result("surface").warnings
    assert "import.beam[2]" in warning
    assert "sample 101" in warning


def test_each_map_is_exported_beside_its_fit(smooth):
    fit, beam = exported(smooth, "fit"), exported(smooth, "beam")
    assert_columns_are_documented(smooth)
    assert fit["refocus_mm"].tolist() == np.repeat(SHIFTS, U.size).tolist()
    assert beam["power"][: U.size] == pytest.approx(powers()[0], abs=1e-6)
    assert rms((fit["measured"] - fit["modelled"])[: U.size]) == pytest.approx(3e-4, rel=0.15)
    pointing = smooth.result("surface").summary["maps"][1]["pointing_arcsec"]
    assert np.radians(pointing) / 3600 == pytest.approx([-3e-4, 3e-4], abs=2e-5)


def test_the_wrong_sign_gives_the_twin_and_the_result_warns_of_it(tmp_path):
    twin = written(tmp_path, powers(), shifts=[10.0, -10.0])
    twin.run()
    summary = twin.result("surface").summary
    assert error_of(twin, lambda x, y: -bend(-x, -y)) < 0.02
    assert summary["figures"]["misfit_over_noise"] < 2  # a shift's second order does not change its sign
    assert "The other sign gives the twin" in " ".join(summary["notes"])


def test_a_wrong_shift_is_named_as_the_cause_of_the_misfit(tmp_path):
    campaign = written(tmp_path, powers(), shifts=[-8.5, 8.5])
    campaign.run()
    assert re.search(r"1\.1[78] times as far apart", " ".join(campaign.result("surface").warnings))


def test_the_work_list_from_amplitudes_takes_the_rms_down_fivefold(tmp_path):
    planes = random_planes(0.15)
    fields = [Dish(planes, feed_mm=(0, 0, z)).pattern(U, V) for z in SHIFTS]
    maps = [20 * np.log10(abs(noisy(field, 60, seed))) for seed, field in enumerate(fields)]
    campaign = written(tmp_path, maps, "amplitude_db", order=None, dish={})
    campaign.run()
    screws, work = exported(campaign, "screws"), exported(campaign, "worklist")
    x, y = screws["x_m"], screws["y_m"]
    moves = dict(zip(zip(work["x_m"], work["y_m"], strict=True), work["adjust_mm"], strict=True))
    before = true_axial(planes, x, y)
    after = without_optics(x, y, before + [moves.get(place, 0) for place in zip(x, y, strict=True)])
    assert rms(after) < rms(without_optics(x, y, before)) / 5
    assert 0.5 < rms(after / screws["sigma_mm"]) < 1.5
    assert campaign.result("surface").warnings == []


COARSE = raster(23, step=0.75)
REFUSED = {
    "one map": ({"maps": 1, "shifts": 0.0}, "one map of levels cannot tell a surface from its twin"),
    "lengths": ({"shifts": [0.0, 10.0, 20.0]}, "lists 2 maps, and dish.refocus_mm has 3 positions"),
    "equal": ({"shifts": [5.0, 5.0]}, "equal focus positions"),
    "in metres": ({"shifts": [0.0, 0.02]}, "shifts that are too small"),
    "coarse": ({"at": COARSE}, "too coarsely for a map with no phase"),
    "far out": ({"shifts": [0.0, 150.0]}, r"import.beam\[2\] sees only"),
    "no model": ({"order": None}, "need a model of the surface"),
    "too fine": ({"order": 13}, "shows no order above 10"),
    "reference": ({"files": {"reference": "map0.csv"}}, "has a reference"),
    "conjugate": ({"files": {"conjugate": True}}, "import.conjugate turns a phase"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_maps_that_cannot_give_a_surface_are_refused_by_name(tmp_path, case):
    keys, message = dict(REFUSED[case][0]), REFUSED[case][1]
    with pytest.raises(InputError, match=message):
        written(tmp_path, powers()[: keys.pop("maps", 2)], **keys).run()


def test_a_list_of_complex_maps_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match="lists 2 maps with phase"):
        written(tmp_path, [[f.real, f.imag] for f in smooth_fields()], "re,im").run()


def test_maps_of_two_sorts_are_refused(tmp_path):
    campaign = written(tmp_path, np.abs(powers()))
    first = tmp_path / "map0.csv"
    first.write_text(first.read_text().replace("power", "amplitude"))
    with pytest.raises(InputError, match="hold amplitude, power"):
        campaign.run()


def test_new_asks_for_the_focus_position_of_each_file_of_levels(tmp_path):
    written(tmp_path / "files", [*powers(), powers()[0]], shifts=[0, 1, 2])
    draft = start_draft(tmp_path / "new", [tmp_path / "files" / f"map{index}.csv" for index in (2, 0, 1)])
    first = draft.needs()[0]
    assert "map2.csv, map0.csv, map1.csv" in first.question
    with pytest.raises(InputError, match="3 maps"):
        draft.answer(first, "0, 20")
    answers = {
        first.key: "0, 0, 20",
        "source.frequency_ghz": "30",
        "dish.diameter_m": "3",
        "dish.focal_length_m": "1.2",
    }
    for need in draft.needs():
        draft.answer(need, answers.get(need.key, ""))
    text = draft.write().read_manifest()
    assert "\nrefocus_mm = [0, 0, 20]" in text
    assert "\nzernike_order = 5" in text
