"""Maps as FITS images."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from apertura.engine._base import Real


def write_fits(
    path: Path, x_m: Real, y_m: Real, images: Mapping[str, tuple[Real, str]], comments: list[str]
) -> None:
    """Images [y, x] with their units, by name, on one even grid. The first is the primary."""
    from astropy.io import fits  # slow to import

    units = fits.HDUList()
    for name, (values, unit) in images.items():
        image = (fits.ImageHDU if units else fits.PrimaryHDU)(np.asarray(values, np.float32))
        image.header.update(EXTNAME=name, BUNIT=unit)
        for number, label, axis_m in ((1, "X", x_m), (2, "Y", y_m)):
            step_m = axis_m[1] - axis_m[0]
            axis = {"CTYPE": label, "CUNIT": "m", "CRPIX": 1.0, "CRVAL": axis_m[0], "CDELT": step_m}
            image.header.update({f"{key}{number}": value for key, value in axis.items()})
        units.append(image)
    for comment in comments:
        units[0].header.add_comment(ascii(comment)[1:-1])  # a header holds printable ASCII only
    with path.open("wb") as file:
        units.writeto(file)
