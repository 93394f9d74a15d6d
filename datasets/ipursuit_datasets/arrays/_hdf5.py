"""Read the arrays of an HDF5 file, plain or as MATLAB v7.3 writes it.

An array inside a group or a struct is named "group.array".
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._matlab_objects import from_categories, read_object
from ipursuit_datasets.arrays._stored import (
    Arrays,
    Stored,
    as_dense,
    from_cells,
    single_values,
    unreadable,
)
from ipursuit_datasets.sources import _limits

_MAX_NESTING = 6


def read_hdf5(path: Path) -> Arrays:
    """Return the arrays in `path`. Those of a .mat file have their axes as MATLAB shows them."""
    import h5py

    with h5py.File(path, "r") as root:
        return dict(_Reader(path).walk(root, "", 0))


def read_values(node: Any, title: str, budget: _limits.ArrayBudget) -> NDArray[Any]:
    """Return the values of a data set, within the limits and from no other file."""
    import h5py

    if node.external or node.is_virtual:
        raise DataError(f"the values of {title} are kept in another file.")
    shape = node.shape[::-1] if "MATLAB_class" in node.attrs else node.shape
    budget.spend(title, shape, node.dtype.itemsize)
    _limits.check_promise(title, node.size * node.dtype.itemsize, node.file.id.get_filesize())
    if h5py.check_string_dtype(node.dtype):
        return np.asarray(node.asstr("utf-8", "replace")[()], dtype=str)
    return np.asarray(node[()])


def children(group: Any) -> Iterator[tuple[str, Any]]:
    """Yield what a group holds itself. A link could lead to another file than the one given."""
    import h5py

    for key in group:
        if not key.startswith("#") and isinstance(group.get(key, getlink=True), h5py.HardLink):
            yield key, group[key]


def text_attribute(node: Any, name: str) -> str:
    """Return an attribute as text, or "" if there is none."""
    value = node.attrs.get(name, "")
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


class _Reader:
    """Describes the nodes of an open file. Their values are read later, by opening it again."""

    def __init__(self, path: Path) -> None:
        self._path, self._budget = path, _limits.ArrayBudget()
        self._visited: set[Any] = set()

    def walk(self, group: Any, prefix: str, depth: int) -> Iterator[tuple[str, Stored]]:
        self._visited.add(group.id)
        for key, node in children(group):
            name = prefix + key
            if hasattr(node, "shape") and node.dtype.names not in (None, ("real", "imag")):
                yield from self._record_fields(node, name)
            elif hasattr(node, "shape") or "MATLAB_sparse" in node.attrs or _is_categorical(node):
                yield name, self._describe(node, name, depth)
            elif depth < _MAX_NESTING and hasattr(node, "keys") and node.id not in self._visited:
                yield from self.walk(node, f"{name}.", depth + 1)

    def _record_fields(self, node: Any, name: str) -> Iterator[tuple[str, Stored]]:
        for field in node.dtype.names:
            title, dtype = repr(f"{name}.{field}"), node.dtype[field]
            read = self._later(node, lambda n, t=title, f=field: read_values(n, t, self._budget)[f])
            shape = node.shape + dtype.shape
            yield f"{name}.{field}", Stored(title, shape, dtype.base.kind, read, field=field)

    def _describe(self, node: Any, name: str, depth: int) -> Stored:
        import h5py

        title, kind = repr(name), text_attribute(node, "MATLAB_class")
        if "MATLAB_sparse" in node.attrs:
            shape = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
            return Stored(title, shape, "f", self._later(node, partial(self._sparse, title, shape)))
        if _is_categorical(node):
            fields = dict(self.walk(node, "", depth + 1))
            return from_categories(title, fields["codes"].values, fields["categoryNames"].values)
        if depth > _MAX_NESTING or getattr(node, "shape", None) is None:
            return unreadable(title, "no array")
        if node.attrs.get("MATLAB_empty"):
            return Stored(title, (0,), "f", lambda: np.empty(0))
        if "MATLAB_object_decode" in node.attrs or kind in ("categorical", "string"):
            handle = read_values(node, title, self._budget).ravel()
            return read_object(title, kind, handle, partial(self._object_part, node.file))
        if h5py.check_ref_dtype(node.dtype):
            return self._cells(node, name, depth)
        if kind == "char":
            return Stored(
                title, node.shape[-1:], "U", self._later(node, partial(self._text, title))
            )
        # MATLAB stores by columns, so HDF5 shows its axes in reverse.
        axes = range(node.ndim)[:: -1 if kind or self._path.suffix.lower() == ".mat" else 1]
        read = self._later(node, lambda n: read_values(n, title, self._budget).transpose(axes))
        dtype_kind = "U" if h5py.check_string_dtype(node.dtype) else node.dtype.kind
        return Stored(title, tuple(node.shape[axis] for axis in axes), dtype_kind, read)

    def _cells(self, node: Any, name: str, depth: int) -> Stored:
        def cells(node: Any) -> Iterator[Stored]:
            for number, link in enumerate(read_values(node, repr(name), self._budget).flat, 1):
                yield self._describe(node.file[link], f"{name}{{{number}}}", depth + 2)

        first = next(cells(node), None)
        if first and first.is_vector and first.size <= 1:  # Thousands of cells are slow to visit.
            read = self._later(node, lambda node: single_values(cells(node)))
            return Stored(repr(name), (node.size,), first.kind, read)
        return from_cells(repr(name), list(cells(node)))

    def _later(self, node: Any, read: Any) -> Any:
        link = node.ref

        def reopen() -> Any:
            import h5py

            with h5py.File(self._path, "r") as root:
                return read(root[link])

        return reopen

    def _object_part(self, root: Any, index: int) -> NDArray[Any]:
        links = read_values(root["#subsystem#/MCOS"], "its objects", self._budget)
        return self._describe(root[links.flat[index]], "its objects", _MAX_NESTING - 2).values

    def _text(self, title: str, node: Any) -> NDArray[Any]:
        codes = np.atleast_2d(read_values(node, title, self._budget).T).astype("<u2")
        return np.array([line.tobytes().decode("utf-16-le", "replace") for line in codes])

    def _sparse(self, title: str, shape: tuple[int, int], node: Any) -> NDArray[Any]:
        from scipy import sparse

        self._budget.spend(title, shape, 8)
        if "data" not in node:
            return np.zeros(shape)
        parts = tuple(read_values(node[part], title, self._budget) for part in ("data", "ir", "jc"))
        return as_dense(sparse.csc_array(parts, shape=shape))


def _is_categorical(node: Any) -> bool:
    """Tell whether a group holds the fields of a categorical, as MATLAB's struct() gives them."""
    return hasattr(node, "keys") and {"codes", "categoryNames"} <= node.keys()
