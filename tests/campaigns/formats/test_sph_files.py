"""TICRA's .sph, on modes typed by hand and on those of dipoles."""

import numpy as np
import pytest
from spheres import ANTENNA, HERTZ, grid, readings

from apertura.campaigns import InputError
from apertura.campaigns._core import limits
from apertura.campaigns._formats.patterns import read_patterns
from apertura.campaigns._formats.patterns.lines import Lines
from apertura.campaigns._formats.patterns.tables import covering
from apertura.campaigns._formats.patterns.ticra_sph import ModeSet, read_mode_sets, write_sph
from apertura.engine.spherical import expand_scan

TYPED = """Source: by hand, Freq [GHz]:    2.450000000
SWE
     4     4     1     1
Rotation angles (Theta, Phi, Chi)=(0.00000,   0.00000,   0.00000)
  0.0000      180.00      0.0000      359.99      0.00000
  0.0000      180.00      0.0000      359.99      0.00000
SWEP_DUMMY_FILE_NAME
SWEP_DUMMY_FILE_NAME
     0  0.125
  0.30  0.00  0.00  0.40
     1  0.375
  0.10  0.20  0.30  -0.40
  0.50  -0.20  0.40  0.00
"""


def read(folder, text):
    (folder / "a.sph").write_text(text)
    return read_patterns(folder / "a.sph", None)


def test_the_lowest_modes_are_hansens_with_time_reversed(tmp_path):
    """His far-field functions K(s, m, 1), from appendix A1 of his book."""
    theta, phi = np.array([0.3, 1.2, 2.9]), np.array([0.5, 4.0, 2.2])
    cos, sin, true = np.cos(theta), np.sin(theta), 0
    for m, te, tm in (0, 0.3, 0.4j), (-1, 0.1 + 0.2j, 0.3 - 0.4j), (1, 0.5 - 0.2j, 0.4):
        ratio, slope = (m + 0 * cos, cos) if m else (0 * cos, -(2**0.5) * sin)
        factor = 0.75**0.5 * (-1 if m > 0 else 1) * np.exp(1j * m * phi)
        true = true + factor * (
            -te * np.array([1j * ratio, -slope]) - 1j * tm * np.array([slope, 1j * ratio])
        )
    [table] = read(tmp_path, TYPED)
    got = covering(table, np.pi).pattern(theta, phi)
    assert np.array([got.e_theta, got.e_phi]) == pytest.approx(true.conj())
    assert table.frequency_hz == pytest.approx(2.45e9)


def test_written_sets_are_read_back_as_the_antennas_field(tmp_path):
    theta, phi = grid()
    [modes] = expand_scan(
        *readings(ANTENNA, theta, phi, 0.1)[:, None],
        theta_rad=theta,
        phi_rad=phi,
        radius_m=0.1,
        antenna_radius_m=0.015,
        frequency_hz=np.array([HERTZ]),
    )
    write_sph(tmp_path / "a.sph", [ModeSet(modes, HERTZ), ModeSet(modes.up_to(2), None)])
    whole, cut = read_mode_sets(Lines(tmp_path / "a.sph"))
    assert (whole.frequency_hz, cut.frequency_hz, cut.modes.degree) == (HERTZ, None, 2)
    assert whole.modes.coefficients == pytest.approx(modes.coefficients, abs=1e-9)
    table = read_patterns(tmp_path / "a.sph", None)[0]
    true = ANTENNA.far(np.radians(table.theta_deg[::97]), np.radians(table.phi_deg[::97]), HERTZ)
    assert np.linalg.norm(table.ludwig[:, ::97], axis=0) == pytest.approx(
        np.linalg.norm(true, axis=0), abs=1e-5
    )


def test_blank_text_lines_and_a_frequency_in_hertz_are_read(tmp_path):
    rows = TYPED.splitlines(keepends=True)
    text = "".join(["\n\n4 4 1 1 1\nFrequency = 2.5E+09  Hz\n", *rows[4:6], "\n\n", *rows[8:]])
    assert read(tmp_path, text)[0].frequency_hz == 2.5e9


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("     4     4     1     1\n", "", "line 3: a .sph file has the counts"),
        ("4     1     1", "4     99999     1", "line 3: NMAX = 99999 is above the limit"),
        ("4     1     1", "4     1     2", "line 3: NMAX = 1 and MMAX = 2"),
        ("4     1     1", "4     1     0", "line 11: there are more modes"),
        ("     1  0.375", "     2  0.375", "line 11: the modes of m = 1"),
        ("  0.50  -0.20  0.40  0.00\n", "", "cut off"),
        ("0.50", "nan", "line 13 is not 4 numbers"),
        ("0.50", "5.00", "do not add up"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, TYPED.replace(old, new))


def test_too_many_sets_are_refused_before_their_patterns_are_made(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "RESULT_VALUES", 100_000)
    with pytest.raises(InputError, match="has 2 sets"):
        read(tmp_path, 2 * TYPED)
