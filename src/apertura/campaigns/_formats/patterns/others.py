"""Files that are taken for far-field patterns and are something else."""

import re
from pathlib import Path

from apertura.campaigns._core.errors import InputError

LAYOUTS = (
    "a .ffs, .cut, .grd, .sph, .ffd or .ffe file, a CST text export, an HFSS gain report, an NSI2000 listing, "
    "apertura's farfield CSV, or a cut in two columns: angle and level"
)
_AS_A_SCAN = (
    "make a campaign of it with `apertura new FOLDER --import FILE`, and use that campaign's far field"
)
_CONVERT = (
    "Write its numbers as CSV under the headings frequency_hz, theta_deg, phi_deg, ludwig_x_re, ludwig_x_im, "
    "ludwig_y_re and ludwig_y_im."
)
_BY_SUFFIX = {
    ".fld": f"is HFSS's export of a near field. Export the far field as .ffd, or {_AS_A_SCAN}.",
    ".efe": f"is FEKO's export of a near field. Export the far field as .ffe, or {_AS_A_SCAN}.",
    ".hfe": "is FEKO's export of a magnetic near field. Export the far field as .ffe.",
    ".json": f"is JSON, which is not read as a pattern. {_CONVERT}",
    ".xml": f"is XML, which is not read as a pattern. {_CONVERT}",
    ".mat": f"is a MATLAB file, which is not read as a pattern. {_CONVERT}",
    **dict.fromkeys((".fits", ".fit"), f"is a FITS file, which is not read as a pattern. {_CONVERT}"),
    **dict.fromkeys((".h5", ".hdf5"), f"is an HDF5 file, which is not read as a pattern. {_CONVERT}"),
    **dict.fromkeys((".npy", ".npz"), f"is a NumPy file, which is not read as a pattern. {_CONVERT}"),
}
_POSITION = r'(?:^|[\s,;"#]){}(?:_?(?:mm|cm|m)\b|\s*[\[(,;"\t]|\s)'


def refuse_by_extension(path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix in _BY_SUFFIX:
        raise InputError(f"{path} {_BY_SUFFIX[suffix]}")
    if re.fullmatch(r"\.s\d+p", suffix):
        raise InputError(
            f"{path} is a Touchstone file, which holds S-parameters and no directions. Name {LAYOUTS}."
        )


def not_a_pattern(path: Path, head: list[str], columns: int) -> InputError:
    """Return the refusal of a text file in no known layout, from its first lines and its number of columns."""
    lowered = [line[:1000].lower() for line in head]
    if any(all(re.search(_POSITION.format(axis), line) for axis in "xy") for line in lowered):
        return InputError(
            f"{path} has columns of x and y, so it is a near field. Export the far field, or {_AS_A_SCAN}."
        )
    if any("theta" in line and "phi" in line for line in lowered):
        return InputError(
            f"{path} has theta and phi, but is not a pattern in a layout that is read. {_CONVERT}"
        )
    width = f": it has {columns} columns" if columns > 2 else ""
    return InputError(f"{path} is not a pattern in a layout that is read{width}. Name {LAYOUTS}.")
