"""The budget and its band, on scans whose errors are made here by moving the probe in the dipoles' field."""

import numpy as np
import pytest
import tomli_w
from probes import HERTZ
from scans import C, Dipoles, long_table, read_csv, scan_of, write_manifest

from apertura.campaigns import Campaign, create

X, Y = (g.ravel() for g in np.meshgrid((np.arange(10) - 4.5) * 0.007, (np.arange(8) - 3.5) * 0.007))
WEIGHTS = np.cos(X * 34) * np.cos(Y * 42) * np.exp(-2j * np.pi * HERTZ / C * 0.1 * X)
ANTENNA = Dipoles(np.stack([X, Y, 0 * X], 1), np.outer(WEIGHTS, [1, 0.05j, 0]))
RANGES = {
    "noise": {},
    "scanner": {"position_mm": 0.4, "depth_mm": 0.25},
    "receiver": {"random_db": 0.3, "random_deg": 6, "nonlinearity_db": 0.1, "leakage_db": -62},
    "all": {"position_mm": 0.2, "depth_mm": 0.1, "cable_deg": 1.5, "drift_deg": 1, "probe_cross_db": -40},
}


def spoilt(folder, seed, tolerances, noise_db):
    random, grid = np.random.default_rng(seed), scan_of(shape=(45, 45))
    size = {key: tolerances.get(key, 0) for keys in RANGES.values() for key in keys}
    peak, slope = abs(ANTENNA.near(0.005, 0, 0.05, HERTZ)[0]), random.normal() * size["nonlinearity_db"]
    leak, cross = (
        10 ** ((size[key] or -300) / 20) * (random.normal(size=2) @ [1, 1j]) / 2**0.5
        for key in ("leakage_db", "probe_cross_db")
    )
    turn = random.uniform(0, 2 * np.pi)
    cable = (
        random.normal()
        * 2**0.5
        * np.sin((grid.x_mm * np.cos(turn) + grid.y_mm * np.sin(turn)) / 45 + turn * 7)
    )
    for own, name in enumerate("xy"):
        x, y, z = random.normal(size=(3, 2025)) * [
            [size["position_mm"]],
            [size["position_mm"]],
            [size["depth_mm"]],
        ]
        field = ANTENNA.near((grid.x_mm + x) / 1e3, (grid.y_mm + y) / 1e3, (50 + z) / 1e3, HERTZ)
        values = field[own] + cross * field[1 - own] * (-1) ** own
        level = slope * np.log10(abs(values) / peak) + size["random_db"] * random.normal(size=2025)
        drift = np.polyval(random.normal(size=2) * [1.7, 0.7], np.linspace(-0.5, 0.5, 2025))
        phase = (
            size["random_deg"] * random.normal(size=2025)
            + size["cable_deg"] * cable
            + size["drift_deg"] * drift
        )
        noise = 10 ** (noise_db / 20) * (random.normal(size=(2025, 2)) @ [1, 1j]) / 2**0.5
        values = values * 10 ** (level / 20) * np.exp(1j * np.radians(phase)) + peak * (leak + noise)
        (folder / f"{name}.csv").write_text(long_table(grid, values[None]))
    (folder / "bench.toml").write_text(tomli_w.dumps({"tolerances": tolerances}))
    analysis = {"farfield": {"theta_step_deg": 10}, "uncertainty": {"bench_file": "bench.toml", "draws": 100}}
    keys = {
        "files": {"x": "x.csv", "y": "y.csv"},
        "antenna": {"width_mm": 70, "height_mm": 56},
        "analysis": analysis,
    }
    campaign = Campaign(write_manifest(folder, **keys))
    campaign.run()
    return campaign


def covered(campaign):
    far, band = campaign.result("farfield"), campaign.result("uncertainty")
    theta, phi, beam = far.read("cut_theta", 0), far.read("cut_phi", 0), far.read("angle").size // 2
    shares = []
    for name, (cos, sin) in ("co", (np.cos(phi), -np.sin(phi))), ("cross", (np.sin(phi), np.cos(phi))):
        pairs = (far.read("cut_e_theta", 0), far.read("cut_e_phi", 0)), ANTENNA.far(theta, phi, HERTZ)
        peaks = [abs(a * np.cos(phi) - b * np.sin(phi))[2, beam] for a, b in pairs]
        got, true = (abs(a * cos + b * sin) / peak for (a, b), peak in zip(pairs, peaks, strict=True))
        half = band.read(f"band_{name}", 0)
        shares.append((abs(got - true) <= half + 1e-9)[np.isfinite(half)].mean())
    return shares


@pytest.mark.parametrize("name", RANGES)
def test_the_band_holds_the_truth_95_times_in_100(tmp_path, name):
    shares = np.mean(
        [covered(spoilt(tmp_path, seed, RANGES[name], -42 if name == "noise" else -60)) for seed in range(8)],
        axis=0,
    )
    print(f"Coverage, {name}: {shares.round(3)}")
    assert (shares >= 0.90).all() and (shares <= 0.99).all()


def test_the_budget_has_18_terms_and_no_zero_for_want_of_evidence(cli, tmp_path):
    campaign = spoilt(tmp_path, 0, {"probe_gain_db": 0.2, "antenna_alignment_deg": 0.1}, -50)
    terms = {row["term"]: row for row in campaign.result("uncertainty").summary["budgets"][0]["terms"]}
    assert len(terms) == 18
    assert terms["probe or standard gain"]["gain_db"] == pytest.approx(1.96 * 0.2, rel=0.2)
    assert terms["antenna alignment"]["pointing_deg"] == pytest.approx(1.96 * 0.1, rel=0.2)
    assert terms["noise"]["evidence"] == "scan"
    assert [value for key, value in terms["leakage"].items() if key != "term"] == [None] * 5
    assert cli("show", tmp_path, "uncertainty").stdout.count("not assessed") == 13 + 1
    assert "95 % band" in cli("show", tmp_path, "cuts").stdout
    campaign.export("band", tmp_path / "b.csv")
    assert np.nanmax(read_csv(tmp_path / "b.csv")["co"]) < 0.05
    (tmp_path / "bench.toml").write_text("[tolerances]\nprobe_gain_db = 0.3\n")
    assert "probe_gain_db" in campaign.result("uncertainty").stale
    assert "95 % band" not in cli("show", tmp_path, "cuts").stdout


def test_the_figures_uncertainties_match_the_scatter_of_repeated_scans(tmp_path):
    rows, totals = [], []
    for seed in range(12):
        campaign = spoilt(tmp_path, seed, {"depth_mm": 0.3}, -35)
        rows.append(campaign.result("farfield").summary["figures"][0])
        totals.append(campaign.result("uncertainty").summary["budgets"][0]["total"])
    for key, figure in ("gain_db", "peak_db"), ("pointing_deg", "beam_theta_deg"):
        scatter = 1.96 * np.std([row[figure] for row in rows], ddof=1)
        assert np.mean([total[key] for total in totals]) == pytest.approx(scatter, rel=0.5)


@pytest.mark.parametrize("template", ["planar-budget", "dish-32m"])
def test_the_report_stands_alone_and_keeps_text_as_text(cli, tmp_path, template):
    campaign = create(tmp_path, template)
    campaign.set_keys({"title": "<script>alert(1)</script> & co"})
    if template == "dish-32m":
        campaign.set_keys(
            {
                "simulation.points": 25,
                "dish.ring_radii_m": [1, 8, 16],
                "dish.panels_per_ring": [6, 12],
                "simulation.panels": [],
            }
        )
    else:
        campaign.set_keys({"scan.width_mm": 130, "scan.height_mm": 110, "analysis.uncertainty.draws": 20})
    assert cli("run", tmp_path).exit_code == 0
    assert cli("export", tmp_path, "report", "--to", tmp_path / "r.html").exit_code == 0
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<script" not in text and "&lt;script&gt;" in text
    assert text.count(" src=") == text.count(' src="data:image/png') > 4
    assert text.count(" href=") == text.count(' href="#') > 0
    assert all(
        word in text
        for word in (
            "Set-up",
            "Provenance",
            "simulated, not measured",
            campaign.result("figures").inputs_digest[:16],
        )
    )
    assert ".html" in cli("export", tmp_path, "report", "--to", tmp_path / "r.pdf").stderr
