"""The store's arrays against the zarr library, in both directions."""

import json

import numpy as np
import pytest
import zarr
from zarr.codecs import Crc32cCodec, ZstdCodec

from apertura.campaigns import StoreError
from apertura.campaigns._core.result import Array
from apertura.campaigns._store import arrays
from apertura.campaigns._store.groups import Group, write_attributes, write_group

TYPES = ["float32", "float64", ">f8", "complex64", "complex128", "int64", "uint8", "bool"]


def sample(dtype, shape):
    numbers = np.random.default_rng(0).integers(0, 3, shape[::-1]).T  # not contiguous
    return (numbers * (1 - 2j if np.dtype(dtype).kind == "c" else 1)).astype(dtype)


@pytest.mark.parametrize("shape", [(1,), (131,), (7, 3, 5)])
@pytest.mark.parametrize("dtype", TYPES)
def test_zarr_reads_what_is_written(tmp_path, monkeypatch, dtype, shape):
    monkeypatch.setattr(arrays, "_CHUNK_BYTES", 64)
    values, names = sample(dtype, shape), ("a", "b", "c")[: len(shape)]
    write_group(tmp_path / "g", {"v": Array(values, names, "m")}, {})
    opened = zarr.open_array(tmp_path / "g/v", mode="r")
    assert np.array_equal(opened[...], values)
    assert (opened.metadata.dimension_names, opened.attrs["units"]) == (names, "m")


@pytest.mark.parametrize("codec", [Crc32cCodec(), ZstdCodec()], ids=["as stored", "compressed since"])
@pytest.mark.parametrize("dtype", ["float64", "complex128", "int64", "bool"])
def test_what_zarr_wrote_is_read(tmp_path, dtype, codec):
    values = sample(dtype, (7, 3, 5))
    write_attributes(tmp_path, {})
    zarr.create_array(tmp_path / "v", data=values, chunks=(3, 3, 5), compressors=[codec])
    group = Group(tmp_path, "")
    assert np.array_equal(group.read("v"), values)
    last = group.read("v", -1)
    assert np.array_equal(last, values[-1])
    assert last.flags.writeable


def test_one_changed_bit_is_noticed(tmp_path):
    write_group(tmp_path, {"v": Array(np.arange(9.0), ("a",), "m")}, {})
    content = bytearray((tmp_path / "v/c/0").read_bytes())
    content[17] ^= 1
    (tmp_path / "v/c/0").write_bytes(content)
    with pytest.raises(StoreError, match=r"v.c.0 is missing, unreadable or damaged"):
        Group(tmp_path, "").read("v")


@pytest.mark.parametrize("change", [{"shape": [3, 2]}, {"shape": []}, {"data_type": "x"}, {"chunk_grid": 1}])
def test_a_damaged_description_is_named(tmp_path, change):
    write_group(tmp_path, {"v": Array(np.ones((3, 3)), ("a", "b"), "m")}, {})
    file = tmp_path / "v/zarr.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | change))
    with pytest.raises(StoreError, match=r"v.zarr.json is missing, unreadable or damaged"):
        Group(tmp_path, "").read("v")
