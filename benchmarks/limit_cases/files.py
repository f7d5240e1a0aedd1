"""Files of every format."""

import io
import zipfile

import numpy as np
import zarr
from _campaigns import HERTZ, C, manifest, sweep
from astropy.io import fits
from openpyxl import Workbook

from apertura.campaigns._formats.patterns.ticra_sph import ModeSet, write_sph
from apertura.engine.spherical import Modes
from limit_cases.dishes import airy, from_file
from limit_cases.planes import STEP_MM, scan


def padded(path, size):
    """With comment lines at its end."""
    line = b"!" if path.suffix == ".s1p" else b"#"
    lines, rest = divmod(size - path.stat().st_size, 1000)
    with path.open("ab") as file:
        file.writelines(line * 999 + b"\n" for _ in range(lines))
        file.write(b"\n" * rest)


def manifest_bytes(folder, past):
    scan(folder, 9)
    padded(folder / "campaign.toml", 1_000_000 + past)


def table_bytes(folder, past):
    scan(folder, 9)
    padded(folder / "x.csv", 1_000_000_000 + past)


def table_lines(folder, past):
    scan(folder, 9)
    table = folder / "x.csv"
    table.write_text("#" * (999_999 + past) + "\n" + "A note\n" * 998 + table.read_text())


def touchstone_bytes(folder, past):
    for x, y in np.ndindex(2, 2):
        (folder / f"X{7 * x}_Y{7 * y}.s1p").write_text("# GHZ S RI R 50\n20 1 0\n")
        padded(folder / f"X{7 * x}_Y{7 * y}.s1p", 20_000_000 + past)
    manifest(folder, scan={"distance_mm": 60}, **{"import": {"x": "."}})


def pattern_bytes(folder, past):
    rows = "".join(
        f"{np.cos(phi):+.7f} +0.0000000 {-np.sin(phi):+.7f} +0.0000000\n"
        for phi in np.linspace(0, 2 * np.pi, 1441)
    )
    text = "0 180 721\n0 360 1441\nFrequencies 1\nFrequency 2e10\n" + rows * 721
    (folder / "p.ffd").write_text(text.ljust(50_000_000 + past))
    scan(folder, 9, probe={"model": "pattern", "file": "p.ffd"}, analysis={"farfield": {}})


def small_plane():
    """The columns of a long table."""
    x, y = (grid.ravel() for grid in np.meshgrid(*2 * [np.arange(-4, 5) * STEP_MM]))
    level = np.exp(-(x**2 + y**2) / 200)
    return {"x_mm": x, "y_mm": y, "re": level, "im": level}


def imported(folder, name, **tables):
    keys = {"x": name, "frequency_ghz": HERTZ / 1e9}
    manifest(folder, **{"scan": {"distance_mm": 60}, "import": keys} | tables)


def array_numbers(folder, past):
    """A long table of five columns, with as many samples as a scan may have."""
    hertz, y, x = np.meshgrid(sweep(200), np.arange(250) * STEP_MM, np.arange(400) * STEP_MM, indexing="ij")
    level = np.exp(-((x - x.mean()) ** 2 + (y - y.mean()) ** 2) / 300**2)
    more = {"spare": np.zeros(1)} if past else {}
    np.savez(folder / "x.npz", x_mm=x, y_mm=y, frequency_hz=hertz, re=level, im=level, **more)
    imported(folder, "x.npz", analysis={"frequencies_ghz": [HERTZ / 1e9]}, **{"import": {"x": "x.npz"}})


def array_variables(folder, past):
    np.savez(folder / "x.npz", **small_plane(), **{f"note{n}": np.zeros(1) for n in range(9_996 + past)})
    imported(folder, "x.npz")


def array_bytes(folder, past):
    """Packed, with a large array that is not used."""
    spare = np.zeros(62_499_000 + 1000 * past, complex)
    np.savez_compressed(folder / "x.npz", **small_plane(), spare=spare)
    imported(folder, "x.npz")


def spreadsheet_bytes(folder, past):
    """A long table of 1000 x 1000 points, with blanks after it to make up the size."""
    book, empty, name = Workbook(), io.BytesIO(), "xl/worksheets/sheet1.xml"
    book.active.append(list(small_plane()))
    book.save(empty)
    x, y = (grid.ravel() for grid in np.meshgrid(*2 * [np.arange(-500, 500) * STEP_MM]))
    level = np.exp(-(x**2 + y**2) / 1500**2)
    cells = "".join(f'<c r="{column}{{0}}"><v>{{{n}:.12g}}</v></c>' for n, column in enumerate("ABCD", 1))
    row = f'<row r="{{0}}">{cells}</row>'
    rows = "".join(map(row.format, range(2, x.size + 2), x, y, level, level))
    with zipfile.ZipFile(empty) as old, zipfile.ZipFile(folder / "x.xlsx", "w") as new:
        parts = {each: old.read(each) for each in old.namelist()}
        parts[name] = parts[name].replace(b"</sheetData>", f"{rows}</sheetData>".encode())
        spare = 200_000_000 + past - sum(map(len, parts.values()))
        assert spare >= 0
        parts[name] += b" " * spare
        for each, content in parts.items():
            new.writestr(each, content)
    imported(folder, "x.xlsx")


def compared_with_modes(folder, degree, sets):
    n, m = np.ogrid[: degree + 1, -degree : degree + 1]
    beam = np.exp(-((3 * n / degree) ** 2)) * np.sqrt(n) * np.array([m == 1, m == -1]) * [[[1]], [[-1]]]
    noise = 1e-6 * np.random.default_rng(0).normal(size=(*beam.shape, 2)) @ [1, 1j]
    modes = Modes((beam + noise) * (n >= np.maximum(abs(m), 1)))
    write_sph(folder / "p.sph", [ModeSet(modes, hertz) for hertz in sweep(sets)])
    scan(folder, 9, analysis={"farfield": {}, "comparison": {"against": "p.sph"}})


def sph_degree(folder, past):
    compared_with_modes(folder, 720 + past, 1)


def sph_sets(folder, past):
    compared_with_modes(folder, 5, 308 + past)


def fits_image(folder, channels, extensions):
    """The Airy pattern, as real and imaginary parts in the last of so many channels."""
    cube = np.zeros((channels, 2, 33, 33), np.float32)
    cube[-1] = airy(33, 0.7)[2].reshape(33, 33)
    first, step_deg = fits.PrimaryHDU(cube), np.degrees(0.7 * C / 22e11)
    for axis, name in enumerate(("AZOFF", "ELOFF"), 1):
        cards = {"CTYPE": name, "CUNIT": "deg", "CDELT": step_deg, "CRPIX": 17}
        first.header.update({f"{key}{axis}": value for key, value in cards.items()})
    first.header.update(CTYPE3="COMPLEX", CRPIX3=1, CRVAL3=1, CDELT3=1)
    first.header.update(CTYPE4="FREQ", CRPIX4=channels, CRVAL4=22e9, CDELT4=1e5)
    fits.HDUList([first, *(fits.ImageHDU() for _ in range(extensions))]).writeto(folder / "b.fits")
    from_file(folder, "b.fits", offsets="dish")


def fits_bytes(folder, past):
    fits_image(folder, 57_391 + past, 0)


def fits_extensions(folder, past):
    fits_image(folder, 1, 100 + past)


def astrohack_bytes(folder, past):
    """65 x 65 samples of two hands, in channels that are all averaged."""
    (u, v, level), channels = airy(65, 0.7), 2218 + past
    shape = u.size, channels, 2
    arrays = {
        "VIS": np.broadcast_to(level[:, None, None] * (1 + 1j), shape),
        "WEIGHT": np.ones(shape),
        "DIRECTIONAL_COSINES": np.column_stack([-u, v]),
        "time": np.arange(1.0, u.size + 1),
        "chan": 22e9 + 1e4 * (np.arange(channels) - channels // 2),
        "pol": np.array(["RR", "LL"]),
    }
    for name, values in arrays.items():
        place = folder / "b.holog.zarr/ant_a/ddi_0/map_0" / name
        zarr.create_array(place, data=values, zarr_format=2, compressors={"id": "blosc"})
    from_file(folder, "b.holog.zarr", polarization="I")


CASES = [
    *(manifest_bytes, table_bytes, table_lines, touchstone_bytes, pattern_bytes, sph_degree, sph_sets),
    *(array_numbers, array_variables, array_bytes, spreadsheet_bytes),
    *(fits_bytes, fits_extensions, astrohack_bytes),
]
