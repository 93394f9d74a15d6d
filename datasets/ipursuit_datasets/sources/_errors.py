"""Turn whatever goes wrong in reading a source into a DataError that names it."""

import os
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ipursuit_datasets._types import DataError

PathLike = str | os.PathLike[str]


def as_path(source: PathLike) -> Path:
    """Return `source` with "~" spelt out."""
    return Path(os.path.expanduser(source))  # noqa: PTH111 (Path's raises on a name like "~a.csv")


@contextmanager
def reading(source: PathLike) -> Iterator[Path]:
    """Yield the path of `source`, and put it before the message of any error in the block.

    Decoders raise nearly every kind of exception on a damaged file, so all are caught.
    """
    path = as_path(source)
    try:
        if not path.exists():
            raise DataError("no such file or folder.")
        if not (path.is_dir() or path.is_file()):
            raise DataError("it is a pipe or a device. Save the data to a file first.")
        if path.is_file() and path.stat().st_size == 0:
            raise DataError("the file is empty.")
        yield path
    except Exception as error:
        if isinstance(error, DataError) and error.path:
            raise
        named = DataError(f"{printable(str(path))}: {cause(error)}")
        named.path = path
        raise named from error


def cause(error: Exception) -> str:
    """Say in a user's words why a file could not be read."""
    if isinstance(error, DataError):
        return str(error)
    if _failed_in_import(error):
        return f"a library that is needed to read it fails to load ({error}). Reinstall that."
    if isinstance(error, MemoryError):
        return "there is not enough memory to read it."
    if isinstance(error, OSError) and error.strerror:
        return f"it cannot be read ({error.strerror.lower()})."
    return f"it is damaged or cut off ({str(error) or type(error).__name__})."


def _failed_in_import(error: Exception) -> bool:
    """A library that was built for another NumPy raises more than ImportError as it loads."""
    callers = [frame.f_code.co_name for frame, _ in traceback.walk_tb(error.__traceback__)]
    return isinstance(error, ImportError) or "<module>" in callers


def printable(name: str) -> str:
    """Spell out the bytes of a file name that are not UTF-8, so that it can be written as text."""
    return name.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")
