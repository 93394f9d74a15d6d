"""A table as text, whichever format it came from, and its columns as numbers or labels."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._names import name_key
from ipursuit_datasets.tables._formula_guard import unguard_cell
from ipursuit_datasets.tables._numbers import (
    as_name,
    is_missing,
    is_number,
    is_wrapped_number,
    list_items,
    parse_numbers,
    parse_plain_numbers,
)

TEXT = np.dtypes.StringDType()
_SAMPLE_ROWS = 200
_BLOCK_CELLS = 200_000


class Hints(NamedTuple):
    """What a loader knows of the table that it wants.

    `name` is that of the sheet. A row with one of the `known_names` is a header. A table that need
    not have numbers, such as a list of labels, is returned with its header as the first row.
    """

    name: str | None = None
    known_names: Collection[str] = ()
    has_numbers: bool = True


@dataclass(frozen=True)
class Table:
    """Trimmed `cells` of shape (rows, columns), and the line in the file of each row.

    `above` holds the rows over the header. `sheet` is the table's name in a file that can hold
    several. A format with types may give the `label_column`, columns of `lists` as numbers, and
    the `index_columns`, which name the rows.
    """

    header: list[str] | None
    cells: NDArray[Any]
    lines: NDArray[np.int64]
    delimiter: str = ","
    notes: list[str] = field(default_factory=list)
    above: list[list[str]] = field(default_factory=list)
    sheet: str | None = None
    label_column: int | None = None
    lists: dict[int, NDArray[Any]] = field(default_factory=dict)
    index_columns: Collection[int] = ()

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

    def choose(self, wanted: str) -> int:
        """Return the column that a user names, or numbers from 0, or from -1 at the end."""
        header = self.header or []
        if header.count(wanted) == 1:
            return header.index(wanted)
        if re.fullmatch(r"-?[0-9]+", wanted):
            if -self.n_columns <= int(wanted) < self.n_columns:
                return int(wanted) % self.n_columns
        elif (column := self.find([name_key(wanted)])) is not None:
            return column
        shown = header if len(header) <= 10 else [*header[:5], "…", *header[-5:]]
        names = f"one of {', '.join(map(repr, shown))}, or " if header else ""
        raise DataError(
            f"it has no column {wanted!r}. Give {names}a number from 0 to {self.n_columns - 1}."
        )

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

    def list_length(self, column: int) -> int:
        """Return how many numbers a cell of this column lists, or 0 if it holds no lists."""
        if column in self.lists:
            return self.lists[column].shape[1]
        first = next((cell for cell in self.cells[:_SAMPLE_ROWS, column] if cell), "")
        return len(list_items(first) or ())

    def list_numbers(self, column: int) -> NDArray[Any]:
        """Return a column of lists as a matrix with a row for each."""
        if column in self.lists:
            return self.lists[column]
        length = self.list_length(column)
        _limits.check_table_size(len(self.cells), length)
        values = np.empty((len(self.cells), length))
        for row, cell in enumerate(self.cells[:, column]):
            items, place = list_items(cell) or [], f"line {self.lines[row]}: {self.name(column)}"
            if "..." in items:
                raise DataError(f"{place} was shortened with '...' when it was printed.")
            if len(items) != length:
                raise DataError(f"{place} lists {len(items)} numbers, and the first has {length}.")
            values[row] = items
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
        return len(numbers) == n_rows > 3 and bool(numbers[0] <= 1 and np.ptp(numbers) < n_rows)
