"""Tables that are safe to open in a spreadsheet."""

import re
from pathlib import Path
from typing import TextIO

from ipursuit_apps.console._text import encodable
from ipursuit_datasets import guard_cell

# The csv module would leave a semicolon, a tab or a carriage return bare, and spreadsheets split
# cells at those too.
_NEEDS_QUOTES = re.compile('[,;"\t\r\n]')


def csv_cell(text: str) -> str:
    """Return a cell that any spreadsheet takes as one piece of text, and never as a formula."""
    cell = guard_cell(encodable(text))
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def open_csv(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", newline="")
