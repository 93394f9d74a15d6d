"""Split lines of text into cells, at whichever separator they use."""

import csv
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from ipursuit_datasets._numbers import is_number
from ipursuit_datasets._types import DataError

_DELIMITERS = ("\t", ";", ",", "|", " ")
_BLANKS = " \t\u00a0\u200b\u202f\u3000\ufeff"


class Row(NamedTuple):
    """Trimmed cells, without empty ones at the end, and the line on which they end."""

    line: int
    cells: list[str]


def split_rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    """Yield the rows that are not empty."""
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for raw in reader:
            cells = [cell.strip(_BLANKS) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                if reader.line_num > start and _swallowed_rows(cells, delimiter):
                    raise csv.Error
                yield Row(start, cells)
            start = reader.line_num + 1
    except csv.Error as error:
        raise DataError(f"line {start}: a quote is never closed, or a cell is too long.") from error


def _swallowed_rows(cells: list[str], delimiter: str) -> bool:
    """Tell a stray quote, which takes in the rows below it, from text with a line break."""
    lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(sum(map(is_number, line.split(delimiter))) > 1 for line in lines)


def find_delimiter(lines: list[str]) -> str:
    """Choose the separator that leaves the most digits inside cells that are numbers."""

    def score(delimiter: str) -> int:
        n_digits = 0
        with suppress(DataError):
            for _, cells in split_rows(lines, delimiter):
                numbers = "".join(filter(is_number, cells)) if len(cells) > 1 else ""
                n_digits += sum(map(numbers.count, "0123456789"))
        return n_digits

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else ","
