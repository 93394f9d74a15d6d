"""Read a table with a row for each sighting: which columns hold the track, the frame, x and y."""

from dataclasses import replace
from itertools import chain, compress

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.points._two_views import TWO_VIEWS
from ipursuit_datasets.sources._doubt import Choice, listed
from ipursuit_datasets.sources._names import name_key
from ipursuit_datasets.tables._numbers import has_fraction, is_missing
from ipursuit_datasets.tables._table import Table
from ipursuit_datasets.tracks._axes import ORDERS, has_frames_first
from ipursuit_datasets.tracks._sightings import Sightings
from ipursuit_datasets.tracks._unseen import mask_meaning, unseen

_ROLES = {
    "track": (
        *("track", "trackid", "trackno", "tracknumber", "trajectory", "trajectoryid"),
        *("point", "pointid", "particle", "feature", "featureid", "objectid", "objid", "id"),
        *("trackerid", "targetid", "personid", "pedid", "agentid", "trackn"),
    ),
    "frame": (
        *("frame", "frameid", "frameno", "framenumber", "frameindex", "frameidx"),
        *("t", "time", "timestamp", "slice", "slicen"),
    ),
    "x": ("x", "xpos", "posx", "xposition", "positionx", "xcoord", "xcoordinate", "xpx", "u", "cx"),
    "y": ("y", "ypos", "posy", "yposition", "positiony", "ycoord", "ycoordinate", "ypx", "v", "cy"),
    "left": ("bbleft", "bboxleft", "left", "xmin", "x1", "xtl"),
    "top": ("bbtop", "bboxtop", "top", "ymin", "y1", "ytl"),
    "width": ("bbwidth", "bboxwidth", "width", "w"),
    "height": ("bbheight", "bboxheight", "height", "h"),
    "right": ("right", "xmax", "x2", "xbr"),
    "bottom": ("bottom", "ymax", "y2", "ybr"),
}
_PLACES = (("x", "y"), ("left", "top", "width", "height"), ("left", "top", "right", "bottom"))
COLUMN_NAMES = frozenset(chain.from_iterable(_ROLES[role] for role in ("track", "frame", "x", "y")))
_FLAGS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_EXPECTED = "A table of tracks has the columns track, frame, x and y, and a row for each sighting."
_BOXES = "Each track follows the centre of its box."
_MOT_COLUMNS = range(6, 11)


def find_role(table: Table, role: str) -> int | None:
    """Return the column whose name is one for "track", "frame" and so on."""
    return table.find(_ROLES[role])


def names_sightings(table: Table, n_needed: int = 4) -> bool:
    """Tell whether the header names `n_needed` of track, frame, x and y. A box gives x and y."""
    keys = set(map(name_key, table.header or ()))
    roles = {role for role, names in _ROLES.items() if keys.intersection(names)}
    n_place = 2 if any(roles.issuperset(place) for place in _PLACES) else len(roles & {"x", "y"})
    return len(roles & {"track", "frame"}) + n_place >= n_needed


def named_sightings(table: Table) -> Sightings:
    """Read a table whose header names its columns. A box stands for its centre."""
    place = next((p for p in _PLACES if None not in (find_role(table, r) for r in p)), _PLACES[0])
    track, frame, *corners = (_column(table, role) for role in ("track", "frame", *place))
    values = table.numbers([frame, *corners])
    positions, notes = values[:, 1:3], []
    if len(place) == 4:
        positions = positions + (values[:, 3:] - (positions if "right" in place else 0)) / 2
        notes.append(_BOXES)
    # A detector's confidence is in the object, and says little about where its box is.
    meanings = ("visible", "hidden", "valid", *(["confident"] if len(place) == 2 else []))
    masks = {n: name for n, name in enumerate(table.header or ()) if mask_meaning(name) in meanings}
    hidden = np.zeros(len(values), bool)
    for column, name in masks.items():
        hidden |= hidden_rows(table, column, name)
    ids, kept = table.text(track), np.ones(len(values), bool)
    if table.find(["quality"]) is not None:  # TrackMate lists the spots that joined no track.
        kept = np.array([not is_missing(item) for item in ids])
        if not kept.any():
            raise DataError(f"no spot has a track in {table.name(track)}.")
        notes += [f"Spots that are in no track were left out: {(~kept).sum():,}."] * (
            not kept.all()
        )
    return Sightings(
        list(compress(ids, kept)),
        values[kept, 0],
        positions[kept],
        hidden[kept],
        np.flatnonzero(kept),
        "the columns "
        + ", ".join(table.name(n).removeprefix("column ") for n in (track, frame, *corners)),
        {track, frame, *corners, *masks},
        notes,
    )


def unnamed_sightings(table: Table, label: int | None, choice: Choice) -> Sightings | None:
    """Read two columns that count tracks and frames, then x and y or MOT's box; or return None."""
    columns = [column for column in range(table.n_columns) if column != label]
    columns = columns[len(columns) > 4 and table.counts_rows(columns[0]) :]
    is_counted = len(columns) > 3 and all(_counts(table, column) for column in columns[:2])
    if len(columns) >= min(_MOT_COLUMNS) and not (is_counted and len(columns) in _MOT_COLUMNS):
        return None
    if len(columns) not in (4, *_MOT_COLUMNS):
        raise DataError(f"it has {table.n_columns} columns and no header. {_EXPECTED}")
    if not is_counted:
        if all(any(map(has_fraction, table.text(column))) for column in columns):
            raise DataError(f"it looks like {TWO_VIEWS}")
        raise DataError(
            "it has no header, and does not make sense as track, frame, x, y. "
            "Add a first line that names the columns."
        )
    if len(columns) > 4:
        return _mot_boxes(table, columns)
    first, second, *place = columns
    given = _unnamed(table, first, second, table.numbers(place), "track, frame, x, y", columns)
    if order := choice.among(ORDERS):
        is_swapped = order == "frames-first"
    else:
        is_swapped = table.holds_numbers(first) and has_frames_first(
            given.on_grid()[0], "its rows", "--key "
        )
    if is_swapped:
        return _unnamed(table, second, first, given.positions, "frame, track, x, y", columns)
    return given


def hidden_rows(table: Table, column: int, name: str) -> NDArray[np.bool_]:
    """Mark the rows in which a column of flags or confidences says that the point is unseen."""
    if table.holds_numbers(column):
        return unseen(table.numbers([column])[:, 0], name)
    return unseen(np.array([_FLAGS.get(cell.lower(), np.nan) for cell in table.text(column)]), name)


def _column(table: Table, role: str) -> int:
    if (column := find_role(table, role)) is None:
        present = listed(map(repr, table.header or ()))
        raise DataError(f"it has no column {role!r}, only {present}. {_EXPECTED}")
    return column


def _counts(table: Table, column: int) -> bool:
    """Tell whether a column could name tracks or frames, whose values come back from row to row."""
    cells = table.text(column)
    return len(cells) <= 10 or 2 * len(set(cells)) <= len(cells)


def _unnamed(
    table: Table,
    track: int,
    frame: int,
    positions: NDArray[np.float64],
    layout: str,
    used: list[int],
) -> Sightings:
    rows = np.arange(len(positions))
    times, hidden = table.numbers([frame])[:, 0], np.zeros(len(rows), bool)
    note = f"There is no header, so the columns are taken as {layout}."
    return Sightings(table.text(track), times, positions, hidden, rows, "the table", used, [note])


def _mot_boxes(table: Table, columns: list[int]) -> Sightings:
    """MOTChallenge has the frame, the id, left, top, width, height, and 0 for a box to ignore."""
    frame, track, *box = columns[:6]
    corner, size = np.split(table.numbers(box), 2, axis=1)
    if (size <= 0).mean() > 0.1 or any(map(has_fraction, table.text(track))):
        raise DataError(f"it has {table.n_columns} columns and no header. {_EXPECTED}")
    if set(table.text(track)) == {"-1"}:
        raise DataError("it holds MOT detections, whose id is -1. Run a tracker on them first.")
    layout = "MOT's frame, id, left, top, width, height"
    boxes = _unnamed(table, track, frame, corner + size / 2, layout, columns[:7])
    hidden = table.numbers(columns[6:7])[:, 0] == 0 if len(columns) > 6 else boxes.hidden
    return replace(boxes, hidden=hidden & ~hidden.all(), notes=[*boxes.notes, _BOXES])
