"""Read tracks from a table with the columns track, frame, x and y."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError, TrackSet
from ipursuit_datasets.arrays._selection import LABEL_NAMES
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._errors import printable
from ipursuit_datasets.tables._text import Table, read_table
from ipursuit_datasets.tracks._columns import (
    COLUMN_NAMES,
    are_coordinates,
    hidden_rows,
    named_columns,
    unnamed_columns,
)
from ipursuit_datasets.tracks._from_arrays import jumps_about
from ipursuit_datasets.tracks._unseen import clear_placeholders

_NO_HEADER = (
    "it has no header, and does not make sense as track, frame, x, y. "
    "Add a first line that names the columns."
)


def read_track_table(path: Path) -> TrackSet:
    """Read a table with a row for each sighting. Tracks keep the order of their first rows."""
    table = read_table(path, COLUMN_NAMES)
    named = named_columns(table)
    track, *numeric = named or unnamed_columns(table)
    label = table.find((*LABEL_NAMES, "motion")) if named else None
    values = table.numbers(numeric)
    values[hidden_rows(table), 1:] = np.nan
    ids = table.text(track)
    _check_rows(table, ids, values)
    places = {item: place for place, item in enumerate(dict.fromkeys(ids))}
    owners = np.array([places[item] for item in ids])
    times, frames = np.unique(values[:, 0], return_inverse=True)
    if not named and are_coordinates(list(places), times, len(ids)):
        raise DataError(_NO_HEADER)
    _limits.check_track_size(len(places), len(times))

    tracks = np.full((len(places), len(times), 2), np.nan)
    n_missing = np.isnan(values[:, 1:]).sum(axis=1)
    seen = np.flatnonzero(n_missing == 0)
    tracks[owners[seen], frames[seen]] = values[seen, 1:]
    clashes = seen[(tracks[owners[seen], frames[seen]] != values[seen, 1:]).any(axis=1)]
    if clashes.size:
        row = clashes[0]
        other = seen[(owners[seen] == owners[row]) & (frames[seen] == frames[row])][-1]
        raise DataError(
            f"lines {table.lines[row]} and {table.lines[other]} give track {ids[row]!r} "
            f"two positions in frame {values[row, 0]:g}."
        )
    notes = table.notes + clear_placeholders(tracks)
    if not named:
        if jumps_about(tracks):
            raise DataError(_NO_HEADER)
        notes.append("There is no header, so the columns are taken as track, frame, x, y.")
    if (halves := table.lines[n_missing == 1]).size:
        notes.append(f"A point with only one of x and y, as on line {halves[0]}, counts as unseen.")
    return TrackSet(
        name=printable(path.stem),
        tracks=tracks,
        items=list(places),
        labels=None if label is None else _labels(table, label, ids),
        frame_numbers=[int(time) for time in times] if (times % 1 == 0).all() else None,
        notes=notes,
    )


def _check_rows(table: Table, ids: list[str], values: NDArray[np.float64]) -> None:
    faults = {
        "the track is missing": np.array([not item for item in ids]),
        "the frame is missing": np.isnan(values[:, 0]),
        "a value is infinite. Leave x and y empty for an unseen point": np.isinf(values).any(1),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise DataError(f"line {table.lines[rows.argmax()]}: {fault}.")


def _labels(table: Table, column: int, ids: list[str]) -> NDArray[np.str_] | None:
    labels = dict.fromkeys(ids, "")
    for line, item, label in zip(table.lines, ids, table.text(column), strict=True):
        if label and labels[item] not in ("", label):
            raise DataError(
                f"line {line}: track {item!r} has the labels {labels[item]!r} and {label!r}. "
                f"Rename {table.name(column)} if it does not hold the true motions."
            )
        labels[item] = label or labels[item]
    if unlabelled := [item for item, label in labels.items() if not label]:
        if len(unlabelled) == len(labels):
            return None
        raise DataError(f"track {unlabelled[0]!r} has no label in {table.name(column)}.")
    return np.array(list(labels.values()))
