import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scans import long_table, scan_of, touchstone_folder, write_manifest

from apertura.campaigns import Campaign, InputError
from apertura.campaigns._core.needs import Reading
from apertura.campaigns._formats.folder import Naming, placed_files
from apertura.campaigns._formats.touchstone import read_touchstone
from apertura.campaigns._kinds.planar.load.from_folder import NAMING

CLEAN = "# MHZ S RI R 50\n100 0.1 0 0.2 0.5 0.3 0 0.4 0\n200 0.1 0 0.6 0.5 0.3 0 0.4 0\n"
POINT = "co/sparams_X7.00_Y0.00_Z14.00.s2p"


@pytest.fixture
def folders(tmp_path, scan):
    touchstone_folder(tmp_path / "co", scan, scan.ex)
    touchstone_folder(tmp_path / "cx", scan, scan.ey)
    return write_manifest(tmp_path, files={"x": "co", "y": "cx", "parameter": "S21"})


@pytest.mark.parametrize(("form", "unit"), [("RI", "HZ"), ("MA", "GHZ"), ("DB", "MHZ"), ("RI", "KHZ")])
def test_folders_give_the_field_on_the_two_axes_that_vary(tmp_path, scan, form, unit):
    touchstone_folder(tmp_path / "co", scan, scan.ex, form, unit)
    touchstone_folder(tmp_path / "cx", scan, scan.ey, form, unit)
    (tmp_path / "co" / "._sparams_X0_Y0_Z0.s2p").write_bytes(b"\0\5")
    campaign = Campaign(write_manifest(tmp_path, files={"x": "co", "y": "cx", "parameter": "S21"}))
    campaign.run()
    near = campaign.result("nearfield")
    assert near.read("ex").reshape(2, -1) == pytest.approx(scan.ex)
    assert near.read("ey").reshape(2, -1) == pytest.approx(scan.ey)
    assert near.read("frequency") == pytest.approx([19e9, 20e9])
    assert near.read("y") * 1e3 == pytest.approx(np.unique(scan.y_mm))


@pytest.mark.parametrize(
    "content",
    [
        ("! é\n" + CLEAN).encode("utf-8-sig"),
        ("! é\n#\n" + CLEAN).encode("latin-1"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(".", ",").replace(" ", "\t").lower().encode(),
        CLEAN.replace("# MHZ S RI R 50", "A title\n  # RI R 50 MHZ ! remark").encode(),
        (CLEAN + "! noise\n100 0.5 0 134 0.1\n200 1.0 0 134 0.1\n").encode(),
        (
            "[Version] 2.0\n# MHZ S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n"
            "[Number of Frequencies] 2\n[Network Data]\n" + CLEAN.split("\n", 1)[1] + "[End]\n"
        ).encode(),
    ],
)
def test_file_as_instruments_and_people_save_it(tmp_path, content):
    (tmp_path / "a.S2P").write_bytes(content)
    hertz, s = read_touchstone(tmp_path / "a.S2P")
    assert hertz.tolist() == [1e8, 2e8]
    assert s[:, 1, 0].tolist() == [0.2 + 0.5j, 0.6 + 0.5j]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (CLEAN[:-9], "line 3 has 6 numbers where 9"),
        ("# HZ S RI\n100 0.1 0\n", "line 2 has 3 numbers"),
        ("# HZ S RI\n", "cut off"),
        (CLEAN.replace("0.6", "nan"), 'line 3: "nan"'),
        (CLEAN.replace("200", "50"), "line 3: frequencies must"),
        (CLEAN.replace("MHZ", "THZ"), 'line 1: the option "THZ"'),
        (CLEAN.split("\n", 1)[1], "no option line"),
    ],
)
def test_bad_file_is_refused_by_line(tmp_path, text, message):
    (tmp_path / "a.s2p").write_text(text)
    with pytest.raises(InputError, match=message):
        read_touchstone(tmp_path / "a.s2p")


@given(at=st.integers(0, len(CLEAN)), length=st.integers(0, 20), junk=st.text("#![] \n.,-e09", max_size=5))
def test_damaged_file_is_read_or_refused_and_never_crashes(tmp_path, at, length, junk):
    (tmp_path / "a.s2p").write_text(CLEAN[:at] + junk + CLEAN[at + length :])
    try:
        assert np.isfinite(read_touchstone(tmp_path / "a.s2p")[1]).all()
    except InputError as error:
        assert "a.s2p" in str(error)


def test_a_pickle_is_never_loaded(tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "sprung"), "w")

    (tmp_path / "a.s2p").write_bytes(pickle.dumps(Trap(), protocol=0))
    with pytest.raises(InputError):
        read_touchstone(tmp_path / "a.s2p")
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    "name",
    [
        "sparams_X-1.50_Y20.s2p",
        "4x4_x-1,5y20.S2P",
        "X=-1p5mmY=+20mm.s1p",
        "max2_Y_20_X_-1.5.ts",
        "X−0.15cm_Y2e+01.s2p",
    ],
)
def test_position_in_a_name(name):
    assert NAMING.position_in(name) == {"X": -1.5, "Y": 20}


def test_a_kind_names_the_coordinates_of_its_files(tmp_path):
    naming = Naming(("y",), ("phi",), 2, "phi10_y20.s2p", "phi-10_y20.s2p")
    for name in ("a_Phi-90_y20", "b_phi45degy2cm", "c_y5phi0.5rad"):
        (tmp_path / f"{name}.s2p").write_text(CLEAN)
    _, coordinates = placed_files(tmp_path, "x", naming, Reading())
    assert coordinates["phi"] == pytest.approx([-np.pi / 2, np.pi / 4, 0.5])
    assert coordinates["y"] == pytest.approx([0.02, 0.02, 0.005])
    (tmp_path / "phi_10mm_y20.s2p").write_text(CLEAN)
    with pytest.raises(InputError, match=r"cannot be read\. Name the files as in phi-10_y20"):
        placed_files(tmp_path, "x", naming, Reading())


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f.rename(f.with_name("Xm7_Zm14.s2p")), "position in the name cannot be read"),
        (lambda f: f.write_text(f.read_text()[:-3]), 'ends in "0" with no line break'),
        (lambda f: f.write_text("# MHZ MA\n" + f.read_text()), "option lines"),
        (lambda f: f.unlink(), "co has no sample for x = 7 mm, y = 14 mm"),
        (
            lambda f: f.write_text("".join(f.read_text().splitlines(True)[:-1])),
            "Z14.00.s2p has .* 19 GHz, but",
        ),
        (
            lambda f: f.with_name("X7_Y0_Z14 (copy).s2p").write_text(f.read_text()),
            r"\(copy\).s2p and .* both",
        ),
        (lambda f: f.rename(f.with_name("X7_Y3_Z14.s2p")), "X, Y, Z do"),
    ],
)
def test_bad_folder_is_refused(folders, spoil, message):
    spoil(folders / POINT)
    with pytest.raises(InputError, match=message):
        Campaign(folders).run()


def test_unlike_transmissions_need_the_parameter(folders):
    with pytest.raises(InputError, match=r"S21 and S12 differ.*import\.parameter"):
        Campaign(write_manifest(folders, files={"x": "co"})).run()


@pytest.mark.parametrize(
    ("other", "what"),
    [
        ({"shape": (9, 7), "ghz": (19, 20)}, "grids"),
        ({"step_mm": 7.2, "ghz": (19, 20)}, "grids"),
        ({"ghz": (19, 20.5)}, "frequencies"),
        ({"ghz": (19,)}, "frequencies"),
    ],
)
def test_orientations_must_match(folder, other, what):
    (folder / "y.csv").write_text(long_table(scan_of(**other)))
    with pytest.raises(InputError, match=rf"different {what}: .*scan\.csv has .*y\.csv has"):
        Campaign(write_manifest(folder, files={"x": "scan.csv", "y": "y.csv"})).run()


def test_dashes_that_may_be_minus_signs_are_refused(folders):
    for file in list((folders / "co").iterdir()):
        file.rename(file.with_name(file.name.replace("_X", "-X-").replace("_Y", "-Y-").replace("_Z", "-Z-")))
    with pytest.raises(InputError, match="may or may not be a minus sign"):
        Campaign(folders).run()


def version_2(keywords, data, ports=2):
    return f"[Version] 2.1\n# HZ S RI R 50\n[Number of Ports] {ports}\n{keywords}\n[Network Data]\n{data}\n[End]\n"


ORDER, ROW = "[Two-Port Data Order] 12_21\n", "5 11 0 12 0 21 0 22 0"


@given(
    ports=st.integers(1, 5),
    matrix=st.sampled_from(["Full", "Lower", "Upper"]),
    order=st.sampled_from(["12_21", "21_12"]),
    each_line=st.integers(1, 9),
    case=st.sampled_from([str, str.lower, str.upper]),
)
def test_touchstone_2_matrices_in_every_form(tmp_path, ports, matrix, order, each_line, case):
    cells = [(to, source) for to in range(ports) for source in range(ports)]
    true = np.array([10 * to + source + 1 + 0.5j for to, source in cells]).reshape(ports, ports)
    if matrix != "Full":
        true += true.T.copy()
        cells = [
            (to, source) for to, source in cells if (to >= source if matrix == "Lower" else to <= source)
        ]
    elif ports == 2 and order == "21_12":
        cells = [(source, to) for to, source in cells]
    lines = []
    for hertz in (5, 6):
        words = [str(hertz), *(f"{hertz * true[at].real} {hertz * true[at].imag}" for at in cells)]
        lines += [" ".join(words[start : start + each_line]) for start in range(0, len(words), each_line)]
    keywords = f"[Two-Port Data Order] {order}\n" * (ports == 2) + f"[Matrix Format] {matrix}"
    (tmp_path / "a.ts").write_text(case(version_2(keywords, "\n".join(lines), ports)))
    assert read_touchstone(tmp_path / "a.ts")[1].tolist() == [(5 * true).tolist(), (6 * true).tolist()]


@pytest.mark.parametrize(
    "text",
    [
        version_2(ORDER + "[Begin Information]\n# 3 of 9\n[Maker] us\n1 2 3\n[End Information]", ROW),
        version_2(ORDER + "[Reference]\n50 ! port 1\n75", ROW),
        version_2(ORDER + "[Reference] 50,5 75\n[Number_of_Frequencies]\n1", ROW),
        version_2(ORDER + "[Number of Noise Frequencies] 1", ROW + "\n[Noise Data]\n7 0.5 0 134 0.1"),
        version_2(ORDER + "[Mixed-Mode Order] S2\nS1", "5 22 0 21 0 12 0 11 0"),
    ],
)
def test_other_keywords_leave_the_data_as_it_is(tmp_path, text):
    (tmp_path / "a.s2p").write_text(text)
    hertz, s = read_touchstone(tmp_path / "a.s2p")
    assert (hertz.tolist(), s.tolist()) == ([5], [[[11, 12], [21, 22]]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (version_2("", ROW), "S21 cannot be told from S12"),
        (version_2("[Two-Port Data Order] 21-12", ROW), "line 4: .* 12_21 or 21_12"),
        (version_2(ORDER + "[Matrix Format] Diagonal", ROW), "Full, Lower or Upper"),
        (version_2(ORDER + "[Matrix Format] Lower", ROW), "line 7: .* the 7 numbers"),
        (version_2(ORDER + "[Mixed-Mode Order] D1,2 C1,2", ROW), "differential and common"),
        (version_2(ORDER + "[Mixed-Mode Order] S1 S1", ROW), "each of the 2 ports once"),
        (version_2(ORDER + "[Reference] 50", ROW), "one impedance for each"),
        (version_2(ORDER + "[Begin Information]", ROW), "no .End Information"),
        (version_2(ORDER + "[Sparse Matrix Mapping]", ROW), "not a keyword"),
        (version_2(ORDER + ORDER, ROW), "comes twice"),
        (version_2(ORDER + "[Number of Frequencies] 2", ROW), "cut off"),
        (version_2(ORDER, ROW) + "6" + ROW[1:], "more follows"),
    ],
)
def test_keywords_that_cannot_be_followed_are_named(tmp_path, text, message):
    (tmp_path / "a.s2p").write_text(text)
    with pytest.raises(InputError, match=message):
        read_touchstone(tmp_path / "a.s2p")
