"""Pattern files, written here as each program lays them out, from the fields of dipoles."""

import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from pattern_texts import assert_reads_as
from probes import HERTZ, PROBE, cst_text, measure
from scans import Dipoles, steered_array, write_manifest

from apertura.campaigns import Campaign, InputError
from apertura.campaigns._formats.patterns import read_file, read_patterns

THETA, PHI = np.arange(0, 181, 10.0), np.arange(0, 361, 10.0)
TURNED = Dipoles(PROBE.positions, PROBE.moments[:, [1, 0, 2]])


def rows_of(theta, phi, *leading, icomp=1):
    a, b = PROBE.far(np.radians(theta), np.radians(phi), HERTZ)
    cos, sin = np.cos(np.radians(phi)), np.sin(np.radians(phi))
    x, y = a * cos - b * sin, a * sin + b * cos
    a, b = {1: (a, b), 2: ((x + 1j * y) / 2**0.5, (x - 1j * y) / 2**0.5), 3: (x, y)}[icomp]
    columns = [c.ravel() for c in np.broadcast_arrays(*leading, a.real, a.imag, b.real, b.imag)]
    return "".join(" ".join(f"{v:.7E}" for v in row) + "\n" for row in zip(*columns, strict=True))


def ffs():
    head = "// CST Farfield Source File\n3.0\nFarfield\n1\n0 0 0\n0 0 1\n1 0 0\n0.5\n0.5\n0.5\n2e10\n"
    return f"{head}\n// >> Total\n37 19\n" + rows_of(THETA, PHI[:, None], PHI[:, None], THETA)


def ffd():
    return "0 180 19\n-180 180 37\nFrequencies 1\nFrequency 2.0e+10\n" + rows_of(THETA[:, None], PHI - 180)


def ffe():
    keys = (
        "Frequency: 2.0E+10",
        "Coordinate System: Spherical",
        "No. of Theta Samples: 19",
        "No. of Phi Samples: 37",
    )
    names = '# "Theta" "Phi" "Re(Etheta)""Im(Etheta)" "Re(Ephi)" "Im(Ephi)"\n'
    head = "##File Type: Far field\n** exported\n" + "".join(f"#{key}\n" for key in keys) + names
    return head + rows_of(THETA, PHI[:, None], THETA, PHI[:, None])


def cut(icomp=1, conical=False):
    if conical:
        return "".join(f"Field data\n0 10 37 {t} {icomp} 2 2\n" + rows_of(t, PHI, icomp=icomp) for t in THETA)
    return "".join(f"\n-180 10 37 {p} {icomp} 1 2\n" + rows_of(PHI - 180, p, icomp=icomp) for p in PHI[:18])


def grd(igrid, icomp=3):
    """Off centre by two steps along x, except in theta and phi."""
    x, y = np.meshgrid(np.linspace(-39, 51, 31), np.linspace(-45, 45, 21))
    az, el, limits = np.radians(x), np.radians(y), "2 0\n-45 -45 45 45\n31 21 0\n"
    u, v = {
        1: (x / 75, y / 75),
        4: (-np.sin(az) * np.cos(el), np.sin(el)),
        5: np.array([-az, el]) * np.sinc(np.hypot(az, el) / np.pi),
    }.get(igrid, (-np.sin(az), np.cos(az) * np.sin(el)))
    theta, phi = np.degrees(np.arcsin(np.hypot(u, v))), np.degrees(np.arctan2(v, u))
    if igrid == 7:
        theta, phi, limits = THETA[:, None], PHI, "0 0\n0 0 360 180\n37 19 0\n"
    limits = limits.replace("45", "0.6") if igrid == 1 else limits
    return f"FREQUENCIES [GHz]:\n 0.2E+02\n++++\n1\n1 {icomp} 2 {igrid}\n{limits}" + rows_of(
        theta, phi, icomp=icomp
    )


COPOL = cst_text(names=("Verti", "Horiz")).replace("Verti", "Cross").replace("Horiz", "Copol")
FILES = {
    "ludwig.txt": cst_text(names=("Horiz", "Verti")),
    "circular.txt": cst_text(names=("Left", "Right"), unit="dBV/m"),
    "directivity.txt": cst_text(unit="", phi=range(-180, 181, 5)),
    "signed.txt": cst_text(theta=range(-180, 180, 5), phi=range(-90, 91, 5)),
    "copol.txt": COPOL,
    "p.ffs": ffs(),
    "p.ffd": ffd(),
    "p.FFE": ffe(),
    **{f"{icomp}.cut": cut(icomp) for icomp in (1, 2, 3)},
    "conical.cut": cut(conical=True),
    **{f"{igrid}.grd": grd(igrid, 1 + igrid % 3) for igrid in (1, 4, 5, 6, 7)},
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("saved", ["plain", "european"])
def test_every_layout_reads_to_one_pattern(tmp_path, name, saved):
    if saved == "plain":
        (tmp_path / name).write_text(FILES[name])
    else:
        (tmp_path / name).write_text(
            FILES[name].replace(".", ",").replace("No,", "No.").replace("\n", "\r\n"), "utf-16"
        )
    assert_reads_as(PROBE, tmp_path / name)


@pytest.mark.parametrize("theta", [range(0, 181, 5), range(0, 91, 5)])
def test_copol_along_y_is_ludwigs_own_order(tmp_path, theta):
    text = (
        cst_text(TURNED, ("Horiz", "Verti"), theta=theta).replace("Verti", "Copol").replace("Horiz", "Cross")
    )
    (tmp_path / "p.txt").write_text(text)
    assert_reads_as(TURNED, tmp_path / "p.txt", "y")
    assert "Copol is read along y" in read_patterns(tmp_path / "p.txt", "y")[0].doubts[0]
    with pytest.raises(InputError, match="which axis Copol"):
        read_patterns(tmp_path / "p.txt", "rhcp")


REFUSED = [
    ("p.txt", cst_text(names=()), "has no phases"),
    ("p.txt", cst_text().replace("(Theta", "(Azimu").replace("(Phi  ", "(Eleva"), "basis that is not read"),
    ("p.txt", cst_text(phi=range(0, 180, 5)), "does not fill"),
    ("p.txt", cst_text(unit="A"), "known unit"),
    ("p.txt", cst_text() + "\n1 2", "line 2667"),
    ("p.txt", cst_text(TURNED), "polarised along x"),
    ("p.txt", "a b c\n1 2 3\n", "not a pattern in a layout"),
    ("p.txt", "".join(f"{a} {-abs(a)}\n" for a in range(-9, 9)), "two-column cut, which has no phase"),
    ("p.ffs", ffs().replace("\nFarfield", "\nMultipoles"), "Multipoles"),
    ("p.ffe", ffe().replace("Spherical", "Cartesian"), "cartesian grid"),
    ("p.ffe", ffe().replace("Re(", "Abs("), "no phase"),
    ("p.grd", grd(3), "a plane, in x and y"),
    ("p.cut", cut().replace(" 1 1 2\n", " 9 1 2\n"), "ICOMP = 9 has no phase"),
    ("p.cut", cut() * 2, "says no frequency"),
    ("p.ffd", ffd() + "1 2 3 4\n", "more than the header"),
]


@pytest.mark.parametrize(("name", "text", "message"), REFUSED, ids=[case[2] for case in REFUSED])
def test_a_pattern_that_cannot_serve_is_refused_by_name(folder, name, text, message):
    (folder / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        Campaign(write_manifest(folder, probe={"model": "pattern", "file": name})).check()


@given(st.sampled_from(["p.ffs", "p.ffd", "p.FFE", "7.grd"]), st.floats(0, 0.999))
def test_a_file_cut_short_is_refused(tmp_path, name, share):
    (tmp_path / name).write_text(FILES[name][: int(share * len(FILES[name]))])
    with pytest.raises(InputError):
        read_file(tmp_path / name, "x")


@pytest.mark.parametrize("suffix", [".cut", ".grd", ".ffs"])
def test_a_written_pattern_is_the_antennas_with_its_directivity(tmp_path, suffix):
    antenna = steered_array((1, 0.3j))
    campaign = measure(tmp_path, antenna, analysis={"farfield": {"theta_max_deg": 40, "phi_step_deg": 5}})
    campaign.run()
    campaign.export("farfield", tmp_path / f"p{suffix}")
    theta, phi = np.radians(np.arange(0.25, 90, 0.5))[:, None], np.radians(np.arange(0, 360, 3))
    power = (abs(np.array(antenna.far(theta, phi, HERTZ))) ** 2).sum(axis=0)
    mean = (power * np.sin(theta)).sum() * np.radians(0.5) * np.radians(3) / (4 * np.pi)
    volts = (376.73 / (4 * np.pi)) ** 0.5 if suffix == ".ffs" else 1  # for half a watt
    assert_reads_as(antenna, tmp_path / f"p{suffix}", scale=volts / mean**0.5)
    assert read_patterns(tmp_path / f"p{suffix}", None)[0].frequency_hz == HERTZ


@pytest.mark.parametrize("layout", ["matrices", "vectors"])
def test_a_matlab_file_is_a_planar_scan(tmp_path, layout):
    antenna, x, y = steered_array((1, 0), 0.2, -0.1), np.arange(-20, 21) * 0.7, np.arange(-19, 20) * 0.7
    field = antenna.near(x / 100, y[:, None] / 100, 0.05, HERTZ)[0]
    keys = {"x": "s.mat", "length_unit": "cm"}
    if layout == "vectors":
        scipy.io.savemat(tmp_path / "s.mat", {"x": x, "y": y, "S21": field, "freq": HERTZ, "note": "text"})
    else:
        grids = {"xCor": x + 0 * field.real, "yCor": y[:, None] + 0 * x, "freq": HERTZ + 0 * field.real}
        values = {"mag": 20 * np.log10(abs(field)), "phase": np.angle(field, True)}
        scipy.io.savemat(
            tmp_path / "s.mat", {name: a.T for name, a in (grids | values).items()} | {"zCor": 1}
        )
        with pytest.raises(InputError, match=r"s\.mat.*import\.columns"):
            Campaign(write_manifest(tmp_path, files=keys)).run()
        keys["columns"] = {"amplitude_db": "mag", "phase_deg": "phase"}
    campaign = Campaign(write_manifest(tmp_path, files=keys))
    campaign.run()
    assert campaign.result("nearfield").read("ex", 0) == pytest.approx(field)


def test_a_square_matlab_scan_on_two_row_vectors_is_ambiguous(tmp_path):
    scipy.io.savemat(
        tmp_path / "s.mat", {"x_mm": np.arange(5), "y_mm": np.arange(5), "e": np.eye(5) + 1j, "f": 2e10}
    )
    with pytest.raises(InputError, match="meshgrid"):
        Campaign(write_manifest(tmp_path, files={"x": "s.mat"})).run()


ANGLE = np.arange(-40, 41, 5.0)
LEVEL = -((ANGLE / 10) ** 2)


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("", ANGLE, LEVEL),
        ("Rad. pattern\nangle level\n", ANGLE, LEVEL),
        ("Level (dB),Angle (deg)\n", LEVEL, ANGLE),
        ("# Cable loss 3 dB\nangle_rad amplitude_linear\n", np.radians(ANGLE), 10 ** (LEVEL / 20)),
        ("angle_deg power_linear\n---------\n", ANGLE, 10 ** (LEVEL / 10)),
    ],
)
def test_a_chamber_cut_goes_by_its_heading(tmp_path, heading, first, second):
    (tmp_path / "c.txt").write_text(
        heading + "".join(f"{a},{b}\n" for a, b in zip(first, second, strict=True))
    )
    found = read_file(tmp_path / "c.txt", "x")
    assert (found.angle_deg, found.level_db) == (pytest.approx(ANGLE), pytest.approx(LEVEL))


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [(np.radians(ANGLE), LEVEL, "degrees or radians"), (ANGLE, LEVEL + 20, "unit cannot")],
)
def test_a_chamber_cut_in_unknown_units_is_refused(tmp_path, first, second, message):
    (tmp_path / "c.txt").write_text(
        "Linear polarisation\n" + "".join(f"{a} {b}\n" for a, b in zip(first, second, strict=True))
    )
    with pytest.raises(InputError, match=message):
        read_file(tmp_path / "c.txt", "x")
