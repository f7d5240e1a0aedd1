"""One lopsided scan, in the forms that solvers and scripts write. Each must give the samples that went in."""

import io
import pickle
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from scans import C, Dipoles, lines_of, long_table, scan_of, steered_array, write_manifest

from apertura.campaigns import Campaign, InputError
from apertura.campaigns._core.progress import quiet
from apertura.campaigns._formats import containers
from apertura.campaigns._formats.cells import complex_parts

SCAN = scan_of(shape=(15, 13))
X, Y, EX, EY = (a.reshape(13, 15) for a in (SCAN.x_mm, SCAN.y_mm, SCAN.ex, SCAN.ey))
PLAIN = lines_of("x_mm,y_mm,re,im", zip(X.flat, Y.flat, EX.real.flat, EX.imag.flat, strict=True))
STEPS = {"step_mm": [7, 7]}


@pytest.fixture(autouse=True)
def _no_second_process(monkeypatch):
    """It costs a second for each file. The fuzz tests keep it."""
    monkeypatch.setattr(containers, "_in_another_process", containers._loaded)


def read(folder, name, content=None, key="x", **keys):
    if content is not None:
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    files = {key: name, "frequency_ghz": 20} | keys
    write_manifest(folder, files={k: v for k, v in files.items() if v is not None})
    return Campaign(folder)._pipeline().samples(quiet)


def assert_holds(samples, expected=EX, orientation="x", frequency=0):
    scan = samples.scans[orientation]
    x, y = (scan.positions[name] * 1e3 for name in ("x_m", "y_m"))
    order = np.lexsort((x.round(6), y.round(6)))
    assert (x[order], y[order]) == (pytest.approx(X.ravel()), pytest.approx(Y.ravel()))
    assert scan.values[frequency, order] == pytest.approx(expected.ravel(), rel=1e-8)


def whole_field(antenna, points_mm, hertz=20e9):
    """[point, 3]. `near` gives two components, so Ez is the Ex of the antenna with its axes rolled."""
    x, y, z = points_mm.T / 1e3
    rolled = Dipoles(np.roll(antenna.positions, 1, 1), np.roll(antenna.moments, 1, 1))
    return np.column_stack([*antenna.near(x, y, z, hertz), rolled.near(z, x, y, hertz)[0]])


POINTS = np.column_stack([X.ravel(), Y.ravel(), np.full(X.size, 50.0)])
FIELD = whole_field(steered_array((1, 0.3j)), POINTS)


def numbers(points, field):
    return "".join(" ".join(map(str, row)) + "\n" for row in np.hstack([points, field.copy().view(float)]))


def cst(points, field):
    names = "x [mm]  y [mm]  z [mm]  " + "  ".join(f"E{a}{p} [V/m]" for a in "xyz" for p in ("Re", "Im"))
    return f"   {names}\n{'-' * 60}\n{numbers(points, field)}"


def hfss(scale=1e-3, more="", content='Complex Vector data "<Ex,Ey,Ez>"'):
    order = np.lexsort((POINTS[:, 1], POINTS[:, 0]))
    top = f"Grid Output Min: [-49mm -42mm 50mm] Max: [49mm 42mm 50mm] Grid Size: [7mm 7mm 0mm] {more}\n"
    return f"{top}X, Y, Z, {content}\n{numbers(POINTS[order] * scale, FIELD[order])}"


def feko(*blocks, kind="Electric near field"):
    names = '"X" "Y" "Z" ' + " ".join(f'"{p}(E{a})"' for a in "xyz" for p in ("Re", "Im"))
    return f"##File Type: {kind}\n** written by a test\n" + "".join(
        f"\n#Frequency:   {hertz:.8E}\n#Coordinate System: Cartesian\n#No. of X Samples: 15\n"
        f"#No. of Y Samples: 13\n#   {names}\n{numbers(POINTS / 1e3, field)}"
        for hertz, field in blocks
    )


@pytest.mark.parametrize(
    "text",
    [
        hfss(),
        hfss(more='Unit: "mm"'),
        hfss(1, 'CS: "Global" Unit: "mm"'),
        feko((2e10, FIELD)),
        cst(POINTS, FIELD),
    ],
    ids=["hfss", "hfss in metres under a unit", "hfss in its unit", "feko", "cst"],
)
def test_a_solvers_field(tmp_path, text):
    samples = read(tmp_path, "field.txt", text, "field")
    assert_holds(samples)
    assert_holds(samples, EY, "y")
    assert samples.scans["x"].positions["z_m"] == pytest.approx(0.05)
    assert samples.warnings == []


def test_feko_has_a_block_for_each_frequency(tmp_path):
    samples = read(tmp_path, "f.efe", feko((2e10, FIELD), (1.9e10, 2j * FIELD)), "field", frequency_ghz=None)
    assert list(samples.scans["x"].frequency_hz) == [1.9e10, 2e10]
    assert_holds(samples, 2j * EX)
    assert_holds(samples, frequency=1)


@pytest.mark.parametrize(
    "text", [feko((1.9e10, FIELD)), "# Frequency: 19 GHz\n" + PLAIN, "Freq (MHz),19000\n" + PLAIN]
)
def test_a_file_and_a_manifest_must_agree_on_the_frequency(tmp_path, text):
    with pytest.raises(InputError, match=r"at 19 GHz, but import\.frequency_ghz is 20"):
        read(tmp_path, "f.txt", text)
    assert read(tmp_path, "f.txt", frequency_ghz=None).scans["x"].frequency_hz == [1.9e10]


# The columns are the antenna's x, y and z in the solver's frame.
FRAMES = {
    ("+y", "+z"): [[0, 0, 1], [1, 0, 0], [0, 1, 0]],
    ("-x", "+z"): [[-1, 0, 0], [0, 0, 1], [0, 1, 0]],
    ("z", "-x"): [[0, -1, 0], [0, 0, -1], [1, 0, 0]],
    ("-x", "+y"): [[-1, 0, 0], [0, 1, 0], [0, 0, -1]],
}


def in_frame(axes):
    turn = np.array(FRAMES[axes]).T
    return cst(POINTS @ turn, FIELD @ turn)


@pytest.mark.parametrize("axes", FRAMES)
def test_components_turn_with_the_coordinates(tmp_path, axes):
    samples = read(tmp_path, "f.txt", in_frame(axes), "field", axes=list(axes))
    assert_holds(samples)
    assert_holds(samples, EY, "y")
    assert samples.scans["y"].positions["z_m"] == pytest.approx(0.05)
    assert samples.warnings == []
    assert_holds(read(tmp_path, "f.txt", key="y", axes=list(axes)), EY, "y")


@pytest.mark.parametrize("key", ["field", "x"])
def test_a_field_on_another_plane_needs_its_axes(tmp_path, key):
    with pytest.raises(
        InputError, match=r'XZ plane.*import\.axes = \["-x", "\+z"\] if the beam leaves along \+y'
    ):
        read(tmp_path, "f.txt", in_frame(("-x", "+z")), key)


def test_a_wave_that_travels_the_wrong_way_is_pointed_out(tmp_path):
    seen_from_behind = read(tmp_path, "f.txt", in_frame(("-x", "+z")), "field", axes=["+x", "+z"])
    assert "travels towards the antenna" in seen_from_behind.warnings[0]
    assert "import.conjugate" in read(tmp_path, "f.txt", cst(POINTS, FIELD.conj()), "field").warnings[0]
    assert read(tmp_path, "f.txt", key="field", conjugate=True).warnings == []


def test_a_scanners_x_and_z_are_named_until_the_manifest_confirms_them(tmp_path):
    samples = read(tmp_path, "s.csv", PLAIN.replace("y_mm", "z_mm"))
    assert_holds(samples)
    assert "X is read as the antenna's x" in samples.warnings[0]
    mirrored = read(tmp_path, "s.csv", axes=["-x", "+z"])
    assert_holds(mirrored, EX[:, ::-1])
    assert mirrored.warnings == []


@pytest.mark.parametrize("u", [0, 0.5])
def test_a_section_along_the_beam_is_no_scan(tmp_path, u):
    field = steered_array(u=u, v=0).near(X / 1e3, 0, (Y + 90) / 1e3, 20e9)[0]
    text = lines_of("x_mm,z_mm,re,im", zip(X.flat, Y.flat, field.real.flat, field.imag.flat, strict=True))
    with pytest.raises(InputError, match="section along the beam"):
        read(tmp_path, "s.csv", text)
    assert "section along the beam" in read(tmp_path, "s.csv", text.replace("z_mm", "y_mm")).warnings[0]


def rows_of(values, separator=",", cell=lambda v: f"{v.real}{v.imag:+}i"):
    return "".join(separator.join(map(cell, row)) + "\n" for row in values)


LEVELS = np.column_stack([20 * np.log10(abs(EX.ravel())), np.angle(EX.ravel(), True)])
HEADER, *ROWS = PLAIN.splitlines(keepends=True)
FIRST, SECOND = "".join(ROWS[:100]), "".join(ROWS[100:])
SWAPPED = "".join(",".join(row.strip().split(",")[::-1]) + "\n" for row in ROWS[100:])
TEXTS = {
    "no header": (FIRST + SECOND, {"header": ["x_mm", "y_mm", "re", "im"]}),
    "useless header": (
        "A,B,C,D,E\n" + "".join(f"point,{row}" for row in ROWS),
        {"header": ["", "x_mm", "y_mm", "re", "im"]},
    ),
    "complex cells": (lines_of("x_mm,y_mm,S21", zip(X.flat, Y.flat, map(complex, EX.flat), strict=True)), {}),
    "complex cells of any name, between blanks": (
        "x_mm y_mm reading\n"
        + "".join(
            f"{x} {y} {v.real} {'-' if v.imag < 0 else '+'} {abs(v.imag)}i\n"
            for x, y, v in zip(X.flat, Y.flat, EX.flat, strict=True)
        ),
        {},
    ),
    "matrix": (rows_of(EX), {"grid": STEPS}),
    "matrix with the top row first": (rows_of(EX[::-1], "\t"), {"grid": {"step_mm": [7, -7]}}),
    "matrix with y along its rows": (
        rows_of(EX.T, " ", complex.__repr__),
        {"grid": STEPS | {"fastest": "y"}},
    ),
    "list": (
        rows_of(LEVELS, "  ", str),
        {"header": ["amplitude_db", "phase_deg"], "grid": STEPS | {"points": [15, 13]}},
    ),
    "list with y first": (
        rows_of(EX.T.reshape(-1, 1)),
        {"grid": STEPS | {"points": [15, 13], "fastest": "y"}},
    ),
    "joined with marks": (f"\ufeff{HEADER}{FIRST.rstrip()}\ufeff{HEADER}{SECOND}", {}),
    "joined with notes": (
        f"Power,-10\n{HEADER}{FIRST}Date,2026-03-02\nPower,-10\n2026,3,2\n{HEADER}{SECOND}",
        {},
    ),
    "joined in another order": (f"{HEADER}{FIRST}im,re,y_mm,x_mm\n{SWAPPED}", {}),
    "joined in another order, in comments": (f"# {HEADER}{FIRST}# im, re, y_mm, x_mm\n{SWAPPED}", {}),
}


@pytest.mark.parametrize("form", TEXTS)
def test_text(tmp_path, form):
    text, keys = TEXTS[form]
    assert_holds(read(tmp_path, "s.txt", text, **keys))


@given(
    value=st.complex_numbers(allow_nan=False, allow_infinity=False), digits=st.sampled_from(["r", "e", "j"])
)
def test_a_complex_cell_reads_back(value, digits):
    written = {
        "r": repr(value),
        "e": f"{value.real:.17E}{value.imag:+.17E}i",
        "j": f"{value.real}+{value.imag}j",
    }
    assert complex(*map(float, complex_parts(written[digits]))) == value


def save_hdf5(path, arrays, matlab=False):
    with h5py.File(path, "w", userblock_size=512 * matlab) as file:
        for name, values in arrays.items():
            if matlab and np.iscomplexobj(values):
                values = np.rec.fromarrays([values.real, values.imag], names="real,imag")
            file[name] = values.T if matlab else values
    if matlab:
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file")


def save_numpy(path, save, *array, **arrays):
    with path.open("wb") as file:
        save(file, *array, **arrays)


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the scan"])
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for number, line in enumerate(text.splitlines()):
            sheet.append([float(cell) if number else cell for cell in line.split(",")])
    book.save(path)


MESH, VECTORS = {"x_mm": X, "y_mm": Y, "E": EX}, {"x_mm": X[0], "y_mm": Y[:, 0], "E": EX}
AN_OBJECT = scipy.io.matlab.MatlabObject(np.zeros((1, 1), [("a", object)]), "timer")
ARRAYS = {
    "struct": (lambda p: scipy.io.savemat(p, {"scan": MESH, "note": "text"}, do_compression=True), {}),
    "beside an object": (lambda p: scipy.io.savemat(p, VECTORS | {"timer": AN_OBJECT}), {}),
    "bare matrix": (lambda p: scipy.io.savemat(p, {"M": EX}), {"grid": STEPS}),
    "version 7.3": (lambda p: save_hdf5(p, {f"scan/{n}": a for n, a in MESH.items()}, True), {}),
    "bare matrix in version 7.3": (lambda p: save_hdf5(p, {"M": EX}, True), {"grid": STEPS}),
    "hdf5": (
        lambda p: save_hdf5(p, {"at/x_mm": X[0], "at/y_mm": Y[:, 0], "Ex/re": EX.real, "Ex/im": EX.imag}),
        {},
    ),
    "npz": (lambda p: save_numpy(p, np.savez_compressed, **VECTORS), {}),
    "npy": (lambda p: save_numpy(p, np.save, np.asfortranarray(EX)), {"grid": STEPS}),
    "npy of columns": (
        lambda p: save_numpy(p, np.save, np.column_stack([X.flat, Y.flat, EX.flat])),
        {"header": ["x_mm", "y_mm", "s21"]},
    ),
    "xlsx": (lambda p: save_workbook(p, scan=PLAIN), {}),
}


@pytest.mark.parametrize("form", ARRAYS)
def test_arrays_are_told_by_their_content(tmp_path, form):
    save, keys = ARRAYS[form]
    save(tmp_path / "s.bin")
    assert_holds(read(tmp_path, "s.bin", **keys))


def test_a_cube_has_its_frequencies_on_any_side(tmp_path):
    cube = np.stack([2 * EX, EX], 1)
    np.savez(tmp_path / "s.npz", x_mm=X, y_mm=Y, f_ghz=[19, 20], E=cube)
    assert_holds(read(tmp_path, "s.npz", frequency_ghz=None), frequency=1)
    np.savez(tmp_path / "s.npz", f_ghz=[19, 20], E=cube)
    assert_holds(read(tmp_path, "s.npz", frequency_ghz=None, grid=STEPS), 2 * EX)


@pytest.mark.parametrize("fastest", "xy")
def test_fastest_settles_a_square_matrix_on_vectors(tmp_path, fastest):
    square = EX[:, :13]
    np.savez(tmp_path / "s.npz", x_mm=X[0, :13], y_mm=Y[:, 0], E=square if fastest == "x" else square.T)
    with pytest.raises(InputError, match=r"import\.grid\.fastest"):
        read(tmp_path, "s.npz")
    scan = read(tmp_path, "s.npz", grid={"fastest": fastest}).scans["x"]
    at = np.isclose(scan.positions["x_m"], X[0, 2] / 1e3) & np.isclose(scan.positions["y_m"], Y[9, 0] / 1e3)
    assert scan.values[0, at] == [EX[9, 2]]


class Alarm:
    def __reduce__(self):
        return pytest.fail, ("a file was unpickled",)


def test_nothing_is_unpickled(tmp_path):
    np.savez(tmp_path / "s.npz", **MESH, settings=np.array([Alarm()]))
    assert_holds(read(tmp_path, "s.npz"))
    np.save(tmp_path / "s.npy", np.array([Alarm()]))
    with pytest.raises(InputError, match="never unpickled"):
        read(tmp_path, "s.npy")
    with pytest.raises(InputError, match="is a Python pickle"):
        read(tmp_path, "s.npy", pickle.dumps(Alarm()))


def test_a_small_file_that_holds_a_huge_array_is_refused_unread(tmp_path):
    with h5py.File(tmp_path / "s.h5", "w") as file:
        file.create_dataset("E", (100_000, 100_000), complex, compression="gzip")
    with pytest.raises(InputError, match="more than 100,000,000 numbers"):
        read(tmp_path, "s.h5")
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<c16", "fortran_order": False, "shape": (10**10,)}
    )
    with zipfile.ZipFile(tmp_path / "s.npz", "w") as archive:
        archive.writestr("E.npy", header.getvalue())
    with pytest.raises(InputError, match="more than 100,000,000 numbers"):
        read(tmp_path, "s.npz")


def test_compressed_files_are_held_to_their_unpacked_size(tmp_path, monkeypatch):
    scipy.io.savemat(tmp_path / "s.mat", MESH | {"zeros": np.zeros(100_000)}, do_compression=True)
    save_workbook(tmp_path / "s.xlsx", scan=PLAIN)
    monkeypatch.setattr("apertura.campaigns._core.limits.TABLE_BYTES", 100_000)
    monkeypatch.setattr("apertura.campaigns._core.limits.SPREADSHEET_BYTES", 20_000)
    for name in ("s.mat", "s.xlsx"):
        with pytest.raises(InputError, match="unpacks to"):
            read(tmp_path, name)


def test_hdf5_data_that_lies_in_another_file_is_not_read(tmp_path):
    (tmp_path / "other.bin").write_bytes(EX.tobytes())
    with h5py.File(tmp_path / "s.h5", "w") as file:
        file.create_dataset("E", EX.shape, complex, external=[(str(tmp_path / "other.bin"), 0, EX.nbytes)])
    with pytest.raises(InputError, match="no arrays of numbers"):
        read(tmp_path, "s.h5", grid=STEPS)


def test_two_sheets_with_a_scan_are_ambiguous(tmp_path):
    save_workbook(tmp_path / "s.xlsx", co=PLAIN, cross=PLAIN)
    with pytest.raises(InputError, match='several sheets with a table: "co", "cross"'):
        read(tmp_path, "s.xlsx")


def with_levels(header, *columns):
    return lines_of(header, zip(X.flat, Y.flat, *columns, strict=True))


REFUSED = {
    "json": ('{"x": [1, 2]}', {}, "is JSON"),
    "fits": (b"SIMPLE  =                    T" + b" " * 3000, {}, "is a FITS file"),
    "web page": ("<!DOCTYPE html><html>", {}, "fetch the raw file"),
    "old spreadsheet": (b"\xd0\xcf\x11\xe0" + bytes(600), {}, r"\.xls"),
    "levels": (with_levels("x_mm,y_mm,amplitude_dbm", LEVELS[:, 0]), {}, "has no phase"),
    "levels of any name": (with_levels("x_mm,y_mm,power", LEVELS[:, 0]), {}, "has no phase"),
    "levels and times": (with_levels("x_mm,y_mm,amp_db,t", *LEVELS.T), {}, "a level but no phase"),
    "matrix of levels": (rows_of(abs(EX), ",", str), {"grid": STEPS}, "has no phase"),
    "hfss magnitude": (hfss(content='Scalar data "Mag_E"'), {}, "no phase"),
    "hfss magnetic": (hfss(content='Complex Vector data "<Hx,Hy,Hz>"'), {}, "magnetic field"),
    "hfss cut off": (
        "".join(hfss().splitlines(True)[:-13]),
        {},
        "182 points, but its notes announce 15 x 13",
    ),
    "feko magnetic": (feko((2e10, FIELD), kind="Magnetic near field"), {}, "needs the electric near field"),
    "cst magnetic": (cst(POINTS, FIELD).replace(" E", " H"), {}, "magnetic field"),
    "volume": (cst(POINTS, FIELD) + numbers(POINTS + np.array([0, 0, 5]), FIELD), {}, "holds 2 planes"),
    "pattern": (PLAIN.replace("x_mm,y_mm", "theta_deg,phi_deg"), {}, "far-field pattern"),
    "beam map": (PLAIN.replace("x_mm,y_mm", "az_deg,el_deg"), {}, 'kind = "reflector"'),
    "matrix with no grid": (rows_of(EX), {}, r"import\.grid\.step_mm"),
    "matrix with row numbers": (rows_of(np.c_[np.arange(13), EX]), {"grid": STEPS}, "row numbers"),
    "matrix of another size": (rows_of(EX), {"grid": STEPS | {"points": [13, 15]}}, "13 rows and 15 columns"),
    "short list": (rows_of(EX.reshape(-1, 1)[1:]), {"grid": STEPS | {"points": [15, 13]}}, "194 values"),
    "grid beside coordinates": (PLAIN, {"grid": STEPS}, "coordinates of its own"),
    "header of another width": (
        FIRST,
        {"header": ["x_mm", "y_mm", "z_mm", "re", "im"]},
        "line 1 has 4 cells",
    ),
    "second table in other units": (
        f"{HEADER}{FIRST}# x_m,y_m,re,im\n{SECOND}",
        {},
        "line 102 begins a second",
    ),
    "second row of units": (
        f"x,y,re,im\nmm,mm,V,V\n{FIRST}x,y,re,im\ncm,cm,V,V\n{SECOND}",
        {},
        "line 104 begins a second",
    ),
    "axes of another plane": (PLAIN, {"axes": ["+x", "+z"]}, "spread along X and Y"),
    "one axis twice": (PLAIN, {"axes": ["+x", "-x"]}, "two different axes"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_what_cannot_be_read_is_named_for_what_it_is(tmp_path, fault):
    content, keys, message = REFUSED[fault]
    with pytest.raises(InputError, match=message):
        read(tmp_path, "s.txt", content, **keys)


def test_positive_decibels_under_a_bare_heading_are_pointed_out(tmp_path):
    in_dbuv = with_levels("x_mm,y_mm,amplitude,phase_deg", LEVELS[:, 0] + 80, LEVELS[:, 1])
    assert 'amplitude_db = "amplitude"' in read(tmp_path, "s.csv", in_dbuv).warnings[0]
    assert_holds(read(tmp_path, "s.csv", columns={"amplitude_db": "amplitude"}), 1e4 * EX)
    wide = scan_of(shape=(25, 25))
    linear = 100 * abs(wide.ex) / abs(wide.ex).max() + 1j * np.angle(wide.ex)
    assert (
        read(tmp_path, "s.csv", long_table(wide, linear, "x_mm,y_mm,f_ghz,amplitude,phase_rad")).warnings
        == []
    )


def test_all_that_is_missing_is_said_at_once(tmp_path):
    (tmp_path / "s.csv").write_text(with_levels("x,y,mag,phase", *LEVELS.T))
    with pytest.raises(InputError) as refusal:
        Campaign(write_manifest(tmp_path, files={"x": "s.csv"}, scan=None)).check()
    for key in (
        "amplitude_db",
        "phase_deg",
        "import.length_unit",
        "import.frequency_ghz",
        "scan.distance_mm",
    ):
        assert key in str(refusal.value)


STEP = 0.7 * C / 20e9 / 3
U, V = X / 7 * STEP, Y / 7 * STEP
ON_SKY = {"step_deg": [np.degrees(STEP)] * 2}


def beam_map(folder, name, **keys):
    dish = {"diameter_m": 3, "focal_length_m": 1.2}
    write_manifest(
        folder, kind="reflector", dish=dish, source={"frequency_ghz": 20}, files={"beam": name, **keys},
        scan=None, analysis=None,
    )  # fmt: skip
    return Campaign(folder)._pipeline().samples(quiet)


def beam_samples(folder, name, **keys):
    return beam_map(folder, name, **keys).scans["beam"]


BEAMS = {
    "matrix": (lambda p: p.write_text(rows_of(EX)), {"grid": ON_SKY}),
    "struct": (lambda p: scipy.io.savemat(p, {"map": {"u": U[0], "v": V[:, 0], "beam": EX}}), {}),
    "mirrored": (lambda p: save_numpy(p, np.savez, u=V, v=-U, beam=EX), {"axes": ["-v", "+u"]}),
    "two frequencies": (
        lambda p: save_hdf5(p, {"u": U, "v": V, "freq": [19e9, 20e9], "S21": [0 * EX, EX]}),
        {},
    ),
    "no header": (
        lambda p: p.write_text(lines_of("", zip(U.flat, V.flat, *LEVELS.T, strict=True))),
        {"header": ["u", "v", "amplitude_db", "phase_deg"]},
    ),
}


@pytest.mark.parametrize("form", BEAMS)
def test_a_beam_map_comes_through_the_same_reader(tmp_path, form):
    save, keys = BEAMS[form]
    save(tmp_path / "b.bin")
    scan = beam_samples(tmp_path, "b.bin", **keys)
    order = np.lexsort((scan.positions["u"].round(9), scan.positions["v"].round(9)))
    assert (scan.positions["u"][order], scan.positions["v"][order]) == (
        pytest.approx(U.ravel()),
        pytest.approx(V.ravel()),
    )
    assert scan.values[0, order] == pytest.approx(EX.ravel())


def test_a_beam_map_and_its_manifest_must_agree_on_the_frequency(tmp_path):
    (tmp_path / "b.csv").write_text("% frequency = 19 GHz\n" + rows_of(EX))
    with pytest.raises(InputError, match=r"19 GHz, but source\.frequency_ghz is 20"):
        beam_samples(tmp_path, "b.csv", grid=ON_SKY)


def test_a_beam_map_whose_phase_is_all_zero_is_pointed_out(tmp_path):
    rows = zip(U.flat, V.flat, np.abs(EX).flat, 0 * U.ravel(), strict=True)
    (tmp_path / "b.csv").write_text(lines_of("u,v,amplitude_linear,phase_deg", rows))
    assert "has no phase" in beam_map(tmp_path, "b.csv").warnings[0]


NAMES = ["x_mm", "y_mm", "re", "im"]
TABLE = np.column_stack([X.ravel(), Y.ravel(), EX.real.ravel(), EX.imag.ravel()])
FIRST_RUN, SECOND_RUN = TABLE[:120], TABLE[120:]  # each is a whole grid by itself


def test_a_later_run_may_have_its_own_separator(tmp_path):
    first, second = (lines_of(",".join(NAMES), run) for run in (FIRST_RUN, SECOND_RUN))
    assert_holds(read(tmp_path, "s.csv", first + second.replace(",", ";")))
    with pytest.raises(InputError, match="line 122 has another separator"):
        read(tmp_path, "s.csv", first + second.replace(",", ";").partition("\n")[2])


def test_a_later_header_counts_under_import_header(tmp_path):
    swapped = SECOND_RUN[:, [0, 1, 3, 2]]
    text = lines_of("", FIRST_RUN) + lines_of("# x_mm,y_mm,im,re", swapped)
    assert_holds(read(tmp_path, "s.csv", text, header=NAMES))
    text = lines_of("a,b,c,d", FIRST_RUN) + lines_of("# a,b,imag,real", swapped)
    with pytest.raises(InputError, match="begins a second table"):
        read(tmp_path, "s.csv", text, header=NAMES)


@pytest.mark.parametrize("row", [0, 1, 2])
@pytest.mark.parametrize("cell", ["#VALUE!,", ""])
def test_a_damaged_row_at_the_top_of_a_matrix_is_not_taken_for_a_note(tmp_path, row, cell):
    lines = rows_of(EX).splitlines(keepends=True)
    lines[row] = cell + lines[row].partition(",")[2]
    with pytest.raises(InputError, match=f"line {row + 1}: "):
        read(tmp_path, "s.csv", "".join(lines), grid=STEPS)


@pytest.mark.parametrize("name", ["s21", "field"])
def test_coordinates_written_as_complex_numbers(tmp_path, name):
    rows = rows_of(np.column_stack([X.ravel(), Y.ravel(), EX.ravel()]))
    assert_holds(read(tmp_path, "s.csv", f"x_mm,y_mm,{name}\n{rows}"))
    assert_holds(read(tmp_path, "s.csv", rows, header=["x_mm", "y_mm", name]))


def test_hfss_on_a_list_of_points(tmp_path):
    text = 'Complex Vector data "<Ex,Ey,Ez>"\n' + numbers(POINTS / 1e3, FIELD)
    assert_holds(read(tmp_path, "s.fld", text, key="field"), FIELD[:, 0])


def test_import_header_names_the_columns_of_a_matrix_among_scalars(tmp_path):
    scipy.io.savemat(tmp_path / "s.mat", {"power": -10.0, "data": TABLE, "freq": 20e9})
    samples = read(tmp_path, "s.mat", header=NAMES, frequency_ghz=None)
    assert_holds(samples)
    assert samples.scans["x"].frequency_hz == [20e9]


def test_numbers_in_an_unknown_spelling_are_named_and_import_header_is_not_blamed(tmp_path):
    with pytest.raises(InputError, match=r'line 1: "1\.0D\+01" is not a usable number'):
        read(tmp_path, "s.dat", "1.0D+01 2.0D+00 3.0D-01 4.0D-01\n" * 4, header=NAMES)
