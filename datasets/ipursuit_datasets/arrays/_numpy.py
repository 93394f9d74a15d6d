"""Read .npy and .npz files. Nothing is ever unpickled."""

import math
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._selection import Arrays
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._files import is_ignored
from ipursuit_datasets.sources._limits import describe_shape


def read_npy(path: Path) -> Arrays:
    """Return the array in `path` as a read-only memory map."""
    with path.open("rb") as file:
        _check_header(file, "the array", path.stat().st_size)
    return {"array": np.load(path, mmap_mode="r", allow_pickle=False)}


def read_npz(path: Path) -> Arrays:
    """Return the arrays in `path`, or the sparse matrix that SciPy saved there."""
    budget = _limits.ArrayBudget()
    with zipfile.ZipFile(path) as archive:
        members = {
            info.filename.removesuffix(".npy"): info
            for info in archive.infolist()
            if info.filename.endswith(".npy") and not any(map(is_ignored, info.filename.split("/")))
        }
        for name, info in members.items():
            with archive.open(info) as file:
                budget.spend(name, *_check_header(file, repr(name), info.file_size))
        arrays = {}
        for name, info in members.items():
            with archive.open(info) as file:
                arrays[name] = np.lib.format.read_array(file, allow_pickle=False)
    if {"format", "shape", "data"} <= arrays.keys():
        from scipy.sparse import load_npz

        budget.spend("the sparse matrix", arrays["shape"].tolist(), arrays["data"].itemsize)
        return {"array": as_dense(load_npz(path))}
    return arrays


def as_dense(matrix: Any) -> NDArray[Any]:
    """Convert a sparse matrix from a file, in which an index out of range would crash SciPy."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return np.asarray(matrix.toarray())


def _check_header(file: IO[bytes], what: str, n_bytes: int) -> tuple[tuple[int, ...], int]:
    """Return the shape and item size of a .npy stream of `n_bytes`, if it can be read."""
    formats = np.lib.format
    old = formats.read_magic(file) == (1, 0)
    shape, _, dtype = (formats.read_array_header_1_0 if old else formats.read_array_header_2_0)(
        file
    )
    if dtype.hasobject:
        raise DataError(
            f"{what} holds pickled Python objects, which could run code. "
            "Save numbers, or text converted with .astype(str)."
        )
    promised, held = math.prod(shape) * dtype.itemsize, n_bytes - file.tell()
    if promised > held:
        raise DataError(
            f"it is cut off: {what} is {describe_shape(shape)}, which takes {promised:,} bytes, "
            f"and only {held:,} follow."
        )
    return shape, dtype.itemsize
