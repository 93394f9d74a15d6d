"""Take the true labels from where `--labels` says, or else from where their name shows."""

import os

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._selection import find_key
from ipursuit_datasets.arrays._stored import Arrays, describe
from ipursuit_datasets.labels._among_arrays import find_labels, read_labels
from ipursuit_datasets.labels._label_files import is_label_file, read_label_file
from ipursuit_datasets.labels._truth import Items, Truth
from ipursuit_datasets.sources._errors import PathLike
from ipursuit_datasets.tables._table import Table

Labels = PathLike | int | None


def as_wanted(labels: Labels) -> str | None:
    """Return a loader's argument as the text that `--labels` would give."""
    if labels is None:
        return None
    return os.fspath(labels) if isinstance(labels, os.PathLike) else str(labels).strip()


def labels_for_array(arrays: Arrays, data_key: str, wanted: str | None, items: Items) -> Truth:
    """Return the labels of the data in `arrays[data_key]`."""
    if not wanted:
        return find_labels(arrays, data_key, items)
    if (key := find_key(arrays, wanted)) and key != data_key:
        return read_labels(arrays[key], items)
    if is_label_file(wanted):
        return read_label_file(wanted, items)
    raise DataError(
        f"it has no labels named {wanted!r}, only {describe(arrays.values())}, "
        "and no file has that name."
    )


def label_column(table: Table, wanted: str | None, usual_names: tuple[str, ...]) -> int | None:
    """Return the column of labels, or None if there is none or `wanted` is a file."""
    if not wanted:
        column = table.find(usual_names)
        column = table.label_column if column is None else column
        return column if column is not None and any(table.cells[:, column]) else None
    if wanted not in (table.header or ()) and is_label_file(wanted):
        return None
    return table.choose(wanted)
