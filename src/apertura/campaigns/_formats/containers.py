"""Opening a file of samples by what it is, whatever its name: text, a spreadsheet, or named arrays."""

import warnings
import zipfile
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from functools import partial
from pathlib import Path
from typing import Any

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats import signatures
from apertura.campaigns._formats.arrays.contents import Contents
from apertura.campaigns._formats.arrays.hdf5 import load_hdf5
from apertura.campaigns._formats.arrays.matlab import load_matlab
from apertura.campaigns._formats.arrays.numpy_files import load_npy, load_npz
from apertura.campaigns._formats.table import Text
from apertura.campaigns._formats.text import check_file, refusing_unreadable

_MATLAB_HDF5_AT = 512
_SECONDS_TO_LOAD = 300


def open_container(path: Path) -> dict[str, Text] | Contents:
    """The file's arrays, or its text: a spreadsheet has one for each sheet, by name."""
    with refusing_unreadable(path):
        check_file(path, _limits.TABLE_BYTES)
        with path.open("rb") as file:
            head = file.read(_MATLAB_HDF5_AT + len(signatures.HDF5))
    is_matlab = head.startswith(signatures.MATLAB) and b"MAT-file" in head[:128]
    if head.startswith(signatures.HDF5) or head[_MATLAB_HDF5_AT:] == signatures.HDF5:
        return _in_another_process(partial(load_hdf5, is_matlab=is_matlab), path, "HDF5")
    if is_matlab or (path.suffix.lower() == ".mat" and b"\0" in head[:4]):  # version 4 has no signature
        return _in_another_process(load_matlab, path, "MATLAB")
    if head.startswith(signatures.NUMPY):
        return _loaded(load_npy, path, "NumPy")
    if head.startswith(signatures.ZIP):
        return _open_zip(path)
    return {"": Text(path)}


def _open_zip(path: Path) -> dict[str, Text] | Contents:
    try:
        with zipfile.ZipFile(path) as archive:
            sizes = {member.filename: member.file_size for member in archive.infolist()}
    except Exception:
        raise InputError(
            f"{path} begins as a spreadsheet or a zip archive, but is cut off or damaged. Copy it again."
        ) from None
    is_workbook = "xl/workbook.xml" in sizes
    if not (is_workbook or all(name.endswith(".npy") for name in sizes)):
        if "content.xml" in sizes or "xl/workbook.bin" in sizes:
            raise InputError(
                f"{path} is a spreadsheet of a kind that is not read. Save it as .xlsx or as CSV."
            )
        raise InputError(f"{path} is a zip archive. Unpack it, and name what it holds.")
    limit = _limits.SPREADSHEET_BYTES if is_workbook else _limits.TABLE_BYTES
    if sum(sizes.values()) > limit:
        raise InputError(
            f"{path} unpacks to {sum(sizes.values()) / 1e6:,.0f} MB, and the limit for such a file is "
            f"{limit / 1e6:,.0f} MB. Save only the scan{', or save it as CSV' if is_workbook else ''}."
        )
    return _read_sheets(path) if is_workbook else _loaded(load_npz, path, "NumPy")


def _loaded(load: Callable[[Path], Contents], path: Path, kind: str) -> Contents:
    try:
        return load(path)
    except InputError:
        raise
    except Exception:  # these libraries raise all kinds on a damaged file
        raise _damaged(path, kind) from None


def _in_another_process(load: Callable[[Path], Contents], path: Path, kind: str) -> Contents:
    """Read the file in a child process, since a damaged one can crash or hang the compiled reader."""
    import loky

    executor = loky.ProcessPoolExecutor(1, env={"PYTHONFAULTHANDLER": ""})
    try:
        contents: Contents = executor.submit(_loaded, load, path, kind).result(_SECONDS_TO_LOAD)
    except (BrokenExecutor, TimeoutError):
        raise _damaged(path, kind) from None
    finally:
        executor.shutdown(kill_workers=True)
    return contents


def _damaged(path: Path, kind: str) -> InputError:
    return InputError(
        f"{path} is damaged or cut off: it cannot be read as a {kind} file. Copy or save it again."
    )


def _read_sheets(path: Path) -> dict[str, Text]:
    """Each sheet of an .xlsx workbook that is not empty, by name, as tab-separated text.

    A formula gives the value that it had when the file was saved.
    """
    import openpyxl

    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheets = {sheet.title: _as_text(path, sheet) for sheet in workbook.worksheets}
    except InputError:
        raise
    except Exception:  # openpyxl raises all kinds on a damaged file
        raise InputError(f"{path} is a damaged spreadsheet. Copy it again, or save it as CSV.") from None
    return {name: Text(path, text) for name, text in sheets.items() if text.strip()} or {"": Text(path, "")}


def _as_text(path: Path, sheet: Any) -> str:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut the sheet short
    lines, characters = [], 0
    for row in sheet.iter_rows(values_only=True):
        cells = ("" if value is None else " ".join(str(value).split()) for value in row)
        lines.append("\t".join(cells).rstrip("\t") + "\n")
        characters += len(row) + len(lines[-1])
        if characters > _limits.SPREADSHEET_BYTES:
            raise InputError(f"{path} has a sheet that is too large to read. Save the table alone, as CSV.")
    return "".join(lines)
