"""One antenna on a plane, a sphere, a cylinder and a turntable."""

import itertools

import numpy as np
import pytest
from documented import assert_columns_are_documented
from pilots import console
from probes import measure
from round_campaigns import GRID, cylinder, sphere, turntable
from scans import C, Dipoles, read_csv, steered_array

from apertura.campaigns import Campaign

_FRONT = steered_array((1, 0.3j))
# A second layer, a quarter of a wavelength behind, makes it radiate forwards.
ANTENNA = Dipoles(
    np.vstack([_FRONT.positions, _FRONT.positions - [0, 0, 0.00375]]),
    np.vstack([_FRONT.moments, 0.8j * _FRONT.moments]),
)
ROUND = "sphere", "cylinder", "turntable"


@pytest.fixture(scope="module")
def scans(tmp_path_factory):
    folder = tmp_path_factory.mktemp("geometries")
    (folder / "plane").mkdir()
    measure(folder / "plane", ANTENNA)
    mask = {"mask": {"co_max": {"angle_deg": [45, 55], "level_db": [-20, -20]}}}
    sphere(folder / "sphere", ANTENNA, 32, analysis={"farfield": GRID, "aperture": {"plane_mm": 8}, **mask})
    cylinder(folder / "cylinder", ANTENNA, 25, 40, analysis={"farfield": GRID, **mask})
    turntable(folder / "turntable", ANTENNA, 32, analysis=mask)
    campaigns = {name: Campaign(folder / name) for name in ("plane", *ROUND)}
    for campaign in campaigns.values():
        campaign.run()
    return campaigns


@pytest.mark.parametrize(("name", "within_db"), [("plane", -50), *((name, -60) for name in ROUND)])
def test_each_geometry_gives_the_true_cut_in_level_and_phase(scans, name, within_db, tmp_path):
    scans[name].export("cuts", tmp_path / "cuts.csv")
    rows = read_csv(tmp_path / "cuts.csv")
    kept = (rows["cut_deg"] == 0) & (rows["valid"] == 1)
    assert np.ptp(rows["angle_deg"][kept]) >= (80 if name == "plane" else 359)
    # In this plane, theta of either sign gives Ludwig 3's x and y.
    truth = np.array(ANTENNA.far(np.radians(rows["angle_deg"][kept]), 0.0, 20e9))
    found = np.array([rows[f"{part}_re"] + 1j * rows[f"{part}_im"] for part in ("co", "cross")])[:, kept]
    assert 20 * np.log10(np.abs(found - truth).max() / np.abs(truth).max()) < within_db


@pytest.mark.parametrize("pair", list(itertools.combinations(("plane", *ROUND), 2)), ids=" and ".join)
def test_any_two_agree_where_both_are_valid(scans, pair):
    (row,) = scans[pair[0]].compare(scans[pair[1]]).summary["comparisons"]
    assert row["stray_peak_db"] < -50


@pytest.mark.parametrize("name", ROUND)
def test_every_result_shows_and_exports(scans, name, tmp_path, cli, no_pictures):
    campaign = scans[name]
    for output in campaign.outputs():
        shown = cli("show", campaign.folder, output)
        assert shown.exit_code == 0
        assert max(map(len, shown.stdout.splitlines())) <= 80, output
        campaign.export(output, tmp_path / f"{output}.csv")
        assert (tmp_path / f"{output}.csv").stat().st_size > 50
    campaign.export(campaign.outputs()[0], tmp_path / "first.png")
    campaign.export_report(tmp_path / "report.html")
    assert "of the centre of rotation" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert campaign.result("mask").summary["verdict"] == "pass"
    assert_columns_are_documented(campaign)


async def test_the_console_draws_every_result_and_lays_one_kind_over_another(scans):
    async with console(scans["sphere"].folder.parent) as operator:
        results = operator.app.results
        for name in ROUND:
            await operator.type("1")
            operator.app.choose(scans[name].folder)
            await operator.type("5")
            for output in scans[name].outputs():
                results._go_to(output)
                await operator.until(lambda output=output: results._loaded and results._loaded.name == output)
                assert not results._failure
        results._go_to("cuts")
        await operator.type("o")
        await operator.answer("sphere", sees="sphere: phi = 0")


def test_the_directivity_and_the_aperture_of_a_sphere(scans):
    theta, weights = np.polynomial.legendre.leggauss(60)
    power = (np.abs(ANTENNA.far(np.arccos(theta)[:, None], np.arange(120) * np.pi / 60, 20e9)) ** 2).sum(0)
    near_beam = np.abs(ANTENNA.far(*np.radians(np.mgrid[10:14:0.02, 325:340:0.2]), 20e9)) ** 2
    directivity = near_beam.sum(0).max() / (weights @ power.mean(1) / 2)
    (figures,) = scans["sphere"].result("figures").summary["figures"]
    assert figures["directivity_dbi"] == pytest.approx(10 * np.log10(directivity), abs=0.002)
    aperture = scans["sphere"].result("aperture")
    truth = np.array(ANTENNA.near(aperture.read("x"), aperture.read("y")[:, None], 0.008, 20e9))
    found = np.array([aperture.read(name, 0) for name in ("ex", "ey")])
    assert np.linalg.norm(found - truth) < 0.05 * np.linalg.norm(truth)


def test_the_sector_figures_and_the_phase_centre(scans):
    (sector,) = scans["cylinder"].result("sector").summary["sectors"]
    (figures,) = scans["plane"].result("figures").summary["figures"]
    theta, phi = np.radians([figures["beam_theta_deg"], figures["beam_phi_deg"]])
    assert sector["tilt_deg"] == pytest.approx(-np.degrees(np.arcsin(np.sin(theta) * np.sin(phi))), abs=0.1)
    assert sector["tilt_deg"] > 5  # the array is steered to -y
    (cut,) = scans["turntable"].result("cuts").summary["figures"]
    assert cut["phase_centre_along_mm"] == pytest.approx(-3.75 * 0.8 / 1.8, abs=0.1)


@pytest.mark.parametrize("scan", [sphere, turntable])
def test_gain_against_a_standard_and_the_efficiency(tmp_path, scan):
    dipole = Dipoles(np.zeros((1, 3)), np.array([[1.0, 0, 0]]))
    scan(
        tmp_path / "standard",
        Dipoles(np.array([[0, 0, 0], [0, 0, -0.00375]]), np.array([[1, 0, 0], [1j, 0, 0]])),
        5,
    )
    gain = {"standard": "../standard", "standard_gain_dbi": 1.761 + 20 * np.log10(2) - 10 * np.log10(2)}
    campaign = Campaign(scan(tmp_path / "lossy", dipole, 5, analysis={"gain": gain}))
    campaign.run()
    (row,) = campaign.result("gain").summary["gains"]
    assert row["gain_dbi"] == pytest.approx(1.761 - 3.01, abs=0.01)
    assert row.get("efficiency_percent") == (pytest.approx(50, abs=0.2) if scan is sphere else None)


def test_a_gate_takes_an_echo_out_of_a_turntables_cut(tmp_path):
    def with_echo(values, hertz):
        return values + 0.1 * np.abs(values).max() * np.exp(-2j * np.pi * hertz * (100 + 1.5) / C)

    keys = {"ghz": np.linspace(19, 21, 31).round(9).tolist(), "spoil": with_echo}
    errors = []
    for name, clean in ("open", None), ("gated", {"gate": {"echo_mm": 1400}}):
        campaign = Campaign(
            turntable(tmp_path / name, ANTENNA, 32, clean=clean, analysis={"frequencies_ghz": 20}, **keys)
        )
        campaign.run()
        cut = campaign.result("cuts")
        truth = ANTENNA.far(cut.read("angle"), 0.0, 20e9)[0]
        errors.append(20 * np.log10(np.abs(cut.read("e_theta", 0) - truth).max() / np.abs(truth).max()))
    assert errors[0] == pytest.approx(-20, abs=0.5)
    assert errors[1] < -45


@pytest.mark.parametrize(("step_mm", "is_warned"), [(9.0, False), (5.0, True)])
def test_a_cylinder_whose_ends_are_still_lit_is_warned_of(tmp_path, step_mm, is_warned):
    dipole = Dipoles(np.zeros((1, 3)), np.array([[0, 1.0, 0]]))
    warnings = Campaign(cylinder(tmp_path, dipole, 5, 5, step_mm=step_mm)).check().warnings
    assert any("The scan's ends are only" in warning for warning in warnings) == is_warned


def test_a_short_range_is_warned_of_with_the_distance_that_is_needed(tmp_path):
    campaign = Campaign(turntable(tmp_path, ANTENNA, 32, range_m=0.4))
    campaign.run()
    assert "2 D^2 / wavelength = 0.547 m, and the range is 0.4 m" in campaign.result("cuts").warnings[0]
