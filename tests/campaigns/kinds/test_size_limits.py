"""Each size limit here is lowered until a small campaign or file is past it."""

import numpy as np
import pytest
import round_campaigns
import tomli_w
from astropy.io import fits
from probes import PROBE, cst_text
from scans import lines_of, scan_of, write_manifest
from spheres import ANTENNA, grid

from apertura.campaigns import Campaign, InputError, create
from apertura.campaigns._formats.observatory.fits_units import read_units

ARCH = np.radians(np.arange(-180, 181, 12)), np.radians(np.arange(0, 180, 12))


def lopsided(folder, angles=None):
    (folder / "probe.txt").write_text(cst_text())
    keys = {"model": "pattern", "file": "probe.txt", "frequencies_ghz": 20}
    round_campaigns.sphere(folder, ANTENNA, 16, angles=angles or grid(12), probe=PROBE, probe_keys=keys)


def arch(folder):
    lopsided(folder, ARCH)


def extended(folder):
    round_campaigns.sphere(folder, ANTENNA, 16, angles=grid(12, 120), analysis={"farfield": {"extend": True}})


def far_aperture(folder):
    round_campaigns.sphere(folder, ANTENNA, 16, angles=grid(12), analysis={"aperture": {"plane_mm": -200}})


def cylinder(folder):
    round_campaigns.cylinder(folder, ANTENNA, 16, 200)


def turntable(folder):
    round_campaigns.turntable(folder, ANTENNA, 100)


def level_planes(folder, distances_mm=(45, 90)):
    for z_mm in distances_mm:
        scan = scan_of(z_mm=z_mm)
        rows = zip(scan.x_mm, scan.y_mm, abs(scan.ex[0]), strict=True)
        (folder / f"{z_mm}.csv").write_text(lines_of("x_mm,y_mm,amplitude", rows))
    files = {"x": [f"{z_mm}.csv" for z_mm in distances_mm], "frequency_ghz": 20}
    write_manifest(folder, scan={"distance_mm": distances_mm}, files=files)


def level_maps(folder):
    dish = {"diameter_m": 3, "focal_length_m": 1.2, "ring_radii_m": [0.2, 1.5], "panels_per_ring": [4]}
    tables = {
        "dish": dish | {"refocus_mm": [0, 25]},
        "source": {"frequency_ghz": 30},
        "simulation": {"points": 21, "level": "amplitude"},
        "analysis": {"surface": {}},
    }
    (folder / "campaign.toml").write_text(tomli_w.dumps({"format": 1, "kind": "reflector", **tables}))


@pytest.mark.parametrize(
    ("write", "limit", "says"),
    [
        (
            lopsided,
            "FITTED_DEGREE",
            "degree 14. A probe.file with orders other than 1 .* limit is 10. Use probe.model",
        ),
        (extended, "FITTED_DEGREE", "analysis.farfield.extend needs a fit, whose limit is 10. Remove"),
        (arch, "ARCH_DEGREE", "on an arch needs a fit, whose limit is 10. Scan theta from 0"),
        (far_aperture, "APERTURE_WAVELENGTHS", "plane_mm lies 14 wavelengths .* limit is 10"),
        (cylinder, "CYLINDER_HEIGHT_WAVELENGTHS", "antenna.height_mm is 14 wavelengths .* limit is 10"),
        (cylinder, "CYLINDER_REACH_WAVELENGTHS", "scan.radius_mm .* reach 13 wavelengths .* limit is 10"),
        (cylinder, "CYLINDER_VALUES", "264 elevations at 114 azimuths. The limit is 10"),
        (turntable, "TURNTABLE_WAVELENGTHS", "antenna.radius_mm .* 14 wavelengths wide .* limit is 10"),
        (level_planes, "LEVEL_POINTS", "scan.distance_mm have 144 points .* limit is 10"),
        (level_maps, "LEVEL_SAMPLES", "dish.refocus_mm have 882 samples .* limit is 10"),
        (level_maps, "LEVEL_PANEL_WORK", "for 4 panels with no phase the limit is 0.*zernike_order"),
    ],
)
def test_a_size_past_its_limit_is_refused_with_its_key(tmp_path, monkeypatch, write, limit, says):
    write(tmp_path)
    monkeypatch.setattr(f"apertura.campaigns._core.limits.{limit}", 10)
    with pytest.raises(InputError, match=says):
        Campaign(tmp_path).run()


@pytest.mark.parametrize(
    ("template", "limit"),
    [
        ("cylinder-simulated", "CYLINDER_VALUES"),
        ("planar-levels-simulated", "LEVEL_POINTS"),
        ("dish-levels-simulated", "LEVEL_SAMPLES"),
    ],
)
def test_a_scan_too_large_to_analyse_is_refused_before_it_begins(tmp_path, monkeypatch, template, limit):
    campaign = create(tmp_path / "scan", template)
    monkeypatch.setattr(f"apertura.campaigns._core.limits.{limit}", 10)
    with pytest.raises(InputError, match="limit is 10"):
        campaign.check()


def test_too_long_a_list_is_told_its_limit(tmp_path):
    level_planes(tmp_path, list(range(45, 66)))
    with pytest.raises(InputError, match=r"scan\.distance_mm has too many values: the limit is 20"):
        Campaign(tmp_path).run()


def test_a_fits_file_may_have_as_many_extensions_as_the_limit_says(tmp_path, monkeypatch):
    monkeypatch.setattr("apertura.campaigns._core.limits.FITS_UNITS", 2)
    for count in (2, 3):
        fits.HDUList([fits.PrimaryHDU(), *(fits.ImageHDU() for _ in range(count))]).writeto(
            tmp_path / f"{count}.fits"
        )
    assert len(read_units(tmp_path / "2.fits")) == 3
    with pytest.raises(InputError, match="more than 2 extensions"):
        read_units(tmp_path / "3.fits")
