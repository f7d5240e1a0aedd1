"""From beam files to exports, against the dish that made the files."""

import json
import re

import numpy as np
import pytest
from astropy.io import fits
from dishes import (
    BEAM,
    FOCAL,
    WAVELENGTH,
    Dish,
    noisy,
    one_panel,
    random_planes,
    raster,
    rms,
    true_axial,
    without_optics,
    write_dish,
    write_map,
)
from scans import lines_of, read_csv

from apertura.campaigns import Campaign, InputError
from apertura.engine.reflector._svd import ring_operator

STRUTS = {"struts": {"count": 3, "width_m": 0.12}}


def ran(folder, model, at=None, snr_db=100, **keys):
    u, v = raster() if at is None else at
    write_map(write_dish(folder, **keys) / "beam.csv", u, v, noisy(model.pattern(u, v), snr_db))
    campaign = Campaign(folder)
    campaign.run()
    return campaign


def exported(campaign, name):
    campaign.export(name, campaign.folder / f"{name}-out.csv")
    return read_csv(campaign.folder / f"{name}-out.csv")


def figures(campaign):
    return campaign.result("surface").summary["figures"]


def left_after_screws(campaign, planes_mm):
    screws = exported(campaign, "screws")
    x, y = screws["x_m"], screws["y_m"]
    return rms(without_optics(x, y, true_axial(planes_mm, x, y) + screws["adjust_mm"]))


@pytest.fixture(scope="module")
def raised(tmp_path_factory):
    """Ring 2, panel 2 lies between 30 and 60 degrees, so no mirror or transposition leaves it in place."""
    keys = {
        "surface": {"remove": []},
        "dish": {"screws": {"pitch_mm": 0.5, "along": "normal", "inset_mm": 50}},
    }
    return ran(
        tmp_path_factory.mktemp("raised"), Dish(one_panel(0.2, 7) + one_panel(0.1, 9)), snr_db=85, **keys
    )


@pytest.mark.parametrize("method", ["svd", "fft"])
@pytest.mark.parametrize("range_m", [None, 70.0])
def test_a_panel_towards_the_focus_reads_positive_and_in_its_place(tmp_path, method, range_m):
    keys = {
        "surface": {"method": method, "remove": []},
        "source": {"range_m": range_m},
        "dish": {"pivot_m": -0.7},
    }
    campaign = ran(tmp_path, Dish(one_panel(0.2, 8), range_m=range_m, pivot_m=-0.7), **keys)
    panels, surface = exported(campaign, "panels"), exported(campaign, "surface")
    assert (panels["ring"][8], panels["panel"][8]) == (2, 3)
    assert panels["piston_mm"][8] - panels["piston_mm"][12] == pytest.approx(0.2, abs=0.0005)
    assert 0.16 < panels["mean_mm"][8] - panels["mean_mm"][12] < 0.2
    truth = true_axial(one_panel(0.2, 8), surface["x_m"], surface["y_m"])
    assert np.corrcoef(truth, surface["axial_mm"])[0, 1] > 0.93
    alpha = 2 * np.arctan(np.hypot(surface["x_m"], surface["y_m"]) / (2 * FOCAL))
    assert surface["normal_mm"] == pytest.approx(surface["axial_mm"] * np.cos(alpha / 2))
    assert campaign.result("surface").warnings == []


def test_pointing_and_feed_offsets_of_wavelengths_are_found_and_removed(tmp_path):
    dish = Dish(feed_mm=(14, -9, 22), pointing=(1.5 * BEAM, -0.6 * BEAM), strut_m=0.12)
    found = figures(ran(tmp_path, dish, dish=STRUTS))
    assert [found[f"feed_{axis}_mm"] for axis in "xyz"] == pytest.approx([14, -9, 22], abs=0.3)
    arcsec = np.degrees(dish.pointing) * 3600
    assert [found["pointing_u_arcsec"], found["pointing_v_arcsec"]] == pytest.approx(arcsec, abs=25)
    assert found["rms_mm"] < 0.01


def test_an_offset_that_is_not_removed_stays_in_the_surface(tmp_path):
    surface = exported(ran(tmp_path, Dish(feed_mm=(0, 0, 8)), surface={"remove": ["pointing"]}), "surface")
    cos = np.cos(2 * np.arctan(np.hypot(surface["x_m"], surface["y_m"]) / (2 * FOCAL)))
    assert np.polyfit(cos, surface["axial_mm"] * (1 + cos), 1)[0] == pytest.approx(-8, rel=0.01)


def test_a_rim_that_wraps_is_followed_across_the_struts(tmp_path):
    def astigmatism(x, y):
        return 5 * (x * x - y * y) / 1.5**2

    campaign = ran(tmp_path, Dish(bend=astigmatism, strut_m=0.12), raster(33), dish=STRUTS)
    surface, zernike = exported(campaign, "surface"), exported(campaign, "zernike")
    seen = surface["valid"] == 1
    x, y = surface["x_m"][seen], surface["y_m"][seen]
    assert 0 < (~seen).mean() < 0.1
    assert abs(without_optics(x, y, surface["axial_mm"][seen] - astigmatism(x, y))).max() < 0.6
    assert zernike["axial_mm"][(zernike["n"] == 2) & (zernike["m"] == 2)] == pytest.approx(
        5 / np.sqrt(6), rel=0.03
    )


@pytest.mark.parametrize(("azimuth", "elevation"), [(359.5, 20.0), (120.0, 82.0)])
def test_azimuth_elevation_map_with_jitter_gaps_and_drift(tmp_path, azimuth, elevation):
    def frame(az, el):
        """Right, up and ahead as seen from the front of the dish, in east, north, up."""
        ahead = np.stack([np.sin(az) * np.cos(el), np.cos(az) * np.cos(el), np.sin(el)], -1)
        right = np.stack([-np.cos(az), np.sin(az), 0 * az], -1)
        return right, np.cross(ahead, right), ahead

    planes, (across, up) = random_planes(), raster(29, 0.7, jitter=0.04)
    kept = np.random.default_rng(0).random(across.size) > 0.03
    across, up = (np.insert(c[kept], np.arange(0, kept.sum(), 80), 0) for c in (across, up))
    across, up = np.append(across, 0), np.append(up, 0)
    el = np.radians(elevation) + up
    az = np.radians(azimuth) + across / np.cos(el)
    source = frame(*np.radians([azimuth, elevation]))[2]
    time = np.linspace(0, 1, az.size)
    values = Dish(planes).pattern(*(axis @ source for axis in frame(az, el)[:2]))
    values = noisy(values * np.exp(-0.2 * time + 5j * time + 0.5j * np.sin(5 * time)), 80)
    columns = (
        time * 900,
        np.degrees(az) % 360,
        np.degrees(el),
        20 * np.log10(abs(values)),
        np.degrees(np.angle(values)),
    )
    rows = zip(*columns, ((across == 0) & (up == 0)).astype(int), strict=True)
    text = lines_of("Time (s),AZ_deg,EL_deg,amplitude_db,phase_deg,Calibration", rows, ";").replace(".", ",")
    (tmp_path / "beam.csv").write_text("Holography run\n\n" + text, encoding="utf-16")
    campaign = Campaign(
        write_dish(
            tmp_path, source={"azimuth_deg": azimuth, "elevation_deg": elevation}, surface={"remove": []}
        )
    )
    campaign.run()
    assert left_after_screws(campaign, planes) < 0.004
    assert campaign.result("beam").summary["drift"]["amplitude_db"] == pytest.approx(0.2 * 8.686, abs=0.02)


def test_range_that_varies_with_theta(tmp_path):
    planes, table = random_planes(), {"theta_deg": [1, 4], "range_m": [89.5, 84.0]}
    dish = Dish(planes, range_m=lambda theta: np.interp(np.degrees(theta), [0, 1, 4], [90, 89.5, 84]))
    assert (
        left_after_screws(
            ran(tmp_path, dish, source={"range_m": 90, "range_off_axis": table}, surface={"remove": []}),
            planes,
        )
        < 0.002
    )


def test_reference_takes_out_what_both_maps_share(tmp_path):
    shared, (u, v) = random_planes(0.3), raster(jitter=0.03)
    write_map(tmp_path / "earlier.csv", u, v, 3j * Dish(shared, pointing=(0.4 * BEAM, 0)).pattern(u, v))
    campaign = ran(
        tmp_path, Dish(shared + one_panel(0.2)), files={"beam": "beam.csv", "reference": "earlier.csv"}
    )
    assert left_after_screws(campaign, one_panel(0.2)) < 0.003
    assert figures(campaign)["pointing_u_arcsec"] == pytest.approx(-np.degrees(0.4 * BEAM) * 3600, rel=0.15)


def test_stated_deviations_are_those_of_repeated_measurements(tmp_path):
    u, v = raster(21)
    clean, campaign, tables = Dish(random_planes()).pattern(u, v), Campaign(write_dish(tmp_path)), []
    for seed in range(10):
        write_map(tmp_path / "beam.csv", u, v, noisy(clean, 55, seed))
        campaign.run()
        tables.append([exported(campaign, name) for name in ("panels", "screws", "actuators")])
    for which, value in ((0, "piston_mm"), (1, "adjust_mm"), (2, "adjust_mm")):
        scatter = np.std([t[which][value] for t in tables], axis=0, ddof=1)
        assert rms(scatter / np.mean([t[which]["sigma_mm"] for t in tables], axis=0)) == pytest.approx(
            0.95, abs=0.15
        )
    assert figures(campaign)["snr_db"] == pytest.approx(55, abs=0.7)


def test_a_bent_panel_gets_a_wider_deviation(tmp_path):
    def dent(x, y):
        return 0.6 * np.exp(-((x - 0.83) ** 2 + (y - 0.83) ** 2) / 0.1**2)

    sigma = exported(ran(tmp_path, Dish(bend=dent), snr_db=75), "panels")["sigma_mm"]
    assert sigma[7] > 3 * np.median(sigma[6:])


def test_hidden_panels_are_marked_and_not_moved(tmp_path):
    dish = {"ring_radii_m": [0.05, 0.2, 0.85, 1.5], "panels_per_ring": [3, 6, 12], "blockage_diameter_m": 0.4}
    campaign = ran(tmp_path, Dish(random_planes()), dish=dish)
    assert exported(campaign, "panels")["determined"].tolist() == [0] * 3 + [1] * 18
    assert not exported(campaign, "screws")["adjust_mm"][:12].any()
    assert "cannot determine 3 panels" in campaign.result("surface").warnings[0]


def test_noise_brings_in_the_harmonic_filter_and_costs_resolution(tmp_path):
    every = figures(ran(tmp_path, Dish(), snr_db=50, surface={"noisy_harmonic_percent": 100}))
    default = figures(ran(tmp_path, Dish(), snr_db=50))
    assert default["noisy_harmonic_percent"] == 65
    assert default["harmonics"] < every["harmonics"]
    assert default["resolution_m"] > every["resolution_m"]
    assert default["rms_mm"] < every["rms_mm"] == pytest.approx(every["noise_rms_mm"], rel=0.2)


def test_efficiency_and_taper_are_those_of_the_antenna(tmp_path):
    rough, zero = Dish(random_planes(0.25)), np.zeros(1)
    found = figures(ran(tmp_path, rough, surface={"remove": []}))
    loss = abs(rough.pattern(zero, zero)[0] / Dish().pattern(zero, zero)[0]) ** 2
    assert found["ruze_efficiency_percent"] == pytest.approx(100 * loss, abs=0.5)
    assert found["ruze_efficiency_adjusted_percent"] > 99.9
    assert found["edge_taper_db"] == pytest.approx(1.2 * 8.686, abs=0.2)
    hole = np.exp(-1.2 * (0.2 / 1.5) ** 2)
    tapered = ((hole - np.exp(-1.2)) / 1.2) ** 2 / ((1 - np.exp(-2.4)) / 2.4)
    assert found["gain_adjusted_dbi"] == pytest.approx(
        10 * np.log10(tapered * (np.pi * 3 / WAVELENGTH) ** 2), abs=0.05
    )


@pytest.mark.parametrize(("piston_mm", "listed"), [(0.06, 1), (0.0, 0)])
def test_the_adjusted_figures_are_those_of_the_work_list(tmp_path, piston_mm, listed):
    """Moving the good panels too would put the noise of the fit into them."""
    campaign = ran(tmp_path, Dish(one_panel(piston_mm)), snr_db=55, surface={"remove": []})
    assert campaign.result("surface").summary["worklist"]["panels"] == listed
    now, adjusted = (figures(campaign)[f"half_path_rms_{state}mm"] for state in ("", "adjusted_"))
    assert adjusted < now if listed else adjusted == now


def test_screw_table_states_its_sign_and_gives_turns_and_flags(raised):
    screws = exported(raised, "screws")
    on_panel = (screws["ring"] == 2) & (screws["panel"] == 2)
    assert screws["adjust_mm"][on_panel] == pytest.approx([-0.19] * 4, abs=0.01)
    assert screws["turns"] == pytest.approx(screws["normal_mm"] / 0.5)
    assert np.hypot(screws["x_m"], screws["y_m"])[on_panel] == pytest.approx([0.9, 0.9, 1.45, 1.45])
    assert np.flatnonzero(screws["significant"][::4]).tolist() == [7, 9]
    assert (
        "in mm along the axis. Positive: towards the focus" in (raised.folder / "screws-out.csv").read_text()
    )


def test_shared_actuators_take_the_mean_of_their_panels(raised):
    table = exported(raised, "actuators")
    moves = dict(zip(zip(table["circle"], table["actuator"], strict=True), table["adjust_mm"], strict=True))
    assert len(moves) == 6 + 12 + 12
    assert moves[3, 2] - moves[3, 8] == pytest.approx(-0.2 / 2, abs=0.005)
    assert moves[2, 2] - moves[2, 8] == pytest.approx(-0.2 / 3, abs=0.005)


def test_fits_image_has_the_map_on_its_axes(raised):
    raised.export("surface", raised.folder / "map.fits")
    surface = exported(raised, "surface")
    image, header = fits.getdata(raised.folder / "map.fits", header=True)
    column, row = (
        np.rint((surface[f"{a}_m"] - header[f"CRVAL{n}"]) / header[f"CDELT{n}"]).astype(int)
        for a, n in ("x1", "y2")
    )
    assert image[row, column] == pytest.approx(surface["axial_mm"], abs=1e-6)
    assert header["BUNIT"] == "mm"


def test_every_result_shows_and_exports(cli, raised):
    assert len(raised.outputs()) == 11
    for name in raised.outputs():
        shown = cli("show", raised.folder, name).stdout
        assert shown.isascii()
        assert max(map(len, shown.split("\n"))) <= 80
        assert exported(raised, name)
        raised.export(name, raised.folder / "figure.svg")
    assert "   2      2" in cli("show", raised.folder).stdout


def test_a_dish_without_panels_gets_a_map_on_the_step_asked_for(tmp_path):
    dish = {"ring_radii_m": None, "panels_per_ring": None, "blockage_diameter_m": 0.4}
    campaign = ran(tmp_path, Dish(one_panel(0.2)), dish=dish, surface={"step_m": 0.25, "method": "fft"})
    assert np.diff(np.unique(exported(campaign, "surface")["x_m"])) == pytest.approx(0.25)
    assert not {"screws", "singular-values"} & set(campaign.outputs())
    with pytest.raises(InputError, match="ring_radii_m"):
        campaign.result("screws")


def test_applying_the_screw_table_cuts_the_rms_tenfold(cli, tmp_path):
    simulation = {
        "points": 35,
        "piston_rms_mm": 0.2,
        "tilt_rms_mm": 0.1,
        "snr_db": 85,
        "feed_offset_mm": [1, 0, -2],
    }
    dish = STRUTS | {"ring_radii_m": [0.2, 0.55, 0.9, 1.2, 1.5], "panels_per_ring": [8, 16, 24, 24]}
    before = Campaign(write_dish(tmp_path / "before", dish, files=None, simulation=simulation))
    before.run()
    before.export("screws", tmp_path / "screws.csv")
    simulation |= {"screws": ["../screws.csv"]}
    after = Campaign(
        write_dish(tmp_path / "after", dish, surface={"step_m": 0.04}, files=None, simulation=simulation)
    )
    after.run()
    assert figures(after)["rms_mm"] < figures(before)["rms_mm"] / 10

    compared = cli("compare", before.folder, after.folder, "--json", "--to", tmp_path / "change.csv")
    assert json.loads(compared.stdout)["summary"]["change_rms_mm"] == pytest.approx(
        figures(before)["rms_mm"], rel=0.1
    )
    moved = before.compare(after).read("planes")[:, 0] * 1e3
    assert moved == pytest.approx(-exported(before, "panels")["piston_mm"], abs=0.005)
    assert "Axial change" in cli("compare", before.folder, after.folder).stdout
    assert set(read_csv(tmp_path / "change.csv")) > {"x_m", "axial_mm"}


def test_compare_refuses_unlike_surfaces(raised, tmp_path):
    with pytest.raises(InputError, match=r"analysis\.surface\.remove"):
        raised.compare(ran(tmp_path, Dish()))


def test_a_grasp_grid_is_a_beam_map(tmp_path):
    axis = np.arange(-12, 13) * 0.75 * BEAM
    u, v = (grid.ravel() for grid in np.meshgrid(axis, axis))
    values = Dish(one_panel(0.4, 9)).pattern(u, v)
    head = "FREQUENCIES [GHz]:\n1 30\n++++\n1\n2 3 2 1\n0 0\n0 0\n"
    limits = f"{axis[0]} {axis[0]} {axis[-1]} {axis[-1]}\n25 25 0\n"
    sets = [limits + "".join(f"0 0 {z.real} {z.imag}\n" for z in each) for each in (values.conj(), values)]
    (tmp_path / "beam.grd").write_text(head + "".join(sets))
    campaign = Campaign(write_dish(tmp_path, files={"beam": "beam.grd"}))
    campaign.run()
    pistons = campaign.result("panels").read("planes")[:, 0] * 1e3
    assert pistons.argmax() == 9
    assert pistons[9] == pytest.approx(0.4, abs=0.1)


def test_a_second_map_of_one_geometry_reuses_the_operators(tmp_path):
    ring_operator.cache_clear()
    for seed in range(2):
        jitter = np.random.default_rng(seed).normal(size=(2, raster()[0].size)) * 0.02 * BEAM
        ran(tmp_path / str(seed), Dish(), at=np.array(raster()) + jitter)
    assert (ring_operator.cache_info().misses, ring_operator.cache_info().hits) == (1, 1)


def test_a_pdf_holds_the_whole_screw_table_and_a_csv_its_signs_plainly(raised, tmp_path):
    raised.export("screws", tmp_path / "s.pdf")
    assert b"/Count 3 " in (tmp_path / "s.pdf").read_bytes()  # the map, and 72 screws on two sheets
    raised.export("screws", tmp_path / "s.csv")
    assert not re.search("'[-+]", (tmp_path / "s.csv").read_text())
