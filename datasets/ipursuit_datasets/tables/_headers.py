"""Judge whether a row is a table's header."""

import re
from itertools import pairwise, zip_longest

from ipursuit_datasets.tables._numbers import is_number
from ipursuit_datasets.tables._splitting import COMMENT_MARKS, Row


def is_numbered_header(rows: list[Row], numeric: list[int], n_known: int) -> bool:
    """Spot "400,410,label", and the "0,1,2" that pandas gives a bare matrix."""
    first = [cell for cell in rows[0].cells if is_number(cell)]
    if len(rows) < 2 or len(rows[0].cells) <= numeric[-1]:
        return False
    if n_known and _ascend([cell.partition(".")[0] for cell in first]):
        return True
    later = [cell for row in rows[1:] for cell in row.cells if is_number(cell)]
    n_whole = sum(cell.lstrip("-").isdigit() for cell in later)
    if first not in ([str(start + i) for i in range(len(first))] for start in (0, 1)):
        return len(first) > 2 and _ascend(first) and 20 * n_whole < len(later)
    return len(first) > 4 or (len(first) > 1 and 4 * n_whole < len(later)) or not rows[0].cells[0]


def unrepeated(rows: list[Row]) -> set[str]:
    """Return the cells of the first row that no other row has."""
    return set(rows[0].cells).difference(*(row.cells for row in rows[1:]))


def _ascend(cells: list[str]) -> bool:
    return all(map(str.isdecimal, cells)) and all(float(a) < float(b) for a, b in pairwise(cells))


def names_in(row: Row) -> list[str]:
    """Take off the comment mark that numpy.savetxt puts before a header."""
    first = re.sub(r"^(#|%|//)\s*", "", row.cells[0])
    return row.cells[1:] if row.cells[0] in COMMENT_MARKS else [first, *row.cells[1:]]


def as_header(row: Row, data: list[Row], n_known: int) -> list[str] | None:
    """Return the columns' names in `row`, or None if it does not fit the data."""
    names, width = names_in(row), max(len(row.cells) for row in data)
    n_used = sum(map(any, zip_longest(*(row.cells for row in data))))
    if sum(map(bool, names)) < min(n_used, 2) or (len(names) > data[0].width and n_known < 2):
        return None
    if len(names) == width - 1:
        firsts = [row.cells[0] for row in data]
        # R leaves the column of row names without a name.
        if _ascend(firsts) or (len(set(firsts)) == len(firsts) and not any(map(is_number, firsts))):
            return ["", *names]
    return names if len(names) >= width - bool(n_known) else None


def merit(row: Row, names: list[str]) -> tuple[int, int]:
    """Prefer many different names; a title stands higher than a header."""
    is_units = all(re.fullmatch(r"\(.*\)|\[.*\]|\W*", name) for name in names)
    return 0 if is_units else len(set(names) - {""}), row.line
