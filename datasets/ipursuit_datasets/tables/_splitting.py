"""Split lines of text into cells, at whichever separator they use."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from ipursuit_datasets._types import DataError
from ipursuit_datasets.tables._numbers import is_number, list_items

COMMENT_MARKS = ("#", "%", "//")
_DELIMITERS = ("\t", ";", ",", "|", " ")
_BLANKS = " \t\u00a0\u200b\u202f\u3000\ufeff"


class Row(NamedTuple):
    """Trimmed cells, without empty ones at the end, and the line on which they begin.

    `width` counts the empty cells too.
    """

    line: int
    cells: list[str]
    width: int


def split_rows(lines: Iterable[str], delimiter: str, first_line: int = 1) -> Iterator[Row]:
    """Yield the rows that are not empty."""
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = first_line
    try:
        for raw in reader:
            cells = [cell.strip(_BLANKS) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                if first_line + reader.line_num > start + 1 and _swallowed_rows(cells, delimiter):
                    raise csv.Error
                yield Row(start, cells, len(raw))
            start = first_line + reader.line_num
    except csv.Error as error:
        raise DataError(f"line {start}: a quote is never closed, or a cell is too long.") from error


def _swallowed_rows(cells: list[str], delimiter: str) -> bool:
    """Tell a stray quote, which takes in the rows below it, from text with a line break."""
    lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(sum(map(is_number, line.split(delimiter))) > 1 for line in lines)


def find_delimiter(lines: list[str]) -> str:
    """Let each line vote for the separator that leaves most of its digits inside numbers."""
    splits: dict[str, list[Row]] = defaultdict(list)
    for delimiter in _DELIMITERS:
        if delimiter != " " or not _has_spaces_inside_cells(lines):
            with suppress(DataError):
                splits[delimiter].extend(split_rows(lines, delimiter))
    headed = [delimiter for delimiter, rows in splits.items() if _fits_header(rows)]
    scores: dict[int, Counter[str]] = defaultdict(Counter)
    inside_lists: set[int] = set()
    for delimiter, rows in splits.items():
        for row in rows:
            numbers = "".join(cell for cell in row.cells if _is_numeric(cell, delimiter, headed))
            if numbers and row.width > 1:
                scores[row.line][delimiter] = sum(map(numbers.count, "0123456789"))
                inside_lists.update(range(row.line + 1, row.line + 1 + numbers.count("\n")))
    votes = Counter(scores[line].most_common(1)[0][0] for line in scores.keys() - inside_lists)
    return max(_DELIMITERS, key=votes.__getitem__) if votes else ","


def find_even_delimiter(lines: list[str], among: Iterable[str] = _DELIMITERS) -> str | None:
    """Return the first separator that gives nearly all lines the same number of cells."""
    for delimiter in among:
        with suppress(DataError):
            rows = split_rows(lines, delimiter)
            widths = Counter(row.width for row in rows if not row.cells[0].startswith("#"))
            for width, count in widths.most_common(1):
                if width > 1 and count > 0.6 * widths.total():
                    return delimiter
    return None


def _fits_header(rows: list[Row]) -> bool:
    """Tell whether the first row is names, and every row has a cell for each of them."""
    is_even = len({row.width for row in rows}) == 1 and rows[0].width > 1
    return is_even and not any(map(is_number, rows[0].cells))


def _is_numeric(cell: str, delimiter: str, headed: list[str]) -> bool:
    """`headed` are the separators with which a header fits the rows."""
    # Commas would cut "1,5 200,5" into 1, "5 200" and 5.
    is_one = is_number(cell) and (delimiter != "," or " " not in cell)
    # Unless a header fits, "5;2;3;4" is the middle of a line that was cut at its decimal commas.
    others = "\t;|" + "," * ("," in headed)
    is_cut = delimiter not in (*headed, "\t") and re.match(rf"[-+.\d].*[{others}]", cell)
    return is_one or (not is_cut and list_items(cell) is not None)


def _has_spaces_inside_cells(lines: list[str]) -> bool:
    """Tell "sample 12<tab>0.5" from a table that has both spaces and tabs between its numbers."""
    stripped = [line.strip(" \t") for line in lines]
    if not (delimiter := find_even_delimiter(stripped, "\t;|")):
        return False
    parts = [cell.split() for row in split_rows(lines, delimiter) for cell in row.cells]
    is_mixed = any(len(part) > 1 and all(map(is_number, part)) for part in parts)
    return not is_mixed or len({len(line.split()) for line in lines if line.strip()}) > 1
