"""Split lines of text into cells, at whichever separator they use."""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from ipursuit_datasets._types import DataError
from ipursuit_datasets.tables._numbers import is_number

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
    scores: dict[int, Counter[str]] = defaultdict(Counter)
    for delimiter in _DELIMITERS:
        with suppress(DataError):
            for row in split_rows(lines, delimiter):
                # Commas would cut "1,5 200,5" into 1, "5 200" and 5.
                cells = (cell for cell in row.cells if delimiter != "," or " " not in cell)
                numbers = "".join(filter(is_number, cells))
                if numbers and row.width > 1:
                    scores[row.line][delimiter] = sum(map(numbers.count, "0123456789"))
    votes = Counter(score.most_common(1)[0][0] for score in scores.values())
    return max(_DELIMITERS, key=votes.__getitem__) if votes else ","
