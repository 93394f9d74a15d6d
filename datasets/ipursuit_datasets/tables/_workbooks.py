"""Read one sheet of an Excel or OpenDocument workbook."""

import csv
import io
import re
import shlex
import zipfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._doubt import listed, undecided
from ipursuit_datasets.sources._extras import import_extra
from ipursuit_datasets.sources._names import LABEL_NAMES, MATRIX_NAMES, find_exact
from ipursuit_datasets.tables._numbers import is_number
from ipursuit_datasets.tables._table import Hints, Table
from ipursuit_datasets.tables._text import parse_table

_CELL_ADDRESS = re.compile(rb"""c\s[^<>]*?\br=["']([A-Z]{1,3})(\d+)["']""")
_BLOCK_BYTES = 2**22


def is_workbook(path: Path, head: bytes) -> bool:
    """Tell whether a file that begins with `head` is a workbook."""
    is_named = path.suffix.lower() in (".xlsx", ".xlsm", ".ods")
    is_marked = b"xl/workbook.xml" in head or b"opendocument.spreadsheet" in head[:128]
    return head.startswith(b"\xd0\xcf\x11\xe0") or (head[:2] == b"PK" and (is_named or is_marked))


def read_workbook(path: Path, hints: Hints) -> Table:
    """Read the sheet that `hints` names, or else the one that holds the data."""
    calamine = import_extra("python_calamine", extra="tables", purpose="reading a workbook")
    _check_size(path)
    with path.open("rb") as file:
        workbook = calamine.CalamineWorkbook.from_filelike(file)
    sheets = workbook.sheet_names
    if named := [sheet for sheet in sheets if sheet.casefold() == (hints.name or "").casefold()]:
        return _read_sheet(workbook, named[0], hints)
    if hints.name and len(sheets) > 1:
        raise DataError(f"it has no sheet {hints.name!r}, only {listed(map(repr, sheets))}.")
    meant = [sheet for sheet in sheets if _holds_data(workbook, sheet, hints)] or sheets[:1]
    meant = find_exact(meant, MATRIX_NAMES if hints.has_numbers else LABEL_NAMES) or meant
    if len(meant) > 1:
        option = "--key " if hints.has_numbers else f"--labels {shlex.quote(str(path))}:"
        options = {option + shlex.quote(sheet): f"sheet {sheet!r}" for sheet in meant}
        raise undecided("several of its sheets hold a table", options)
    table = _read_sheet(workbook, meant[0], hints)
    if others := [repr(sheet) for sheet in sheets if sheet != meant[0]]:
        table.notes.append(f"The other sheets were not read: {listed(others)}.")
    for sheet in find_exact(sheets, LABEL_NAMES) if hints.has_numbers else ():
        table.notes.append(f"For its labels, give --labels {shlex.quote(f'{path}:{sheet}')}.")
    return table


def _holds_data(workbook: Any, name: str, hints: Hints) -> bool:
    """Tell a table from a sheet of remarks, which has no two rows with two numbers each."""
    rows = workbook.get_sheet_by_name(name).to_python(nrows=100)
    if not hints.has_numbers:
        return len(rows) > 1
    return sum(sum(map(_is_numeric, row)) > 1 for row in rows) > 1


def _is_numeric(value: Any) -> bool:
    return isinstance(value, int | float) or (isinstance(value, str) and is_number(value.strip()))


def _read_sheet(workbook: Any, name: str, hints: Hints) -> Table:
    """A sheet is as untidy as the CSV file that it would be saved as, so it is read as that."""
    sheet = workbook.get_sheet_by_name(name)
    _limits.check_table_size(*(last + 1 for last in sheet.end or (0, 0)))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in sheet.to_python(skip_empty_area=False):
        writer.writerow(map(_as_text, row))
        _limits.check_text_size(text.tell())
    text.seek(0)
    try:
        return replace(parse_table(text, hints, delimiter=","), sheet=name)
    except DataError as error:
        raise DataError(f"in sheet {name!r}, {error}") from error


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return " ".join(str(value).splitlines())


def _check_size(path: Path) -> None:
    """The library holds a sheet's whole rectangle, so one far cell could take all memory."""
    _limits.check_text_size(path.stat().st_size)
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        parts = [info for info in archive.infolist() if info.filename.endswith(".xml")]
        _limits.check_text_size(sum(info.file_size for info in parts))
        for info in parts:
            with archive.open(info) as file:
                _limits.check_table_size(*_extent(iter(lambda: file.read(_BLOCK_BYTES), b"")))


def _extent(blocks: Iterable[bytes]) -> tuple[int, int]:
    """Return the last row and column among the addresses of cells in some XML."""
    n_rows, columns, unfinished = 0, set(), b""
    for block in blocks:
        text = unfinished + block
        for column, row in _CELL_ADDRESS.findall(text):
            columns.add(column)
            n_rows = max(n_rows, int(row))
        unfinished = text[text.rfind(b"<") :][:_BLOCK_BYTES]
    last = max(columns, key=lambda letters: (len(letters), letters), default=b"")
    return n_rows, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
