"""An array in a file, whose values are read only if they are used."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._doubt import listed


@dataclass(frozen=True, eq=False)
class Stored:
    """The shape of an array, the `kind` of its dtype, and how to `read` it.

    `title` names it in messages. A cell array of matrices has `members` instead of values.
    `fault` says why an array cannot be read. `reading` is how its axes are meant, where the
    format leaves no doubt. `field` is its name within an array of records, if it is part of one.
    """

    title: str
    shape: tuple[int, ...]
    kind: str
    read: Callable[[], NDArray[Any]]
    members: Sequence["Stored"] = ()
    fault: str | None = None
    reading: str | None = None
    field: str | None = None

    @cached_property
    def values(self) -> NDArray[Any]:
        return self.read()

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_real(self) -> bool:
        return self.kind in "buif" and self.size > 0

    @property
    def is_vector(self) -> bool:
        """Tell whether it is one row or one column of numbers or text."""
        return self.kind in "buifSU" and self.ndim > 0 and self.size == max(self.shape)

    def __str__(self) -> str:
        if self.members:
            return f"{self.title} (cells of {listed(map(_shape_of, self.members))})"
        kind = {"U": " of text", "S": " of text", "c": ", complex"}.get(self.kind, "")
        return f"{self.title} ({self.fault or _shape_of(self) + kind})"


Arrays = dict[str, Stored]


def in_memory(title: str, values: NDArray[Any]) -> Stored:
    """Wrap values that have been read already."""
    return Stored(title, values.shape, values.dtype.kind, lambda: values)


def unreadable(title: str, fault: str) -> Stored:
    """Stand in for what cannot be read, which is an error only if it is used."""

    def refuse() -> NDArray[Any]:
        raise DataError(f"{title} is {fault}.")

    return Stored(title, (), "O", refuse, fault=fault)


def from_cells(title: str, cells: Sequence[Stored]) -> Stored:
    """Return a MATLAB cell array as a vector if it holds single values, or else as members."""
    if len(cells) == 1:
        return cells[0]
    if cells and all(cell.is_vector and cell.size <= 1 for cell in cells):
        return in_memory(title, single_values(cells))
    fault = unreadable(title, "a cell array that holds neither labels nor matrices alone")
    if not cells or not all(cell.is_real for cell in cells):
        return fault
    return Stored(title, (len(cells),), "O", fault.read, members=cells)


def single_values(cells: Iterable[Stored]) -> NDArray[Any]:
    """Gather cells that hold a number or a text each. An empty one gives ""."""
    values = [cell.values.item() if cell.size else "" for cell in cells]
    if any(isinstance(value, str) for value in values):
        return np.array([str(value).removesuffix(".0") for value in values])
    return np.array(values)


def as_dense(matrix: Any) -> NDArray[Any]:
    """Convert a sparse matrix from a file, in which an index out of range would crash SciPy."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return np.asarray(matrix.toarray())


def from_sparse(title: str, matrix: Any, budget: _limits.ArrayBudget) -> Stored:
    """Wrap a sparse matrix, which is made dense if it is used."""

    def read() -> NDArray[Any]:
        budget.spend(title, matrix.shape, matrix.dtype.itemsize)
        return as_dense(matrix)

    return Stored(title, matrix.shape, matrix.dtype.kind, read)


def map_shapes(arrays: Iterable[Stored]) -> list[tuple[int, ...]]:
    """Return the shapes of a matrix that has a value for each pixel of a cube among `arrays`."""
    faces = [face for a in arrays if a.ndim == 3 for face in (a.shape[:2], a.shape[1:])]
    return faces + [face[::-1] for face in faces]


def describe(arrays: Iterable[Stored]) -> str:
    """List arrays for a message."""
    return listed(map(str, arrays)) or "no arrays"


def _shape_of(array: Stored) -> str:
    return _limits.describe_shape(array.shape)
