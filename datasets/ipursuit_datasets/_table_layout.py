"""Work out from its first lines how a text table is laid out."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from ipursuit_datasets._numbers import is_missing, is_number
from ipursuit_datasets._rows import Row
from ipursuit_datasets._types import DataError

_COMMENT_MARKS = ("#", "%", "//")


@dataclass
class Layout:
    """The shape of a table, its columns of numbers, and the line on which its data begins."""

    width: int
    numeric: list[int]
    header: list[str] | None = None
    header_cells: list[str] | None = None
    first_line: int = 0
    notes: list[str] = field(default_factory=list)

    def values(self, row: Row) -> Iterator[str]:
        """Yield what a row has in the columns of numbers."""
        return (row.cells[i] for i in self.numeric if i < len(row.cells) and row.cells[i])

    def is_remark(self, row: Row) -> bool:
        """Tell whether a row has no value where the numbers belong."""
        if len(row.cells) == self.width and row.cells[self.numeric[0]].isdecimal():
            return False  # A short cut, as this is asked of every row.
        return not any(is_number(cell) or is_missing(cell) for cell in self.values(row))

    def is_data(self, row: Row) -> bool:
        """Tell whether a row is meant as data, though it may hold a slip."""
        cells = list(self.values(row))
        numbers = [cell for cell in cells if is_number(cell)]
        n_words = len(cells) - len(numbers) - sum(map(is_missing, cells))
        has_fraction = not all(map(str.isdigit, numbers))
        # Dashes alone are a row of units.
        is_blank = not n_words and bool(set(cells) - {"-"})
        is_values = has_fraction or len(numbers) > n_words or is_blank
        return is_values and not self.is_aside(row)

    def is_aside(self, row: Row) -> bool:
        """Tell whether a row is a comment, or the header again. "#12" or "#NUM!" may be data."""
        if not row.cells[0].startswith(_COMMENT_MARKS):
            return row.cells == self.header_cells
        rest = row.cells[0].lstrip("#%/")
        was_data = 0 in self.numeric and is_number(rest)
        stands_alone = row.cells[0] in _COMMENT_MARKS and (
            0 in self.numeric or len(row.cells) != self.width
        )
        return was_data or stands_alone or rest[:1] == " " or self.is_remark(row)


def name_key(name: str) -> str:
    """Reduce a column's name to what matters: "Track_ID" to "trackid", "X (px)" to "x"."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name.casefold())


def find_layout(rows: list[Row], known_names: Collection[str]) -> Layout:
    """Find the header, if there is one, among the rows above the first full row of data."""
    layout = _shape(rows)

    def n_known(cells: Iterable[str]) -> int:
        return sum(name_key(cell) in known_names for cell in cells if not is_missing(cell))

    def is_data(row: Row) -> bool:
        return layout.is_data(row) and not n_known(layout.values(row))

    full = [row for row in rows if len(row.cells) >= layout.width and is_data(row)]
    if not full:
        raise DataError("it holds no rows of numbers.")
    if len(full) > 1 and (_numbers_the_columns(layout, full) or n_known(_unrepeated(full))):
        layout.notes.append(f"Line {full[0].line} is taken as the header, though it has numbers.")
        headers = [full[0]]
    else:
        words = [row for row in rows if row.line < full[0].line and not is_data(row)]
        headers = [row for row in words if _could_be_header(_names(row), layout.width)]
    if headers:
        best = max(headers, key=lambda row: (n_known(row.cells), len(set(_names(row))), -row.line))
        _set_header(layout, best, [row.cells[0] for row in full if row.line > best.line])
        rows = [row for row in rows if row.line > best.line]
    layout.first_line = next(
        row.line for row in rows if is_data(row) and (headers or len(row.cells) > 1 or row in full)
    )
    if above := [row for row in rows if row.line < layout.first_line and not layout.is_aside(row)]:
        layout.notes.append(f"Passed over the text on line {above[-1].line}, above the data.")
    return layout


def _shape(rows: list[Row]) -> Layout:
    weights: Counter[int] = Counter()
    for row in rows:
        weights[len(row.cells)] += sum(map(is_number, row.cells))
    if not weights.total():
        raise DataError("it holds no rows of numbers.")
    # Rows that end in empty cells are shorter, and one with a slip may be longer.
    width = max(width for width, weight in weights.items() if 3 * weight > max(weights.values()))
    full = [row.cells for row in rows if len(row.cells) == width and any(map(is_number, row.cells))]
    numeric = [
        column
        for column, cells in enumerate(zip(*full, strict=True))
        if 2 * sum(map(is_number, cells)) >= max(1, sum(not is_missing(cell) for cell in cells))
    ]
    if not numeric:
        raise DataError("none of its columns holds numbers.")
    return Layout(width, numeric)


def _numbers_the_columns(layout: Layout, rows: list[Row]) -> bool:
    """Spot the header "0,1,2,…" that pandas gives a bare matrix."""
    first = [cell for cell in rows[0].cells if is_number(cell)]
    if first not in ([str(start + i) for i in range(len(first))] for start in (0, 1)):
        return False
    later = [cell for row in rows[1:] for cell in layout.values(row)]
    n_whole = sum(cell.lstrip("-").isdigit() for cell in later)
    return len(first) > 4 or (len(first) > 1 and 4 * n_whole < len(later)) or not rows[0].cells[0]


def _unrepeated(rows: list[Row]) -> set[str]:
    """Return the cells of the first row that no other has, as "label" in "400,410,label"."""
    return set(rows[0].cells).difference(*(row.cells for row in rows[1:]))


def _names(row: Row) -> list[str]:
    """Take off the comment mark that numpy.savetxt puts before a header."""
    first = re.sub(r"^(#|%|//)\s*", "", row.cells[0])
    return row.cells[1:] if row.cells[0] in _COMMENT_MARKS else [first, *row.cells[1:]]


def _could_be_header(names: list[str], width: int) -> bool:
    return sum(map(bool, names)) >= max(width - 1, min(width, 2))


def _names_rows(cells: list[str]) -> bool:
    if all(map(str.isdecimal, cells)):
        return all(float(a) < float(b) for a, b in pairwise(cells))
    return len(set(cells)) == len(cells) and not any(map(is_number, cells))


def _set_header(layout: Layout, row: Row, first_column: list[str]) -> None:
    names = _names(row)
    if len(names) < layout.width and _names_rows(first_column):
        names = ["", *names]  # R leaves the column of row names without a name.
    layout.width = max(layout.width, len(names))
    layout.header = names + [""] * (layout.width - len(names))
    layout.header_cells = row.cells
