"""Keep apart the points that the user knows to be in different clusters."""

from typing import Any

import numpy as np

from ipursuit.dsc._clusters import Verdicts
from ipursuit.graph._apart import crowded_out, moved
from ipursuit.graph._groups import cluster_means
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
    labels, confidence = verdicts.labels, verdicts.confidence.copy()
    leaving = crowded_out(labels, apart, confidence)
    confidence[leaving] = 0
    if may_add:
        return Verdicts(moved(labels, apart, leaving, None), confidence, verdicts.outlier_scores)
    distances = -np.abs(points[leaving] @ cluster_means(points, labels).T)
    result = moved(labels, apart, leaving, distances)
    return Verdicts(
        np.where(result > labels.max(), -1, result), confidence, verdicts.outlier_scores
    )
