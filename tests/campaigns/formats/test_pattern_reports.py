"""HFSS's reports and our own CSV as references, files that are no pattern, and the look at one file."""

import json

import numpy as np
import pytest
from pattern_texts import gain_db, grasp_grid, long_report, nsi_listing, wide_report
from probes import cst_text, measure
from scans import Dipoles, steered_array

from apertura.campaigns import InputError
from apertura.campaigns._analyses.quick_look import is_pattern_file, look_at_pattern
from apertura.campaigns._core.views import Selection
from apertura.campaigns._formats.patterns import read_file, read_patterns

# Its polarisation changes across the beam, so its total field has another shape than its co-polar field.
_ALONG_X, _ALONG_Y = steered_array((1, 0)), steered_array((0, 0.6), -0.25, 0.1)
ANTENNA = Dipoles(
    np.vstack([_ALONG_X.positions, _ALONG_Y.positions]), np.vstack([_ALONG_X.moments, _ALONG_Y.moments])
)


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    made = measure(tmp_path_factory.mktemp("scan"), ANTENNA)
    made.run()
    return made


def written(path, text):
    path.write_text(text)
    return path


def compared(campaign, *paths, **keys):
    return campaign.compare(list(paths), **keys).summary["comparisons"][0]


@pytest.mark.parametrize(
    "texts",
    [[long_report(ANTENNA)], [wide_report(ANTENNA)], [wide_report(ANTENNA, [0]), wide_report(ANTENNA, [90])]],
    ids=["long", "wide", "a file for each cut"],
)
def test_an_hfss_report_is_compared_with_the_total_field(campaign, tmp_path, texts):
    found = compared(campaign, *(written(tmp_path / f"{n}.csv", text) for n, text in enumerate(texts)))
    assert found["stray_peak_db"] < -40
    assert found["complex_error_db"] is None


@pytest.mark.parametrize(
    ("heading", "level"),
    [
        ("GainTotal []", lambda db: 10 ** (db / 10)),
        ("mag(rETotal) [mV]", lambda db: 1e3 * 10 ** (db / 20)),
        ("dB(rETotal) []", lambda db: db),
        ("dB20normalize(GainTotal) []", lambda db: 2 * db),
    ],
)
def test_a_reports_level_goes_by_its_quantity(tmp_path, heading, level):
    theta = np.arange(-40, 41, 5)
    true_db = gain_db(ANTENNA, theta, 0)
    rows = "".join(f"0;{a};{b:.8e}\n".replace(".", ",") for a, b in zip(theta, level(true_db), strict=True))
    (table,) = read_file(written(tmp_path / "r.csv", f"Phi [deg];Theta [deg];{heading}\n{rows}"), None)
    assert 20 * np.log10(abs(table.ludwig[0])) == pytest.approx(true_db, abs=1e-5)


def test_a_report_with_an_empty_cell_says_so(tmp_path):
    (table,) = read_file(written(tmp_path / "r.csv", long_report(ANTENNA) + "20,0,93,\n"), None)
    assert "empty cells" in table.doubts[0]


CHAMBER = "Frequency: 10 GHz\nangle_deg level_db\n" + "".join(f"{a} {-a * a / 50}\n" for a in range(-30, 31))


@pytest.mark.parametrize(
    "text",
    [
        long_report(ANTENNA, ghz=10),
        wide_report(ANTENNA, ghz=10),
        CHAMBER,
        "# Frequency = 10 GHz\n" + cst_text(),
    ],
    ids=["long", "wide", "chamber", "cst"],
)
def test_a_flag_cannot_overrule_a_files_frequency(campaign, tmp_path, text):
    with pytest.raises(InputError, match=r"r\.csv has 10 GHz, and this campaign 20 GHz"):
        compared(campaign, written(tmp_path / "r.csv", text), frequency_ghz=20, cut_deg=[0])


@pytest.mark.parametrize("result", ["farfield", "polarization", "cuts"])
def test_our_own_csv_is_a_reference(campaign, tmp_path, result):
    campaign.export(result, tmp_path / "own.csv")
    assert compared(campaign, tmp_path / "own.csv")["complex_error_db"] < -100


@pytest.mark.parametrize(("co", "ludwig"), [("y", [2, 1]), ("rhcp", np.array([3, 1j]) / 2**0.5)])
def test_our_own_csv_says_its_polarisation_and_its_valid_rows(tmp_path, co, ludwig):
    text = (
        f"# Co-polar is {co.upper()}.\nfrequency_hz,theta_deg,phi_deg,co_re,co_im,cross_re,cross_im,valid\n"
    )
    (table,) = read_patterns(
        written(tmp_path / "p.csv", text + "2e10,0,0,1,0,2,0,1\n2e10,9,0,5,5,5,5,0\n"), "x"
    )
    assert table.ludwig.ravel() == pytest.approx(ludwig)


REFUSED = [
    ("r.csv", long_report(ANTENNA), "HFSS report of levels, which has no phase"),
    ("r.csv", long_report(ANTENNA).replace("GainTotal", "GainPhi"), "no level of the total field"),
    ("r.csv", wide_report(ANTENNA).replace("Phi='0", "w='1mm' Phi='0"), "several designs"),
    ("p.json", "{}\n", "is JSON"),
    ("p.fits", "SIMPLE  = T\n", "is a FITS file"),
    ("p.fld", "X, Y, Z\n", "near field.*--import"),
    ("p.csv", "x_mm,y_mm,re,im\n1,2,3,4\n", "near field.*--import"),
    ("p.csv", "theta,phi,e1,e2\n1,2,3,4\n", "ludwig_x_re"),
]


@pytest.mark.parametrize(("name", "text", "message"), REFUSED, ids=[case[2] for case in REFUSED])
def test_a_file_that_cannot_serve_is_named_for_what_it_is(tmp_path, name, text, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_patterns(written(tmp_path / name, text), "x")


def test_patterns_are_told_from_scans_and_beam_maps(tmp_path):
    for text in (cst_text(), nsi_listing(), long_report(ANTENNA), wide_report(ANTENNA), CHAMBER):
        assert is_pattern_file(written(tmp_path / "p.txt", text))
    for text in (
        "",
        "\0\1\2",
        "x_mm,y_mm,re,im\n1,2,3,4\n",
        "az_deg,el_deg,amplitude_db,phase_deg\n1,2,3,4\n",
        "u,v,re,im\n0,0,3,4\n",
        "x [mm] y [mm] z [mm] Abs(Ex) [V/m] Phase(Ex) [deg]\n1 2 3 4 5\n",
    ):
        assert not is_pattern_file(written(tmp_path / "p.txt", text))
    assert not is_pattern_file(tmp_path)


def looked_at(path, **selection):
    result, (page,) = look_at_pattern(path, Selection(**selection))
    return json.loads(json.dumps(result.as_dict(), allow_nan=False))["summary"]["figures"], page


@pytest.mark.parametrize("axis", [0, 2])
def test_a_short_dipole_has_its_directivity_from_the_whole_sphere(tmp_path, axis):
    text = cst_text(Dipoles(np.zeros((1, 3)), np.eye(3)[axis : axis + 1]))
    (row,), page = looked_at(written(tmp_path / "p.txt", text))
    assert row["directivity_dbi"] == pytest.approx(10 * np.log10(1.5), abs=0.005)
    assert (row["width_theta_deg"], row["width_phi_deg"]) == (pytest.approx(90, abs=0.1), None)
    assert "whole sphere" in page.notes[0]


def test_half_a_sphere_gives_an_estimate(tmp_path):
    text = grasp_grid(
        np.arange(0, 91, 5.0), np.arange(0, 361, 10.0), Dipoles(np.zeros((1, 3)), np.eye(3)[:1])
    )
    (row,), page = looked_at(written(tmp_path / "p.grd", text), component="cross", range_db=30)
    assert row["directivity_estimate_dbi"] == pytest.approx(10 * np.log10(3), abs=0.005)
    assert "directivity_dbi" not in row
    assert "is an estimate" in page.notes[0]
    assert (page.views[0].title, page.views[0].limits) == ("Cross-polar", (-30, 0))
    with pytest.raises(InputError, match="--frequency-ghz: 10 GHz was not in"):
        looked_at(tmp_path / "p.grd", frequency_ghz=10)


def test_a_cut_has_its_width_and_no_other_component(tmp_path):
    (row,), _ = looked_at(written(tmp_path / "c.txt", CHAMBER))
    assert row["width_deg"] == pytest.approx(2 * (50 * 10 * np.log10(2)) ** 0.5, abs=0.05)
    with pytest.raises(InputError, match="Leave out --component"):
        looked_at(tmp_path / "c.txt", component="cross")
