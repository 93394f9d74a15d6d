"""Gather the cells of a table whose layout is known."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.tables._encoding import read_lines
from ipursuit_datasets.tables._layout import Layout
from ipursuit_datasets.tables._splitting import Row, split_rows
from ipursuit_datasets.tables._table import TEXT

_Body = tuple[NDArray[Any], NDArray[np.int64]]
_BLOCK_CHARACTERS = 2**20


def read_body(file: TextIO, layout: Layout, delimiter: str, notes: list[str]) -> _Body:
    """Return the cells, of shape (rows, columns), and the line in the file of each row."""
    file.seek(0)
    n_lines = 1 + sum(block.count("\n") for block in iter(lambda: file.read(_BLOCK_CHARACTERS), ""))
    _limits.check_table_size(n_lines, layout.width)
    cells = np.empty((n_lines, layout.width), TEXT)
    lines = np.arange(n_lines) + layout.first_line
    n_rows = _fill_plain_rows(cells, file, layout, delimiter)
    rest = split_rows(read_lines(file), delimiter, layout.first_line + n_rows)
    for row in _data_rows(rest, layout, notes):
        lines[n_rows] = row.line
        cells[n_rows, : len(row.cells)] = row.cells
        n_rows += 1
    return cells[:n_rows], lines[:n_rows]


def _fill_plain_rows(cells: NDArray[Any], file: TextIO, layout: Layout, delimiter: str) -> int:
    """Split whole blocks at once while they are as programs write them, and count their rows.

    The file is left at the first line that has not been taken.
    """
    file.seek(0)
    for _ in range(1, layout.first_line):
        file.readline()
    plain = _plain_rows(layout, delimiter)
    header = delimiter.join(layout.header_cells or ["\n"])
    n_rows = 0
    while True:
        start = file.tell()
        block = file.read(_BLOCK_CHARACTERS) + file.readline(_BLOCK_CHARACTERS)
        if not plain.fullmatch(block) or f"\n{header}\n" in f"\n{block}":
            file.seek(start)
            return n_rows
        split = np.array(block[:-1].replace("\n", delimiter).split(delimiter), TEXT)
        rows = split.reshape(-1, layout.width)
        cells[n_rows : n_rows + len(rows)] = rows
        n_rows += len(rows)


def _plain_rows(layout: Layout, delimiter: str) -> re.Pattern[str]:
    """Match full rows of bare numbers and single words, with no quote, blank or comment."""
    numeric, gap = set(layout.numeric), re.escape(delimiter)
    forms = {True: r"-?[0-9]++(?:\.[0-9]++)?(?:[eE][-+]?[0-9]++)?", False: r"\w[\w./-]*+"}
    first, *others = (forms[column in numeric] for column in range(layout.width))
    runs = "".join(f"(?:{gap}{form}){{{len(list(run))}}}" for form, run in groupby(others))
    return re.compile(f"(?:{first}{runs}\n)++")


def _data_rows(rows: Iterable[Row], layout: Layout, notes: list[str]) -> Iterator[Row]:
    """Yield the rows without comments, repeated headers and a footer."""
    remarks: list[Row] = []
    for row in rows:
        if layout.is_aside(row):
            continue
        if layout.is_remark(row):
            remarks.append(row)
            continue
        if remarks:
            line, cells, _ = remarks[0]
            raise DataError(f"line {line}: {' '.join(cells)[:60]!r} is not a row of numbers.")
        if len(row.cells) > layout.width:
            raise DataError(
                f"line {row.line} has {len(row.cells)} cells, and the table has {layout.width} "
                "columns. Put quotes round text that holds the separator."
            )
        yield row
    if remarks:
        notes.append(f"Passed over the text below the table, from line {remarks[0].line}.")
