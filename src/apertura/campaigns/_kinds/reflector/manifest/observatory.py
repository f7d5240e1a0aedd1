"""The keys of [import] that only observatories' files take."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, model_validator

from apertura.campaigns._formats.observatory import is_fits, is_observatory_file, is_zarr
from apertura.campaigns._manifest.common import AnyCase, ImportSection, Numeric

_Number = Annotated[int, Numeric, Field(ge=0)]
_STORE = (is_zarr, "astrohack's .holog.zarr")
_TAKEN_BY = {
    "antenna": _STORE,
    "spectral_window": _STORE,
    "map": _STORE,
    "polarization": (is_observatory_file, "a FITS file or astrohack's .holog.zarr"),
    "offsets": (is_fits, "a FITS file"),
}
OBSERVATORY_KEYS = tuple(f"import.{key}" for key in _TAKEN_BY)


class ObservatoryImport(ImportSection):
    antenna: Annotated[str, Field(min_length=1, max_length=100)] | None = None
    spectral_window: _Number | None = None
    map: _Number | None = None
    polarization: Annotated[Literal["i", "rr", "ll", "xx", "yy"] | None, AnyCase] = None
    offsets: Annotated[Literal["dish", "mount", "source", "uv"] | None, AnyCase] = None

    @property
    def has_observatory_file(self) -> bool:
        return any(is_observatory_file(Path(name)) for name in self.files().values())

    @model_validator(mode="after")
    def _keys_suit_the_files(self) -> "ObservatoryImport":
        paths = [Path(name) for name in self.files().values()]
        for key, (takes_it, what) in _TAKEN_BY.items():
            if getattr(self, key) is not None and not any(map(takes_it, paths)):
                raise ValueError(f"has {key}, which is only for {what}. Remove it")
        if self.grid and all(map(is_observatory_file, paths)):
            raise ValueError("has a grid, but the file has its own coordinates. Remove it")
        return self
