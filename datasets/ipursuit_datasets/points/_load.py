"""Load a matrix with a point in each row, from a table or an array file."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._formats import array_format, read_arrays
from ipursuit_datasets._types import DataError, PointSet
from ipursuit_datasets.arrays import _selection
from ipursuit_datasets.points._from_tables import read_point_table
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._errors import PathLike, reading


def load_points(source: PathLike, *, label_column: str | int | None = None) -> PointSet:
    """Load points, one in each row.

    Parameters
    ----------
    source : str or path
        A text table, or a .npy, .npz or .mat file. Columns of ids or of text are left out.
    label_column : str, int or None, default=None
        Where the true labels are: the name of a column or of an array, or a column's number,
        from 0, or from -1 at the end. None looks for names such as `label`, `class` and `gnd`.

    Returns
    -------
    PointSet
        A .npy file is mapped into memory, not read, so it may be of any size.

    Raises
    ------
    DataError
        If the source cannot be read, or a cell of a table is empty or not a number.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "points.csv")
    ...     _ = path.write_text("id;a;b;kind\\n1;0,5;2;red\\n2;1,5;3;blue")
    ...     points = load_points(path, label_column="kind")
    >>> points.X.tolist(), points.labels.tolist()
    ([[0.5, 2.0], [1.5, 3.0]], ['red', 'blue'])
    """
    wanted = None if label_column is None else str(label_column).strip()
    with reading(source) as path:
        if path.is_dir():
            raise DataError("it is a folder. Give a table, or a .npy, .npz or .mat file.")
        if array_format(path):
            return _read_point_arrays(path, wanted)
        return read_point_table(path, wanted)


def _read_point_arrays(path: Path, wanted: str | None) -> PointSet:
    arrays = read_arrays(path)
    key = _selection.find_data(
        arrays,
        _selection.MATRIX_NAMES,
        lambda array: array.ndim == 2 and (len(arrays) == 1 or not _selection.is_vector(array)),
        "a matrix with a point in each row",
    )
    X = arrays[key]
    if wanted and re.fullmatch(r"-?[0-9]+", wanted):
        return _split_off_labels(X, int(wanted))
    if wanted:
        label_key = next((name for name in arrays if name.casefold() == wanted.casefold()), None)
        if label_key is None or not _selection.is_vector(arrays[label_key]):
            raise DataError(
                f"it has no labels named {wanted!r}, only {_selection.describe(arrays)}."
            )
        arrays = {key: X, "labels": arrays[label_key]}
    label_key = _selection.find_labels(arrays, key, X.shape)
    if label_key is None:
        return PointSet(X, None)
    labels = _selection.as_labels(arrays[label_key])
    if len(labels) == len(X):
        return PointSet(X, labels)
    note = f"Going by the number of labels, {key!r} has a point in each column."
    return PointSet(X.T, labels, [note])


def _split_off_labels(X: NDArray[Any], column: int) -> PointSet:
    n_columns = X.shape[1]
    if not -n_columns <= column < n_columns or n_columns < 2:
        raise DataError(f"column {column} cannot hold the labels: it has {n_columns:,} in all.")
    labels = _selection.as_labels(X[:, column])
    # A slice of a memory map is still a memory map.
    if column % n_columns == 0:
        return PointSet(X[:, 1:], labels)
    if column % n_columns == n_columns - 1:
        return PointSet(X[:, :-1], labels)
    advice = "Put the labels in the first or the last column."
    _limits.check_limit(X.nbytes, _limits.MAX_ARRAY_BYTES, "bytes to copy", advice)
    return PointSet(np.delete(np.asarray(X), column, axis=1), labels)
