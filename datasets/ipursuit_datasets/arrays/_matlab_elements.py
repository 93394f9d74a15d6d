"""List the variables of a MATLAB v5 file, and check one before SciPy, which can crash, reads it.

The file is a tree of elements, each a type and a length before its content.
"""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np

from ipursuit_datasets._types import DataError

HEADER_BYTES = 128
SPARSE_CLASS, OBJECT_CLASS = 5, 17
_MATRIX, _COMPRESSED = 14, 15
_VALUE_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_VALUE_CLASSES, _COMPLEX_FLAG = range(4, 16), 0x800
_BLOCK_BYTES = 2**14
_Element = tuple[int, int, int]


class Variable(NamedTuple):
    """What the first bytes of a variable say. `n_bytes` is its size unpacked.

    An object has no shape, but the name of its class and a `handle` on its content.
    """

    name: str
    class_number: int
    is_complex: bool
    n_bytes: int
    order: str
    element: _Element
    shape: tuple[int, ...] = ()
    class_name: str = ""
    handle: tuple[int, ...] = ()


def list_variables(file: IO[bytes]) -> Iterator[Variable]:
    """Yield the variables, without unpacking more than their first bytes."""
    n_bytes = file.seek(0, io.SEEK_END)
    file.seek(HEADER_BYTES - 2)
    order = "<" if file.read(2) == b"IM" else ">"
    for element in _elements(file, order, HEADER_BYTES, n_bytes):
        kind, start, length = element
        if start + length > n_bytes:
            raise DataError("it is damaged or cut off: a variable runs past its end.")
        file.seek(start if kind == _COMPRESSED else start - 8)
        head = file.read(min(_BLOCK_BYTES, length + 8))
        if kind == _COMPRESSED:
            head = zlib.decompressobj().decompress(head, _BLOCK_BYTES)
        if length:
            yield _variable(head, order, element)


def _variable(head: bytes, order: str, element: _Element) -> Variable:
    (n_bytes,) = struct.unpack_from(order + "I", head, 4)
    head = head[: 8 + n_bytes]
    parts = _elements(io.BytesIO(head), order, 8, len(head))
    flags, second, third, *rest = (head[start : start + length] for _, start, length in parts)
    (bits,) = struct.unpack_from(order + "I", flags)
    name = (second if bits & 0xFF == OBJECT_CLASS else third).decode("latin-1")
    variable = Variable(name, bits & 0xFF, bool(bits & _COMPLEX_FLAG), n_bytes, order, element)
    if variable.class_number == OBJECT_CLASS:
        handle = struct.unpack(order + "6I", head[-24:])
        return variable._replace(class_name=rest[0].decode("latin-1"), handle=handle)
    return variable._replace(shape=tuple(np.frombuffer(second, order + "i4").tolist()))


def check_variable(file: IO[bytes], variable: Variable) -> None:
    """Refuse a variable with a broken element, or one that unpacks to more than it says."""
    kind, start, length = variable.element
    if kind == _MATRIX:
        _check_matrix(file, variable.order, start, length)
        return
    # Unpacking also verifies the checksum.
    unpacker, n_unpacked = zlib.decompressobj(), 0
    file.seek(start)
    for done in range(0, length, _BLOCK_BYTES):
        n_unpacked += len(unpacker.decompress(file.read(min(_BLOCK_BYTES, length - done))))
        if n_unpacked > variable.n_bytes + _BLOCK_BYTES:
            raise DataError(f"it is damaged: {variable.name!r} is longer than its header says.")


def _elements(file: IO[bytes], order: str, start: int, end: int) -> Iterator[_Element]:
    """Yield each element's type, and the place and length of its content."""
    while start + 8 <= end:
        file.seek(start)
        kind, length = struct.unpack(order + "II", file.read(8))
        if kind > 0xFFFF:  # Up to four bytes of content share the tag.
            yield kind & 0xFFFF, start + 4, kind >> 16
            start += 8
        else:
            yield kind, start + 8, length
            start += 8 + length + (0 if kind == _COMPRESSED else -length % 8)


def _check_matrix(file: IO[bytes], order: str, start: int, length: int) -> None:
    if not length:
        return
    file.seek(start + 8)
    (flags,) = struct.unpack(order + "I", file.read(4))
    parts = list(_elements(file, order, start, start + length))
    if flags & 0xFF in _VALUE_CLASSES:
        # Flags, shape, name and values; then two of indices, and the imaginary part.
        n_parts = 4 + 2 * (flags & 0xFF == SPARSE_CLASS) + bool(flags & _COMPLEX_FLAG)
        if len(parts) < n_parts or not {kind for kind, _, _ in parts[:n_parts]} <= _VALUE_TYPES:
            raise DataError("it is damaged: an array has values of no known type.")
    for kind, *content in parts:
        if kind == _MATRIX:
            _check_matrix(file, order, *content)
