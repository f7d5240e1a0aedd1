"""pyoof's FITS and FITS images of a beam, in files that the tests write."""

import contextlib

import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS
from dishes import HERTZ, raster
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from observatory_files import AZIMUTH, ELEVATION, seen, towards, write_images, write_manifest, write_pyoof

from apertura.campaigns import Campaign, InputError
from apertura.campaigns._core.progress import quiet
from apertura.campaigns._kinds.reflector.load import read_samples
from apertura.campaigns._kinds.reflector.manifest.geometry import supply
from apertura.campaigns.importing import start_draft
from apertura.campaigns.views import Selection, look_at

FIELD = np.arange(1, 21).reshape(4, 5) ** 3 / 8000 * np.exp(0.3j * np.arange(20).reshape(4, 5))
PARTS = {"REAL": FIELD.real, "IMAG": FIELD.imag}
X, Y = (np.radians(grid.ravel()) for grid in np.meshgrid(0.5 * np.arange(-2, 3), 0.25 * np.arange(-1, 3)))
AT = {"elevation_deg": np.degrees(ELEVATION)}
U, V = raster(5)
POWERS = np.arange(75.0).reshape(3, 25) - 2
SHIFTS = {"refocus_mm": [-10.0, 0.0, 10.0]}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "beam.fits"


def manifest_of(path, dish=None, source=None, **keys):
    return (
        Campaign(write_manifest(path.parent, {"beam": path.name} | keys, dish, source))._pipeline().manifest
    )


def loaded(path, dish=None, source=None, **keys):
    return read_samples(manifest_of(path, dish, source, **keys), {"beam": path}, quiet)


def beam(path, source=None, **keys):
    return loaded(path, None, source, **{"offsets": "uv"} | keys).scans["beam"]


def cosines(scan):
    return np.array([scan.positions["u"], scan.positions["v"]])


@pytest.mark.parametrize("names", [("U", "V", "BEAM"), ("DX", "DY", "fnu")])
def test_pyoofs_maps_come_in_the_order_of_their_shifts(path, names):
    write_pyoof(path, U, V, POWERS, (0.0, 0.01, -0.01), names)
    samples = loaded(path, SHIFTS)
    assert list(samples.scans) == ["beam", "beam_2", "beam_3"]
    for scan, power in zip(samples.scans.values(), POWERS[[2, 0, 1]], strict=True):
        assert scan.level == "power"
        assert np.array_equal(scan.values[0], power)
        assert np.allclose(cosines(scan), [U, V])
    assert "pyoof's x and y" in samples.warnings[0]
    assert not loaded(path, SHIFTS, offsets="uv").warnings


@pytest.mark.parametrize(
    ("dish", "source", "message"),
    [
        (
            {"refocus_mm": [10, 0, -10]},
            {},
            r"\[-10.0, 0.0, 10.0\] mm, but dish.refocus_mm is \[10.0, 0.0, -10.0\]",
        ),
        ({}, {}, "but dish.refocus_mm is 0"),
        (SHIFTS, {"frequency_ghz": 32}, "30 GHz, but source.frequency_ghz is 32"),
        (SHIFTS, {"elevation_deg": 60}, "40 deg, but source.elevation_deg is 60"),
    ],
)
def test_a_manifest_that_contradicts_the_file_is_refused(path, dish, source, message):
    write_pyoof(path, U, V, POWERS)
    with pytest.raises(InputError, match=message):
        loaded(path, dish, source)
    assert supply(manifest_of(path, dish, source)).settings != supply(manifest_of(path, SHIFTS)).settings


def test_a_draft_and_a_look_take_what_pyoofs_file_states(path):
    write_pyoof(path, U, V, POWERS)
    draft = start_draft(path.parent / "dish", [path.parent])
    assert [need.key for need in draft.needs() if need.required] == ["dish.diameter_m", "dish.focal_length_m"]
    text = draft.write().read_manifest()
    for line in ["refocus_mm = [-10.0, 0.0, 10.0]", "frequency_ghz = 30.0", "elevation_deg = 40.0"]:
        assert f"\n{line}\n" in text
    assert "\nzernike_order = 5\n" in text
    pages = look_at(path, None, Selection())[1]
    assert [page.views[0].title[-6:] for page in pages] == ["-10 mm", " +0 mm", "+10 mm"]


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: write_pyoof(path, U, V, POWERS[:2]), "has 2 tables"),
        (lambda path: write_pyoof(path, U, V, POWERS, WAVEL=0.02), "contradicts itself"),
        (lambda path: write_pyoof(path, U * 3600, V, POWERS), "must be in radians"),
        (lambda path: write_pyoof(path, U, V, POWERS, ("near", 0, 1)), "DZ .* is not a usable number"),
        (lambda path: write_pyoof(path, U, V, POWERS, names="ABC"), "holds no image"),
        (lambda path: path.write_text("u,v,re,im\n"), "not a FITS file"),
        (lambda path: path.write_bytes(b"\x1f\x8b\x08\0"), "gzip"),
        (lambda path: write_images(path, PARTS, CTYPE1="RA---SIN", CTYPE2="DEC--SIN"), "fixed to the sky"),
        (lambda path: write_images(path, {"AXIAL": FIELD.real}, CUNIT1="m"), "not one of the aperture"),
        (lambda path: write_images(path, PARTS, CUNIT2=None), "Add CUNIT2"),
        (lambda path: write_images(path, PARTS, CDELT1=None), "Add CDELT1"),
        (lambda path: write_images(path, PARTS, CRVAL1=40), "do not pass through zero"),
        (lambda path: write_images(path, PARTS, ORIGIN="Astrohack v1"), "Name the .holog.zarr"),
        (lambda path: write_images(path, {"RE": FIELD.real, "IM": FIELD.imag[1:]}), "different axes"),
        (lambda path: write_images(path, {"AMP": abs(FIELD), "FASE": FIELD.real}), "import.header"),
        (lambda path: write_images(path, {"AMP": abs(FIELD), "PHASE": FIELD.real}), "phase_deg"),
        (lambda path: write_images(path, {"POWER": np.ones((600, 600), np.uint8)}), "the limit"),
        (lambda path: write_images(path, PARTS, RESTFRQ=12e9), "12 GHz, but"),
    ],
)
def test_a_foreign_or_unclear_file_is_refused(path, write, message):
    write(path)
    with pytest.raises(InputError, match=message):
        beam(path)


@pytest.mark.parametrize("kept", [100, 2900, 4000, 5760 + 400, 8640 + 100])
def test_a_file_that_is_cut_off_is_refused(path, kept):
    write_images(path, {"AMP": abs(FIELD), "PHASE": np.angle(FIELD)})
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match="damaged or cut off"):
        beam(path)


def test_two_parts_must_be_of_one_frequency(path):
    write_images(path, PARTS, FREQ=HERTZ)
    fits.setval(path, "FREQ", value=HERTZ * 1.0005, ext=1)
    with pytest.raises(InputError, match="different frequencies"):
        beam(path)


def test_data_that_fail_their_checksum_are_refused(path):
    write_images(path, PARTS, checksum=True)
    whole = path.read_bytes()
    assert np.allclose(beam(path).values, FIELD.ravel())
    path.write_bytes(whole[:2885] + b"?" + whole[2886:])
    with pytest.raises(InputError, match="checksum"):
        beam(path)


@settings(max_examples=30, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.integers(0, 14), st.sampled_from(["-1", "0", "99999999999", "1E300", "'x'", "T", "?", ""]))
def test_any_value_in_a_card_gives_a_look_or_a_message(path, card, value):
    write_images(path, PARTS)
    whole, start = path.read_bytes(), 80 * card + 10
    path.write_bytes(whole[:start] + value.rjust(20).ljust(70).encode() + whole[start + 70 :])
    with contextlib.suppress(InputError):
        assert look_at(path, None, Selection())[0].summary["samples"][0] <= FIELD.size


@pytest.mark.parametrize(
    ("images", "cards", "keys"),
    [
        (PARTS, {}, {}),
        ({"PHASE": np.angle(FIELD, True), "AMPLITUDE": abs(FIELD)}, {"units": {"PHASE": "Degrees"}}, {}),
        (
            {"AMP": 20 * np.log10(abs(FIELD)), "PHA": np.angle(FIELD)},
            {"units": {"AMP": "dB", "PHA": "rad"}},
            {},
        ),
        ({"POWER": abs(FIELD) ** 2, "PHASE": np.angle(FIELD)}, {}, {"columns": {"phase_rad": "PHASE"}}),
        ({"": [FIELD.real, FIELD.imag]}, {"CTYPE3": "COMPLEX"}, {}),
        ({"": [abs(FIELD), FIELD.real, np.angle(FIELD)]}, {}, {"header": ["amplitude", "", "phase_rad"]}),
        ({"RE": FIELD.real, "IM": -FIELD.imag}, {}, {"conjugate": True}),
    ],
)
def test_each_way_to_hold_a_field_gives_it(path, images, cards, keys):
    write_images(path, images, **cards)
    scan = beam(path, **keys)
    assert np.allclose(scan.values[0], FIELD.ravel())
    assert np.allclose(cosines(scan), [X, Y])
    assert scan.level is None


def test_power_alone_keeps_its_sign_and_loses_its_blanks(path):
    power = abs(FIELD) - 0.01
    power[1, 1] = np.nan
    write_images(path, {"": power})
    scan = beam(path, header=["power"])
    assert scan.level == "power"
    assert np.allclose(scan.values[0], np.delete(power, 6))
    assert np.allclose(cosines(scan), np.delete([X, Y], 6, axis=1))


@pytest.mark.parametrize("others", [{}, {"PHASE_DEG": np.angle(FIELD, deg=True)}])
def test_power_that_may_be_in_db_is_doubted_until_its_unit_is_stated(path, others):
    in_db = 10 * np.log10(1e3 + 1e5 * abs(FIELD) ** 2)  # a beam on a flat sky
    write_images(path, {"POWER": in_db} | others)
    (warning,) = loaded(path, offsets="uv").warnings
    assert "has no BUNIT" in warning
    for key, power in (("power_db", 10 ** (in_db / 10)), ("power_linear", in_db)):
        assert f'{key} = "POWER"' in warning
        samples = loaded(path, offsets="uv", columns={key: "POWER"})
        assert not samples.warnings
        assert np.allclose(abs(samples.scans["beam"].values[0]) ** (2 if others else 1), power.ravel())
    for pixels, units in ((in_db, {"POWER": "K"}), (abs(FIELD), None)):
        write_images(path, {"POWER": pixels} | others, units)
        assert not loaded(path, offsets="uv").warnings


def test_a_cube_gives_the_channel_and_the_polarisation_asked_for(path):
    cubes = {name: part * np.arange(1, 7).reshape(2, 3, 1, 1) for name, part in PARTS.items()}
    channels = {"CTYPE3": "FREQ", "CUNIT3": "MHz", "CRPIX3": 1, "CRVAL3": HERTZ / 1e6 - 2000, "CDELT3": 1000}
    write_images(path, cubes, **channels, CTYPE4="STOKES", CRPIX4=1, CRVAL4=-1, CDELT4=-1)
    assert np.allclose(beam(path, polarization="LL").values[0], 6 * FIELD.ravel())
    with pytest.raises(InputError, match="RR, LL"):
        beam(path)


def test_offsets_are_never_guessed(path):
    write_images(path, PARTS)
    with pytest.raises(InputError, match=r"Set import\.offsets"):
        loaded(path)
    with pytest.raises(InputError, match=r"Give source\.elevation_deg"):
        loaded(path, offsets="dish")
    with pytest.raises(InputError, match="only for a FITS file"):
        manifest_of(path.with_suffix(".csv"), offsets="dish")
    draft = start_draft(path.parent / "dish", [path])
    assert draft.answer(draft.needs()[0], "dish")
    assert draft.needs()[0].key == "source.elevation_deg"


def test_each_sense_of_the_offsets_against_vectors(path):
    write_images(path, PARTS)
    assert np.allclose(cosines(beam(path, AT, offsets="mount")), seen(AZIMUTH + X, ELEVATION + Y), atol=1e-12)
    samples = loaded(path, None, AT, offsets="dish")
    expected = seen(AZIMUTH + X / np.cos(ELEVATION + Y), ELEVATION + Y)
    assert np.allclose(cosines(samples.scans["beam"]), expected, atol=1e-12)
    # A source that is off the axis one way has the dish off it the other way.
    assert np.allclose(
        cosines(beam(path, offsets="source")), seen(AZIMUTH - X / np.cos(ELEVATION), ELEVATION - Y), atol=3e-4
    )


def test_a_wide_map_with_no_projection_is_doubted(path):
    write_images(path, PARTS, CDELT1=3.0, CDELT2=3.0)
    assert "names no projection" in loaded(path, None, AT, offsets="dish").warnings[0]


def test_projected_offsets_lie_on_the_plane_that_touches_the_source(path):
    write_images(path, PARTS, CTYPE1="AZ---TAN", CTYPE2="EL---TAN", ELEVATIO=np.degrees(ELEVATION))
    axes = towards(AZIMUTH + np.pi / 2, 0.0), towards(AZIMUTH, ELEVATION + np.pi / 2)
    east, north, up = (towards(AZIMUTH, ELEVATION) + np.column_stack([X, Y]) @ axes).T
    expected = seen(np.arctan2(east, north), np.arctan2(up, np.hypot(east, north)))
    assert np.allclose(cosines(beam(path, offsets="dish")), expected, atol=1e-12)


@pytest.mark.parametrize(
    "cards",
    [
        {"CROTA2": 30.0, "CDELT1": -0.5},
        {"PC1_2": 0.3, "PC2_1": -0.1},
        {"CD1_1": 0.1, "CD1_2": 0.3, "CD2_1": -0.2, "CDELT1": None, "CDELT2": None},
        {"CTYPE1": "ALAT-SIN", "CTYPE2": "ALON-SIN", "CRVAL1": 50.0, "CRVAL2": 120.0},
    ],
)
def test_absolute_angles_agree_with_astropy_and_need_no_key(path, cards):
    write_images(
        path, PARTS, **{"CTYPE1": "ALON-SIN", "CTYPE2": "ALAT-SIN", "CRVAL1": 120.0, "CRVAL2": 50.0} | cards
    )
    system, (rows, columns) = WCS(fits.getheader(path), fix=False), np.indices(FIELD.shape)
    expected = np.radians(system.wcs_pix2world(columns.ravel(), rows.ravel(), 0))[
        [system.wcs.lng, system.wcs.lat]
    ]
    assert np.allclose(list(loaded(path).scans["beam"].positions.values()), expected, atol=1e-12)
