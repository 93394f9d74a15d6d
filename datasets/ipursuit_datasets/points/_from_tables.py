"""Tell a table's coordinates from its labels, ids and other text."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.labels._choice import label_column
from ipursuit_datasets.labels._label_files import read_label_file
from ipursuit_datasets.labels._truth import Items, Truth, as_truth
from ipursuit_datasets.sources._doubt import Choice, listed, undecided
from ipursuit_datasets.sources._names import (
    GROUP_NAMES,
    ID_NAMES,
    LABEL_NAMES,
    MATRIX_NAMES,
    find_prefixed,
    name_key,
)
from ipursuit_datasets.tables._numbers import as_name, has_fraction
from ipursuit_datasets.tables._table import Hints, Table

_SERIAL_NAMES = {"no", "nr", "number", "sample"}
_NAMING = ("text", "ids", "row numbers")
_FEW_ROWS = 10
_ID_ENDING = re.compile(r"[\W_](id|ID|Id)$|[a-z](ID|Id)$")


def table_hints(choice: Choice, wanted: str | None) -> Hints:
    """Return the names that show the header of a table of points."""
    named = {name_key(wanted)} if wanted and not re.fullmatch(r"-?[0-9]+", wanted) else set()
    return Hints(choice.name, {*LABEL_NAMES, *ID_NAMES, *named})


def read_point_table(
    table: Table, choice: Choice, wanted: str | None
) -> tuple[NDArray[Any], str, Truth]:
    """Return the points, where they were, and the labels in the column or file `wanted`."""
    label = label_column(table, wanted, LABEL_NAMES)
    others = [column for column in range(table.n_columns) if column != label]
    reasons = {column: _why_no_coordinate(table, column) for column in others}
    coordinates = [column for column in others if not reasons[column]]
    notes = list(table.notes)
    if (source := _list_column(table, reasons, choice)) is not None:
        reasons |= dict.fromkeys(coordinates, "beside the list") | {source: None}
        X, origin = table.list_numbers(source), f"the lists in {table.name(source)}"
        _check_finite(table, X, [source] * X.shape[1])
    elif coordinates:
        X, origin = (
            table.numbers(coordinates),
            f"sheet {table.sheet!r}" if table.sheet else "the table",
        )
        _check_finite(table, X, coordinates)
    else:
        raise DataError("none of its columns holds coordinates.")
    if left_out := [f"{table.name(column)} ({why})" for column, why in reasons.items() if why]:
        notes.append(f"Left out {listed(left_out)}.")
    if label is None and source is None:
        notes += [
            f"Unlike the others, {table.name(column)} could be labels. It was taken as a "
            "coordinate; if it holds labels, name it with --labels."
            for column in (coordinates[0], coordinates[-1])
            if _stands_out(table, column, coordinates) or column == class_column(table)
        ]
    reading, truth = choice.among(("rows", "columns")), Truth()
    if label is not None:
        if reading == "columns":
            raise DataError(f"{table.name(label)} labels the rows, so they are the points.")
        truth = as_truth(_labels(table, label), table.name(label))
    elif wanted:
        names = [table.text(column) for column, why in reasons.items() if why in _NAMING]
        counts = {"rows": X.shape[:1], "columns": X.shape[1:], None: X.shape}[reading]
        truth = read_label_file(wanted, Items(counts, names=() if reading == "columns" else names))
        if not reading and truth.count != len(X):
            reading = "columns"
            notes.append("Going by the number of labels, the table has a point in each column.")
    truth = replace(truth, notes=notes + truth.notes)
    return X.T if reading == "columns" else X, origin, truth


def class_column(table: Table) -> int | None:
    """Return the first or last column if it numbers classes, and the two beside it do not."""
    last = table.n_columns - 1
    for column, beside in ((0, (1, 2)), (last, (last - 1, last - 2))) if last > 2 else ():
        if _numbers_classes(table, column) and not any(_numbers_classes(table, n) for n in beside):
            return column
    return None


def _numbers_classes(table: Table, column: int) -> bool:
    classes = set(table.text(column))
    ranges = ({str(n + first) for n in range(len(classes))} for first in (0, 1))
    return 1 < len(classes) <= len(table.lines) / 2 and classes in ranges


def _list_column(table: Table, reasons: dict[int, str | None], choice: Choice) -> int | None:
    """Return the column whose cells each list a whole point, if there is one."""
    if choice.name and choice.name.casefold() != (table.sheet or "").casefold():
        if not table.list_length(column := table.choose(choice.name)):
            raise DataError(f"--key names {table.name(column)}, which holds no lists of numbers.")
        return column
    n_coordinates = sum(not why for why in reasons.values())
    lists = {
        (table.header and table.header[column]) or str(column): column
        for column, why in reasons.items()
        if why == "a list"
    }
    longer = [name for name in lists if table.list_length(lists[name]) > n_coordinates]
    if len(found := find_prefixed(lists, (*MATRIX_NAMES, "pixels", "vector")) or longer) > 1:
        options = {f"--key {shlex.quote(name)}": table.name(lists[name]) for name in found}
        raise undecided("several of its columns hold lists of numbers", options)
    return lists[found[0]] if found else None


def _check_finite(table: Table, X: NDArray[Any], columns: list[int]) -> None:
    if not (finite := np.isfinite(X)).all():
        row, place = np.unravel_index(finite.argmin(), X.shape)
        fault = "has no value" if np.isnan(X[row, place]) else "is infinite"
        raise DataError(
            f"line {table.lines[row]}: {table.name(columns[place])} {fault}. "
            "Fill it in, or remove the row."
        )


def _why_no_coordinate(table: Table, column: int) -> str | None:
    if table.list_length(column):
        return "a list"
    if not table.holds_numbers(column):
        return "text"
    if not any(table.cells[:, column]):
        return "empty"
    name = table.header[column] if table.header else None
    key = name_key(name or "")
    is_id = key in ID_NAMES or _ID_ENDING.search(name or "") or (name == "" and column == 0)
    if is_id and not any(map(has_fraction, table.text(column))):
        return "ids"
    if column in table.index_columns:
        return "ids"
    if key in _SERIAL_NAMES and _is_whole(table, column):
        return "ids"
    if key in LABEL_NAMES or (key in GROUP_NAMES and _is_whole(table, column)):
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
