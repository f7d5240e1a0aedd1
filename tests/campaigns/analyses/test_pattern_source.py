"""The shared analyses on a source that is no planar scan: a beam of cos(theta) ** n, in closed form."""

import math
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest

from apertura.campaigns._analyses.comparison import comparison
from apertura.campaigns._analyses.farfield import farfield
from apertura.campaigns._analyses.gain import gain
from apertura.campaigns._analyses.keys import ComparisonKeys, GainKeys, GridKeys
from apertura.campaigns._core.analysis import Context
from apertura.campaigns._core.progress import quiet
from apertura.campaigns._manifest.common import Manifest, Section
from apertura.engine.patterns._beam import Beam
from apertura.engine.patterns._polarization import from_ludwig


class Tables(Section):
    farfield: GridKeys = GridKeys(theta_step_deg=5, phi_step_deg=30)
    gain: GainKeys = GainKeys(standard="horn", standard_gain_dbi=[10])
    comparison: ComparisonKeys = ComparisonKeys()


class CosineManifest(Manifest):
    analysis: Tables = Tables()


class Cosine:
    manifest = CosineManifest(format=1, kind="cosine")
    frequency_hz, polarization, warnings = np.array([1e10]), "x", ()
    has_phase = True
    has_cross_polar, valid_angle_is_upper_bound = True, False
    valid_angle_is_elevation, orientations, wider_scan = False, ("x", "y"), ""

    def __init__(self, power, peak=1.0):
        self.pattern = lambda theta, phi: from_ludwig(peak * np.cos(theta) ** power + 0j * phi, 0j * phi, phi)

    def resolution(self, hertz):
        return 0.2, 0.2

    def beam(self, index, truncation=False):
        return Beam(self.pattern, 1e10, self.resolution(1e10))

    def beams(self, progress):
        return iter([self.beam(0)])

    def predicted(self):
        return Cosine(20).beam

    def pattern_remarks(self, valid_rad):
        return [], []

    def gain_warnings(self, standard):
        return []


def summary_of(analysis, source, other=None):
    return analysis.compute(source, Context(quiet, *2 * [lambda key, name: nullcontext(other)])).summary


def test_the_far_field_has_the_width_and_directivity_of_the_closed_form():
    (row,) = summary_of(farfield(None, print), Cosine(10))["figures"]
    assert row["width_x_deg"] == pytest.approx(2 * math.degrees(math.acos(0.5 ** (1 / 20))), abs=0.05)
    assert row["directivity_estimate_dbi"] == pytest.approx(10 * math.log10(2 * 21), abs=0.02)


def test_twice_the_standards_field_is_6_db_more_gain(tmp_path):
    horn = SimpleNamespace(path=tmp_path / "campaign.toml", data=lambda progress: Cosine(4))
    (row,) = summary_of(gain(None), Cosine(10, peak=2), horn)["gains"]
    assert row["gain_dbi"] == pytest.approx(10 + 20 * math.log10(2), abs=1e-3)


def test_a_pattern_and_its_square_differ_by_a_quarter_at_most():
    (row,) = summary_of(comparison(None), Cosine(10))["comparisons"]
    assert row["stray_peak_db"] == pytest.approx(20 * math.log10(1 / 4), abs=0.1)
