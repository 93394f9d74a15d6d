"""Read MATLAB's categorical and string arrays, which are objects.

The variable holds only a handle. The content lies in one cell array for all of the file's objects,
whose first cell is an index: names, then tables of 32-bit numbers.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets.arrays._stored import Stored, in_memory, unreadable

_Parts = Callable[[int], NDArray[Any]]
_MISSING_STRING = 2**64 - 1


def read_object(title: str, kind: str, handle: NDArray[Any], parts: _Parts) -> Stored:
    """Return an object as a vector of text. `parts` gives each cell of the file's objects."""
    # The layout is not published, so any surprise in it only makes this one variable unreadable.
    with suppress(Exception):
        if kind == "categorical":
            fields = _properties(int(handle[-2]), parts)
            return from_categories(title, parts(fields["codes"]), parts(fields["categoryNames"]))
        if kind == "string":
            return in_memory(title, _strings(parts(_properties(int(handle[-2]), parts)["any"])))
    return unreadable(title, f"a MATLAB {kind}; save it as numbers, or with cellstr")


def from_categories(title: str, codes: NDArray[Any], names: NDArray[Any]) -> Stored:
    """Look up `codes`, which count from 1. The code 0 is undefined, and gives ""."""
    return in_memory(title, np.array(["", *names.ravel()])[codes.astype(np.int64)])


def _properties(number: int, parts: _Parts) -> dict[str, int]:
    """Return the cell that holds each property of the object with this `number`."""
    index = parts(0).astype(np.uint8).tobytes()
    starts = np.frombuffer(index, "<u4", 8, offset=8)
    names = index[40 : starts[0]].decode("ascii").split("\0")
    words = np.frombuffer(index, "<u4", len(index) // 4).astype(np.int64)
    # An object has its properties in one of two tables, by how its class saves itself.
    custom, usual = words[starts[2] // 4 + 6 * number :][3:5]
    at = starts[1 if custom else 3] // 4
    for _ in range(min(custom or usual, len(words))):
        length = 1 + 3 * words[at]
        at += length + length % 2
    triples = words[at + 1 : at + 1 + 3 * words[at]].reshape(-1, 3).tolist()
    return {names[name - 1]: value + 2 for name, _, value in triples}


def _strings(packed: NDArray[Any]) -> NDArray[np.str_]:
    """Unpack a version, the shape, the length of each string, and then their UTF-16 text."""
    words = packed.ravel().astype("<u8")
    first = 2 + int(words[1])
    shape = words[2:first].tolist()
    lengths = words[first : first + math.prod(shape)]
    ends = (2 * np.where(lengths == _MISSING_STRING, 0, lengths).cumsum()).tolist()
    text = words[first + len(lengths) :].tobytes()
    strings = [text[a:b].decode("utf-16-le") for a, b in zip([0, *ends], ends, strict=False)]
    return np.array(strings).reshape(shape, order="F")
