"""Read numbers as people write them: 1234.5, 1234,5, 1,234.5, 1.234,5 or 1 234,5."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError

_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "-", "–", "—", "?", "."}
_LONGEST_NUMBER = 24
_SPACES = " \u00a0\u202f\u2009'’"


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}{_SPACES}][0-9]{{3}})+)"
    fraction = rf"[{decimal}][0-9]{'*' if decimal == '.' else '+'}"
    digits = rf"(?:{whole}(?:{fraction})?|[{decimal}][0-9]+)(?:[ed][+\-−]?[0-9]+)?"
    return re.compile(rf"[+\-−]?(?:{digits}|inf|infinity)", re.IGNORECASE)


_FORMS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
# "12.0" is the id 12, but "12.000" may be twelve thousand.
_WHOLE_FLOAT = re.compile(r"-?[0-9]+[.,](0{1,2}|0{4,}|[0-9]+[eE]\+[0-9]+)")
_SPACED_THOUSANDS = re.compile("[0-9]{1,3}([\u00a0\u202f][0-9]{3})+")
_UNREADABLE = re.compile(r"#[A-Z/0]+[!?]|[-(]?[$€£]?\d[\d.,]*\s?[-)%€]?")
# Not "1,024", which may be an id with its thousands grouped.
_FRACTION = re.compile(r"-?[0-9]*[.,](?![0-9]{3}$)[0-9]+([eE][-+]?[0-9]+)?")
_DECIMAL = r"-?\d+[.,]\d+(e[-+]?\d+)?"
_WRAPPED = re.compile(
    rf"[\[({{]+ ?(-?\d+|{_DECIMAL}.*)|(-?\d+|{_DECIMAL})[\])}};]+"  # Part of a printed list.
    rf"|[$€£]{_DECIMAL}|{_DECIMAL}( ?[%€°]| [a-zµ]{{1,3}})"  # With a unit.
)
_ITEM = r"(?:np\.\w+\()?[-+]?(?:[0-9]*\.?[0-9]+\.?(?:e[-+]?[0-9]+)?|nan|inf|\.\.\.)\)?"
_LIST = re.compile(
    # As Python, NumPy and PyTorch print one, or four bare numbers or more.
    rf"(?:array|tensor)?[\[({{]+\s*(?P<printed>{_ITEM}(?:[\s,;\[\]]+{_ITEM})++)"
    r"[\s,]*[\])}]*(?<=[\])}])(?:,\s*\w+=.*\))?"
    rf"|(?P<bare>{_ITEM}(?:[\s,;|]+{_ITEM}){{3,}}+)",
    re.IGNORECASE | re.DOTALL,
)
_PLAIN = {
    decimal: str.maketrans(
        {decimal: ".", "−": "-", "d": "e", "D": "e"} | dict.fromkeys(group + _SPACES, "")
    )
    for decimal, group in (".,", ",.")
}


def is_missing(cell: str) -> bool:
    """Tell whether a cell is empty, or says that it has no value."""
    return cell.lower() in _MISSING


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number, with either decimal mark."""
    return bool(_FORMS["."].fullmatch(cell) or _FORMS[","].fullmatch(cell))


def is_value(cell: str) -> bool:
    """Tell whether a cell stands for a number, if only as "NA", "#DIV/0!" or "(1.5)" do."""
    is_plain = is_number(cell) or is_missing(cell)
    return is_plain or bool(_UNREADABLE.fullmatch(cell) or _LIST.fullmatch(cell))


def list_items(cell: str) -> list[str] | None:
    """Return the numbers in a cell such as "[0.5, 2]", or None if it holds no list."""
    found = _LIST.fullmatch(cell)
    # "1 234 567,5" is one number, but no number has as many groups as an image has pixels.
    if not found or (len(cell) < _LONGEST_NUMBER and is_number(cell)):
        return None
    return re.sub(r"np\.\w+|[\[\](),;|]", " ", found["printed"] or found["bare"]).split()


def is_wrapped_number(cell: str) -> bool:
    """Tell whether a cell is a number with a bracket or a unit, as "[0.5" and "1.5 mm" are."""
    return bool(_WRAPPED.fullmatch(cell))


def has_fraction(cell: str) -> bool:
    """Tell whether a cell is a number that is not whole."""
    return bool(_FRACTION.fullmatch(as_name(cell)))


def as_name(cell: str) -> str:
    """Spell an id or a label one way, be it written as a float or with separate accents."""
    if _WHOLE_FLOAT.fullmatch(cell):
        value = float(cell.replace(",", "."))
        return str(int(value)) if value.is_integer() and abs(value) < 2**53 else cell
    if _SPACED_THOUSANDS.fullmatch(cell):
        return cell.translate(_PLAIN["."])
    return unicodedata.normalize("NFC", cell).replace("\u00a0", " ")


def parse_plain_numbers(cells: NDArray[Any]) -> NDArray[np.float64] | None:
    """Convert text as programs write it, quickly; return None for any other."""
    if (np.strings.find(cells, "_") >= 0).any():  # "1_2" would be read as 12.
        return None
    filled, values = cells != "", np.full(cells.shape, np.nan)
    try:
        np.copyto(values, cells, casting="unsafe", where=filled)
    except ValueError:
        return None
    return values


def parse_numbers(
    cells: NDArray[Any], lines: NDArray[np.int64], names: Sequence[str], delimiter: str
) -> NDArray[np.float64]:
    """Convert columns of text, with NaN where a value is missing.

    `lines` and `names` place a cell in an error message.
    """
    decimal = _decimal_mark(cells, lines, delimiter)
    values = np.empty(cells.shape)
    for column, name in enumerate(names):
        values[:, column] = _parse_column(cells[:, column].tolist(), decimal, lines, name)
    return values


def _parse_column(
    cells: list[str], decimal: str, lines: NDArray[np.int64], name: str
) -> list[float]:
    matches, plain = _FORMS[decimal].fullmatch, _PLAIN[decimal]
    values = []
    for row, cell in enumerate(cells):
        if matches(cell):
            values.append(float(cell.translate(plain)))
        elif is_missing(cell):
            values.append(np.nan)
        elif is_number(cell):
            raise DataError(
                f"line {lines[row]}: {cell!r} in {name} does not have the decimal mark "
                f"{decimal!r} of the other numbers. Use one mark throughout."
            )
        else:
            raise DataError(f"line {lines[row]}: {cell[:40]!r} in {name} is not a number.")
    return values


def _decimal_mark(cells: NDArray[Any], lines: NDArray[np.int64], delimiter: str) -> str:
    """Go by the first number that can be read in one way only, as "0,5" can and "1,500" cannot."""
    doubtful: dict[str, tuple[int, int]] = {}
    marked = (np.strings.find(cells, ",") >= 0) | (np.strings.find(cells, ".") >= 0)
    for row in np.flatnonzero(marked.any(axis=1)).tolist():
        for column in np.flatnonzero(marked[row]).tolist():
            cell = cells[row, column]
            marks = [mark for mark, form in _FORMS.items() if form.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
            if marks:
                doubtful.setdefault("," if "," in cell else ".", (row, column))
    if not doubtful:
        return "."
    usual = "," if delimiter == ";" else "."
    if usual in doubtful:
        return usual
    ((mark, (row, column)),) = doubtful.items()
    # Were the mark to group thousands, the small numbers would come without it.
    unmarked = cells[~marked[:, column], column].tolist()
    if delimiter != "," and not any(map(is_number, unmarked)):
        return mark
    raise DataError(
        f"line {lines[row]}: in {cells[row, column]!r}, the {mark!r} may be a decimal mark or "
        "group thousands. Save the numbers without grouping, or with more decimals."
    )
