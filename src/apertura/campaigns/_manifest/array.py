"""[antenna.array]: where an array's elements lie, and how they are meant to be driven."""

from typing import Annotated

from pydantic import Field, model_validator

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._manifest.common import (
    AnyCase,
    Count,
    FileName,
    Manifest,
    Number,
    Numeric,
    Positive,
    Section,
)
from apertura.engine.models._excitation import Taper

_GRID = ("columns", "rows", "pitch_x_mm", "pitch_y_mm")


class ElementArray(Section):
    """The elements lie on a grid, or where `file` says."""

    columns: Count | None = None
    rows: Count | None = None
    pitch_x_mm: Positive | None = None
    pitch_y_mm: Positive | None = None
    file: FileName | None = None
    element_cos_power: Annotated[float, Numeric, Field(ge=0, le=100)] = 1.0
    element_file: FileName | None = None
    taper: Annotated[Taper, AnyCase] = "uniform"
    sidelobe_db: Annotated[float, Numeric, Field(ge=-80, le=-14)] = -30.0
    steer_deg: tuple[Annotated[float, Numeric, Field(gt=-90, lt=90)], Number] = (0.0, 0.0)
    design_ghz: Positive | None = None
    phase_bits: Annotated[int, Numeric, Field(ge=1, le=16)] | None = None

    @property
    def is_grid(self) -> bool:
        return self.columns is not None

    @model_validator(mode="after")
    def _places_its_elements(self) -> "ElementArray":
        missing = [key for key in _GRID if getattr(self, key) is None]
        if missing and (len(missing) < len(_GRID) or not self.file):
            raise ValueError(f"has no {missing[0]}. Give {', '.join(_GRID)}, or a file of positions alone")
        if (self.columns or 0) * (self.rows or 0) > _limits.ARRAY_ELEMENTS:
            raise ValueError(
                f"has more than {_limits.ARRAY_ELEMENTS:,} elements, the limit. Check columns and rows"
            )
        if self.taper != "uniform" and not self.is_grid:
            raise ValueError("has a taper but no grid. Give the amplitudes in its file")
        if "sidelobe_db" in self.model_fields_set and self.taper not in ("chebyshev", "taylor"):
            raise ValueError(
                f'has sidelobe_db, which taper "{self.taper}" has no use for. Remove it, or change taper'
            )
        if self.element_file and "element_cos_power" in self.model_fields_set:
            raise ValueError("has both element_file and element_cos_power. Keep one")
        return self


def require_array(array: ElementArray | None, needed_by: str) -> None:
    """For a manifest's validator: refuse a manifest with no [antenna.array]."""
    if not array:
        raise ValueError(f"antenna.array is missing, and {needed_by} needs it. Add it")


def array_keys(manifest: Manifest) -> ElementArray:
    """Return the table [antenna.array] of a manifest that has it."""
    keys = dict(manifest)["antenna"].array
    assert isinstance(keys, ElementArray)
    return keys
