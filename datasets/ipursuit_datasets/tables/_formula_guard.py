"""Keep text as text in CSV files that a spreadsheet will open."""

import re

# Apostrophes that are there already count too, or the guard could not be undone.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NEGATIVE = re.compile(r"-[0-9]+(\.[0-9]+)?")


def guard_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    Parameters
    ----------
    text : str
        What a cell of a CSV file is to show. The loaders take the apostrophe off again.

    Examples
    --------
    >>> guard_cell("=1+1"), guard_cell("-1")
    ("'=1+1", '-1')
    """
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE.fullmatch(text) else text


def unguard_cell(cell: str) -> str:
    """Undo `guard_cell`. Files of release 0.1 have a guard before negative numbers too."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
