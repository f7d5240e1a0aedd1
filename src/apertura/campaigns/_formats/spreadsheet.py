"""The sheets of an .xlsx workbook as tab-separated text, so that they are read like any other table."""

import warnings
from pathlib import Path
from typing import Any

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError


def read_sheets(path: Path) -> dict[str, str]:
    """Each sheet that is not empty, by name. A formula gives the value that it had when the file was saved."""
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
    return {name: text for name, text in sheets.items() if text.strip()}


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
