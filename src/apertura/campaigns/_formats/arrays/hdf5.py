"""HDF5 files, which include MATLAB's version 7.3 and NetCDF 4, through h5py."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from apertura.campaigns._formats.arrays.contents import Contents, Name

_MATLAB_NUMBERS = re.compile(r"double|single|logical|u?int\d+|struct")
_CST_NAMES = {"E-Field": "E", "Mesh line x": "x", "Mesh line y": "y", "Mesh line z": "z"}


def load_hdf5(path: Path, *, is_matlab: bool) -> Contents:
    import h5py

    contents = Contents(path, is_matlab)
    datasets: list[tuple[Name, Any]] = []

    def visit(address: str, item: Any) -> None:
        name = tuple(_CST_NAMES.get(part, part) for part in address.split("/"))
        if name[0].startswith("#"):
            return  # where MATLAB keeps the insides of cells and objects
        kind = _attribute(item, "MATLAB_class")
        if kind and not _MATLAB_NUMBERS.fullmatch(kind):
            if kind != "char":
                contents.skipped.append(".".join(name))
        elif isinstance(item, h5py.Dataset) and _holds_its_own_data(item):
            contents.make_room(item.shape, item.dtype)
            datasets.append((name, item))
        _add_frequency_attributes(contents, name, item)

    with h5py.File(path, "r", locking=False) as file:
        _add_frequency_attributes(contents, (), file)
        file.visititems(visit)  # which follows no link to another file
        for name, dataset in datasets:
            values = np.asarray(dataset[()])
            # MATLAB saves an array with its dimensions reversed.
            unit = _attribute(dataset, "units") or _attribute(dataset, "unit")
            contents.add(name, values.T if is_matlab else values, unit)
    return contents


def _holds_its_own_data(dataset: Any) -> bool:
    is_empty = dataset.shape is None or "MATLAB_empty" in dataset.attrs
    is_only_a_dimension = _attribute(dataset, "NAME").startswith("This is a netCDF dimension but not")
    return not (is_empty or is_only_a_dimension or dataset.external or dataset.is_virtual)


def _attribute(item: Any, name: str) -> str:
    value = item.attrs.get(name, "")
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value if isinstance(value, str) else ""


def _add_frequency_attributes(contents: Contents, name: Name, item: Any) -> None:
    for key in item.attrs:
        if re.fullmatch(r"freq(uency)?(_[kmg]?hz)?", key.lower()):
            value = np.asarray(item.attrs[key])
            if not any(other[-1] == key and np.array_equal(v, value) for other, v in contents.arrays.items()):
                contents.add((*name, key), value)
