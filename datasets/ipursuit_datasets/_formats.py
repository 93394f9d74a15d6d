"""The table of formats: how each is recognised, and what reads it.

A format holds either named arrays or a table. A new one is a module in `arrays` or `tables`, and
a row here; every loader then reads it.
"""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._brox import BROX_START, read_brox
from ipursuit_datasets.arrays._hdf5 import read_hdf5
from ipursuit_datasets.arrays._idx import IDX_START, read_idx
from ipursuit_datasets.arrays._libsvm import LIBSVM_START, read_libsvm
from ipursuit_datasets.arrays._matlab import read_matlab
from ipursuit_datasets.arrays._numpy import read_npy, read_npz
from ipursuit_datasets.arrays._rasters import (
    ENVI_START,
    TIFF_START,
    envi_header,
    read_envi,
    read_tiff,
)
from ipursuit_datasets.arrays._stored import Arrays
from ipursuit_datasets.sources._files import decompressed
from ipursuit_datasets.tables._arff import ARFF_START, read_arff
from ipursuit_datasets.tables._pandas_hdf5 import frame_names, read_frame
from ipursuit_datasets.tables._parquet import read_parquet
from ipursuit_datasets.tables._table import Hints, Table
from ipursuit_datasets.tables._text import read_text_table
from ipursuit_datasets.tables._workbooks import is_workbook, read_workbook

_HEAD_BYTES = 2**16
_Test = Callable[[Path, bytes], object]


class Format(NamedTuple):
    """`recognises` is given the path and the first bytes. A format has one of the other three."""

    name: str
    recognises: _Test
    arrays: Callable[[Path], Arrays] | None = None
    table: Callable[[Path, Hints], Table] | None = None
    refusal: str | None = None


def _starts(pattern: bytes | re.Pattern[bytes]) -> _Test:
    compiled = re.compile(pattern, re.DOTALL) if isinstance(pattern, bytes) else pattern
    return lambda _, head: compiled.match(head)


def _named(*suffixes: str) -> _Test:
    return lambda path, _: path.suffix.lower() in suffixes


def _is_npz(path: Path, head: bytes) -> bool:
    return head.startswith(b"PK\x03\x04") and (
        ".np" in path.suffix.lower() or b".npy" in head[:128]
    )


def _is_pickle(path: Path, head: bytes) -> bool:
    is_named = path.suffix.lower() in (".pkl", ".pickle", ".pt", ".pth")
    return is_named or (head[:1] == b"\x80" and (".np" in path.suffix or head[1:3] == b"\x04\x95"))


def _is_json(path: Path, head: bytes) -> bool:
    return path.suffix.lower() in (".json", ".jsonl") and head.lstrip()[:1] in (b"[", b"{")


_is_hdf5 = _starts(rb"(.{512})?\x89HDF\r\n\x1a\n")
_PICKLE = "it is a pickle, which could run code. Save the array with numpy.save."
_OCTAVE = "it is in Octave's text format. Save it with: save -v7 FILE."
_AS_CSV = "which is not read. Save the numbers as CSV, or with numpy.save."
_ZIP = "it is a zip archive. Unpack it, and give the file with the data."

# The first that fits is taken, so the content is tried before the name.
FORMATS = (
    Format("NumPy", _starts(rb"\x93NUMPY"), arrays=read_npy),
    Format("ENVI", lambda path, _: envi_header(path), arrays=read_envi),
    Format("NumPy", _is_npz, arrays=read_npz),
    Format("pandas", lambda *file: _is_hdf5(*file) and frame_names(file[0]), table=read_frame),
    Format("HDF5", _is_hdf5, arrays=read_hdf5),
    Format("MATLAB", _starts(rb"MATLAB.{120}(IM|MI)"), arrays=read_matlab),
    Format("idx", _starts(IDX_START), arrays=read_idx),
    Format("ENVI", _starts(ENVI_START), arrays=read_envi),
    Format("TIFF", _starts(TIFF_START), arrays=read_tiff),
    Format("Parquet", _starts(rb"PAR1\x15"), table=read_parquet),
    Format("workbook", is_workbook, table=read_workbook),
    Format("ARFF", _starts(ARFF_START), table=read_arff),
    Format("libsvm", _starts(LIBSVM_START), arrays=read_libsvm),
    Format("Brox", _starts(BROX_START), arrays=read_brox),
    Format("pickle", _is_pickle, refusal=_PICKLE),
    Format("Octave", _starts(rb"# Created by Octave.*# type: "), refusal=_OCTAVE),
    Format("Matrix Market", _starts(rb"%%MatrixMarket"), refusal=f"it is Matrix Market, {_AS_CSV}"),
    Format("XML", _starts(rb"\s*<\?xml"), refusal=f"it is XML, {_AS_CSV}"),
    Format("JSON", _is_json, refusal=f"it is JSON, {_AS_CSV}"),
    Format("NumPy", _named(".npy"), arrays=read_npy),
    Format("NumPy", _named(".npz"), arrays=read_npz),
    Format("MATLAB", _named(".mat"), arrays=read_matlab),
    Format("zip", _starts(rb"PK\x03\x04"), refusal=_ZIP),
    Format("text", lambda *_: True, table=read_text_table),
)


def find_format(path: Path) -> Format:
    """Return the format of a file. What is nothing else is taken for a text table."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES).removeprefix(codecs.BOM_UTF8)
    return next(candidate for candidate in FORMATS if candidate.recognises(path, head))


def is_from_matlab(path: Path) -> bool:
    """Tell whether a file's arrays were made by a program that stores them column by column."""
    return path.suffix.lower() == ".mat" or find_format(path).name == "MATLAB"


@contextmanager
def open_contents(path: Path, hints: Hints) -> Iterator[Arrays | Table]:
    """Yield what a file holds, even if it is compressed. Use its arrays within the block."""
    with decompressed(path) as plain:
        found = find_format(plain)
        if found.arrays:
            yield found.arrays(plain)
        elif found.table:
            yield found.table(plain, hints)
        else:
            raise DataError(found.refusal)
