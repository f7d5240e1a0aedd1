"""Every layout, and every way of saving it, gives the samples that went in."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scans import lab_csv, lines_of, long_table, scan_of, write_manifest

from apertura.campaigns import Campaign, InputError


def imported(folder, content, **files):
    (folder / "scan.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    files = files if "field" in files else {"x": "scan.csv", **files}
    campaign = Campaign(write_manifest(folder, files=files, analysis=None))
    campaign.run()
    return campaign.result("nearfield")


def assert_holds(result, scan):
    assert result.read("ex").reshape(scan.ex.shape) == pytest.approx(scan.ex, rel=1e-9)
    assert result.read("x") * 1e3 == pytest.approx(np.unique(scan.x_mm))
    assert result.read("y") * 1e3 == pytest.approx(np.unique(scan.y_mm))
    assert result.read("frequency") / 1e9 == pytest.approx(scan.ghz)


def below_header(text, line):
    return text.replace("\n", f"\n{line}\n", 1)


def wide_table(scan, heading=lambda f: f"{f * 1e9}, {f * 1e9}"):
    header = "Frequency, X, Y, Z, " + ", ".join(map(heading, scan.ghz)) + "\n"
    notes = f"Device: horn\n\n### RESULT ###\nPoints (x): 9\tPoints (y): 8\nF\tX(mm)\tY(mm)\tZ(mm)\n{header}\nP\tX\tY\n"
    rows = (
        f"Point {i} , {x}, {y}, 0.0, " + ", ".join(f"{v.real}, {v.imag}" for v in sweep) + "\n"
        for i, (x, y, sweep) in enumerate(zip(scan.x_mm, scan.y_mm, scan.ex.T, strict=True))
    )
    return notes + header + "".join(rows)


SAVED = {
    "plain": lambda t: t,
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 unmarked": lambda t: t.encode("utf-16-be"),
    "windows-1252": lambda t: ("Misura n° 3, più 5 µm\n" + t).encode("cp1252"),
    "windows-1251": lambda t: ("Скан антенны\n" + t).encode("cp1251"),
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r"),
    "no last line end": lambda t: t.rstrip(),
    "tabs": lambda t: t.replace(",", "\t"),
    "decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "upper case": lambda t: t.upper(),
    "padding": lambda t: t.replace(",", " ,  "),
    "typographic minus": lambda t: t.replace("-", "−"),
    "titles": lambda t: "Scan of X, Y plane\n2024, 5, 17\n\n" + t,
    "empty rows": lambda t: t.replace("\n", "\n\n  \n,,,,\n"),
    "trailing separator": lambda t: t.replace("\n", ",\n"),
    "footer": lambda t: t + "End of data\n",
}
SAVED_LONG = {
    "blanks": lambda t: t.replace(",", "   "),
    "quotes and decimal commas": lambda t: re.sub(r"[^,\n]+", lambda m: f'"{m[0].replace(".", ",")}"', t),
    "commented header": lambda t: "# " + t,
    "comment rows": lambda t: below_header(t, "# 1,2,3,4,5") + "# 1,2,3,4,5\n",
    "units in brackets": lambda t: t.replace("x_mm,y_mm,frequency_ghz,re", "X [mm],Y (mm),Freq/GHz,Re(S21)"),
    "units row": lambda t: below_header(t, "mm,mm,GHz,V/m,V/m").replace("x_mm,y_mm,frequency_ghz", "x,y,f"),
    "extra column": lambda t: t.replace("\n", ",note 1.2.3\n"),
    "scanner x and z": lambda t: t.replace("y_mm", "z_mm"),
}


@pytest.mark.parametrize("way", [*SAVED, *SAVED_LONG])
def test_long_table_as_people_save_it(tmp_path, scan, way):
    assert_holds(imported(tmp_path, (SAVED | SAVED_LONG)[way](long_table(scan))), scan)


@pytest.mark.parametrize("way", SAVED)
def test_wide_table_as_people_save_it(tmp_path, scan, way):
    assert_holds(imported(tmp_path, SAVED[way](wide_table(scan)), length_unit="mm"), scan)


def test_wide_table_with_units_and_parts_in_its_headings(tmp_path, scan):
    text = wide_table(scan, lambda f: f"Im {f} GHz, Re {f} GHz")
    scan.ex = 1j * scan.ex.conj()
    assert_holds(imported(tmp_path, text, length_unit="mm"), scan)


def test_lab_csv_gives_both_components(tmp_path):
    scan = scan_of()
    result = imported(tmp_path, lab_csv(scan), field="scan.csv", length_unit="m", frequency_ghz=20)
    assert_holds(result, scan)
    assert result.read("ey").ravel() == pytest.approx(scan.ey[0])


@pytest.mark.parametrize(
    ("names", "first", "second"),
    [
        ("amplitude,phase_rad", abs, np.angle),
        ("Amp (dBµV/m),phase_rad", lambda v: 20 * np.log10(abs(v)), np.angle),
        ("S21 (dB),S21 (rad)", lambda v: 20 * np.log10(abs(v)), np.angle),
        ("Mag (dB),Phase (°)", lambda v: 20 * np.log10(abs(v)), lambda v: np.degrees(np.angle(v))),
    ],
)
def test_amplitude_and_phase(tmp_path, scan, names, first, second):
    values = first(scan.ex) + 1j * second(scan.ex)
    assert_holds(imported(tmp_path, long_table(scan, values, f"x_mm,y_mm,f_ghz,{names}")), scan)


def test_manifest_maps_headings_and_units_and_conjugates(tmp_path, scan):
    text = long_table(scan, scan.ex.conj(), "Asse A,Asse B,Tono,I,Q")
    columns = {"x_mm": "asse a", "y_mm": "Asse B", "frequency_ghz": "Tono", "re": "I", "im": "Q"}
    assert_holds(imported(tmp_path, text, columns=columns, conjugate=True), scan)


def test_parameter_chooses_among_columns(tmp_path, scan):
    text = long_table(scan, header="x_mm,y_mm,f_ghz,S12 re,S12 im").replace("\n", ",0,1\n")
    text = text.replace(",0,1", ",S21 re,S21 im", 1)
    assert_holds(imported(tmp_path, text, parameter="s12"), scan)
    with pytest.raises(InputError, match='both "S12 re" and "S21 re"'):
        imported(tmp_path, text)


@given(shape=st.tuples(st.integers(2, 9), st.integers(2, 9)), random=st.randoms(use_true_random=False))
def test_rows_in_any_order_on_any_grid_with_rounded_coordinates(tmp_path, shape, random):
    scan = scan_of(shape=shape, step_mm=20 / 3, ghz=(19, 20))
    scan.x_mm, scan.y_mm = (scan.x_mm + 100).round(1), (scan.y_mm - 31).round(1)
    header, *rows = long_table(scan).splitlines(keepends=True)
    random.shuffle(rows)
    result = imported(tmp_path, header + "".join(rows))
    assert result.read("ex").reshape(2, -1) == pytest.approx(scan.ex)
    assert np.diff(result.read("x")) == pytest.approx(0.02 / 3, abs=1e-4)


def edit_line(number, change):
    def edited(text):
        lines = text.split("\n")
        lines[number - 1] = change(lines[number - 1])
        return "\n".join(lines)

    return edited


def set_cell(number, column, value):
    return edit_line(
        number, lambda line: ",".join(value if i == column else c for i, c in enumerate(line.split(",")))
    )


BAD = {
    "empty": (lambda t: "", "is empty"),
    "header only": (lambda t: t.split("\n")[0], "no data below its header on line 1"),
    "no header": (lambda t: t.split("\n", 1)[1], "no header line"),
    "spreadsheet": (lambda t: b"PK\x03\x04\x00\x00" + t.encode(), "spreadsheet"),
    "cut in a row": (lambda t: t[: t.rindex(",")], "line 145 has 4 values.*cut off"),
    "cut in a number": (lambda t: t[:-12], "line 145 ends in.*cut off"),
    "cut after a row": (
        lambda t: "".join(t.splitlines(True)[:-3]),
        "x = 14 mm, y = 24.5 mm at 20 GHz, nor for 2",
    ),
    "missing point": (edit_line(3, lambda line: ""), "no sample for x = -21 mm, y = -24.5 mm at 19 GHz"),
    "duplicate": (
        edit_line(5, lambda line: f"{line}\n{line}"),
        "line 5 and line 6 are both the point x = -7 mm",
    ),
    "nan": (set_cell(7, 3, "NaN"), 'line 7, column "re": "NaN" is not'),
    "nan first": (set_cell(2, 0, "nan"), 'line 2, column "x_mm"'),
    "infinity": (set_cell(7, 4, "1e999"), 'line 7, column "im"'),
    "word": (set_cell(9, 0, "n/a"), 'line 9, column "x_mm": "n/a"'),
    "spreadsheet error": (set_cell(9, 0, "#REF!"), 'line 9, column "x_mm": "#REF!"'),
    "hole": (set_cell(9, 3, ""), "line 9.*cell is empty"),
    "extra value": (set_cell(9, 3, "0,5"), "line 9 has 6 values"),
    "off the grid": (set_cell(9, 0, "18"), "line 9: x = 18 mm is 3 mm off the grid"),
    "stray": (set_cell(9, 0, "2100"), "line 9: x = 2100 mm lies far outside"),
    "far stray": (set_cell(9, 1, "1e25"), "line 9: y = .* lies far outside"),
    "one line": (lambda t: "".join(t.splitlines(True)[:10]), "a line and not a plane"),
    "negative frequency": (set_cell(4, 2, "-19"), "line 4: the frequency"),
    "length unit": (
        lambda t: t.replace("x_mm", "x"),
        'unit of column "x" cannot be told.*import.length_unit',
    ),
    "unknown unit": (lambda t: t.replace("x_mm", "x (ft)"), "cannot be told"),
    "wrong unit": (lambda t: t.replace("_mm", "_m"), "wavelengths.*import.length_unit"),
    "frequency unit": (lambda t: t.replace("_ghz", ""), 'frequency_ghz = "frequency"'),
    "no frequency": (lambda t: t.replace("frequency_ghz", "tone"), "import.frequency_ghz"),
    "phase unit": (lambda t: t.replace("re,im", "amplitude_db,phase"), 'phase_deg = "phase"'),
    "db as linear": (lambda t: t.replace("re,im", "amplitude,phase_deg"), 'amplitude_db = "amplitude"'),
    "unknown headings": (lambda t: t.replace("re,im", "I,Q"), r'"I", "Q".*\[import.columns\]'),
    "odd amplitude unit": (
        lambda t: t.replace("re,im", "amp (mW),phase_deg"),
        r'"amp \(mW\)" cannot be told',
    ),
    "parts in db": (lambda t: t.replace("re,im", "re (dB),im (deg)"), "which no real or imaginary part"),
    "two-word heading": (lambda t: t.replace("y_mm", "y_mm probe angle").replace(",", " "), "as one word"),
    "second header": (edit_line(40, lambda line: "x_m,y_m,frequency_ghz,re,im\n" + line), "line 40"),
    "cut exponent": (lambda t: t[: t.rindex(",")] + ",1.2345678901234567e-0", "cut off"),
    "two marks": (lambda t: t.replace(",", ";").replace("-28.0", "-28,0"), "one decimal mark"),
    "thousands": (lambda t: lines_of("x_mm,y_mm,f_ghz,re,im", [(0, 0, 20, "1,234", 5)], ";"), "or thousands"),
    "long line": (lambda t: t + "1" * 1_100_000, "line 146 is longer than"),
    "huge grid": (
        lambda t: lines_of("x_mm,y_mm,f_ghz,re,im", [(i, i, 20, 1, 0) for i in range(3000)]),
        "3,000 x 3,000 points, and the limit",
    ),
}


@pytest.mark.parametrize("fault", BAD)
def test_bad_table_is_refused_by_place(tmp_path, scan, fault):
    spoil, message = BAD[fault]
    with pytest.raises(InputError, match=message) as refusal:
        imported(tmp_path, spoil(long_table(scan)))
    assert str(tmp_path) in str(refusal.value)


def test_wide_table_cut_at_the_end_of_a_grid_row_is_noticed(tmp_path, scan):
    with pytest.raises(InputError, match="63 points, but its notes announce 9 x 8"):
        imported(tmp_path, "".join(wide_table(scan).splitlines(True)[:-9]), length_unit="mm")


def test_heading_and_manifest_must_agree_on_the_unit(tmp_path, scan):
    with pytest.raises(InputError, match=r'is in mm, but import\.length_unit says "m"'):
        imported(tmp_path, long_table(scan), length_unit="m")


def test_file_past_the_size_limit_is_refused_unread(folder):
    with (folder / "scan.csv").open("r+b") as file:
        file.truncate(1_000_000_001)
    with pytest.raises(InputError, match="limit for such a file is 1,000 MB"):
        Campaign(folder).run()


@given(at=st.integers(0, 400), length=st.integers(0, 30), junk=st.text(',;\t"\n .-+e09x#()\x00é', max_size=6))
def test_damaged_table_is_read_or_refused_and_never_crashes(tmp_path, at, length, junk):
    text = long_table(scan_of(shape=(3, 3)))
    (tmp_path / "scan.csv").write_text(text[:at] + junk + text[at + length :], encoding="utf-8")
    try:
        assert Campaign(write_manifest(tmp_path)).check().facts["points"][0] == 3
    except InputError as error:
        assert str(tmp_path) in str(error)


def test_wide_table_honours_the_row_below_its_headings(tmp_path, scan):
    rows = np.column_stack([scan.x_mm, scan.y_mm, *(part for v in scan.ex for part in (v.imag, v.real))])
    text = lines_of("x,y,19 GHz,19 GHz,20 GHz,20 GHz", rows)
    assert_holds(imported(tmp_path, below_header(text, "mm,mm,im,re,im,re")), scan)
    with pytest.raises(InputError, match='marked "dB"'):
        imported(tmp_path, below_header(text, "mm,mm,dB,deg,dB,deg"))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (set_cell(30, 3, "-9999"), "above all its neighbours"),
        (lambda t: set_cell(30, 3, "0")(set_cell(30, 4, "0")(t)), "exactly zero"),
    ],
)
def test_a_failed_reading_is_pointed_out(tmp_path, scan, spoil, words):
    assert any(words in text for text in imported(tmp_path, spoil(long_table(scan))).warnings)


def test_radians_under_a_heading_of_degrees_are_pointed_out(tmp_path, scan):
    text = long_table(scan, abs(scan.ex) + 1j * np.angle(scan.ex), "x_mm,y_mm,f_ghz,amplitude,phase_deg")
    assert "as a phase in radians would" in imported(tmp_path, text).warnings[0]
