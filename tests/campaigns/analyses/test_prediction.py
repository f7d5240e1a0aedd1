"""Models and plans, against closed forms and the physical-optics simulator."""

import json

import numpy as np
import pytest
from dishes import write_dish
from probes import HERTZ, measure
from scans import C, Dipoles, write_manifest
from scipy.integrate import quad
from scipy.special import j1, jv

from apertura.campaigns import Campaign, InputError, create
from apertura.engine.models._dish import Feed, PanelledDish
from apertura.engine.planar import far_field
from apertura.engine.reflector._geometry import Dish, Source
from apertura.engine.reflector._quadrature import plain_layout

WAVELENGTH = 0.01
GHZ = C / WAVELENGTH / 1e9


def predicted(folder, width=20, height=None, ghz=GHZ, antenna=(), **model):
    """Sizes are in wavelengths."""
    sizes = {"width_mm": width * 10, "height_mm": (height or width) * 10} | dict(antenna)
    campaign = Campaign(
        write_manifest(folder, files=None, antenna=sizes, model={"frequencies_ghz": ghz, **model})
    )
    campaign.predict()
    return campaign.result("prediction")


def e_plane(result):
    """The sine, and the field against boresight's."""
    sine, field = (
        np.sin(result.read("angle")),
        result.read("cut_e_theta", 0)[0] * np.cos(result.read("cut_phi", 0)[0]),
    )
    return sine, field / field[sine.size // 2]


def budget(result):
    return result.summary["budgets"][0]


def array_of(folder, columns=16, pitch=0.5, ghz=GHZ, **keys):
    grid = {"columns": columns, "rows": 1, "pitch_x_mm": pitch * 10, "pitch_y_mm": 5, "element_cos_power": 0}
    return predicted(folder, ghz=ghz, antenna={"array": grid | keys}, kind="array")


def test_a_uniform_rectangle_is_a_sinc(tmp_path):
    result = predicted(tmp_path, 12, 7, kind="rectangular")
    sine, field = e_plane(result)
    assert field == pytest.approx(np.sinc(12 * sine), abs=1e-6)
    assert budget(result)["gain_dbi"] == pytest.approx(10 * np.log10(4 * np.pi * 84), abs=0.15)


def test_a_small_aperture_has_the_directivity_of_its_pattern(tmp_path):
    theta, phi = np.radians(np.arange(0.25, 90, 0.5))[:, None], np.radians(np.arange(360))
    level = np.sinc(0.34 * np.sin(theta) * np.cos(phi)) * np.sinc(0.76 * np.sin(theta) * np.sin(phi))
    power = (level**2 * (1 - (np.sin(theta) * np.sin(phi)) ** 2) * np.sin(theta)).mean() * np.pi**2
    found = budget(predicted(tmp_path, 0.34, 0.76, kind="rectangular"))
    assert found["directivity_dbi"] == pytest.approx(10 * np.log10(4 * np.pi / power), abs=0.01)


def test_a_taper_on_a_pedestal_and_a_central_shadow_are_bessel_functions(tmp_path):
    result = predicted(tmp_path, kind="circular", taper_db=10, taper_power=2)
    (sine, field), b = e_plane(result), 10**-0.5
    z = np.pi * 20 * sine + 1e-9
    assert field == pytest.approx(
        (b * 2 * j1(z) / z + (1 - b) * 16 * jv(3, z) / z**3) / (b + (1 - b) / 3), abs=1e-6
    )
    assert budget(result)["illumination"] == pytest.approx(
        (b + (1 - b) / 3) ** 2 / (b * b + 2 * b * (1 - b) / 3 + (1 - b) ** 2 / 5)
    )
    result = predicted(tmp_path, kind="circular", blockage_diameter_mm=40)
    assert e_plane(result)[1] == pytest.approx(2 * (j1(z) - 0.2 * j1(0.2 * z)) / z / 0.96, abs=1e-6)
    assert budget(result)["blockage"] == pytest.approx(0.96**2)


@pytest.mark.parametrize("kind", ["circular", "rectangular"])
def test_struts_take_their_area(tmp_path, kind):
    result = predicted(
        tmp_path, kind=kind, blockage_diameter_mm=20, struts={"count": 3, "width_mm": 6, "first_deg": 10}
    )
    x, y = np.meshgrid(*2 * [np.linspace(-99.95, 99.95, 2000)])
    whole = (np.hypot(x, y) < 100) | (kind == "rectangular")
    lit = whole & (np.hypot(x, y) > 10)
    for turn in np.radians([10, 130, 250]):
        lit &= (abs(y * np.cos(turn) - x * np.sin(turn)) > 3) | (x * np.cos(turn) + y * np.sin(turn) < 0)
    assert budget(result)["blockage"] == pytest.approx((lit.sum() / whole.sum()) ** 2, abs=3e-4)
    sine, field = e_plane(result)
    assert field == pytest.approx(
        np.exp(0.2j * np.pi * np.outer(sine, x[0])) @ lit.sum(axis=0) / lit.sum(), abs=3e-4
    )


def test_the_efficiencies_of_a_cosine_feed(tmp_path):
    found = budget(
        predicted(
            tmp_path,
            100,
            kind="paraboloid",
            focal_length_mm=400,
            feed_cos_power=1,
            surface_rms_mm=0.3,
            ohmic_loss_db=0.2,
        )
    )
    half = np.arctan(1 / 1.6)
    aperture = (
        24 * (np.sin(half) ** 2 + np.log(np.cos(half))) ** 2 / np.tan(half) ** 2
    )  # for a gain of 6 cos^2
    assert found["spillover"] == pytest.approx(1 - np.cos(2 * half) ** 3, rel=1e-4)
    assert found["illumination"] * found["spillover"] == pytest.approx(aperture, rel=1e-4)
    assert (found["phase"], found["polarization"]) == pytest.approx((1, 1))
    ruze = np.exp(-((4 * np.pi * 0.03) ** 2))
    assert found["gain_dbi"] == pytest.approx(
        10 * np.log10((100 * np.pi) ** 2 * aperture * ruze) - 0.2, abs=1e-3
    )


@pytest.mark.parametrize(("name", "e"), [("cassegrain", 1.6), ("gregorian", 0.55)])
def test_a_subreflector_is_its_equivalent_feed(tmp_path, name, e):
    keys = {
        "kind": "paraboloid",
        "focal_length_mm": 350,
        "feed_cos_power": 30,
        "subreflector": name,
        "eccentricity": e,
    }
    rim = 2 * np.arctan(1 / 1.4)

    def gain(theta):
        own = 122 * np.cos(2 * np.arctan(np.tan(theta / 2) * abs(e - 1) / (e + 1))) ** 60
        return own * ((e * e - 1) / (1 + 2 * e * np.cos(theta) + e * e)) ** 2

    aperture = (quad(lambda t: gain(t) ** 0.5 * np.tan(t / 2), 0, rim)[0] / np.tan(rim / 2)) ** 2
    found = budget(predicted(tmp_path, 100, **keys))
    assert found["illumination"] * found["spillover"] == pytest.approx(aperture, rel=1e-3)
    beam = predicted(tmp_path, 100, **keys, feed_offset_mm=[20, 0, 0]).summary["figures"][0]
    shift = np.radians(beam["beam_theta_deg"]) * np.cos(np.radians(beam["beam_phi_deg"]))
    assert shift == pytest.approx(
        -20 / (350 * (e + 1) / (e - 1)), rel=0.03
    )  # a Gregorian's image is inverted


@pytest.mark.parametrize("offset_mm", [(0, 0, 0), (12, -7, 0), (0, 0, 6)])
@pytest.mark.parametrize("feed", ["huygens", "dipole"])
def test_a_paraboloid_against_physical_optics(tmp_path, feed, offset_mm):
    result = predicted(
        tmp_path, 100, kind="paraboloid", focal_length_mm=400, feed=feed, feed_offset_mm=offset_mm
    )
    dish = Dish(0.5, 0.4, 0.0, 0.08)
    cells, keys = (
        plain_layout(dish),
        Feed("dipole" if feed == "dipole" else "cosine", 10**-0.6, tuple(np.array(offset_mm) / 1e3)),
    )
    optics = PanelledDish(dish, Source(GHZ * 1e9, (), (0.0,)), cells, np.zeros((len(cells), 3)), keys, 0.1)
    theta, phi = result.read("theta")[:24, None], result.read("phi")[::6]
    u, v = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
    true = abs(optics.pattern(u.ravel(), v.ravel())).reshape(u.shape)
    co = abs(
        result.read("e_theta", 0)[:24, ::6] * np.cos(phi) - result.read("e_phi", 0)[:24, ::6] * np.sin(phi)
    )
    assert abs(co / co.max() - true / true.max()).max() < (0.025 if offset_mm[0] else 0.01)


def test_an_offset_dish_squints_its_circular_beam_and_crosses_its_linear_one(tmp_path):
    keys = {"kind": "paraboloid", "focal_length_mm": 300, "offset_mm": 280, "taper_db": 10}
    tilt = np.arctan(30 / 600) + np.arctan(530 / 600)
    squints = []
    for hand in "rhcp", "lhcp":
        beam = predicted(tmp_path, 50, antenna={"polarization": hand}, **keys).summary["figures"][0]
        squints.append(np.radians(beam["beam_theta_deg"]) * np.cos(np.radians(beam["beam_phi_deg"])))
    assert abs(squints[0]) == pytest.approx(np.sin(tilt) / (4 * np.pi * 30), rel=0.03)
    assert squints[1] == pytest.approx(-squints[0], rel=0.01)
    assert -28 < predicted(tmp_path, 50, **keys).summary["figures"][0]["cross_polar_db"] < -18


def test_array_tapers_reach_their_sidelobes(tmp_path):
    sine, field = e_plane(array_of(tmp_path, 7, taper="binomial"))
    assert field == pytest.approx(np.cos(np.pi / 2 * sine) ** 6, abs=1e-6)
    sine, field = e_plane(array_of(tmp_path, 9, taper="chebyshev", sidelobe_db=-26))
    ratio = 10**1.3
    chebyshev = (
        np.polynomial.Chebyshev.basis(8)(np.cosh(np.arccosh(ratio) / 8) * np.cos(np.pi / 2 * sine)) / ratio
    )
    assert field == pytest.approx(chebyshev, abs=1e-6)
    sine, field = e_plane(array_of(tmp_path, 40, taper="taylor", sidelobe_db=-35))
    assert 20 * np.log10(abs(field[abs(sine) > 0.09]).max()) == pytest.approx(-35, abs=0.5)


def test_a_line_of_half_wave_spaced_elements_has_their_number_as_directivity(tmp_path):
    assert budget(array_of(tmp_path))["gain_dbi"] == pytest.approx(
        10 * np.log10(2 * 16), abs=0.02
    )  # in half of space


def test_steering_squint_grating_lobes_and_quantisation(tmp_path):
    keys = {"rows": 8, "steer_deg": [30, 180], "ghz": [0.9 * GHZ, GHZ]}
    delayed, shifted = (
        array_of(tmp_path, **keys | more).summary["figures"] for more in ({}, {"design_ghz": GHZ})
    )
    assert [row["beam_theta_deg"] for row in delayed] == pytest.approx([30, 30], abs=0.02)
    assert (shifted[0]["beam_theta_deg"], shifted[0]["beam_phi_deg"]) == pytest.approx(
        (np.degrees(np.arcsin(0.5 / 0.9)), 180), abs=0.02
    )
    assert (
        f"theta = {np.degrees(np.arcsin(1 / 0.8 - 0.5)):.1f}, phi = 0"
        in array_of(tmp_path, pitch=0.8, steer_deg=[30, 180]).warnings[0]
    )
    assert not array_of(tmp_path, pitch=0.6, steer_deg=[30, 180]).warnings
    coarse = array_of(tmp_path, 64, rows=4, steer_deg=[11.3, 0], phase_bits=2)
    assert budget(coarse)["quantisation"] == pytest.approx(np.sinc(1 / 4) ** 2, abs=0.02)


def test_a_codebook_shows_the_beam_that_points_wrongly(cli, tmp_path):
    x, y = (g.ravel() for g in np.meshgrid(*2 * [(np.arange(6) - 2.5) * 0.007]))
    for name, meant, real, level in ("b0", 0, 0, 1), ("b20", 20, 22, 0.9):
        (tmp_path / name).mkdir()
        weights = level * np.exp(-2j * np.pi * HERTZ / C * np.sin(np.radians(real)) * y)
        array = {
            "columns": 6,
            "rows": 6,
            "pitch_x_mm": 7,
            "pitch_y_mm": 7,
            "element_cos_power": 0,
            "steer_deg": [meant, 90],
        }
        antenna = Dipoles(np.stack([x, y, 0 * x], 1), np.outer(weights, [1, 0, 0]))
        measure(
            tmp_path / name, antenna, points=61, antenna={"width_mm": 42, "height_mm": 42, "array": array}
        )
    write_manifest(tmp_path, files=None, analysis={"codebook": {"beams": ["b20", "b0"]}})
    assert "off by" in cli("run", tmp_path).stdout
    steered, ahead = Campaign(tmp_path).result("codebook").summary["beams"][0]
    assert (steered["pointing_error_deg"], ahead["pointing_error_deg"]) == pytest.approx((2, 0), abs=0.15)
    assert (steered["measured_scan_loss_db"], steered["predicted_scan_loss_db"]) == pytest.approx(
        (0.915, 0), abs=0.1
    )
    assert cli("export", tmp_path, "codebook", "--to", tmp_path / "c.csv").exit_code == 0
    assert (tmp_path / "c.csv").read_text().endswith(',"b0"\n')


ARRAY = {
    "columns": 5,
    "rows": 4,
    "pitch_x_mm": 8,
    "pitch_y_mm": 8,
    "taper": "binomial",
    "steer_deg": [15, 60],
}


@pytest.mark.parametrize(
    "keys",
    [
        {"model.kind": "array", "antenna.array": ARRAY},
        {"model": {"kind": "paraboloid", "focal_length_mm": 25, "taper_db": 18, "feed_offset_mm": [2, 0, 0]}},
    ],
)
def test_a_scan_of_the_model_on_the_bench_is_its_prediction(cli, tmp_path, keys):
    campaign = create(tmp_path, "planar-simulated")
    campaign.set_keys(
        {"antenna.height_mm": 64, "sweep": {"frequency_ghz": 18.0}, "scan.return_every": 0, **keys}
    )
    campaign.run()
    found = json.loads(cli("compare", tmp_path, "--json").stdout)["summary"]["comparisons"][0]
    assert found["stray_peak_db"] < -36
    assert found["complex_error_db"] < -33


def test_minimum_redundancy_needs_a_fifth_of_the_points(tmp_path):
    campaign = create(tmp_path, "planar-minimum")
    campaign.run()
    assert np.prod(campaign.check().facts["points"]) == 81 * 81
    assert campaign.scan.status().total < 81 * 81 / 3
    x = np.linspace(-0.2, 0.2, 81)
    side, weight = np.polynomial.legendre.leggauss(48)  # the uniform aperture's field on the whole grid
    across = np.subtract.outer(x[40:], 0.05 * side) ** 2
    r = np.sqrt(across[:, None, :, None] + across[None, :, None, :] + 0.05**2)
    quadrant = (200j * np.pi + 1 / r) * np.exp(-200j * np.pi * r) / r**2 @ weight @ weight
    full = np.pad(quadrant, (40, 0), "reflect")
    far = campaign.result("farfield")
    valid = far.read("theta") <= far.read("valid_angle")[0]
    angles = {"theta_rad": far.read("theta")[valid, None], "phi_rad": far.read("phi")}
    true = far_field(full, 0 * full, x_m=x, y_m=x, distance_m=0.05, frequency_hz=GHZ * 1e9, **angles)
    true, got = (
        np.array([true.e_theta, true.e_phi]),
        np.array([far.read(n, 0)[valid] for n in ("e_theta", "e_phi")]),
    )
    assert valid.sum() > 70
    error = abs(got * np.vdot(got, true) / np.vdot(got, got) - true).max() / abs(true).max()
    error_db = 20 * np.log10(error)
    print(f"Minimum redundancy: {error_db:.0f} dB")
    assert error_db < -45


def test_a_planned_plane_gives_the_wanted_accuracy(cli, tmp_path):
    keys = {
        "antenna": {"width_mm": 60, "height_mm": 40},
        "plan": {"angle_deg": 40, "accuracy_db": -42, "frequencies_ghz": GHZ},
    }
    write_manifest(tmp_path, files=None, scan=None, **keys)
    plan = json.loads(cli("check", tmp_path, "--json").stdout)["facts"]["plan"]["plan"]
    assert (plan["distance_mm"], plan["step_mm"]) == pytest.approx((30, 5), abs=0.011)
    assert plan["width_mm"] > 60 + 60 * np.tan(np.radians(40))
    side, weight = np.polynomial.legendre.leggauss(30)
    x, y = (
        np.arange(-plan[key] / 2, plan[key] / 2 + 1, plan["step_mm"]) / 1e3
        for key in ("width_mm", "height_mm")
    )
    r = np.sqrt(
        (np.subtract.outer(y, 0.02 * side) ** 2)[:, None, :, None]
        + (np.subtract.outer(x, 0.03 * side) ** 2)[:, None]
        + 0.03**2
    )
    field = (
        0.03 / (2 * np.pi) * (200j * np.pi + 1 / r) * np.exp(-200j * np.pi * r) / r**2 @ weight @ weight / 4
    )
    theta = np.radians(np.arange(0, 40.1, 0.5))
    found = far_field(
        field,
        0 * field,
        x_m=x,
        y_m=y,
        distance_m=0.03,
        frequency_hz=GHZ * 1e9,
        theta_rad=theta,
        phi_rad=0 * theta,
    )
    assert -50 < 20 * np.log10(abs(found.e_theta / 100j - np.sinc(6 * np.sin(theta))).max()) < -42


@pytest.mark.parametrize("source", [{}, {"range_m": 150}])
def test_a_planned_map_gives_the_wanted_accuracy(tmp_path, source):
    campaign = Campaign(
        write_dish(tmp_path, source=source, files={}, plan={"accuracy_mm": 0.05, "resolution_m": 0.15})
    )
    campaign.predict()
    plan = campaign.result("plan").summary["plan"]
    campaign.set_keys(
        {"simulation": {key: plan[key] for key in ("points", "step_deg", "snr_db")}, "model": {}}
    )
    campaign.run()
    found = campaign.result("surface").summary["figures"]
    assert found["panel_sigma_mm"] == pytest.approx(plan["panel_sigma_mm"], rel=0.15)
    assert found["noise_rms_mm"] == pytest.approx(0.05, rel=0.4)
    assert campaign.compare().summary["comparisons"][0]["stray_rms_db"] < -plan["snr_db"] + 6


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"kind": "circular", "height": 9}, "antenna.width_mm and height_mm differ"),
        ({"kind": "circular", "blockage_diameter_mm": 190}, "model.blockage_diameter_mm"),
        ({"kind": "circular", "focal_length_mm": 90}, "focal_length_mm, which kind"),
        ({"kind": "paraboloid", "focal_length_mm": 10}, "wraps around"),
        ({"kind": "paraboloid", "focal_length_mm": 50, "taper_db": 2}, "model.taper_db"),
        (
            {"kind": "paraboloid", "focal_length_mm": 80, "subreflector": "gregorian", "eccentricity": 2},
            "eccentricity",
        ),
        ({"kind": "paraboloid", "focal_length_mm": 80, "feed_offset_mm": [50, 0, 0]}, "model.feed_offset_mm"),
        ({"kind": "array"}, "antenna.array is missing"),
    ],
)
def test_an_impossible_geometry_names_its_key(tmp_path, keys, named):
    with pytest.raises(InputError, match=named):
        predicted(tmp_path, **keys)
