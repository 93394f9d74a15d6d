"""Read a cell array of matrices: views of the same points, or parts of one set of points."""

import shlex
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError, PointSet
from ipursuit_datasets.arrays._stored import Arrays
from ipursuit_datasets.labels._choice import labels_for_array
from ipursuit_datasets.labels._truth import Items
from ipursuit_datasets.points._point_set import point_set
from ipursuit_datasets.sources._doubt import Choice, undecided


def read_views(arrays: Arrays, key: str, choice: Choice, wanted: str | None) -> PointSet:
    """Join the cells: side by side if each has all the points, or else one after the other."""
    data = arrays[key]
    shapes = [member.shape for member in data.members]
    axes = {"rows": [0], "columns": [1], None: [0, 1]}[choice.among(("rows", "columns"))]
    # A count of points that each cell has, or that they have together along an axis.
    shared = [n for n in shapes[0] if all(n in [shape[axis] for axis in axes] for shape in shapes)]
    summed = {
        sum(shape[axis] for shape in shapes): axis
        for axis in axes
        if len({shape[1 - axis] for shape in shapes}) == 1
    }
    if not shared and not summed:
        raise DataError(f"the cells of {data} share no size. Choose one with {_option(key, 1)}.")
    truth = labels_for_array(arrays, key, wanted, Items([*shared, *summed]))
    longest = max(max(shape) for shape in shapes)
    count = truth.count or next((n for n in shared if n == longest or choice.reading), None)
    if count is None and not choice.reading:
        options = {
            f"--key {shlex.quote(key)}:{way}": f"points in the {way}" for way in ("rows", "columns")
        }
        raise undecided(f"no labels show where the points of {data} are", options)
    matrices = [member.values for member in data.members]
    if count in shared:
        # A square view lies as the others do.
        in_rows = 0 in axes and all(shape[0] == count for shape in shapes)
        views = [m if in_rows or m.shape[1] != count else m.T for m in matrices]
        X, origin = np.hstack(list(map(_balanced, views))), f"the {len(views)} views"
        sizes = ", ".join(f"{view.shape[1]:,}" for view in views)
        note = (
            f"The views have {sizes} values. Each was scaled to the same mean length, and they "
            f"were joined; {_option(key, 1)} takes the first alone."
        )
        truth = replace(truth, notes=[note, *truth.notes])
    else:
        axis = summed[count or next(iter(summed))]
        X = np.vstack([matrix.T if axis else matrix for matrix in matrices])
        origin = f"the {len(matrices)} parts"
    return point_set(X, f"{origin} in {data.title}", truth)


def _option(key: str, number: int) -> str:
    return f"--key {shlex.quote(f'{key}{{{number}}}')}"


def _balanced(view: NDArray[Any]) -> NDArray[np.float64]:
    """Without this, the view with the largest units would decide alone."""
    view = view.astype(np.float64)
    return view / (np.linalg.norm(view, axis=1).mean() or 1)
