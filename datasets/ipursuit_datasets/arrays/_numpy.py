"""Read .npy and .npz files. Nothing is ever unpickled."""

import math
import zipfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._stored import Arrays, Stored, from_sparse, in_memory, unreadable
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._files import is_ignored

_PICKLED = "pickled Python objects, which could run code; save numbers, or text with .astype(str)"


def read_npy(path: Path) -> Arrays:
    """Return the array in `path` as a read-only memory map."""
    with path.open("rb") as file:
        _, dtype = _read_header(file, "the array", path.stat().st_size)
    if dtype.hasobject:
        raise DataError(f"it holds {_PICKLED}.")
    values = np.load(path, mmap_mode="r", allow_pickle=False)
    if dtype.names:
        return {n: replace(in_memory(repr(n), values[n]), field=n) for n in dtype.names}
    return {"array": in_memory("the array", values)}


def read_npz(path: Path) -> Arrays:
    """Return the arrays in `path`, or the sparse matrix that SciPy saved there."""
    budget, arrays = _limits.ArrayBudget(), {}

    def read(member: str, title: str, shape: tuple[int, ...], item_bytes: int) -> NDArray[Any]:
        budget.spend(title, shape, item_bytes)
        with zipfile.ZipFile(path) as archive, archive.open(member) as file:
            return np.lib.format.read_array(file, allow_pickle=False)

    with zipfile.ZipFile(path) as archive:
        for info in archive.infolist():
            name = info.filename.removesuffix(".npy")
            if name == info.filename or any(map(is_ignored, info.filename.split("/"))):
                continue
            with archive.open(info) as file:
                shape, dtype = _read_header(file, repr(name), info.file_size)
            reader = partial(read, info.filename, repr(name), shape, dtype.itemsize)
            stored = Stored(repr(name), shape, dtype.kind, reader)
            arrays[name] = unreadable(repr(name), _PICKLED) if dtype.hasobject else stored
        if {"format", "shape", "data"} <= arrays.keys():
            from scipy.sparse import load_npz

            budget.spend("its parts", [sum(info.file_size for info in archive.infolist())], 1)
            return {"array": from_sparse("the sparse matrix", load_npz(path), budget)}
    return arrays


def _read_header(file: IO[bytes], title: str, n_bytes: int) -> tuple[tuple[int, ...], Any]:
    """Return the shape and dtype of a .npy stream of `n_bytes`, if it is whole."""
    npy = np.lib.format
    read = (
        npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    )
    shape, _, dtype = read(file)
    if not dtype.hasobject:
        _limits.check_whole(title, shape, math.prod(shape) * dtype.itemsize, n_bytes - file.tell())
    return shape, dtype
