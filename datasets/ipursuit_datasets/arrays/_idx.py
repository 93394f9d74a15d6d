"""Read the idx format of MNIST and its relatives: a type, the sizes, then big-endian values."""

import math
import re
import struct
from dataclasses import replace
from pathlib import Path

import numpy as np

from ipursuit_datasets.arrays._stored import Arrays, in_memory
from ipursuit_datasets.sources import _limits

IDX_START = re.compile(rb"\x00\x00[\x08\x09\x0b-\x0e][\x01-\x04]")
_TYPES = {8: "u1", 9: "i1", 11: ">i2", 12: ">i4", 13: ">f4", 14: ">f8"}


def read_idx(path: Path) -> Arrays:
    """Return the array in `path`, which has an item at each index of its first axis."""
    with path.open("rb") as file:
        _, _, code, ndim = file.read(4)
        shape, dtype = struct.unpack(f">{ndim}I", file.read(4 * ndim)), np.dtype(_TYPES[code])
        n_bytes = math.prod(shape) * dtype.itemsize
        _limits.check_whole("the array", shape, n_bytes, path.stat().st_size - file.tell())
        _limits.ArrayBudget().spend("the array", shape, dtype.itemsize)
        values = np.fromfile(file, dtype, math.prod(shape)).reshape(shape)
    stored = in_memory("the array", values.astype(dtype.newbyteorder("="), copy=False))
    return {"array": replace(stored, reading="stack" if ndim > 2 else "rows")}
