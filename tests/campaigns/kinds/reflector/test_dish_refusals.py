"""What cannot give a true map gives a message instead."""

import numpy as np
import pytest
from dishes import BEAM, Dish, noisy, one_panel, random_planes, raster, write_dish, write_map
from scans import lines_of

from apertura.campaigns import Campaign, InputError


@pytest.fixture(scope="module")
def good():
    u, v = raster()
    return u, v, noisy(Dish().pattern(u, v), 80)


def run(folder, beam, **keys):
    write_map(write_dish(folder, **keys) / "beam.csv", *beam)
    return Campaign(folder).run()


def measured(dish, at):
    return *at, dish.pattern(*at)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"source": {"frequency_ghz": 45}}, "too coarsely for this diameter"),
        ({"source": {"frequency_ghz": 36}}, "a dish smaller than stated"),
        ({"source": {"frequency_ghz": 26}}, "a dish larger than stated"),
        ({"source": {"range_m": 8}}, "inside the reactive zone.*ends at 10 m"),
        ({"source": {"frequency_ghz": 0.03}}, "wavelengths across"),
        ({"source": {"range_off_axis": {"theta_deg": [1], "range_m": [90]}}}, "no range_m"),
        ({"dish": {"diameter_m": 3.4}}, "end at 1.5 m, but diameter_m puts the rim at 1.7 m"),
        ({"dish": {"panels_per_ring": [6]}}, "3 ring_radii_m for 1 panels_per_ring"),
        ({"dish": {"ring_radii_m": [0.9, 0.2, 1.5]}}, "do not rise"),
        ({"dish": {"blockage_diameter_m": 0.1}}, "outside the blockage"),
        ({"dish": {"focal_length_m": -1}}, "dish.focal_length_m must be"),
        ({"dish": {"panels_per_ring": [60, 120]}}, "too small to resolve a panel"),
        ({"dish": {"panels_per_ring": [3000, 1]}}, "limit is 3,000"),
        ({"dish": {"screws": {"inset_mm": 400}}}, "past the middle"),
        ({"surface": {"step_m": 1e-4}}, "step_m gives 30,000.0 points"),
        ({"surface": {"remove": ["tilt"]}}, 'must be "pointing" or "focus"'),
        ({"simulation": {"points": 9}}, "both give the samples"),
    ],
)
def test_bad_manifest(tmp_path, good, keys, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, good, **keys)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda u, v, f: (u, v, 0 * f), "no signal"),
        (lambda u, v, f: (u, v, noisy(f, -20)), "no signal"),
        (lambda u, v, f: (u, v, abs(f) * np.exp(1j * np.degrees(np.angle(f)))), "no signal|not smooth"),
        (lambda u, v, f: (u, v, f.real + 0j), "has no phase"),
        (lambda u, v, f: (u[:27], v[:27], f[:27]), "on a line"),
        (lambda u, v, f: (u[:270], v[:270], f[:270]), "does not enclose the source"),
        (lambda u, v, f: (u * 1e3, v, f), "line 2: u and v are direction cosines"),
        (lambda u, v, f: measured(Dish(), raster(7)), "too small to resolve the dish"),
        (lambda u, v, f: measured(Dish(), (u, 1.6 * v)), "too coarsely"),
        (lambda u, v, f: measured(Dish(range_m=20), (u, v)), "out of focus. Check source.range_m"),
    ],
)
def test_bad_map(tmp_path, good, spoil, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, spoil(*good))


# The first map seems to spill over its dark rim. In the second, the SVD method brightens the rim.
@pytest.mark.parametrize("at", [raster(23, step=0.75), raster(25, step=0.6)])
def test_a_frequency_stated_a_quarter_too_high_shows_a_smaller_dish(tmp_path, at):
    with pytest.raises(InputError, match="a dish smaller than stated"):
        run(tmp_path, measured(Dish(), at), source={"frequency_ghz": 37.5})


def test_a_dropout_is_left_out_and_counted(tmp_path, good):
    values = np.where(np.arange(good[2].size) == 4, 0, good[2])
    write_map(write_dish(tmp_path) / "beam.csv", *good[:2], values)
    assert "dropouts: 1 sample of import.beam, from sample 5." in " ".join(
        Campaign(tmp_path).check().warnings
    )


@pytest.mark.parametrize(
    ("dish", "at", "message"),
    [
        (Dish(), raster(19), "it covers"),
        (Dish(range_m=70), raster(), "its focus differs"),
        (Dish(taper=0), raster(), "its illumination differs"),
    ],
)
def test_reference_of_another_geometry(tmp_path, good, dish, at, message):
    write_map(tmp_path / "other.csv", *measured(dish, at))
    with pytest.raises(InputError, match=f"import.reference was taken with another geometry: {message}"):
        run(tmp_path, good, files={"beam": "beam.csv", "reference": "other.csv"})


@pytest.mark.parametrize(
    ("source", "message"),
    [({}, r"Add source\.azimuth_deg"), ({"azimuth_deg": 180, "elevation_deg": 0}, "angles, not offsets")],
)
def test_angles_need_the_source(tmp_path, good, source, message):
    rows = zip(np.degrees(good[0]), np.degrees(good[1]), good[2].real, good[2].imag, strict=True)
    (tmp_path / "beam.csv").write_text(lines_of("az_deg,el_deg,re,im", rows))
    with pytest.raises(InputError, match=message):
        Campaign(write_dish(tmp_path, source=source)).run()


@pytest.mark.parametrize(
    ("dish", "keys", "words"),
    [
        (Dish(range_m=70), {}, "out of focus"),
        (Dish(), {"source": {"frequency_ghz": 31}}, "smaller than stated"),
        (Dish(random_planes(0.3)), {"dish": {"first_panel_deg": 15}}, "not a piston or a tilt"),
        (Dish(), {"source": {"snr_db": 95}}, "the data show 80 dB"),
        (Dish(one_panel(2.8)), {}, "a whole turn off"),
    ],
)
def test_doubtful_result_is_warned_of(tmp_path, dish, keys, words):
    u, v = raster()
    assert any(
        words in text for text in run(tmp_path, (u, v, noisy(dish.pattern(u, v), 80)), **keys).warnings
    )


def test_missing_rows_are_warned_of(tmp_path, good):
    kept = abs(good[1] - 5 * BEAM) > 0.8 * BEAM
    assert "lies in gaps" in run(tmp_path, [column[kept] for column in good]).warnings[0]


def test_stored_samples_keep_their_frequency(tmp_path, good):
    run(tmp_path, good, analysis=None)
    with pytest.raises(
        InputError, match=r"source\.frequency_ghz is 29, but the stored samples are of 30 GHz"
    ):
        Campaign(write_dish(tmp_path, source={"frequency_ghz": 29}, files=None)).run()


def test_a_map_that_most_of_the_dish_radiates_past(tmp_path):
    with pytest.raises(InputError, match="sees only"):
        run(tmp_path, measured(Dish(range_m=22), raster()), source={"range_m": 22})


def with_returns(folder, good, spoil):
    """Twelve returns, and a slow drift."""
    at = np.linspace(0, good[0].size, 12).astype(int)
    u, v, values = (np.insert(column, at, column[column.size // 2]) for column in good)
    flags, time = np.insert(np.zeros(good[0].size, int), at, 1), np.arange(u.size) * 1.0
    values = values * np.exp(1j * np.sin(time / 300))
    spoil(values, time, np.flatnonzero(flags))
    rows = zip(u, v, values.real, values.imag, time, flags, strict=True)
    (write_dish(folder) / "beam.csv").write_text(lines_of("u,v,re,im,time_s,calibration", rows))
    return Campaign(folder).run()


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda f, t, returns: f.put(returns[6], f[returns[6]] / 2), "far off its neighbours"),
        (lambda f, t, returns: f.put(returns[0], f[returns[0]] * 1j), "at sample 1 of"),
        (lambda f, t, returns: f.put(range(340, 350), 0), "from sample 341"),
        (lambda f, t, returns: t.fill(5), ""),
    ],
)
def test_failed_readings_are_named_and_do_not_reach_the_screws(tmp_path, good, spoil, words):
    assert words in " ".join(with_returns(tmp_path, good, spoil).warnings)
    assert abs(Campaign(tmp_path).result("surface").read("screw_axial")).max() < 2e-5


def test_a_spike_is_named(tmp_path, good):
    warnings = with_returns(tmp_path, good, lambda f, t, returns: f.put(200, abs(f).max() / 5)).warnings
    assert any("most in sample 201" in text for text in warnings)


def test_a_clock_that_restarts_is_refused(tmp_path, good):
    with pytest.raises(InputError, match="time runs backwards at sample 401"):
        with_returns(tmp_path, good, lambda f, t, returns: t.put(range(400, t.size), t[400:] - 400))


def test_the_other_time_convention_is_noticed_near_the_dish(tmp_path):
    u, v, values = measured(Dish(range_m=300), raster())
    assert "import.conjugate" in run(tmp_path, (u, v, values.conj()), source={"range_m": 300}).warnings[0]


def test_a_reference_at_a_slightly_other_range_is_warned_of(tmp_path, good):
    write_map(tmp_path / "other.csv", *measured(Dish(range_m=150), raster()))
    assert (
        "another range"
        in run(tmp_path, good, files={"beam": "beam.csv", "reference": "other.csv"}).warnings[0]
    )


def test_a_panel_that_reflects_nothing_is_not_moved(tmp_path):
    class Holed(Dish):
        def cells(self):
            return [cell for number, cell in enumerate(super().cells()) if number != 8]

    run(tmp_path, measured(Holed(), raster()))
    assert np.flatnonzero(~Campaign(tmp_path).result("surface").read("determined")).tolist() == [8]
