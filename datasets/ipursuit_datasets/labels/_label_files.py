"""Read labels that come in a file of their own: a list, a table, an array or a picture of a map."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np
from PIL import Image

from ipursuit_datasets._formats import open_contents
from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._selection import find_key, with_parts_joined
from ipursuit_datasets.arrays._stored import Arrays, describe, in_memory
from ipursuit_datasets.labels._among_arrays import describe_counts, find_labels, read_labels
from ipursuit_datasets.labels._truth import Items, Truth, as_truth
from ipursuit_datasets.sources._doubt import undecided
from ipursuit_datasets.sources._errors import as_path, printable, reading
from ipursuit_datasets.sources._names import GROUP_NAMES, ID_NAMES, LABEL_NAMES, name_key
from ipursuit_datasets.tables._numbers import is_number
from ipursuit_datasets.tables._table import Hints, Table

_MAP_FORMATS = {".png": "PNG", ".tif": "TIFF", ".tiff": "TIFF", ".bmp": "BMP", ".pgm": "PPM"}
_MAX_TITLE_ROWS = 5
_HEADER_NAMES = {*LABEL_NAMES, *GROUP_NAMES, *ID_NAMES, "path", "image", "track", "x", "y"}


def is_label_file(wanted: str) -> bool:
    """Tell whether `wanted` is FILE, or FILE:NAME for one of its arrays or columns."""
    return any(as_path(path).is_file() for path in (wanted, wanted.rpartition(":")[0]))


def read_label_file(wanted: str, items: Items) -> Truth:
    """Return the labels of `items`, matched by name if the file names them, or else in order."""
    file, _, name = (wanted, "", "") if as_path(wanted).is_file() else wanted.rpartition(":")
    option = f"--labels {shlex.quote(file)}:"
    with reading(file) as path:
        if path.suffix.lower() in _MAP_FORMATS:
            truth = _from_picture(path, items)
        else:
            with open_contents(path, Hints(name or None, has_numbers=False)) as contents:
                if isinstance(contents, Table):
                    truth = _from_table(contents, name, items, option)
                else:
                    truth = _from_arrays(contents, name, items, option)
    return replace(truth, origin=printable(f"{truth.origin} in {path.name}".removeprefix(" in ")))


def _from_picture(path: Path, items: Items) -> Truth:
    with Image.open(path, formats=[_MAP_FORMATS[path.suffix.lower()]]) as picture:
        if (picture.height, picture.width) not in items.maps:
            size = f"{picture.height}×{picture.width}"
            raise DataError(
                f"it is a map of {size}, which does not match {describe_counts(items)}."
            )
        values = np.atleast_3d(np.asarray(picture)).astype(np.int64)[..., :3]
    return as_truth(values @ 256 ** np.arange(values.shape[2]), "")  # A number for each colour.


def _from_arrays(arrays: Arrays, name: str, items: Items, option: str) -> Truth:
    arrays, chosen = with_parts_joined(arrays, name)
    if chosen and not find_key(arrays, chosen):
        raise DataError(f"it has no array {chosen!r}, only {describe(arrays.values())}.")
    if key := find_key(arrays, chosen) if chosen else len(arrays) == 1 and next(iter(arrays)):
        return read_labels(arrays[key], items)
    if (truth := find_labels(arrays, "", items, option)).labels is None:
        options = {option + shlex.quote(key): str(array) for key, array in arrays.items()}
        raise undecided("no name shows which of its arrays holds the labels", options)
    return truth


def _from_table(table: Table, name: str, items: Items, option: str) -> Truth:
    if table.cells.shape in items.maps:
        return as_truth(np.column_stack([table.text(n) for n in range(table.n_columns)]), "")
    table = _with_header(table, items)
    matches = ((n, _rows_of_items(table.text(n), items)) for n in range(table.n_columns))
    id_column, rows = next((match for match in matches if match[1]), (None, None))
    if not rows and len(table.cells) not in items.counts:
        held = f"it has {len(table.cells):,} rows"
        raise DataError(f"{held}, which does not match {describe_counts(items)}.")
    others = [n for n in range(table.n_columns) if n != id_column] or [0]
    column = _label_column(table, others, "" if name == table.sheet else name, option)
    labels, notes = table.text(column), table.notes
    if not any(labels) or (column == id_column and table.find(ID_NAMES) == column):
        raise DataError(f"{table.name(column)} holds no labels.")
    origin = table.name(column) if table.n_columns > 1 else ""
    if rows and table.n_columns > 1:
        return as_truth(np.array([*labels, ""])[rows], origin, notes)
    if items.names and table.n_columns > 1:
        notes = [*notes, "No column of the file of labels names the items, so it is read in order."]
    truth = read_labels(in_memory("it", np.array(labels)), items)
    return Truth(truth.labels, origin, notes + truth.notes)


def _with_header(table: Table, items: Items) -> Table:
    cells = table.cells
    if table.header:
        return table
    if len(cells) == 1 and table.n_columns in items.counts:
        return replace(table, cells=cells.T, lines=table.lines.repeat(table.n_columns))
    # A title may stand above the header, unless the count shows that those rows are labels.
    n_titles = 0 if len(cells) in items.counts else _MAX_TITLE_ROWS
    for row in range(min(len(cells) - 1, n_titles + 1)):
        below = cells[row + 1 :]
        if any(
            name_key(c) in _HEADER_NAMES and c not in below[:, n] for n, c in enumerate(cells[row])
        ):
            header = cells[row].tolist()
            return replace(table, header=header, cells=below, lines=table.lines[row + 1 :])
    # One line too many is a header only if it looks unlike a label: pandas writes "0" or ",0".
    is_unlike = any(
        cell not in cells[1:, column] and (not is_number(cell) or cell == str(column))
        for column, cell in enumerate(cells[0])
    )
    is_extra = len(cells) not in items.counts and len(cells) - 1 in items.counts
    if is_extra and (is_unlike or cells[0].tolist() == ["0"]):
        return replace(table, header=cells[0].tolist(), cells=cells[1:], lines=table.lines[1:])
    return table


def _label_column(table: Table, columns: list[int], name: str, option: str) -> int:
    if name:
        return table.choose(name)
    if (named := table.find(LABEL_NAMES)) in columns and named is not None:
        return named
    grouping = [n for n in columns if 1 < len(set(table.text(n))) < len(table.cells)] or columns
    if len(grouping) > 1:
        names = {n: shlex.quote((table.header and table.header[n]) or str(n)) for n in grouping}
        options = {option + names[n]: table.name(n) for n in grouping}
        raise undecided("several of its columns could be the true labels", options)
    return grouping[0]


def _rows_of_items(ids: list[str], items: Items) -> list[int] | None:
    """Return the row that names each item, or -1 for none; None if these are not their names."""
    if len(set(ids)) < len(ids):
        return None
    for names in items.names:
        for theirs, ours in zip(_spellings(ids), _spellings(names), strict=True):
            rows = {name: row for row, name in enumerate(theirs)}
            found = [rows.get(name, -1) for name in ours]
            # Numbers that nearly match may be counted from 1 on one side, and from 0 on the other.
            n_needed = len(ours) if all(map(is_number, ids)) else len(ours) / 2
            is_unique = len(rows) == len(ids) and len(set(ours)) == len(set(names))
            if is_unique and len(found) - found.count(-1) >= n_needed:
                return found
    if len(ids) in items.counts and all(map(str.isdecimal, ids)):
        numbers = np.array([int(number) for number in ids], dtype=object)
        if numbers.min() <= 1 and numbers.max() - numbers.min() < len(ids):
            return np.argsort(numbers).tolist()
    return None


def _spellings(names: Sequence[str]) -> Iterator[list[str]]:
    """Yield paths whole, and then with ever less of their folders, and without their suffixes."""
    paths = [PurePosixPath(name.replace("\\", "/")) for name in names]
    yield list(names)
    for depth in (3, 2, 1):
        tails = ["/".join(path.parts[-depth:]) for path in paths]
        yield tails
        yield [tail.removesuffix(path.suffix) for tail, path in zip(tails, paths, strict=True)]
