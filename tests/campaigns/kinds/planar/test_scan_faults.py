"""Faults that are found in a planar scan's data, against the closed-form fields of dipoles."""

import numpy as np
import pytest
from scans import C, Dipoles, lines_of, read_csv, steered_array, write_manifest

from apertura.campaigns import Campaign
from apertura.campaigns._core.samples import Samples, Scan
from apertura.campaigns._kinds.planar.manifest import PlanarManifest
from apertura.campaigns._kinds.planar.prepare.faults import Faults, without_faults
from apertura.campaigns._kinds.planar.prepare.field import on_grid
from apertura.engine.planar._backlash import find_backlash
from apertura.engine.planar._centre import find_centre

ARRAY = steered_array((1, 0.4j), u=0.35, v=-0.2)
SIZE = {"width_mm": 52, "height_mm": 45}
AXIS = (np.arange(41) - 20) * 0.007
X, Y = np.meshgrid(AXIS, AXIS)
SIDES = np.broadcast_to((-1.0) ** np.arange(41)[:, None], X.shape)
LENGTH = C / 20e9


def ran(folder, fields, z=0.05, hertz=(20e9,), **tables):
    """`fields` is [frequency, 2, y, x]. The rows of the file are shuffled."""
    places = [np.broadcast_to(each, X.shape).ravel() * 1e3 for each in (X, Y, z)]
    rows = [
        (x, y, z, f, a.real, a.imag, b.real, b.imag)
        for f, (ex, ey) in zip(hertz, fields, strict=True)
        for x, y, z, a, b in zip(*places, ex.ravel(), ey.ravel(), strict=True)
    ]
    header = "x_mm,y_mm,z_mm,frequency_hz,ExReal,ExImg,EyReal,EyImg"
    folder.mkdir(exist_ok=True)
    (folder / "scan.csv").write_text(lines_of(header, np.random.default_rng(0).permutation(rows)))
    campaign = Campaign(write_manifest(folder, **{"files": {"field": "scan.csv"}, "antenna": SIZE} | tables))
    campaign.run()
    return campaign


def field_error_db(campaign, hertz=(20e9,)):
    """The rms error of the stored near field. The five outer lines lack neighbours, and are left out."""
    got = np.stack([campaign.result("nearfield").read(name) for name in ("ex", "ey")], 1)
    true = np.array([ARRAY.near(X, Y, 0.05, f) for f in hertz])
    return 20 * np.log10(np.linalg.norm((got - true)[..., 5:-5, 5:-5]) / np.linalg.norm(true))


def error_db(campaign, antenna=ARRAY, part=np.asarray):
    """The worst error of the pattern within 45 deg and marked valid, against the peak."""
    campaign.export("polarization", campaign.folder / "out.csv")
    table = read_csv(campaign.folder / "out.csv")
    errors = []
    for hertz in np.unique(table["frequency_hz"]):
        at = (table["frequency_hz"] == hertz) & (table["valid"] == 1) & (table["theta_deg"] <= 45)
        true = np.array(antenna.far(*np.radians([table["theta_deg"][at], table["phi_deg"][at]]), hertz))
        got = np.array(
            [table[f"{name}_re"][at] + 1j * table[f"{name}_im"][at] for name in ("e_theta", "e_phi")]
        )
        errors.append(np.abs(part(got) - part(true)).max() / np.abs(true).max())
    return 20 * np.log10(max(errors))


def summary(campaign):
    return campaign.result("nearfield").summary


def noisy(field, snr_db, seed=0):
    noise = np.random.default_rng(seed).normal(size=(*field.shape, 2)) @ [1, 1j]
    return field + np.abs(field).max() * 10 ** (-snr_db / 20) * noise


def moved(x_m, y_m):
    return Dipoles(ARRAY.positions + np.array([x_m, y_m, 0]), ARRAY.moments)


def test_a_clean_scan_is_left_exactly_as_it_is(tmp_path):
    fields = noisy(np.array([ARRAY.near(X, Y, 0.05, 20e9)]), 70)
    campaign = ran(tmp_path, fields)
    assert np.array_equal(campaign.result("nearfield").read("ex"), fields[:, 0])
    assert [summary(campaign)[key] for key in ("backlash_mm", "tilt_deg", "antenna_offset_mm")] == [None] * 3


@pytest.mark.parametrize(("axis", "signs"), [(0, (1, 1)), (1, (-1, -1)), (0, (-1, 1))])
def test_backlash_is_removed_from_each_orientation(tmp_path, axis, signs):
    hertz, play = (18e9, 19e9, 20e9, 21e9), np.zeros((2, *X.shape))
    play[axis] = 0.0004 * (SIDES.T if axis else SIDES)
    fields = [
        [ARRAY.near(X + sign * play[0], Y + sign * play[1], 0.05, f)[i] for i, sign in enumerate(signs)]
        for f in hertz
    ]
    campaign = ran(tmp_path, noisy(np.array(fields), 70), hertz=hertz)
    assert summary(campaign)["backlash_mm"] == pytest.approx(np.eye(2)[axis] * 0.8, abs=0.02)
    assert any(f"mm along {'xy'[axis]} was found" in note for note in campaign.check().facts["notes"])
    assert field_error_db(campaign, hertz) < -45


def test_the_aperture_fit_gets_samples_without_backlash():
    fields = ARRAY.near(X + 0.0004 * SIDES, Y, 0.05, 20e9)
    keys = {"format": 1, "kind": "planar", "antenna": SIZE, "scan": {"distance_mm": 50}}
    keys |= {"analysis": {"farfield": {"extend": True}}, "probe": {"turn_deg": -90}}
    scans = {
        name: Scan({"x_m": X.ravel(), "y_m": Y.ravel()}, np.array([20e9]), values.reshape(1, -1))
        for name, values in zip("xy", fields, strict=True)
    }
    manifest, samples = PlanarManifest.model_validate(keys), Samples(scans)
    _, samples, _ = without_faults(manifest, samples, on_grid(manifest, samples), Faults())
    for component, name in enumerate("xy"):
        scan = samples.scans[name]
        true = ARRAY.near(scan.positions["x_m"], scan.positions["y_m"], 0.05, 20e9)[component]
        assert np.linalg.norm(scan.values[0] - true) < 1e-2 * np.linalg.norm(true)


@pytest.mark.parametrize("phase", [1, 1j, -1, -1j])
def test_a_real_lobe_half_a_band_away_is_not_backlash(phase):
    v = LENGTH / 0.007 / 4
    beam, lobe = (steered_array(u=0.35, v=side * v) for side in (1, -1))
    antenna = Dipoles(beam.positions, beam.moments + 0.1 * phase * lobe.moments)
    assert not find_backlash(noisy(antenna.near(X, Y, 0.05, 20e9)[0], 60)[None]).is_certain


@pytest.mark.parametrize("gain", [0.05, 0.05j])
def test_a_gain_on_alternate_rows_is_not_backlash(gain):
    field = ARRAY.near(X, Y, 0.05, 20e9)[0] * (1 + gain * SIDES)
    assert not find_backlash(noisy(field, 70)[None]).is_certain


@pytest.mark.parametrize("coarseness", [1, 1.4, 1.9])
def test_noise_and_a_coarse_step_are_not_backlash(coarseness):
    field = ARRAY.near(coarseness * X, coarseness * Y, 0.05, 20e9)[0]
    for seed, snr_db in enumerate([-20, 10, 30, 50, 70]):
        assert not find_backlash(noisy(field, snr_db, seed)[None]).is_certain


def test_a_tilted_plane_is_levelled(tmp_path):
    z = 0.05 + np.tan(np.radians(1)) * X - np.tan(np.radians(0.5)) * Y
    campaign = ran(tmp_path, [ARRAY.near(X, Y, z, 20e9)], z)
    assert summary(campaign)["tilt_deg"] == pytest.approx([1, -0.5], abs=1e-6)
    assert not any("one plane" in text for text in campaign.run().warnings)
    assert field_error_db(campaign) < -48


def test_a_bow_is_still_warned_of_after_the_tilt_is_removed(tmp_path):
    z = 0.05 + 0.02 * X + 0.05 * Y**2
    assert any("one plane" in text for text in ran(tmp_path, [ARRAY.near(X, Y, z, 20e9)], z).run().warnings)


@pytest.mark.parametrize("antenna", [SIZE, None])
def test_the_valid_angle_counts_from_where_the_antenna_is(tmp_path, antenna):
    campaign = ran(tmp_path, [moved(-0.07, 0.03).near(X, Y, 0.05, 20e9)], antenna=antenna)
    assert summary(campaign)["antenna_offset_mm"] == pytest.approx([-70, 30], abs=1.5)
    margin_mm = 140 - 70 - (26 if antenna else 0)
    assert summary(campaign)["valid_angle_deg"] == pytest.approx(
        [np.degrees(np.arctan(margin_mm / 50))], abs=1
    )
    assert error_db(campaign, part=np.abs) < -35


def test_a_stated_centre_that_the_data_contradict_stays_the_origin_and_is_warned_of(tmp_path):
    antenna, scan = moved(-0.07, 0.03), {"distance_mm": 50, "centre_mm": [10, 0]}
    campaign = ran(tmp_path, [antenna.near(X, Y, 0.05, 20e9)], scan=scan)
    assert summary(campaign)["antenna_offset_mm"] == pytest.approx([-80, 30], abs=1.5)
    assert summary(campaign)["valid_angle_deg"] == pytest.approx([41.3], abs=1)
    assert any("from scan.centre_mm" in text and "Set it to [-" in text for text in campaign.run().warnings)
    assert error_db(campaign, moved(-0.08, 0.03)) < -35


def test_a_half_dead_array_an_aliased_beam_or_the_other_sign_of_time_does_not_move_the_centre():
    def centre(antenna, coarseness=1.0, part=np.asarray):
        field = part(np.array(antenna.near(coarseness * X, coarseness * Y, 0.05, 20e9)))
        return find_centre(field, coarseness * AXIS, coarseness * AXIS, 0.05, 20e9, (0.052, 0.045))

    assert centre(Dipoles(ARRAY.positions, ARRAY.moments * (ARRAY.positions[:, :1] > 0))) is None
    assert centre(steered_array(u=0.7), coarseness=1.9) is None
    assert centre(ARRAY, part=np.conj) is None
