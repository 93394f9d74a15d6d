"""Read .npy, .npz and .mat files, and find the data and the labels among their arrays.

Nothing is ever unpickled.
"""

import math
import zipfile
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets import _limits
from ipursuit_datasets._files import is_ignored
from ipursuit_datasets._limits import describe_shape
from ipursuit_datasets._types import DataError

Arrays = dict[str, NDArray[Any]]

LABEL_NAMES = (
    *("truth", "gnd", "label", "labels", "gtlabel", "gt", "groundtruth"),
    *("class", "classes", "target", "targets"),
)
MATRIX_NAMES = ("fea", "features", "x", "data", "images", "faces", "embeddings", "points")
_NPY_MAGIC = b"\x93NUMPY"


def array_format(path: Path) -> str | None:
    """Return "npy", "npz" or "mat", from the file's first bytes or else its name."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(128)
    suffix = path.suffix.lower()
    if head.startswith(_NPY_MAGIC):
        return "npy"
    if head.startswith(b"PK\x03\x04") and (suffix in (".npy", ".npz") or b".npy" in head):
        return "npz"
    if head.startswith(b"MATLAB") and head[126:] in (b"IM", b"MI"):
        return "mat"
    if suffix in (".pkl", ".pickle") or (suffix in (".npy", ".npz") and head[:1] == b"\x80"):
        raise DataError("it is a pickle, which could run code. Save the array with numpy.save.")
    return suffix[1:] if suffix in (".npy", ".npz", ".mat") else None


def read_arrays(path: Path) -> Arrays:
    """Return the arrays in `path` by name. That of a .npy file is a read-only memory map."""
    kind = array_format(path)
    if kind == "npy":
        with path.open("rb") as file:
            _check_header(file, "the array", path.stat().st_size)
        return {"array": np.load(path, mmap_mode="r", allow_pickle=False)}
    if kind == "npz":
        return _read_npz(path)
    from ipursuit_datasets._matlab import read_matlab

    return read_matlab(path)


def _read_npz(path: Path) -> Arrays:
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


def find_named(arrays: Arrays, names: Sequence[str]) -> str | None:
    """Return the key that matches the earliest of `names`, in any case and in any struct."""
    keys = {key.rpartition(".")[2].lower().replace("_", ""): key for key in reversed(arrays)}
    return next((keys[name] for name in names if name in keys), None)


def find_data(
    arrays: Arrays, names: Sequence[str], fits: Callable[[NDArray[Any]], bool], wanted: str
) -> str:
    """Return the key of the real array that `fits`; of several, the one with a usual name."""
    found = {
        key: array
        for key, array in arrays.items()
        if array.dtype.kind in "buif" and array.size and fits(array)
    }
    key = next(iter(found)) if len(found) == 1 else find_named(found, names)
    if key is not None:
        return key
    if found:
        raise DataError(
            f"it holds several arrays that could be the data: {describe(found)}. "
            f"Name the right one {names[0]!r}."
        )
    raise DataError(f"expected {wanted}, but it holds {describe(arrays)}.")


def find_labels(arrays: Arrays, data_key: str, lengths: Collection[int]) -> str | None:
    """Return the key of the true labels, whose number must be among `lengths`."""
    vectors = {key: array for key, array in arrays.items() if key != data_key and is_vector(array)}
    if key := find_named(vectors, LABEL_NAMES):
        if vectors[key].size not in lengths:
            raise DataError(
                f"{key!r} has {vectors[key].size:,} labels, which does not match "
                f"{data_key!r} ({describe_shape(arrays[data_key].shape)})."
            )
        return key
    # Names this short may mean anything, so they count only for whole numbers or text.
    fitting = {
        key: vector
        for key, vector in vectors.items()
        if vector.size in lengths and (vector.dtype.kind != "f" or _is_whole(vector))
    }
    return find_named(fitting, ("s", "y", "arr1"))


def is_vector(array: NDArray[Any]) -> bool:
    """Tell whether `array` is one row or one column of numbers or text."""
    return array.dtype.kind in "buifSU" and array.ndim > 0 and array.size == max(array.shape)


def as_labels(vector: NDArray[Any]) -> NDArray[np.str_]:
    """Write labels as text, whole numbers without a decimal point."""
    vector = np.asarray(vector).ravel()
    if vector.dtype.kind == "S":
        vector = np.strings.decode(vector, "utf-8", "replace")
    elif vector.dtype.kind == "f":
        if (missing := np.flatnonzero(~np.isfinite(vector))).size:
            raise DataError(f"the label of item {missing[0]} is {vector[missing[0]]}.")
        if _is_whole(vector):
            vector = vector.astype(np.int64)
    return np.array([str(label).strip() for label in vector.tolist()])


def _is_whole(vector: NDArray[Any]) -> bool:
    return bool(np.all((vector == np.round(vector)) & (np.abs(vector) < 2**53)))


def describe(arrays: Arrays) -> str:
    """List arrays for an error message."""
    listed = [f"{key!r} ({describe_shape(a.shape)}, {a.dtype.name})" for key, a in arrays.items()]
    return ", ".join(listed[:10]) + (", …" if len(listed) > 10 else "") or "no arrays"
