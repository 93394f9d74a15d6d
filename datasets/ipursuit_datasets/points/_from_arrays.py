"""Find the points among a file's arrays: a matrix, several views, a stack of images or a cube."""

import re
import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError, PointSet
from ipursuit_datasets.arrays._selection import find_data, is_matrix, with_parts_joined
from ipursuit_datasets.arrays._stored import Arrays, Stored, describe
from ipursuit_datasets.labels._among_arrays import could_be_labels, without_label_maps
from ipursuit_datasets.labels._choice import labels_for_array
from ipursuit_datasets.labels._truth import Items, as_truth, is_whole
from ipursuit_datasets.points._cubes import as_cube, coherence, read_cube
from ipursuit_datasets.points._orientation import check_rows_are_points
from ipursuit_datasets.points._point_set import point_set
from ipursuit_datasets.points._two_views import refuse_two_views
from ipursuit_datasets.points._views import read_views
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._doubt import Choice, undecided
from ipursuit_datasets.sources._names import MATRIX_NAMES, find_exact, names_labels, words

_WANTED = "a matrix with a point in each row, a cube, or a cell array of views"
_MAX_MAP_CLASSES, _MAX_MAP_PIXELS, _MIN_MAP_SIDE = 64, 20_000_000, 16
_SAMPLE_POINTS = 1000
_SIDE_NAMES = (r"n?(rows?|lines)|h|height|nl", r"n?(cols?|columns|samples)|w|width|nc")


def read_point_arrays(arrays: Arrays, path: Path, choice: Choice, wanted: str | None) -> PointSet:
    """Read the array that `choice` names, or the one that is meant, with the labels `wanted`."""
    arrays, name = with_parts_joined(arrays, choice.name)
    if not name and not _candidates(arrays) and any(map(is_matrix, arrays.values())):
        _refuse_label_map(next(filter(is_matrix, arrays.values())))
    key = find_data(arrays, name, MATRIX_NAMES, _candidates, _WANTED)
    data = arrays[key]
    if data.members:
        points = read_views(arrays, key, choice, wanted)
    elif data.ndim > 2:
        points = read_cube(arrays, key, path, choice, wanted)
    elif not (wanted or choice.reading) and (shape := _map_of_points(arrays, data)):
        points = read_cube(arrays | {key: as_cube(data, shape)}, key, path, choice, wanted)
    else:
        if not name:
            refuse_two_views(data)
            if _is_label_map(data, path):
                _refuse_label_map(data)
        points = _read_matrix(arrays, key, choice, wanted)
    unused = [arrays[other] for other in arrays if other != key and _is_data(arrays[other])]
    if unused := [array for array in unused if array.title not in points.summary]:
        points.notes.append(f"Not used: {describe(unused)}.")
    return points


def _is_data(array: Stored) -> bool:
    if array.members:
        return all(member.ndim == 2 and is_matrix(member) for member in array.members)
    return is_matrix(array) and array.ndim <= 4


def _candidates(arrays: Arrays) -> list[str]:
    if len(arrays) == 1 and all(a.is_real and a.is_vector and a.ndim == 2 for a in arrays.values()):
        return list(arrays)
    keys = without_label_maps(arrays, [key for key in arrays if _is_data(arrays[key])])
    named = [key for key in arrays if names_labels(key) or words(key)[:1] == ["y"]]
    counts = {arrays[key].size for key in named if arrays[key].is_vector}
    labelled = [key for key in keys if arrays[key].ndim != 2 or counts & set(arrays[key].shape)]
    return labelled if counts and labelled and not find_exact(keys, MATRIX_NAMES) else keys


def _map_of_points(arrays: Arrays, data: Stored) -> tuple[int, ...] | None:
    """Return the shape of a picture that has a pixel for each row or column of `data`.

    It is that of a map of labels or, where there are no labels, that of numbers such as `nRow`.
    """
    labels = [array for key, array in arrays.items() if names_labels(key)]
    if fitting := [array for array in labels if array.size in data.shape]:
        return fitting[0].shape if len(fitting) == 1 and is_matrix(fitting[0]) else None
    numbers = {"".join(words(k)): a for k, a in arrays.items() if a.is_real and a.size == 1}
    sides = [
        array.values.item()
        for pattern in _SIDE_NAMES
        for name, array in numbers.items()
        if re.fullmatch(pattern, name)
    ]
    # Beside images in the rows, such numbers are the size of one image.
    is_cube = any("band" in name for name in numbers) and len(sides) == 2 and min(sides) > 1
    return tuple(map(int, sides)) if is_cube and sides[0] * sides[1] in data.shape else None


def _is_label_map(data: Stored, path: Path) -> bool:
    """Tell whether a matrix is a few whole numbers in patches, or in a file named for labels."""
    if data.size > _MAX_MAP_PIXELS or data.is_vector or not is_whole(data.values[:2]):
        return False
    if not is_whole(data.values) or not 2 < len(np.unique(data.values)) <= _MAX_MAP_CLASSES:
        return False
    has_patches = min(data.shape) >= _MIN_MAP_SIDE and coherence(data.values) > 0.8
    return has_patches or names_labels(path.stem)


def _refuse_label_map(data: Stored) -> None:
    raise DataError(
        f"{data} is a map of labels, not data. Give the cube as the source, and this file "
        "with --labels."
    )


def _read_matrix(arrays: Arrays, key: str, choice: Choice, wanted: str | None) -> PointSet:
    data, option = arrays[key], f"--key {shlex.quote(key)}"
    reading = choice.among(("rows", "columns")) or data.reading
    if wanted and re.fullmatch(r"-?[0-9]+", wanted):
        matrix = data.values.T if reading == "columns" else data.values
        return _split_off_labels(matrix, int(wanted), data.title)
    n_rows, n_columns = data.shape
    counts = {"rows": [n_rows], "columns": [n_columns], None: [n_rows, n_columns]}[reading]
    truth, notes = labels_for_array(arrays, key, wanted, Items(counts)), []
    if not reading and truth.count == n_columns != n_rows:
        reading = "columns"
        notes.append(f"Going by the number of labels, {data.title} has a point in each column.")
    elif not reading and (truth.labels is None or n_rows == n_columns):
        _check_unnamed_labels(arrays, data, option)
        notes += check_rows_are_points(data.values, option)
    X = data.values.T if reading == "columns" else data.values
    if truth.labels is None:
        notes += _columns_like_labels(X)
    return point_set(X, data.title, replace(truth, notes=notes + truth.notes))


def _columns_like_labels(X: NDArray[Any]) -> list[str]:
    """Note a first or last value of each point that is a whole number, beside fractions."""
    sample = X[:: -(-len(X) // _SAMPLE_POINTS)]
    return [
        f"Unlike the others, the {place} value of each point could be a label. It was taken as "
        f"a coordinate; if it is a label, give --labels {column}."
        for place, column, beside in (("first", 0, (1, 2)), ("last", -1, (-2, -3)))
        if X.shape[1] > 2
        and is_whole(sample[:, column])
        and 1 < len(np.unique(sample[:, column])) <= len(sample) / 2
        and not any(is_whole(sample[:, other]) for other in beside)
    ]


def _check_unnamed_labels(arrays: Arrays, data: Stored, option: str) -> None:
    """Stop if something that looks like labels has an entry for each column and not each row."""
    n_rows, n_columns = data.shape
    if any(could_be_labels(array, n_rows) for array in arrays.values()):
        return
    for key, array in arrays.items():
        if could_be_labels(array, n_columns):
            options = {
                f"--labels {shlex.quote(key)}": f"{n_columns:,} points in the columns",
                f"{option}:rows": f"{n_rows:,} points in the rows",
            }
            raise undecided(f"{array} looks like labels for the columns of {data}", options)


def _split_off_labels(X: NDArray[Any], column: int, title: str) -> PointSet:
    n_columns = X.shape[1]
    if not -n_columns <= column < n_columns or n_columns < 2:
        raise DataError(f"column {column} cannot hold the labels: it has {n_columns:,} in all.")
    truth = as_truth(X[:, column], f"its column {column}")
    # A slice of a memory map is still a memory map.
    if column % n_columns == 0:
        return point_set(X[:, 1:], title, truth)
    if column % n_columns == n_columns - 1:
        return point_set(X[:, :-1], title, truth)
    advice = "Put the labels in the first or the last column."
    _limits.check_limit(X.nbytes, _limits.MAX_ARRAY_BYTES, "bytes to copy", advice)
    return point_set(np.delete(np.asarray(X), column, axis=1), title, truth)
