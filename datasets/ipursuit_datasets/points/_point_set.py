"""Put points, their labels and the account of them together."""

from typing import Any

from numpy.typing import NDArray

from ipursuit_datasets._types import PointSet
from ipursuit_datasets.labels._truth import Truth


def point_set(X: NDArray[Any], origin: str, truth: Truth, noun: str = "points") -> PointSet:
    """Return the points in the rows of `X`, with the notes of `truth`."""
    summary = truth.summary(f"{len(X):,} {noun} of {X.shape[1]:,} values from {origin}")
    labels = None if truth.labels is None else truth.labels.ravel()
    labelled = None if labels is None or (labels != "").all() else labels != ""
    return PointSet(X, labels, list(truth.notes), summary, labelled=labelled)
