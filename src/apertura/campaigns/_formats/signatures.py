"""What a file is, told from its first bytes, when it is not the plain text that was expected."""

import re

ZIP = b"PK\x03\x04"
HDF5 = b"\x89HDF\r\n\x1a\n"
MATLAB = b"MATLAB "
NUMPY = b"\x93NUMPY"

_AS_TABLE = "Write its numbers as a table, with a heading for each column, in a CSV file."
_UNPACK = "Unpack it, and name what it holds."
_ONLY_SAMPLES = "Only scans and beam maps are read from such files. Export this one as text."
_TEXT_START = rb"(\xef\xbb\xbf)?\s*"
_FORMATS = {
    re.escape(
        ZIP
    ): f"a spreadsheet or a zip archive, not text. Save a spreadsheet as CSV. An archive: {_UNPACK}",
    rb"\xd0\xcf\x11\xe0": "an old Excel spreadsheet (.xls), or another Office file. Save it as CSV.",
    rb"\x1f\x8b\x08": f"a gzip archive. {_UNPACK}",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": f"a compressed archive. {_UNPACK}",
    rb"(?s).{257}ustar": f"a tar archive. {_UNPACK}",
    re.escape(HDF5): f"an HDF5 file. {_ONLY_SAMPLES}",
    MATLAB + rb"\d\.\d MAT-file": f"a MATLAB file. {_ONLY_SAMPLES}",
    re.escape(NUMPY): f"a NumPy array. {_ONLY_SAMPLES}",
    rb"\x80[\x02-\x05]": "a Python pickle, which is never opened because it can run code. Save the arrays with "
    "numpy.savez.",
    rb"SIMPLE  = ": "a FITS file. Only a dish's beam map is read from one, and its name must end in .fits. For "
    "anything else, open it with astropy.io.fits, and save the coordinates and the values with numpy.savez.",
    rb"PAR1\x15": "a Parquet file, which is not read. Convert it: pandas.read_parquet(FILE).to_csv(NEW_FILE).",
    rb"CDF[\x01\x02\x05]": "a NetCDF 3 file, which is not read. Convert it to NetCDF 4: nccopy -k nc4 FILE NEW_FILE.",
    rb"TDSm": "a LabVIEW TDMS file, which is not read. Export it as CSV or as .xlsx.",
    rb"%PDF-": "a PDF document. Export the numbers from the program that made it, as CSV.",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture. Export the numbers from the program that drew it, as CSV.",
    _TEXT_START + rb'(\[?\s*\{\s*"|\[[\s\[]*-?\d[-+.\deE]*\s*,)': f"JSON, which is not read. {_AS_TABLE}",
    _TEXT_START
    + rb"(?i:<\?xml|<!doctype|<html)": "XML or a web page, which is not read. If you downloaded it, "
    "fetch the raw file. Otherwise export it as CSV.",
    rb"version https://git-lfs": "a Git LFS pointer, and not the data itself. Fetch the data: git lfs pull.",
}


def other_format(head: bytes) -> str | None:
    """What the file is and what to do, to follow the words "FILE is"."""
    return next((what for start, what in _FORMATS.items() if re.match(start, head)), None)
