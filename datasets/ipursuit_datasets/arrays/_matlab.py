"""Read the arrays of a MATLAB file, v4 to v7. A field of a struct is named "Data.field"."""

import io
import math
import warnings
from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets.arrays._matlab_elements import (
    HEADER_BYTES,
    OBJECT_CLASS,
    SPARSE_CLASS,
    Variable,
    check_variable,
    list_variables,
)
from ipursuit_datasets.arrays._matlab_objects import read_object
from ipursuit_datasets.arrays._stored import (
    Arrays,
    Stored,
    as_dense,
    from_cells,
    from_sparse,
    in_memory,
    unreadable,
)
from ipursuit_datasets.sources import _limits

_NUMBER_TYPES = dict(enumerate(map(np.dtype, "ddfbBhHiIqQ"), start=SPARSE_CLASS))
# SciPy's name for the variable without a name, in which MATLAB keeps the content of objects.
_NAMELESS = "__function_workspace__"


def read_matlab(path: Path) -> Arrays:
    """Return the arrays in `path`, with their axes as MATLAB shows them."""
    with path.open("rb") as file:
        if file.read(HEADER_BYTES)[-2:] in (b"IM", b"MI"):
            return dict(_Reader(path, list(list_variables(file))).arrays())
        return dict(_version_4(file, path.stat().st_size))


def _version_4(file: IO[bytes], n_bytes: int) -> Iterator[tuple[str, Stored]]:
    """Version 4 has no compression, so all of it takes no more memory than the file's size."""
    from scipy.io import whosmat

    budget = _limits.ArrayBudget()
    for name, shape, kind in whosmat(file):
        if kind != "sparse":
            budget.spend(repr(name), shape, 8)
            _limits.check_promise(repr(name), math.prod(shape), n_bytes)
    for name, value in _load(file, None).items():
        yield from _fields(name, value, budget)


class _Reader:
    """Reads numbers when they are used. Structs and cells must be opened to see what they hold."""

    def __init__(self, path: Path, variables: list[Variable]) -> None:
        self._path, self._variables, self._budget = path, variables, _limits.ArrayBudget()

    def arrays(self) -> Iterator[tuple[str, Stored]]:
        for variable in self._variables:
            name, title = variable.name, repr(variable.name)
            if not name:
                continue
            if dtype := _NUMBER_TYPES.get(variable.class_number):
                read = partial(self._numbers, variable, dtype.itemsize)
                kind = "c" if variable.is_complex else dtype.kind
                yield name, Stored(title, variable.shape, kind, read)
            elif variable.class_number == OBJECT_CLASS:
                handle = np.array(variable.handle)
                yield name, read_object(title, variable.class_name, handle, self._object_part)
            elif self._budget.spent + variable.n_bytes > _limits.MAX_ARRAY_BYTES // 2:
                # Half of the limit is kept for the arrays that lie outside.
                yield name, unreadable(title, "too large to open; save its arrays one by one")
            else:
                yield from _fields(name, self._open(variable), self._budget)

    def _numbers(self, variable: Variable, item_bytes: int) -> NDArray[Any]:
        self._budget.spend(repr(variable.name), variable.shape, item_bytes)
        if variable.class_number == SPARSE_CLASS:
            return as_dense(self._open(variable))
        return self._read(variable)

    def _open(self, variable: Variable) -> Any:
        self._budget.spend(repr(variable.name), [variable.n_bytes], 1)
        return self._read(variable)

    def _read(self, variable: Variable) -> Any:
        name = variable.name or _NAMELESS
        if variable.class_number != SPARSE_CLASS:
            _limits.check_promise(repr(name), math.prod(variable.shape), self._path.stat().st_size)
        with self._path.open("rb") as file:
            check_variable(file, variable)
            return _load(file, name)[name]

    @cached_property
    def _objects(self) -> NDArray[Any]:
        """The nameless variable is the bytes of another .mat file, with a shorter header."""
        packed = self._open(next(variable for variable in self._variables if not variable.name))
        with self._path.open("rb") as file:
            inner = io.BytesIO(file.read(HEADER_BYTES) + packed.tobytes()[8:])
        check_variable(inner, next(list_variables(inner)))
        return _load(inner, _NAMELESS)[_NAMELESS]["MCOS"].item()[0][-1].ravel()

    def _object_part(self, index: int) -> NDArray[Any]:
        value = self._objects[index]
        if value.dtype == object:  # Text in this variable comes letter by letter.
            return np.array(["".join(cell.flat) for cell in value.flat])
        return value


def _load(file: IO[bytes], name: str | None) -> dict[str, Any]:
    from scipy.io import loadmat

    file.seek(0)
    with warnings.catch_warnings(action="ignore"):
        return loadmat(file, variable_names=name and [name])


def _fields(name: str, value: Any, budget: _limits.ArrayBudget) -> Iterator[tuple[str, Stored]]:
    """Yield a value, or the fields of a struct. A field of an array of structs is a cell array."""
    if not _is_struct(value):
        yield name, _stored(name, value, budget)
        return
    for field in value.dtype.names:
        content = value[field].item() if value.size == 1 else value[field]
        yield from _fields(f"{name}.{field}", content, budget)


def _stored(name: str, value: Any, budget: _limits.ArrayBudget) -> Stored:
    if hasattr(value, "toarray"):
        return from_sparse(repr(name), value, budget)
    if type(value) is not np.ndarray or value.dtype.names:
        return unreadable(repr(name), "a MATLAB object; save it as numbers, or with cellstr")
    if value.dtype != object:
        return in_memory(repr(name), value)
    cells = enumerate(value.ravel(order="F"), start=1)
    return from_cells(repr(name), [_stored(f"{name}{{{n}}}", cell, budget) for n, cell in cells])


def _is_struct(value: Any) -> bool:
    is_plain = isinstance(value, np.ndarray) and type(value).__name__ != "MatlabOpaque"
    return is_plain and bool(value.dtype.names)
