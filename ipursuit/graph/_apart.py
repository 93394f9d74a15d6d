"""Keep in different clusters the points that share a value of `apart`, as faces share a photo."""

import numpy as np

from ipursuit.typing import FloatArray, IntArray


def crowded_out(labels: IntArray, apart: IntArray, claims: FloatArray) -> IntArray:
    """Return the points that must leave their cluster to one with a higher claim."""
    order = np.lexsort((-claims, labels, apart))
    is_repeat = (np.diff(apart[order]) == 0) & (np.diff(labels[order]) == 0)
    return order[1:][is_repeat & (labels[order[1:]] >= 0)]


def moved(
    labels: IntArray, apart: IntArray, leaving: IntArray, distances: FloatArray | None
) -> IntArray:
    """Move each of `leaving` to the nearest cluster that it may join, or else to a new one.

    `distances` has a row for each of them and a column for each cluster. None lets them join none.
    """
    labels = labels.copy()
    labels[leaving] = labels.max() + 1 + np.arange(len(leaving))
    if distances is not None:
        for point, to_clusters in zip(leaving, distances, strict=True):
            free = np.setdiff1d(np.arange(len(to_clusters)), labels[apart == apart[point]])
            if free.size:
                labels[point] = free[to_clusters[free].argmin()]
    return labels
