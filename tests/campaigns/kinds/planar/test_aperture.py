"""Back-projection with its options, and the aperture fit, on fields of dipoles."""

import numpy as np
import pytest
from probes import GRID, HERTZ, PROBE, error_db, measure
from scans import C, Dipoles, lines_of, long_table, read_csv, scan_of, steered_array, write_manifest

from apertura.campaigns import Campaign, InputError
from apertura.engine.planar._radiation import SpectralRadiation

WAVELENGTH = C / HERTZ
EXTENDED = {"antenna": {"width_mm": 52, "height_mm": 45}, "analysis": {"farfield": GRID | {"extend": True}}}


def dipoles_at(x_m, y_m, z_m=0.0):
    x, y = (g.ravel() for g in np.meshgrid(x_m, y_m))
    return Dipoles(np.stack([x, y, 0 * x + z_m], 1), np.outer(np.ones(x.size), [1, 0, 0]))


def aperture_of(campaign, **keys):
    campaign.set_keys({"analysis.aperture": keys})
    campaign.run()
    return campaign.result("aperture")


def misfit(result, antenna, z_m, within_m=1):
    true = antenna.near(result.read("x"), result.read("y")[:, None], z_m, HERTZ)[0]
    inside = np.hypot(result.read("x"), result.read("y")[:, None]) < within_m
    return abs(result.read("ex", 0) - true)[inside].max() / abs(true).max()


def test_back_projection_gives_the_field_on_a_nearer_plane(tmp_path):
    antenna = steered_array((1, 0.3j))
    campaign = measure(tmp_path, antenna, PROBE, analysis={"aperture": {"plane_mm": 20}})
    campaign.set_keys({"probe.model": "pattern", "probe.file": "probe.txt"})
    campaign.run()
    campaign.export("aperture", tmp_path / "a.csv")
    got = read_csv(tmp_path / "a.csv")
    true = np.array(antenna.near(got["x_m"], got["y_m"], 0.02, HERTZ))
    gain = PROBE.far(0.0, 0.0, HERTZ)[0]  # levels are those of a probe with unit gain at boresight
    found = np.array([got[f"{e}_re"] + 1j * got[f"{e}_im"] for e in ("ex", "ey")]) / gain
    assert abs(found - true).max() < 0.02 * abs(true).max()


def test_extension_repairs_a_small_plane_and_notices_a_wrong_size(tmp_path):
    antenna = steered_array((1, 0.3j))
    campaign = measure(tmp_path, antenna, points=13)
    assert error_db(campaign, antenna) > -30
    plain = campaign.result("farfield").summary["figures"][0]["valid_angle_deg"]
    assert "edge is only" in str(campaign.run())
    assert error_db(campaign, antenna, analysis__farfield__extend=True) < -40
    assert "edge is only" not in str(campaign.run())
    assert campaign.result("farfield").summary["figures"][0]["valid_angle_deg"] > plain + 10
    campaign.set_keys({"antenna.width_mm": 5, "antenna.height_mm": 5})
    assert any("unexplained" in warning for warning in campaign.run().warnings)


@pytest.mark.parametrize("keys", [{"tikhonov_gamma": 1e-4}, {"evanescent_beta": 0.2}])
def test_evanescent_waves_bring_back_fine_detail(tmp_path, keys):
    pair = dipoles_at(np.array([-0.2, 0.2]) * WAVELENGTH, [0.001])
    (tmp_path / "scan.csv").write_text(long_table(scan_of(pair, (81, 81), 1.5, 6.0)))
    campaign = Campaign(write_manifest(tmp_path, scan={"distance_mm": 6.0}, analysis={}))
    plain = misfit(aperture_of(campaign, plane_mm=3.5), pair, 0.0035, 0.02)
    assert misfit(aperture_of(campaign, plane_mm=3.5, **keys), pair, 0.0035, 0.02) < plain / 4


def test_papoulis_iterations_repair_a_small_plane(tmp_path):
    antenna = steered_array()
    campaign = measure(tmp_path, antenna, points=11, antenna=EXTENDED["antenna"], analysis={})
    errors = [
        misfit(aperture_of(campaign, plane_mm=15, papoulis_iterations=n), antenna, 0.015) for n in (0, 3, 100)
    ]
    assert errors[2] < errors[1] < errors[0]
    assert errors[2] < errors[0] / 3


def test_the_reports_preset_sharpens_and_calls_that_a_picture(cli, tmp_path):
    campaign = measure(tmp_path, dipoles_at([-0.012, 0.009], [0.004]), analysis={})
    result = aperture_of(campaign, preset="report", sharpen_iterations=30)
    keys = result.settings["analysis"]["aperture"]
    assert (keys["padding"], keys["tikhonov_gamma"], keys["sharpen_iterations"]) == (4, 2.5e-5, 30)
    field, picture = abs(result.read("ex", 0)), result.read("picture", 0)
    assert (picture > picture.max() / 2).sum() < 0.6 * (field > field.max() / 2).sum()
    row, column = np.unravel_index(picture.argmax(), picture.shape)
    assert result.read("y")[row] == pytest.approx(0.004, abs=0.002)
    assert min(abs(result.read("x")[column] - x) for x in (-0.012, 0.009)) < 0.002
    assert "not a field" in " ".join(cli("show", tmp_path, "sharpened").stdout.split())


@pytest.mark.parametrize("z_mm", [-9, 6])
def test_the_focus_search_finds_the_sources_plane(tmp_path, z_mm):
    side = (np.arange(6) - 2.5) * WAVELENGTH / 2
    campaign = measure(tmp_path, dipoles_at(side, side[1:], z_mm / 1e3), analysis={})
    assert aperture_of(campaign, focus=True).summary["focus_mm"] == pytest.approx(z_mm, abs=1)


def test_the_matrix_free_operator_against_a_direct_sum():
    random, k = np.random.default_rng(0), 2 * np.pi / WAVELENGTH
    x, y = np.linspace(-0.03, 0.03, 10), np.linspace(-0.02, 0.02, 7)
    points = random.uniform([-0.1, -0.2, 0.03], [0.2, 0.1, 0.04], (300, 3)).T
    sources, samples = (random.normal(size=(2, n, 2)) @ [1, 1j] for n in (70, 300))
    r = np.sqrt((points[0] - x[:, None]) ** 2 + (points[1] - y[:, None, None]) ** 2 + points[2] ** 2).reshape(
        70, -1
    )
    matrix = (
        (x[1] - x[0])
        * (y[1] - y[0])
        * points[2]
        * (1 + 1j * k * r)
        * np.exp(-1j * k * r)
        / (2 * np.pi * r**3)
    )
    operator = SpectralRadiation(x, y, points, HERTZ, 2)
    assert operator.forward(sources) == pytest.approx(sources @ matrix, abs=1e-5)
    assert operator.adjoint(samples) == pytest.approx(samples @ matrix.conj().T, abs=3e-5)


@pytest.mark.parametrize("flaw", ["holes", "jitter", "scattered", "depth"])
def test_the_fit_takes_samples_that_fill_no_grid(tmp_path, flaw):
    antenna, random, grid = steered_array((1, 0.3j)), np.random.default_rng(1), scan_of(shape=(25, 25))
    for name in "xy":  # each orientation has flaws of its own
        x, y = np.array([grid.x_mm, grid.y_mm]) + random.uniform(-1, 1, (2, 625)) * {
            "jitter": 1.1,
            "scattered": 3.5,
        }.get(flaw, 0)
        z = 50 + (flaw == "depth") * (x / 30 + random.uniform(-1, 1, 625))
        z += 50 - np.median(z)
        values = antenna.near(x / 1e3, y / 1e3, z / 1e3, HERTZ)["xy".index(name)]
        rows = np.column_stack([x, y, z, 0 * x + 20, values.real, values.imag])
        kept = random.random(625) > 0.25 * (flaw == "holes")
        (tmp_path / f"{name}.csv").write_text(lines_of("x_mm,y_mm,z_mm,frequency_ghz,re,im", rows[kept]))
    keys = {"files": {"x": "x.csv", "y": "y.csv"}, "scan": {"distance_mm": 50, "centre_mm": [0, 0]}}
    campaign = Campaign(write_manifest(tmp_path, **keys, **EXTENDED))
    assert error_db(campaign, antenna) < -50
    assert misfit(campaign.result("nearfield"), antenna, 0.05) < 0.003
    campaign.set_keys({"analysis.farfield.extend": False})
    if flaw in ("holes", "scattered"):
        with pytest.raises(InputError, match="extend = true"):
            campaign.run()
    else:
        assert error_db(campaign, antenna) > -45


@pytest.mark.parametrize("noise", [0, 1e-3])
def test_the_extended_valid_angle_holds_for_small_sources_at_the_edge(tmp_path, noise):
    x, y = (g.ravel() for g in np.meshgrid((np.arange(5) - 2) * 0.0085, (np.arange(3) - 1) * 0.0095))
    scan, k = scan_of(shape=(21, 21)), 2 * np.pi / WAVELENGTH
    r = np.sqrt((scan.x_mm[:, None] / 1e3 - x) ** 2 + (scan.y_mm[:, None] / 1e3 - y) ** 2 + 0.05**2)
    slots = (0.05 * (1j * k + 1 / r) * np.exp(-1j * k * r) / r**2).sum(axis=1)
    slots += noise * abs(slots).max() * (np.random.default_rng(0).normal(size=(441, 2)) @ [1, 1j])
    (tmp_path / "scan.csv").write_text(long_table(scan, slots[None]))
    keys = {"antenna": {"width_mm": 42, "height_mm": 28}, "analysis": {"farfield": {"extend": True}}}
    campaign = Campaign(write_manifest(tmp_path, **keys))
    campaign.run()
    far = campaign.result("farfield")
    theta, phi, valid = far.read("theta")[:, None, None], far.read("phi")[:, None], far.read("valid_angle")[0]
    true = (
        1j
        * k
        * (np.cos(phi) * np.exp(1j * k * np.sin(theta) * (x * np.cos(phi) + y * np.sin(phi)))).sum(axis=2)
    )
    assert valid > np.radians(48)
    assert abs(far.read("e_theta", 0) - true)[theta.ravel() <= valid].max() < 0.01 * abs(true).max()
