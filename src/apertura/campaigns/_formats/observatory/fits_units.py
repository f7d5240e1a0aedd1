"""Opening a FITS file as plain headers and arrays, after checking that it is whole."""

import math
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from apertura.campaigns._core import limits as _limits
from apertura.campaigns._core.errors import InputError
from apertura.campaigns._formats.observatory.beam_file import damaged
from apertura.campaigns._formats.signatures import other_format
from apertura.campaigns._formats.text import check_file, refusing_unreadable

_BLOCK = 2880
_MOST_AXES = 9
_MOST_COLUMNS = 999
_LARGEST = 1e30


@dataclass(frozen=True)
class Unit:
    """A header and its data: an image with its first axis last, or a table's numeric columns by upper-case name."""

    path: Path
    name: str
    header: dict[str, Any]
    image: NDArray[Any] | None
    columns: dict[str, NDArray[Any]]

    def text(self, key: str) -> str:
        value = self.header.get(key)
        return value.strip() if isinstance(value, str) else ""

    def number(self, key: str) -> float | None:
        value = self.header.get(key)
        if value is None:
            return None
        if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < _LARGEST:
            raise InputError(
                f"{self.path}: {key} in the header of {self.name} is not a usable number. Correct it."
            )
        return float(value)


def read_units(path: Path) -> list[Unit]:
    from astropy.io import fits  # slow to import

    with refusing_unreadable(path):
        check_file(path, _limits.FITS_BYTES)
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about cards that bend the standard, and are not read
            head = file.read(512)
            if not head.startswith(b"SIMPLE  = "):
                what = (
                    other_format(head)
                    or "not a FITS file, despite its name. Check that it is the right file."
                )
                raise InputError(f"{path} is {what}")
            try:
                _check_whole(path, file)
                file.seek(0)
                with fits.open(file, memmap=False, disable_image_compression=True) as units:
                    return [_plain(path, index, unit) for index, unit in enumerate(units)]
            except InputError:
                raise
            except Exception:  # astropy raises all kinds on a damaged file
                raise damaged(path, "it cannot be read as a FITS file") from None


def _check_whole(path: Path, file: BinaryIO) -> None:
    """Walk the headers. astropy would believe any size that they state, and pass over a last unit that is cut off."""
    from astropy.io import fits

    size, start = path.stat().st_size, 0
    for _ in range(_limits.FITS_UNITS + 2):  # the primary unit, the extensions, and the end
        file.seek(start)
        if not file.read(_BLOCK).strip(b"\0 "):
            return
        file.seek(start)
        header = fits.Header.fromfile(file)
        if not (0 <= header["NAXIS"] <= _MOST_AXES and 0 <= header.get("TFIELDS", 0) <= _MOST_COLUMNS):
            raise damaged(path, "a header states an impossible size")
        shape = [int(header[f"NAXIS{axis + 1}"]) for axis in range(header["NAXIS"])] or [0]
        groups, heap = int(header.get("GCOUNT", 1)), int(header.get("PCOUNT", 0))
        stated = abs(header["BITPIX"]) // 8 * groups * (math.prod(shape) + heap)
        start = file.tell() + -(-stated // _BLOCK) * _BLOCK
        if min(*shape, groups, heap) < 0 or start > size:
            raise damaged(path, "it ends before the data that its headers announce")
    raise InputError(
        f"{path} has more than {_limits.FITS_UNITS} extensions, the limit. Save the beam map alone."
    )


def _plain(path: Path, index: int, unit: Any) -> Unit:
    from astropy.io import fits

    header = {}
    for card in unit.header.cards:
        try:
            header[card.keyword] = card.value
        except fits.VerifyError:
            header[card.keyword] = "?"  # refused only if it is needed as a number
    name = str(header.get("EXTNAME") or "").strip()[:40] or f"HDU {index}"
    if header.get("ZIMAGE"):
        raise InputError(f"{path} holds a compressed image. Unpack it with funpack.")
    if unit.verify_datasum() == 0:
        raise damaged(path, f"the data of {name} do not match their checksum")
    if isinstance(unit, fits.BinTableHDU | fits.TableHDU):
        columns = {column.upper(): np.asarray(unit.data[column]) for column in unit.columns.names}
        return Unit(path, name, header, None, {key: c for key, c in columns.items() if c.dtype.kind in "fiu"})
    return Unit(path, name, header, unit.data if unit.is_image else None, {})
