"""Tell a table's coordinates from its labels, ids and other text."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._arrays import LABEL_NAMES
from ipursuit_datasets._table_layout import name_key
from ipursuit_datasets._tables import Table, read_table
from ipursuit_datasets._types import DataError, PointSet

_ID_NAMES = {"id", "index", "idx", "item", "name", "file", "filename", "row", "unnamed0"}
# Not "1,024", which may be an id with its thousands grouped.
_FRACTION = re.compile(r"-?[0-9]*[.,](?![0-9]{3}$)[0-9]+([eE][-+]?[0-9]+)?")
_ID_ENDING = re.compile(r"[\W_](id|ID|Id)$|[a-z](ID|Id)$")


def read_point_table(path: Path, wanted: str | None) -> PointSet:
    """Read a table with a point in each row, and true labels in the column `wanted`."""
    named = {name_key(wanted)} if wanted and not _is_column_number(wanted) else set()
    table = read_table(path, {*LABEL_NAMES, *_ID_NAMES, *named})
    label = table.find(LABEL_NAMES) if wanted is None else _chosen_column(table, wanted)
    others = [column for column in range(table.n_columns) if column != label]
    reasons = {column: _why_no_coordinate(table, column) for column in others}
    coordinates = [column for column in others if not reasons[column]]
    if not coordinates:
        raise DataError("none of its columns holds coordinates.")
    X = table.numbers(coordinates)
    if not (finite := np.isfinite(X)).all():
        row, place = np.unravel_index(finite.argmin(), X.shape)
        fault = "has no value" if np.isnan(X[row, place]) else "is infinite"
        raise DataError(
            f"line {table.lines[row]}: {table.name(coordinates[place])} {fault}. "
            "Fill it in, or remove the row."
        )
    notes = list(table.notes)
    if left_out := [f"{table.name(column)} ({why})" for column, why in reasons.items() if why]:
        notes.append(f"Left out {', '.join(left_out[:10])}{', …' * (len(left_out) > 10)}.")
    if label is None or (wanted is None and not any(table.text(label))):
        return PointSet(X, None, notes)
    notes.append(f"The true labels are in {table.name(label)}.")
    return PointSet(X, _labels(table, label), notes)


def _is_column_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?[0-9]+", text))


def _chosen_column(table: Table, wanted: str) -> int:
    header = table.header or []
    if header.count(wanted) == 1:
        return header.index(wanted)
    if _is_column_number(wanted):
        if -table.n_columns <= int(wanted) < table.n_columns:
            return int(wanted) % table.n_columns
    elif (column := table.find([name_key(wanted)])) is not None:
        return column
    shown = header if len(header) <= 10 else [*header[:5], "…", *header[-5:]]
    names = f"one of {', '.join(map(repr, shown))}, or " if header else ""
    raise DataError(
        f"it has no column {wanted!r}. Give {names}a number from 0 to {table.n_columns - 1}."
    )


def _why_no_coordinate(table: Table, column: int) -> str | None:
    if not table.holds_numbers(column):
        return "text"
    name = table.header[column] if table.header else None
    is_id = name and (name_key(name) in _ID_NAMES or _ID_ENDING.search(name))
    if (is_id or (name == "" and column == 0)) and _is_whole(table.text(column)):
        return "ids"
    if name and name_key(name) in LABEL_NAMES:
        return "labels"
    if column == 0 and table.n_columns > 2 and table.counts_rows(0):
        return "row numbers"
    return None


def _is_whole(cells: list[str]) -> bool:
    return not any(_FRACTION.fullmatch(cell) for cell in cells)


def _labels(table: Table, column: int) -> NDArray[np.str_]:
    labels = table.text(column)
    if "" in labels:
        raise DataError(f"line {table.lines[labels.index('')]}: {table.name(column)} is empty.")
    return np.array(labels)
