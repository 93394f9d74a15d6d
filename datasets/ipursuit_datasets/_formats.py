"""Recognise a file's format, and choose its reader."""

from pathlib import Path

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._matlab import read_matlab
from ipursuit_datasets.arrays._numpy import read_npy, read_npz
from ipursuit_datasets.arrays._selection import Arrays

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
    """Return the arrays in `path` by name."""
    return {"npy": read_npy, "npz": read_npz}.get(array_format(path) or "", read_matlab)(path)
