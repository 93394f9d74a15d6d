"""Put points, their labels and the account of them together."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import PointSet
from ipursuit_datasets.labels._truth import Truth
from ipursuit_datasets.sources._doubt import undecided


def point_set(X: NDArray[Any], origin: str, truth: Truth, noun: str = "points") -> PointSet:
    """Return the points in the rows of `X`, with the notes of `truth`."""
    summary = truth.summary(f"{len(X):,} {noun} of {X.shape[1]:,} values from {origin}")
    labels = None if truth.labels is None else truth.labels.ravel()
    labelled = None if labels is None or (labels != "").all() else labels != ""
    return PointSet(X, labels, list(truth.notes), summary, labelled=labelled)


def check_rows_are_points(X: NDArray[Any], option: str) -> list[str]:
    """Return a note if `X` is wide, and stop if its columns were scaled as points are."""
    n_rows, n_columns = X.shape
    if n_columns < n_rows:
        return []
    if n_rows > 1 and _have_unit_length(X[:, :100].T) and not _have_unit_length(X[:100]):
        options = {
            f"{option}:columns": f"{n_columns:,} points in the columns",
            f"{option}:rows": f"{n_rows:,} points in the rows",
        }
        raise undecided("its columns have unit length, as points often do", options)
    return [f"Each row is taken as a point. If each column is, give {option}:columns."]


def _have_unit_length(lines: NDArray[Any]) -> bool:
    lengths = np.linalg.norm(lines.astype(float), axis=1)
    return np.allclose(lengths, 1, atol=1e-3) and not np.isin(lines, (0, 1)).all()
