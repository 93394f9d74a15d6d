"""Check the framing of a MATLAB v5 file, as SciPy's reader can crash on a damaged one.

The file is a tree of elements, each a type and a length before its content.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import IO

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_VALUE_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_VALUE_CLASSES, _SPARSE_CLASS, _COMPLEX_FLAG = range(4, 16), 5, 0x800
_BLOCK_BYTES = 2**14


def check_elements(file: IO[bytes], n_bytes: int) -> None:
    """Refuse a file with a broken element, or one that unpacks to too much."""
    order = {b"IM": "<", b"MI": ">"}.get(file.read(_HEADER_BYTES)[-2:])
    if order is None:
        return  # Version 4 has no elements.
    n_unpacked = 0
    for kind, start, length in _elements(file, order, _HEADER_BYTES, n_bytes):
        if start + length > n_bytes:
            raise DataError("it is damaged or cut off: a variable runs past its end.")
        if kind == _MATRIX:
            _check_matrix(file, order, start, length)
        elif kind == _COMPRESSED:
            # Unpacking also verifies the checksum.
            unpacker = zlib.decompressobj()
            for done in range(0, length, _BLOCK_BYTES):
                n_unpacked += len(unpacker.decompress(file.read(min(_BLOCK_BYTES, length - done))))
                _limits.check_limit(n_unpacked, _limits.MAX_ARRAY_BYTES, "bytes of arrays")


def _elements(file: IO[bytes], order: str, start: int, end: int) -> Iterator[tuple[int, int, int]]:
    """Yield each element's type, and the place and length of its content."""
    while start + 8 <= end:
        file.seek(start)
        kind, length = struct.unpack(order + "II", file.read(8))
        if kind > 0xFFFF:  # Up to four bytes of content share the tag.
            kind, length = kind & 0xFFFF, 0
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
        n_parts = 4 + 2 * (flags & 0xFF == _SPARSE_CLASS) + bool(flags & _COMPLEX_FLAG)
        if len(parts) < n_parts or not {kind for kind, _, _ in parts[:n_parts]} <= _VALUE_TYPES:
            raise DataError("it is damaged: an array has values of no known type.")
    for kind, *content in parts:
        if kind == _MATRIX:
            _check_matrix(file, order, *content)
