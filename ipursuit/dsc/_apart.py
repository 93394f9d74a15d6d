"""Keep apart the points that the user knows to be in different clusters."""

from typing import Any

import numpy as np

from ipursuit.dsc._clusters import Verdicts
from ipursuit.graph._spectral import cluster_means
from ipursuit.typing import FloatArray, IntArray


def validate_apart(apart: Any, n_samples: int) -> IntArray | None:
    """Number the values from 0. None stands for no two rows with the same value, too."""
    if apart is None:
        return None
    if np.shape(apart) != (n_samples,):
        raise ValueError(
            f"apart must have one value for each of the {n_samples} rows; "
            f"got the shape {np.shape(apart)}."
        )
    values, numbers = np.unique(apart, return_inverse=True)
    return numbers if len(values) < n_samples else None


def separated(
    verdicts: Verdicts, points: FloatArray, apart: IntArray, *, may_add: bool
) -> Verdicts:
    """Where points that must be apart share a cluster, move all but the surest.

    Each gets a new cluster if `may_add`, or else the nearest free one, or -1 if none is free.
    """
    labels, confidence = verdicts.labels.copy(), verdicts.confidence.copy()
    surest_first = np.argsort(-confidence, kind="stable")
    pairs = (apart * (labels.max() + 1) + labels)[surest_first]
    moved = np.delete(surest_first, np.unique(pairs, return_index=True)[1])
    confidence[moved] = 0
    if may_add:
        labels[moved] = labels.max() + 1 + np.arange(len(moved))
    elif moved.size:
        means = cluster_means(points, labels)
        labels[moved] = -1
        for row in moved:
            nearness = np.abs(means @ points[row])
            nearness[labels[(apart == apart[row]) & (labels >= 0)]] = -1
            labels[row] = nearness.argmax() if nearness.max() >= 0 else -1
    return Verdicts(labels, confidence, verdicts.outlier_scores)
