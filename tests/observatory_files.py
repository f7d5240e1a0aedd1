"""Small files in the layouts of pyoof, FITS images and astrohack, for the tests. Nothing here comes from apertura."""

import json

import numpy as np
import tomli_w
from astropy.io import fits
from dishes import FOCAL, HERTZ
from numcodecs import Blosc
from scans import C

AZIMUTH, ELEVATION = 2.0, 0.9  # of the source, in radians


def towards(azimuth, elevation):
    """East, north and up."""
    parts = np.sin(azimuth) * np.cos(elevation), np.cos(azimuth) * np.cos(elevation), np.sin(elevation)
    return np.stack(np.broadcast_arrays(*parts), -1)


def seen(azimuth, elevation):
    """u and v of the source for a dish that points so: z is its axis, y is up, and x is y cross z."""
    z, y, source = (
        towards(azimuth, elevation),
        towards(azimuth, elevation + np.pi / 2),
        towards(AZIMUTH, ELEVATION),
    )
    return np.cross(y, z) @ source, y @ source


def write_manifest(folder, keys, dish=None, source=None):
    tables = {
        "dish": {"diameter_m": 3.0, "focal_length_m": FOCAL, **(dish or {})},
        "source": {"frequency_ghz": HERTZ / 1e9, **(source or {})},
        "import": keys,
        "analysis": {"surface": {}},
    }
    (folder / "campaign.toml").write_text(tomli_w.dumps({"format": 1, "kind": "reflector", **tables}))
    return folder


def write_array(folder, values, rows=None):
    """An array of zarr's format 2, in chunks of so many rows."""
    values, packer = np.asarray(values), Blosc("lz4")
    rows = rows or len(values)
    folder.mkdir(parents=True, exist_ok=True)
    sizes = {"shape": values.shape, "chunks": [rows, *values.shape[1:]], "dtype": values.dtype.str}
    rest = {
        "compressor": packer.get_config(),
        "filters": None,
        "fill_value": None,
        "order": "C",
        "zarr_format": 2,
    }
    (folder / ".zarray").write_text(json.dumps(sizes | rest))
    for number, start in enumerate(range(0, len(values), rows)):
        chunk = np.resize(values[start : start + rows], sizes["chunks"])
        (folder / ".".join([str(number), *"0" * (values.ndim - 1)])).write_bytes(packer.encode(chunk))


def write_holog(
    folder, azimuth, elevation, values, weights=None, hertz=(HERTZ,), products=("RR",), **attributes
):
    """One map of a store. `values` is [time, channel, product], and the angles are where the dish pointed."""
    east = np.cos(ELEVATION) * np.sin(AZIMUTH - azimuth)
    up = np.sin(ELEVATION) * np.cos(elevation) - np.cos(ELEVATION) * np.sin(elevation) * np.cos(
        AZIMUTH - azimuth
    )
    write_array(folder / "VIS", np.asarray(values, complex), len(values) // 2 + 1)
    write_array(folder / "WEIGHT", np.ones(np.shape(values)) if weights is None else weights)
    write_array(folder / "DIRECTIONAL_COSINES", np.column_stack([east, up]))
    write_array(folder / "time", 5e9 + np.arange(len(values)))
    write_array(folder / "chan", hertz)
    write_array(folder / "pol", products)
    summary = {"general": {"az el info": {"mean": [AZIMUTH, ELEVATION]}}}
    (folder / ".zattrs").write_text(json.dumps({"summary": summary, **attributes}))


def write_pyoof(path, u, v, powers, shifts_m=(-0.01, 0.0, 0.01), names=("U", "V", "BEAM"), **cards):
    top = fits.PrimaryHDU()
    top.header.update({"FREQ": HERTZ, "WAVEL": C / HERTZ, "MEANEL": 40.0} | cards)
    tables = []
    for power, shift_m in zip(powers, shifts_m, strict=False):
        columns = [
            fits.Column(name, "E", array=array) for name, array in zip(names, (u, v, power), strict=True)
        ]
        tables.append(fits.BinTableHDU.from_columns(columns))
        tables[-1].header["DZ"] = shift_m
    fits.HDUList([top, *tables]).writeto(path, overwrite=True)


def write_images(path, images, units=None, checksum=False, **cards):
    """Images by name, with steps of 0.5 and 0.25 deg about pixel (3, 2). A card of None is left out."""
    axes = {"CTYPE1": "AZOFF", "CTYPE2": "ELOFF", "CUNIT1": "deg", "CUNIT2": "deg"}
    steps = {"CDELT1": 0.5, "CDELT2": 0.25, "CRPIX1": 3, "CRPIX2": 2}
    made = fits.HDUList()
    for name, pixels in images.items():
        made.append((fits.ImageHDU if made else fits.PrimaryHDU)(np.asarray(pixels)))
        given = axes | steps | {"EXTNAME": name or None, "BUNIT": (units or {}).get(name)} | cards
        made[-1].header.update({key: value for key, value in given.items() if value is not None})
    made.writeto(path, overwrite=True, checksum=checksum)
