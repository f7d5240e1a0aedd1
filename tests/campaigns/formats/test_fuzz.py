"""Whatever is done to a file, its reader gives a result or a message. What fuzzing has found is kept here."""

import io
import struct
from contextlib import suppress

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from probes import cst_text
from scans import write_manifest

from apertura.campaigns import Campaign, InputError
from apertura.campaigns._formats.patterns import read_file
from apertura.campaigns._formats.patterns.tables import interpolated

VALUES = "1 2 3 4\n"
WHOLE = {
    "p.txt": cst_text(theta=range(0, 181, 45), phi=range(0, 360, 45)),
    "chamber.txt": "angle_deg level_db\n" + "".join(f"{angle} {-abs(angle)}\n" for angle in range(-9, 9, 2)),
    "p.cut": "".join(f"1 GHz\n0 10 5 {phi} 3 1 2\n" + VALUES * 5 for phi in range(0, 360, 45)),
    "p.grd": "FREQUENCIES [GHz]:\n 20\n++++\n1\n1 3 2 1\n0 0\n-.6 -.6 .6 .6\n5 5 0\n" + VALUES * 25,
    "p.ffd": "0 180 5\n0 360 9\nFrequencies 1\nFrequency 2e10\n" + VALUES * 45,
}
WORDS = [
    "",
    "\n",
    "0",
    "-1",
    "0.5",
    "360",
    "999999",
    "1e29",
    "1e-300",
    "1e400",
    "nan",
    ",",
    "#",
    "db",
    "\x0b",
]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.sampled_from(WORDS)), max_size=4)


def read_through(path):
    found = read_file(path, "x")
    if not isinstance(found, list):
        return [found.level_db]
    return [
        whole.pattern(np.zeros(1), np.zeros(1)).magnitude() for whole in map(interpolated, found) if whole
    ]


@pytest.mark.parametrize("name", WHOLE)
@settings(max_examples=100)
@given(edits=EDITS)
def test_a_pattern_file_with_words_replaced_gives_finite_numbers_or_a_message(tmp_path, name, edits):
    words = WHOLE[name].replace("\n", " \n ").split(" ")
    for share, word in edits:
        words[int(share**3 * (len(words) - 1))] = word  # mostly in the header
    (tmp_path / name).write_text(" ".join(words))
    with suppress(*[InputError] * bool(edits)):
        assert np.isfinite(read_through(tmp_path / name)).all()


def test_a_chamber_cut_of_one_angle_is_refused(tmp_path):
    (tmp_path / "p.txt").write_text("7 -7\n7 -7\n")
    with pytest.raises(InputError, match="different angles"):
        read_file(tmp_path / "p.txt", "x")


def test_a_matlab_file_that_crashes_scipy_is_called_damaged(tmp_path, capfd):
    whole = io.BytesIO()
    scipy.io.savemat(whole, {"x_mm": np.arange(3.0)})
    three_doubles, of_no_type = struct.pack("<II", 9, 24), struct.pack("<II", 0, 24)
    assert three_doubles in whole.getvalue()
    (tmp_path / "s.mat").write_bytes(whole.getvalue().replace(three_doubles, of_no_type))
    with pytest.raises(InputError, match=r"s\.mat is damaged"):
        Campaign(write_manifest(tmp_path, files={"x": "s.mat"})).run()
    assert capfd.readouterr().err == ""


def test_a_model_a_thousand_kilometres_wide_is_refused(tmp_path):
    model = {"kind": "rectangular", "frequencies_ghz": [20]}
    write_manifest(
        tmp_path, files=None, analysis=None, antenna={"width_mm": 1e9, "height_mm": 50}, model=model
    )
    with pytest.raises(InputError, match="wavelengths across"):
        Campaign(tmp_path).run()


@pytest.mark.parametrize("angle", ["n/a", "", "about -9"])
def test_a_chamber_cuts_bad_first_row_is_no_note(tmp_path, angle):
    (tmp_path / "p.txt").write_text(WHOLE["chamber.txt"].replace("-9 -9", f"{angle},-9"))
    with pytest.raises(InputError, match="line 2"):
        read_file(tmp_path / "p.txt", "x")
