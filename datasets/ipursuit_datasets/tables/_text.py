"""Split a text table into its header and its cells."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.tables._body import read_body
from ipursuit_datasets.tables._encoding import find_encoding, open_text, read_lines
from ipursuit_datasets.tables._formula_guard import unguard_cell
from ipursuit_datasets.tables._layout import find_layout, name_key
from ipursuit_datasets.tables._numbers import (
    as_name,
    is_missing,
    is_number,
    is_wrapped_number,
    parse_numbers,
    parse_plain_numbers,
)
from ipursuit_datasets.tables._splitting import find_delimiter, split_rows

_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 100_000
_BLOCK_CELLS = 200_000
_TOTALS = ("total", "totals", "grandtotal", "sum", "mean", "average")


@dataclass(frozen=True)
class Table:
    """Trimmed `cells` of shape (rows, columns), and the line in the file of each row."""

    header: list[str] | None
    cells: NDArray[Any]
    lines: NDArray[np.int64]
    delimiter: str
    notes: list[str]

    @property
    def n_columns(self) -> int:
        return self.cells.shape[1]

    def name(self, column: int) -> str:
        """Name a column in a message."""
        named = self.header and self.header[column]
        return f"column {named!r}" if named else f"column {column}"

    def find(self, names: Iterable[str]) -> int | None:
        """Return the column with the earliest of `names`, in any case."""
        keys = [name_key(name) for name in self.header or ()]
        for name in names:
            if keys.count(name) > 1:
                raise DataError(f"{keys.count(name)} columns are named {name!r}. Keep one.")
            if name in keys:
                return keys.index(name)
        return None

    def numbers(self, columns: Sequence[int]) -> NDArray[np.float64]:
        """Return `columns` as numbers, with NaN where a value is missing."""
        values = np.empty((len(self.cells), len(columns)))
        step = _BLOCK_CELLS // len(columns) + 1
        for start in range(0, len(values), step):
            block = parse_plain_numbers(self.cells[start : start + step, columns])
            # In a file with semicolons, "1.234" may mean 1234, which needs the careful parser.
            if block is None or self.delimiter == ";":
                names = [self.name(column) for column in columns]
                return parse_numbers(self.cells[:, columns], self.lines, names, self.delimiter)
            values[start : start + step] = block
        return values

    def text(self, column: int) -> list[str]:
        """Return a column of ids or labels, in which "12.0" is "12"."""
        cells = self.cells[:, column].tolist()
        names = {cell: as_name(unguard_cell(cell)) for cell in set(cells)}
        return [names[cell] for cell in cells]

    def holds_numbers(self, column: int) -> bool:
        """Tell whether most of the values in a column are numbers, readable or not."""
        sample = self.cells[:: -(-len(self.cells) // _SAMPLE_ROWS), column].tolist()
        values = [cell for cell in sample if not is_missing(cell)]
        return 2 * sum(is_number(cell) or is_wrapped_number(cell) for cell in values) >= len(values)

    def counts_rows(self, column: int) -> bool:
        """Tell whether a column holds the rows' numbers from 0 or 1, in any order."""
        cells, n_rows = self.cells[:, column], len(self.cells)
        if not (np.strings.isdecimal(cells) & (np.strings.str_len(cells) < 12)).all():
            return False
        numbers = np.unique(cells.astype(np.int64))
        return len(numbers) == n_rows > 3 and numbers[0] <= 1 and numbers[-1] - numbers[0] < n_rows


def read_table(path: Path, known_names: Collection[str]) -> Table:
    """Read a CSV, TSV or space-separated file. A row with one of `known_names` is a header."""
    _limits.check_limit(
        path.stat().st_size, _limits.MAX_TABLE_BYTES, "bytes of text", _limits.TABLE_ADVICE
    )
    encoding, notes = find_encoding(path)
    with open_text(path, encoding) as file:
        sample = list(_sample(read_lines(file)))
        delimiter = find_delimiter(sample)
        layout = find_layout(list(split_rows(sample, delimiter)), known_names)
        notes += layout.notes
        cells, line_numbers = read_body(file, layout, delimiter, notes)
    header = layout.header
    if _ends_in_total(cells):
        notes.append(f"Passed over the total on line {line_numbers[-1]}.")
        cells, line_numbers = cells[:-1], line_numbers[:-1]
    named = np.array([bool(name) for name in header or [""] * layout.width])
    if not (used := named | (cells != "").any(axis=0)).all():
        cells, header = cells[:, used], header and list(compress(header, used))
    return Table(header, cells, line_numbers, delimiter, notes)


def _ends_in_total(cells: NDArray[Any]) -> bool:
    first = cells[-1, 0]
    return len(cells) > 1 and name_key(first) in _TOTALS and first not in cells[:-1, 0]


def _sample(lines: Iterable[str]) -> Iterator[str]:
    n_rows = n_characters = 0
    for line in lines:
        yield line
        n_rows += any(map(str.isdigit, line)) and not line.startswith("#")
        n_characters += len(line)
        if n_rows >= _SAMPLE_ROWS or (n_rows >= 10 and n_characters >= _SAMPLE_CHARACTERS):
            return
