"""Work out from its first lines how a text table is laid out."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import zip_longest

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources._names import name_key
from ipursuit_datasets.tables import _headers
from ipursuit_datasets.tables._numbers import is_missing, is_number, is_value
from ipursuit_datasets.tables._splitting import COMMENT_MARKS, Row


@dataclass
class Layout:
    """The shape of a table, its columns of numbers, and the line on which its data begins."""

    width: int
    numeric: list[int]
    header: list[str] | None = None
    header_cells: list[str] | None = None
    above: list[list[str]] = field(default_factory=list)
    first_line: int = 0
    notes: list[str] = field(default_factory=list)

    def values(self, row: Row) -> Iterator[str]:
        """Yield what a row has in the columns of numbers."""
        return (row.cells[i] for i in self.numeric if i < len(row.cells) and row.cells[i])

    def is_remark(self, row: Row) -> bool:
        """Tell whether a row has no value where the numbers belong."""
        if len(row.cells) == self.width and row.cells[self.numeric[0]].isdecimal():
            return False  # A short cut, as this is asked of every row.
        return not any(map(is_value, self.values(row)))

    def is_data(self, row: Row) -> bool:
        """Tell whether a row is meant as data, though it may hold a slip."""
        cells = list(self.values(row))
        numbers = [cell for cell in cells if is_number(cell)]
        n_words = len(cells) - sum(map(is_value, cells))
        has_fraction = not all(map(str.isdigit, numbers))
        # A row of "NA" is data without values, but a row of dashes is a row of units.
        is_blank = not n_words and bool(set(cells) - {"-"})
        is_values = has_fraction or len(numbers) > n_words or is_blank
        return is_values and not self.is_aside(row)

    def is_aside(self, row: Row) -> bool:
        """Tell whether a row is a comment, or the header again. "#12" or "#NUM!" may be data."""
        if not row.cells[0].startswith(COMMENT_MARKS):
            return row.cells == self.header_cells
        rest = row.cells[0].lstrip("#%/")
        was_data = 0 in self.numeric and is_number(rest)
        stands_alone = row.cells[0] in COMMENT_MARKS and (
            0 in self.numeric or len(row.cells) != self.width
        )
        return was_data or stands_alone or rest[:1] == " " or self.is_remark(row)


def find_layout(rows: list[Row], known_names: Collection[str]) -> Layout:
    """Find the header, if there is one, among the rows above the first full row of data."""
    layout = _shape(rows)

    def n_known(cells: Iterable[str]) -> int:
        return sum(name_key(cell) in known_names for cell in cells if not is_missing(cell))

    def is_data(row: Row) -> bool:
        return layout.is_data(row) and not n_known(layout.values(row))

    full = [row for row in rows if row.width == layout.width and is_data(row)]
    if not full:
        raise DataError("it holds no rows of numbers.")
    headers = [
        (row, names)
        for row in rows
        if row.line < full[0].line
        and not is_data(row)
        and (names := _headers.as_header(row, full, n_known(row.cells)))
    ]
    if not headers and _headers.is_numbered_header(
        full, layout.numeric, n_known(_headers.unrepeated(full))
    ):
        layout.notes.append(f"Line {full[0].line} is taken as the header, though it has numbers.")
        headers = [(full[0], _headers.names_in(full[0]))]
    if headers:
        best, names = max(headers, key=lambda pair: (n_known(pair[1]), *_headers.merit(*pair)))
        layout.width = max(layout.width, len(names))
        layout.header = names + [""] * (layout.width - len(names))
        layout.header_cells = best.cells
        layout.above = [row.cells for row in rows if row.line < best.line]
        rows = [row for row in rows if row.line > best.line]
    layout.first_line = next(
        row.line for row in rows if row in full or (is_data(row) and (headers or _is_bare(row)))
    )
    if above := [row for row in rows if row.line < layout.first_line and not layout.is_aside(row)]:
        layout.notes.append(f"Passed over the text on line {above[-1].line}, above the data.")
    return layout


def _shape(rows: list[Row]) -> Layout:
    rows = [row for row in rows if any(map(is_number, row.cells))]
    if not rows:
        raise DataError("it holds no rows of numbers.")
    usual = Counter(row.width for row in reversed(rows)).most_common(1)[0][0]
    # Rows may omit their last values, so the commonest width can be too small.
    longer = [row for row in rows if len(row.cells) > usual + 1]
    longer = [row for row in longer if all(map(is_number, row.cells[usual:]))]
    width = longer[-1].width if len(longer) > 1 else usual
    columns = zip_longest(*(row.cells for row in rows if row.width == width), fillvalue="")
    numeric = [
        column
        for column, cells in enumerate(columns)
        if 2 * sum(map(is_number, cells)) >= max(1, sum(not is_missing(cell) for cell in cells))
    ]
    if not numeric:
        raise DataError("none of its columns holds numbers.")
    return Layout(width, numeric)


def _is_bare(row: Row) -> bool:
    """Tell a row of data that is too short or too long from a title with a number in it."""
    if len(row.cells) == 2 and all(cell.isdecimal() and int(cell) > 1 for cell in row.cells):
        return False  # The table's size, which some programs write first.
    return sum(map(is_number, row.cells)) >= max(len(row.cells) - 1, 2) or (
        len(row.cells) == 2 and row.cells[1].isdecimal() and not row.cells[0].isalpha()
    )
