"""Read Weka's ARFF format. SciPy's reader refuses text attributes and sparse rows."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.tables._encoding import open_text, read_lines
from ipursuit_datasets.tables._table import TEXT, Hints, Table

ARFF_START = re.compile(rb"(\s*%.*\n)*+\s*@relation\b", re.IGNORECASE)
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_VALUE = re.compile(rf"{_QUOTED}|%.*|[^\s,{{}}]+")
_WEIGHT = re.compile(r",\s*\{[\d.]+\}$")


def read_arff(path: Path, hints: Hints) -> Table:
    """Read the table. As in Weka, a nominal attribute in the last place is the class."""
    notes: list[str] = []
    with open_text(path, notes) as file:
        n_lines = sum(1 for _ in read_lines(file))
        file.seek(0)
        numbered = enumerate(map(str.strip, read_lines(file)), start=1)
        lines = ((number, line) for number, line in numbered if line and line[0] != "%")
        names, kinds = _attributes(lines)
        _limits.check_table_size(n_lines - len(names), len(names))
        # A sparse row leaves out zeros, and the first value of a nominal attribute.
        defaults = [_values(kind)[0] if kind.startswith("{") else "0" for kind in kinds]
        cells, numbers = np.empty((n_lines - len(names), len(names)), TEXT), []
        for row, (number, line) in enumerate(lines):
            cells[row] = _row(_WEIGHT.sub("", line), number, defaults)
            numbers.append(number)
    if not numbers:
        raise DataError("it holds no rows after @data.")
    label = len(names) - 1 if kinds[-1].startswith("{") else None
    return Table(names, cells[: len(numbers)], np.array(numbers), notes=notes, label_column=label)


def _attributes(lines: Iterator[tuple[int, str]]) -> tuple[list[str], list[str]]:
    names, kinds = [], []
    for number, line in lines:
        if line.lower().startswith("@data"):
            break
        if found := _ATTRIBUTE.match(line):
            if found[2].lower().startswith("relational"):
                raise DataError(f"line {number}: a relational attribute is no single value.")
            names.append(_unquoted(found[1]))
            kinds.append(found[2])
    if not names:
        raise DataError("it declares no @attribute.")
    return names, kinds


def _row(line: str, number: int, defaults: list[str]) -> list[str]:
    values = _values(line)
    if not line.startswith("{"):
        if len(values) != len(defaults):
            raise DataError(f"line {number} has {len(values)} values, not {len(defaults)}.")
        return values
    places, row = values[::2], list(defaults)
    if len(values) % 2 or not all(place.isdecimal() and int(place) < len(row) for place in places):
        raise DataError(f"line {number} is not pairs of an attribute's number and a value.")
    for place, value in zip(places, values[1::2], strict=True):
        row[int(place)] = value
    return row


def _values(text: str) -> list[str]:
    found = (value for value in _VALUE.findall(text) if value[0] != "%")
    return ["" if value == "?" else _unquoted(value) for value in found]


def _unquoted(value: str) -> str:
    return re.sub(r"\\(.)", r"\1", value[1:-1]) if value[0] in "'\"" else value
