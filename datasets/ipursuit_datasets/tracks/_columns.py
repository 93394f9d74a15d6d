"""Find which columns of a table hold the track, the frame, x and y."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.tables._numbers import has_fraction
from ipursuit_datasets.tables._text import Table
from ipursuit_datasets.tracks._unseen import HIDDEN_NAMES, VISIBLE_NAMES

_ROLES = {
    "track": (
        *("track", "trackid", "trackno", "tracknumber", "trajectory", "trajectoryid"),
        *("point", "pointid", "particle", "feature", "featureid", "objectid", "objid", "id"),
    ),
    "frame": (
        *("frame", "frameid", "frameno", "framenumber", "frameindex", "frameidx"),
        *("t", "time", "timestamp"),
    ),
    "x": ("x", "xpos", "posx", "xposition", "positionx", "xcoord", "xcoordinate", "xpx", "u"),
    "y": ("y", "ypos", "posy", "yposition", "positiony", "ycoord", "ycoordinate", "ypx", "v"),
}
COLUMN_NAMES = frozenset(chain.from_iterable(_ROLES.values()))
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}
_EXPECTED = "A table of tracks has the columns track, frame, x and y, and a row for each sighting."


def named_columns(table: Table) -> list[int] | None:
    """Return the places of track, frame, x and y, or None if no header names them."""
    if table.header is None:
        return None
    found = {role: table.find(names) for role, names in _ROLES.items()}
    columns = [column for column in found.values() if column is not None]
    if len(columns) == len(found):
        return columns
    # A title of four words looks like the header of a table that is separated by spaces.
    if table.delimiter == " " and table.n_columns == len(found) and len(columns) < 2:
        return None
    absent = next(role for role, column in found.items() if column is None)
    present = ", ".join(map(repr, table.header[:10]))
    raise DataError(f"it has no column {absent!r}, only {present}. {_EXPECTED}")


def unnamed_columns(table: Table) -> list[int]:
    """Return the four columns of a table without a header, after any row numbers."""
    first = int(table.n_columns > 4 and table.counts_rows(0))
    if table.n_columns - first != 4:
        raise DataError(f"it has {table.n_columns} columns and no header. {_EXPECTED}")
    return list(range(first, first + 4))


def are_coordinates(tracks: Sequence[str], frames: NDArray[np.float64], n_rows: int) -> bool:
    """Tell whether the distinct values taken for tracks and frames must be something else.

    True ones come back from row to row, and tracks have no fractions.
    """
    hardly_repeat = n_rows > 10 and 2 * max(len(tracks), len(frames)) > n_rows
    return hardly_repeat or any(map(has_fraction, tracks))


def hidden_rows(table: Table) -> NDArray[np.bool_]:
    """Mark the rows in which a column such as `visible` or `occluded` says the point is unseen."""
    for names, means_hidden in ((VISIBLE_NAMES, False), (HIDDEN_NAMES, True)):
        if (column := table.find(names)) is not None:
            if table.holds_numbers(column):
                values = table.numbers([column])[:, 0]
                return values >= 0.5 if means_hidden else values < 0.5
            return np.array([_FLAGS.get(c.lower()) is means_hidden for c in table.text(column)])
    return np.zeros(len(table.lines), bool)
