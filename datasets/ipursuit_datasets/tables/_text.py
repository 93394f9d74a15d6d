"""Split a text table into its header and its cells."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._names import name_key
from ipursuit_datasets.tables._body import read_body
from ipursuit_datasets.tables._encoding import open_text, read_lines
from ipursuit_datasets.tables._layout import find_layout
from ipursuit_datasets.tables._numbers import (
    is_number,
    list_items,
)
from ipursuit_datasets.tables._splitting import Row, find_delimiter, find_even_delimiter, split_rows
from ipursuit_datasets.tables._table import TEXT, Hints, Table

_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 100_000
_TOTALS = ("total", "totals", "grandtotal", "sum", "mean", "average")


def read_text_table(path: Path, hints: Hints) -> Table:
    """Read a CSV, TSV or space-separated file."""
    notes: list[str] = []
    with open_text(path, notes) as file:
        table = parse_table(file, hints)
    return replace(table, notes=notes + table.notes)


def parse_table(file: TextIO, hints: Hints, delimiter: str | None = None) -> Table:
    """Read the table in an open `file`. Without a `delimiter`, its first lines show it."""
    sample = list(_sample(read_lines(file)))
    if not hints.has_numbers:
        return _bare_table(file, delimiter or _bare_delimiter(sample))
    delimiter = delimiter or find_delimiter(sample)
    layout = find_layout(
        list(map(_lists_as_numbers, split_rows(sample, delimiter))), hints.known_names
    )
    notes = layout.notes
    cells, line_numbers = read_body(file, layout, delimiter, notes)
    header = layout.header
    if _ends_in_total(cells):
        notes.append(f"Passed over the total on line {line_numbers[-1]}.")
        cells, line_numbers = cells[:-1], line_numbers[:-1]
    named = np.array([bool(name) for name in header or [""] * layout.width])
    if not (used := named | (cells != "").any(axis=0)).all():
        cells, header = cells[:, used], header and list(compress(header, used))
    return Table(header, cells, line_numbers, delimiter, notes, layout.above)


def _lists_as_numbers(row: Row) -> Row:
    """For finding the layout, a list of numbers in a cell is as good as one number."""
    return row._replace(cells=["0.5" if list_items(cell) else cell for cell in row.cells])


def _bare_delimiter(sample: list[str]) -> str:
    """Spaces part "a.png 12" into two cells, but not "Anna Smith"."""
    lines = [line for line in sample if not line.startswith("sep=")]
    delimiter = find_even_delimiter(lines) or "\t"
    last = next((line.split() for line in reversed(lines) if line.strip()), [])
    has_columns = all(map(is_number, last)) or any(
        "." in word[1:-1] or "/" in word for word in last
    )
    return delimiter if delimiter != " " or has_columns or is_number(last[0]) else "\t"


def _bare_table(file: TextIO, delimiter: str) -> Table:
    file.seek(0)
    rows, width = [], 0
    for row in split_rows(read_lines(file), delimiter):
        if not row.cells[0].startswith(("# ", "sep=")) and row.cells[0] != "#":
            rows.append(row)
            _limits.check_table_size(len(rows), width := max(width, len(row.cells)))
    if not rows:
        raise DataError("it holds no rows.")
    cells = np.array([row.cells + [""] * (width - len(row.cells)) for row in rows], TEXT)
    return Table(None, cells, np.array([row.line for row in rows]), delimiter)


def _ends_in_total(cells: NDArray[Any]) -> bool:
    first = cells[-1, 0]
    return len(cells) > 1 and name_key(first) in _TOTALS and first not in cells[:-1, 0]


def _sample(lines: Iterable[str]) -> Iterator[str]:
    """Yield the first lines, ending outside quotes unless one seems never to be closed."""
    n_rows = n_characters = 0
    is_quoted = False
    for line in lines:
        yield line
        n_rows += any(map(str.isdigit, line)) and not line.startswith("#")
        is_quoted ^= line.count('"') % 2 == 1
        n_characters += len(line)
        is_enough = n_rows >= _SAMPLE_ROWS or (n_rows >= 10 and n_characters >= _SAMPLE_CHARACTERS)
        if is_enough and (not is_quoted or n_rows >= 5 * _SAMPLE_ROWS):
            return
