"""Limits on input, well above real use. Each is checked before the memory is asked for."""

import math
from collections.abc import Sequence

from ipursuit_datasets._types import DataError

MAX_IMAGE_PIXELS = 120_000_000
MAX_FILES = 1_000_000
MAX_MEMBER_BYTES = 500_000_000
MAX_ARCHIVE_BYTES = 50_000_000_000
MAX_ARCHIVE_RATIO = 200
MAX_ARRAY_BYTES = 4_000_000_000
MAX_TABLE_BYTES = 500_000_000
MAX_TABLE_CELLS = 50_000_000
MAX_LINE_CHARACTERS = 20_000_000
MAX_TRACK_CELLS = 50_000_000
MAX_VIDEO_FRAMES = 1_000
TABLE_ADVICE = "Save the numbers with numpy.save: a .npy file may be of any size."
# Deflate cannot shrink anything by more than 1,032 to 1.
_BEST_COMPRESSION = 1_100


def check_limit(amount: int, limit: int, what: str, advice: str = "") -> None:
    """Refuse an `amount` of `what` that is over `limit`."""
    if amount > limit:
        raise DataError(f"{amount:,} {what} are over the limit of {limit:,}. {advice}".strip())


def check_track_size(n_tracks: int, n_frames: int) -> None:
    """Refuse tracks whose dense array would be too large."""
    what = f"positions ({n_tracks:,} tracks × {n_frames:,} frames)"
    check_limit(n_tracks * n_frames, MAX_TRACK_CELLS, what, "Split the sequence into parts.")


def check_promise(title: str, n_bytes: int, file_bytes: int) -> None:
    """Refuse an array that a file of this size cannot hold, however well compressed."""
    if n_bytes > _BEST_COMPRESSION * file_bytes:
        raise DataError(
            f"it is damaged: the header of {title} promises {n_bytes:,} bytes, "
            f"and the file has {file_bytes:,}."
        )


def check_whole(title: str, shape: Sequence[int], n_promised: int, n_held: int) -> None:
    """Refuse an array whose header promises more bytes than follow it."""
    if n_promised > n_held:
        raise DataError(
            f"it is cut off: {title} is {describe_shape(shape)}, which takes {n_promised:,} bytes, "
            f"and only {n_held:,} follow."
        )


def check_text_size(n_bytes: int) -> None:
    """Refuse a table whose text is too long."""
    check_limit(n_bytes, MAX_TABLE_BYTES, "bytes of text", TABLE_ADVICE)


def check_table_size(n_rows: int, n_columns: int) -> None:
    """Refuse a table with too many cells."""
    check_limit(n_rows * n_columns, MAX_TABLE_CELLS, "cells", TABLE_ADVICE)


class ArrayBudget:
    """Counts the bytes that are taken by those arrays of one file that are read."""

    def __init__(self) -> None:
        self.spent = 0

    def spend(self, title: str, shape: Sequence[int], item_bytes: int) -> None:
        """Count an array before it is read, and refuse it if the total is over the limit."""
        self.spent += abs(math.prod(map(int, shape))) * item_bytes
        what = f"bytes of arrays ({title} is {describe_shape(shape)})"
        advice = "A .npy file is mapped, not read, and may be of any size."
        check_limit(self.spent, MAX_ARRAY_BYTES, what, advice)


def describe_shape(shape: Sequence[int]) -> str:
    """Write a shape as people do: "400×1024"."""
    return "×".join(map(str, shape)) or "a single value"
