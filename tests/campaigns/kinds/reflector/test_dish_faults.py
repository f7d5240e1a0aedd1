"""Dishes and beam maps that do not fit the ideal model. The maps come from the tests' own scalar sum."""

import numpy as np
import pytest
from dishes import (
    BEAM,
    COUNTS,
    FOCAL,
    RADII,
    WAVELENGTH,
    Dish,
    noisy,
    random_planes,
    raster,
    rms,
    without_optics,
    write_dish,
)
from scans import lines_of

from apertura.campaigns import Campaign, InputError
from apertura.engine.models._turbulence import turbulent_phase
from apertura.engine.reflector._rings import RingLayout
from apertura.engine.reflector._track import MountTrack

PLANES = random_planes()
X, Y = RingLayout(tuple(RADII), tuple(COUNTS)).centres()
SIDE = 23
U, V = raster(SIDE)
CLEAN = Dish(PLANES).pattern(U, V)
ALONG_ROW = np.repeat((-1.0) ** np.arange(SIDE), SIDE)
FINE = {"ring_radii_m": [0.2, 0.55, 0.9, 1.2, 1.5], "panels_per_ring": [8, 16, 24, 24]}


def surface_of(folder, u, v, values, more=None, **keys):
    columns = {"u": u, "v": v, "re": values.real, "im": values.imag} | (more or {})
    write_dish(folder, **keys)
    (folder / "beam.csv").write_text(lines_of(",".join(columns), zip(*columns.values(), strict=True)))
    campaign = Campaign(folder)
    campaign.run()
    return campaign.result("surface")


def simulated(folder, dish=(), surface=(), **keys):
    simulation = {"points": 31, "piston_rms_mm": 0.1, "tilt_rms_mm": 0.05, "snr_db": 65} | keys
    campaign = Campaign(
        write_dish(folder, FINE | dict(dish), surface=surface, files=None, simulation=simulation)
    )
    campaign.run()
    return campaign


def piston_errors_mm(result, truth=PLANES[:, 0]):
    return without_optics(X, Y, result.read("planes")[:, 0] * 1e3 - truth)


def in_sigmas(result):
    return rms(piston_errors_mm(result) / (result.read("plane_sigmas")[:, 0] * 1e3))


def test_a_clean_map_shows_no_fault(tmp_path):
    found = surface_of(tmp_path, U, V, noisy(CLEAN, 60))
    assert [found.summary["figures"][key] for key in ("lag_steps", "weather_deg", "coma_left_mm")] == [
        None
    ] * 3
    assert found.warnings == []
    assert "feed's own phase" in found.summary["caveats"][0]


@pytest.mark.parametrize(("steps", "rows_along"), [(0.25, "u"), (-0.4, "v")])
def test_a_lag_is_found_and_corrected(tmp_path, steps, rows_along):
    shift = steps * 0.75 * BEAM * ALONG_ROW
    (u, v), true = ((U, V), (U - shift, V)) if rows_along == "u" else ((V, U), (V, U - shift))
    times = {
        "time_s": 0.2 * np.arange(U.size) + np.repeat(np.arange(SIDE), SIDE)
    }  # with a second for each turn
    found = surface_of(tmp_path, u, v, noisy(Dish(PLANES).pattern(*true), 70), times)
    assert found.summary["figures"]["lag_steps"] == pytest.approx(steps, abs=0.003)
    assert found.summary["figures"]["lag_s"] == pytest.approx(0.2 * steps, rel=0.01)
    assert rms(piston_errors_mm(found)) < 0.003


def test_velocity_is_taken_within_rows_only():
    u, v = np.array([0, 1, 2, 3, 3, 2, 1, 0, 7.0]), np.array([0, 0, 0, 0, 1, 1, 1, 1, 5.0])
    velocity, row = MountTrack(np.arange(9.0) * 2, np.zeros(0)).rows(u, v)
    assert velocity.tolist() == [[0.5] * 4 + [-0.5] * 4 + [0], [0] * 9]
    assert row.tolist() == [0] * 4 + [1] * 4 + [2]


def test_weather_is_fitted_and_its_sigmas_are_true(tmp_path):
    returns = np.append(np.arange(0, U.size, 3 * SIDE), U.size)
    u, v, marks = (np.insert(a, returns, at) for a, at in ((U, 0), (V, 0), (0 * U, 1)))
    values, time = np.insert(CLEAN, returns, CLEAN[U.size // 2]), np.arange(1.0, u.size + 1) / (3 * SIDE)
    # Fractional Brownian motion, which changes by 0.5 rad from one return to the next.
    powers = time ** (5 / 3)
    factor = np.linalg.cholesky(0.125 * (powers + powers[:, None] - abs(time - time[:, None]) ** (5 / 3)))
    ratios = []
    for seed in range(3):
        phase = factor @ np.random.default_rng(seed).normal(size=u.size)
        measured = noisy(values * np.exp(1j * phase), 65, seed)
        found = surface_of(tmp_path, u, v, measured, {"time_s": time, "calibration": marks})
        assert found.summary["figures"]["weather_deg"] > 1
        assert rms(piston_errors_mm(found)) < 0.008
        ratios.append(in_sigmas(found))
    assert 0.6 < rms(np.array(ratios)) < 1.4


def test_errors_that_are_no_weather_are_not_fitted_as_weather(tmp_path):
    jitter = np.random.default_rng(0).normal(size=(U.size, 2)) @ [0.05, 0.05j]
    found = surface_of(tmp_path, U, V, noisy(CLEAN * (1 + jitter), 70))
    assert found.summary["figures"]["weather_deg"] is None
    assert "jitter in the gain" in found.warnings[0]


def test_simulated_turbulence_has_its_structure_function():
    time = np.arange(400.0)
    draws = np.array([turbulent_phase(time, 0.3, 40, np.random.default_rng(seed)) for seed in range(40)])
    changes = [rms(draws[:, lag:] - draws[:, :-lag]) for lag in (5, 40)]
    assert changes == pytest.approx([0.3 / 8 ** (5 / 6), 0.3], rel=0.15)


def astigmatism(x, y):
    return 4 * (x * x - y * y) / 1.5**2


def coma(x, y):
    return 5 * (3 * (x * x + y * y) / 1.5**2 - 2) * y / 1.5


def test_sag_is_no_feed_offset_and_its_second_order_path_stays_out(tmp_path):
    u, v = raster(35)
    sagging = Dish(bend=lambda x, y: astigmatism(x, y) + coma(x, y))
    found = surface_of(tmp_path, u, v, noisy(sagging.pattern(u, v), 80))
    x, y = np.meshgrid(found.read("x"), found.read("y"))
    valid, figures = found.read("valid"), found.summary["figures"]
    error = without_optics(x[valid], y[valid], (found.read("axial") * 1e3 - astigmatism(x, y))[valid])
    assert rms(error) < 0.01  # taken for a feed 60 mm off, it is 0.3 mm
    assert (figures["feed_x_mm"], figures["feed_y_mm"]) == (None, None)
    assert "sags" in found.warnings[0] and "Do not move it sideways" in found.summary["instructions"][0]
    at = np.linspace(-4, 4, 161) * BEAM
    peaks = [abs(dish.pattern(0 * at, at)).max() for dish in (Dish(), sagging)]
    assert figures["ruze_efficiency_percent"] == pytest.approx(100 * (peaks[1] / peaks[0]) ** 2, rel=0.1)


@pytest.mark.parametrize("remove", [["pointing", "focus"], ["pointing"]])
def test_the_figures_after_adjustment_come_true_on_a_sagging_dish(tmp_path, remove):
    keys = {"sag": {"astigmatism_mm": 2, "coma_mm": 2.5}, "points": 35, "snr_db": 70}
    before = simulated(tmp_path / "before", surface={"remove": remove}, **keys)
    before.export("screws", tmp_path / "screws.csv")
    promised = before.result("surface").summary["figures"]
    feed = [0, 0, -promised["feed_z_mm"] if "focus" in remove else 0]
    after = simulated(tmp_path / "after", screws=["../screws.csv"], feed_offset_mm=feed, **keys)
    reached = after.result("surface").summary["figures"]
    assert reached["gain_dbi"] == pytest.approx(promised["gain_adjusted_dbi"], abs=0.15)
    of_the_list = before.result("surface").summary["worklist"]["gains"][-1]["gain_db"]
    assert of_the_list == pytest.approx(reached["gain_dbi"] - promised["gain_dbi"], abs=0.2)
    assert (reached["ruze_efficiency_percent"] > 95) == ("focus" not in remove)


def feed_phase(theta, phi):
    """Lopsided in y, so that a mirrored feed shows."""
    return 0.9 * np.sin(theta) ** 2 * np.sin(2 * phi) + 0.5 * np.sin(theta) ** 3 * np.sin(3 * phi)


def write_feed(path, theta_max=180, level=lambda theta: np.cos(theta / 2) ** 3):
    head = "Theta [deg.] Phi [deg.] Abs(E)[V/m] Abs(Theta)[V/m] Phase(Theta)[deg.] "
    head += "Abs(Phi)[V/m] Phase(Phi)[deg.] Ax.Ratio[]"
    theta, phi = (
        np.radians(a).ravel() for a in np.meshgrid(np.arange(0, theta_max + 1, 5), np.arange(0, 360, 10))
    )
    co = level(theta) * np.exp(1j * feed_phase(theta, phi))
    parts = [
        f(part) for part in (co * np.cos(phi), -co * np.sin(phi)) for f in (abs, lambda z: np.angle(z, True))
    ]
    rows = zip(np.degrees(theta), np.degrees(phi), abs(co), *parts, 0 * phi, strict=True)
    path.write_text(head + "\n" + "-" * 40 + lines_of("", rows, " "))


def test_a_feed_file_keeps_the_feeds_phase_out_of_the_panels(tmp_path):
    def as_surface(x, y):
        alpha = 2 * np.arctan(np.hypot(x, y) / (2 * FOCAL))
        return 1e3 * WAVELENGTH * feed_phase(alpha, np.arctan2(-y, x)) / (2 * np.pi * (1 + np.cos(alpha)))

    values = noisy(Dish(PLANES, bend=as_surface).pattern(U, V), 75)
    write_feed(tmp_path / "feed.txt")
    known = surface_of(tmp_path, U, V, values, dish={"feed_file": "feed.txt"})
    assert rms(piston_errors_mm(known)) < 0.004
    assert "feed's own phase" not in known.summary["caveats"][0]
    assert rms(piston_errors_mm(surface_of(tmp_path, U, V, values))) > 0.2


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"theta_max": 50}, "to 64 deg"), ({"level": lambda t: np.sin(t / 2) ** 2 * np.sin(t)}, "boresight")],
)
def test_a_feed_file_must_light_the_whole_dish(tmp_path, keys, message):
    write_feed(tmp_path / "feed.txt", **keys)
    with pytest.raises(InputError, match=message):
        surface_of(tmp_path, U, V, CLEAN, dish={"feed_file": "feed.txt"})


def test_feed_and_pointing_are_off_by_about_their_sigmas(tmp_path):
    ratios = []
    for seed in range(5):
        values = Dish(random_planes(seed=seed), feed_mm=(2, -1, 3)).pattern(U, V)
        figures = surface_of(tmp_path, U, V, noisy(values, 65, seed)).summary["figures"]
        ratios += [
            (figures[f"feed_{a}_mm"] - true) / figures[f"feed_{a}_sigma_mm"]
            for a, true in zip("xyz", (2, -1, 3), strict=True)
        ]
        ratios += [figures[f"pointing_{a}_arcsec"] / figures[f"pointing_{a}_sigma_arcsec"] for a in "uv"]
    assert 0.6 < rms(np.array(ratios)) < 1.5


def test_struts_that_scatter_are_named_and_widen_the_sigmas(tmp_path):
    struts = {"struts": {"count": 4, "width_m": 0.08, "first_deg": 20}}
    clean, found = (simulated(tmp_path / str(s), struts, strut_scatter=s).result("surface") for s in (0, 0.3))
    assert "along the struts" in found.warnings[1] and len(clean.warnings) == 1
    assert rms((found.read("planes") - clean.read("planes"))[:, 0] / found.read("plane_sigmas")[:, 0]) < 1.4


def test_the_simulator_makes_lag_weather_and_an_unknown_feed(tmp_path):
    found = simulated(tmp_path, lag_steps=0.3, weather_deg=20, feed_phase_deg=20).result("surface")
    assert found.summary["figures"]["lag_steps"] == pytest.approx(0.3, abs=0.01)
    assert found.summary["figures"]["weather_deg"] > 1
    astigmatic = found.read("zernike")[found.read("zernike_orders").tolist().index([2, 2])]
    assert astigmatic == pytest.approx(WAVELENGTH * 20 / 360 / 1.55 / np.sqrt(6), rel=0.25)
