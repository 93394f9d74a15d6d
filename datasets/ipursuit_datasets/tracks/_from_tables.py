"""Read tracks from a table, in whichever layout it has them."""

from dataclasses import replace

import numpy as np

from ipursuit_datasets._types import DataError, TrackSet
from ipursuit_datasets.arrays._stored import Arrays, in_memory
from ipursuit_datasets.labels._choice import label_column
from ipursuit_datasets.labels._label_files import read_label_file
from ipursuit_datasets.labels._truth import Items, Truth, as_truth, is_whole
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._doubt import Choice, listed
from ipursuit_datasets.sources._names import LABEL_NAMES
from ipursuit_datasets.tables._numbers import has_fraction
from ipursuit_datasets.tables._table import TEXT, Table
from ipursuit_datasets.tracks._columns import named_sightings, names_sightings, unnamed_sightings
from ipursuit_datasets.tracks._from_arrays import read_track_arrays
from ipursuit_datasets.tracks._sightings import Sightings, assemble
from ipursuit_datasets.tracks._track_set import track_set
from ipursuit_datasets.tracks._wide_tables import find_pairs, read_pairs

_LABEL_NAMES = (*LABEL_NAMES, "motion")


def read_track_table(table: Table, choice: Choice, wanted: str | None) -> TrackSet:
    """Read a row for each sighting, track or frame. Tracks keep the order of their first rows."""
    if choice.name and choice.name.casefold() != (table.sheet or "").casefold():
        raise DataError(f"it is one table, and holds no array or sheet {choice.name!r}.")
    label = label_column(table, wanted, _LABEL_NAMES)
    if not names_sightings(table) and len(pairs := find_pairs(table)) > 1:
        sightings = read_pairs(table, pairs, choice)
    elif _has_names(table, label):
        choice.among(())
        sightings = named_sightings(table)
    elif found := unnamed_sightings(table, label, choice):
        sightings = found
    else:
        return _read_matrix(table, choice, wanted, label)
    tracks, items, frames, notes = assemble(sightings, table)
    if label is not None:
        truth = _labels(table, label, sightings, items, is_asked_for=bool(wanted))
    else:
        truth = read_label_file(wanted, Items([len(items)], names=[items])) if wanted else Truth()
    unused = [n for n in range(table.n_columns) if n != label and n not in sightings.used]
    if unused := [n for n in unused if _holds_measurements(table, n)]:
        notes.append(f"Not used: {listed(map(table.name, unused))}.")
    truth = replace(truth, notes=[*table.notes, *notes, *truth.notes])
    return track_set(tracks, sightings.origin, truth, items, frames)


def as_sightings(arrays: Arrays) -> Table | None:
    """Return a file's only array as a table, if its first two columns count tracks and frames."""
    array = next(iter(arrays.values())) if len(arrays) == 1 else None
    if not (array and array.is_real and array.ndim == 2 and 4 <= array.shape[1] <= 10):
        return None
    _limits.check_table_size(*array.shape)
    counters = array.values[:, :2]
    if not is_whole(counters) or len(np.unique(counters, axis=0)) < len(counters):
        return None
    if any(3 * len(np.unique(column)) > len(column) for column in counters.T):
        return None
    return Table(None, array.values.astype(TEXT), np.arange(len(counters)) + 1)


def _has_names(table: Table, label: int | None) -> bool:
    """Tell a header from the "0,1,2" of pandas, and from a title whose words look like names."""
    names = [name for n, name in enumerate(table.header or ()) if name and n != label]
    is_title = table.delimiter == " " and table.n_columns == 4 and not names_sightings(table, 2)
    return not (all(map(str.isdecimal, names)) or is_title)


def _holds_measurements(table: Table, column: int) -> bool:
    is_filled = table.holds_numbers(column) and any(table.cells[:, column])
    return is_filled and not table.counts_rows(column)


def _read_matrix(table: Table, choice: Choice, wanted: str | None, label: int | None) -> TrackSet:
    first = table.text(0)
    is_odd_one = table.n_columns % 2 == (label is None) and len(set(first)) == len(first)
    is_odd_one &= all(map(str.isdecimal, first)) and any(map(has_fraction, table.text(1)))
    has_ids = label != 0 and (table.counts_rows(0) or not table.holds_numbers(0) or is_odd_one)
    columns = [n for n in range(has_ids, table.n_columns) if n != label]
    arrays = {"": in_memory("the table", table.numbers(columns))}
    if label is not None:
        arrays["labels"] = in_memory(table.name(label), np.array(table.text(label)))
    sequence = read_track_arrays(
        arrays, choice._replace(name=None), wanted if label is None else None
    )
    notes = [*table.notes, *sequence.notes]
    if has_ids and len(sequence.items) == len(table.lines):
        return replace(sequence, items=table.text(0), notes=notes)
    return replace(sequence, notes=notes + [f"Not used: {table.name(0)}."] * has_ids)


def _labels(
    table: Table, column: int, sightings: Sightings, items: list[str], is_asked_for: bool
) -> Truth:
    cells = table.text(column)
    if not is_asked_for and 1 < len(items) < len(cells) == len(set(cells)):
        return Truth(notes=[f"Not used: {table.name(column)}, which names the rows."])  # TrackMate.
    spelt = as_truth(np.array(cells), "")
    assert spelt.labels is not None
    labels, every = dict.fromkeys(items, ""), spelt.labels[sightings.rows].tolist()
    for row, item, label in zip(sightings.rows, sightings.ids, every, strict=True):
        if label and labels[item] not in ("", label):
            raise DataError(
                f"line {table.lines[row]}: track {item!r} has the labels {labels[item]!r} and "
                f"{label!r}. Rename {table.name(column)} if it does not hold the true motions."
            )
        labels[item] = label or labels[item]
    if unlabelled := [item for item, label in labels.items() if not label]:
        raise DataError(f"track {unlabelled[0]!r} has no label in {table.name(column)}.")
    notes = as_truth(np.array([cell for cell in cells if cell]), "").notes
    return Truth(np.array(list(labels.values())), table.name(column), notes)
