"""The manifest's tables that any kind may have for its patterns."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from pydantic import Field, ValidationError

from apertura.campaigns._errors import InputError
from apertura.campaigns._manifest.common import AsList, Count, FileNames, Number, Positive, Section


class ComparisonKeys(Section):
    against: Annotated[FileNames, Field(min_length=1)]
    frequency_ghz: Positive | None = None
    cut_deg: Annotated[tuple[Number, ...], AsList, Field(max_length=8)] = ()
    set: Count | None = None
    align_peaks: bool = False
    _as_flags: bool = False

    def named(self, key: str) -> str:
        """As the user gave it."""
        if self._as_flags:
            return "B" if key == "against" else "--" + key.replace("_", "-")
        return f"analysis.comparison.{key}"


def keys_from_flags(
    paths: Sequence[Path],
    frequency_ghz: float | None,
    cut_deg: Sequence[float],
    set_number: int | None,
    align_peaks: bool,
) -> ComparisonKeys:
    for path in paths:
        if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on an overlong name)
            raise InputError(f"There is no {path}. Name a campaign's folder or a pattern file.")
    given = {
        "frequency_ghz": frequency_ghz,
        "cut_deg": list(cut_deg),
        "set": set_number,
        "align_peaks": align_peaks,
    }
    try:
        keys = ComparisonKeys.model_validate({"against": [str(path.absolute()) for path in paths], **given})
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(
            f"--{str(problem['loc'][0]).replace('_', '-')}: {problem['msg']}. Correct it."
        ) from None
    keys._as_flags = True
    return keys
