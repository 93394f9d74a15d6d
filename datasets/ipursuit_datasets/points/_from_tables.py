"""Tell a table's coordinates from its labels, ids and other text."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError, PointSet
from ipursuit_datasets.arrays._selection import LABEL_NAMES
from ipursuit_datasets.tables._layout import name_key
from ipursuit_datasets.tables._numbers import as_name, has_fraction
from ipursuit_datasets.tables._text import Table, read_table

_ID_NAMES = {"id", "index", "idx", "item", "name", "file", "filename", "row", "unnamed0"}
_SERIAL_NAMES = {"no", "nr", "number", "sample"}
_GROUP_NAMES = {"cluster", "group", "category", "subject", "person", "subspace"}
_FEW_ROWS = 10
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
    if label is None:
        notes += [
            f"Unlike the others, {table.name(column)} holds only whole numbers. It was taken as a "
            "coordinate; if it holds labels, name it with --labels."
            for column in (coordinates[0], coordinates[-1])
            if _stands_out(table, column, coordinates)
        ]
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
    if not any(table.cells[:, column]):
        return "empty"
    name = table.header[column] if table.header else None
    key = name_key(name or "")
    is_id = key in _ID_NAMES or _ID_ENDING.search(name or "") or (name == "" and column == 0)
    if is_id and not any(map(has_fraction, table.text(column))):
        return "ids"
    if key in _SERIAL_NAMES and _is_whole(table, column):
        return "ids"
    if key in LABEL_NAMES or (key in _GROUP_NAMES and _is_whole(table, column)):
        return "labels"
    if column == 0 and table.n_columns > 2 and table.counts_rows(0):
        return "row numbers"
    if _stands_out(table, column, range(table.n_columns)) and _ascends(table, column):
        return "ids"
    return None


def _is_whole(table: Table, column: int) -> bool:
    return all(as_name(cell).lstrip("-").isdecimal() for cell in table.cells[:, column])


def _stands_out(table: Table, column: int, among: Sequence[int]) -> bool:
    """Tell whether the first or last column is whole numbers, and the two beside it are not."""
    if len(table.lines) < _FEW_ROWS or len(among) < 3 or column not in (among[0], among[-1]):
        return False
    beside = among[1:3] if column == among[0] else among[-3:-1]
    return _is_whole(table, column) and not any(_is_whole(table, other) for other in beside)


def _ascends(table: Table, column: int) -> bool:
    return all(a < b for a, b in pairwise(map(float, table.text(column))))


def _labels(table: Table, column: int) -> NDArray[np.str_]:
    labels = table.text(column)
    if "" in labels:
        raise DataError(f"line {table.lines[labels.index('')]}: {table.name(column)} is empty.")
    return np.array(labels)
