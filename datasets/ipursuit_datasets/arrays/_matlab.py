"""Read the arrays of a MATLAB file, v4 to v7.3. A field of a struct is named "Data.field"."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._matlab_elements import check_elements
from ipursuit_datasets.arrays._numpy import as_dense
from ipursuit_datasets.sources import _limits

_Variables = Iterator[tuple[str, NDArray[Any]]]
_HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
_ITEM_BYTES = {"logical": 1, "uint8": 1, "int8": 1, "uint16": 2, "int16": 2, "single": 4}
_MAX_NESTING = 3


def read_matlab(path: Path) -> dict[str, NDArray[Any]]:
    """Return the numeric and text arrays in `path`, with their axes as MATLAB shows them."""
    with path.open("rb") as file:
        head = file.read(520)
    if _HDF5_MAGIC in (head[:8], head[512:]):
        import h5py

        with h5py.File(path, "r") as root:
            return dict(_hdf5_variables(root, "", _limits.ArrayBudget()))
    if head.startswith(b"# Created by Octave"):
        raise DataError("it is in Octave's text format. Save it with: save -v7 FILE.")
    return dict(_v5_variables(path))


def _v5_variables(path: Path) -> _Variables:
    from scipy import io

    budget = _limits.ArrayBudget()
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        for name, shape, kind in io.whosmat(file):
            budget.spend(name, shape, _ITEM_BYTES.get(kind, 8))
            if kind != "sparse":
                _limits.check_promise(name, math.prod(shape), path.stat().st_size)
        file.seek(0)
        check_elements(file, path.stat().st_size)
        contents = io.loadmat(file)
    for name, value in contents.items():
        if not name.startswith("__"):
            yield from _v5_fields(name, value, budget)


def _v5_fields(name: str, value: Any, budget: _limits.ArrayBudget) -> _Variables:
    if hasattr(value, "toarray"):
        if "." in name:  # Only the outermost variables were counted before.
            budget.spend(name, value.shape, 8)
        yield name, as_dense(value)
    elif not isinstance(value, np.ndarray):
        return
    elif value.dtype.names:
        for field in value.dtype.names if value.size == 1 else ():
            yield from _v5_fields(f"{name}.{field}", value[field].item(), budget)
    elif value.dtype != object:
        yield name, value
    elif all(isinstance(cell, np.ndarray) and cell.shape == (1,) for cell in value.flat):
        yield name, np.array([str(cell[0]) for cell in value.flat])


def _hdf5_variables(group: Any, prefix: str, budget: _limits.ArrayBudget) -> _Variables:
    import h5py

    for key in group:
        # Links and external storage would read other files than the one that was given.
        if key.startswith("#") or not isinstance(group.get(key, getlink=True), h5py.HardLink):
            continue
        node, name = group[key], prefix + key
        if "MATLAB_sparse" in node.attrs:
            yield name, _hdf5_sparse(node, name, budget)
        elif isinstance(node, h5py.Group):
            if name.count(".") < _MAX_NESTING:
                yield from _hdf5_variables(node, f"{name}.", budget)
        elif not node.attrs.get("MATLAB_empty"):
            yield name, _hdf5_array(node, name, budget)


def _hdf5_array(node: Any, name: str, budget: _limits.ArrayBudget) -> NDArray[Any]:
    kind = node.attrs.get("MATLAB_class", "")
    kind = kind.decode() if isinstance(kind, bytes) else kind
    # MATLAB stores by columns, so HDF5 shows the axes in reverse.
    values = _hdf5_values(node, name, budget).T
    if kind == "char":
        return np.array(["".join(map(chr, row)) for row in np.atleast_2d(values)])
    if kind == "cell":
        cells = [node.file[reference] for reference in values.flat]
        if all(cell.attrs.get("MATLAB_class") in (b"char", "char") for cell in cells):
            return np.array([_hdf5_array(cell, name, budget)[0] for cell in cells])
    return values


def _hdf5_values(node: Any, name: str, budget: _limits.ArrayBudget) -> NDArray[Any]:
    if node.external or node.is_virtual:
        raise DataError(f"the values of {name!r} are kept in another file.")
    budget.spend(name, node.shape, node.dtype.itemsize)
    _limits.check_promise(name, node.size * node.dtype.itemsize, node.file.id.get_filesize())
    return np.asarray(node[()])


def _hdf5_sparse(node: Any, name: str, budget: _limits.ArrayBudget) -> NDArray[Any]:
    from scipy import sparse

    shape = int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
    budget.spend(name, shape, 8)
    if "data" not in node:
        return np.zeros(shape)
    parts = tuple(_hdf5_values(node[part], name, budget) for part in ("data", "ir", "jc"))
    return as_dense(sparse.csc_array(parts, shape=shape))
