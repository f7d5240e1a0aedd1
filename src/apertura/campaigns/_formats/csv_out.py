"""Writing a sheet of numbers as CSV."""

import re
from pathlib import Path

import numpy as np

from apertura.campaigns._core.progress import Progress, tracked
from apertura.campaigns._core.views import CsvTable, printable

_ROWS_AT_ONCE = 50_000
# A spreadsheet splits a comment at these marks and would run what follows as a formula. A signed number, as in
# ", -0.25 mm.", is left as it is, since nothing in it can call a function or name a cell.
_FORMULA = re.compile(r'([,;\t][ "]*)(?![-+][0-9.]+(?: [A-Za-z .]*)?(?:[,;\t]|$))([=+@-])')


def write_csv(path: Path, sheet: CsvTable, comments: list[str], progress: Progress) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        if sheet.comments is not None:
            for comment in [*comments, *sheet.comments]:
                file.write("# " + _FORMULA.sub(r"\1'\2", printable(comment)) + "\n")
        file.write(",".join(sheet.columns) + "\n")
        numeric = sheet.columns[: -1 if sheet.labels else None]
        row_format = ",".join("%.15g" if name.endswith("_hz") else "%.10g" for name in numeric) + "\n"
        for block in tracked(range(sheet.blocks), "Writing CSV", progress):
            rows = np.column_stack([np.ravel(c) for c in np.broadcast_arrays(*sheet.block(block))]) + 0.0
            for start in range(0, len(rows), _ROWS_AT_ONCE):
                part = rows[start : start + _ROWS_AT_ONCE]
                text = (row_format * len(part) % tuple(part.ravel().tolist())).replace("nan", "")
                if sheet.labels:
                    lines = zip(text.splitlines(), sheet.labels[start:], strict=False)
                    text = "".join(f"{numbers},{_text_cell(label)}\n" for numbers, label in lines)
                file.write(text)


def _text_cell(text: str) -> str:
    guard = "'" if text[:1] in "=+-@" else ""  # or a spreadsheet would take it for a formula
    return '"' + guard + printable(text).replace('"', '""') + '"'
