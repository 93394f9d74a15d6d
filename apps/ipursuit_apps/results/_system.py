"""What the standard library lacks for publishing a folder: a lock, and an atomic exchange."""

import ctypes
import errno
import os
import sys
from pathlib import Path
from typing import BinaryIO

_CURRENT_FOLDER = -100  # Linux's AT_FDCWD
_EXCHANGE = 2  # Linux's RENAME_EXCHANGE, and macOS's RENAME_SWAP


def lock(file: BinaryIO) -> None:
    """Lock `file` until it is closed or its process dies. Raise BlockingIOError if it is taken."""
    if sys.platform == "win32":
        import msvcrt

        try:
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        except PermissionError as error:
            raise BlockingIOError from error
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step. Return False, with nothing changed, if the system cannot."""
    library = None if sys.platform == "win32" else ctypes.CDLL(None)
    one, other = os.fsencode(first), os.fsencode(second)
    if linux := getattr(library, "renameat2", None):
        return linux(_CURRENT_FOLDER, one, _CURRENT_FOLDER, other, _EXCHANGE) == 0
    if macos := getattr(library, "renamex_np", None):
        return macos(one, other, _EXCHANGE) == 0
    return False


def is_mount_point(folder: Path) -> bool:
    """Tell whether nothing can be renamed into `folder` from its parent."""
    # `Path.is_mount` misses a bind mount. Linux reports one before it looks for the file.
    absent = os.urandom(16).hex()
    try:
        (folder.parent / absent).rename(folder / absent)
    except OSError as error:
        if error.errno == errno.EXDEV:
            return True
    return os.path.ismount(folder)
