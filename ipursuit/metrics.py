"""Scores of a clustering against the truth."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment
from sklearn.metrics.cluster import contingency_matrix

from ipursuit.typing import BoolArray

__all__ = ["clustering_error", "misplaced"]


def clustering_error(truth: ArrayLike, labels: ArrayLike) -> float:
    """Return the fraction of misplaced points under the best one-to-one matching of names.

    Parameters
    ----------
    truth : array-like of shape (n_samples,)
        The true groups, as numbers or text.
    labels : array-like of shape (n_samples,)
        The clusters found. A point with -1 was left out, and counts as misplaced.

    Examples
    --------
    >>> clustering_error(["a", "a", "b", "b"], [1, 1, 0, 1])
    0.25
    """
    return float(misplaced(truth, labels).mean())


def misplaced(truth: ArrayLike, labels: ArrayLike) -> BoolArray:
    """Mark the points that `clustering_error` counts."""
    truth, labels = np.asarray(truth), np.asarray(labels)
    if truth.ndim != 1 or truth.shape != labels.shape or not truth.size:
        raise ValueError(
            "truth and labels must be non-empty, one-dimensional and equally long; "
            f"got shapes {truth.shape} and {labels.shape}."
        )
    wrong = np.ones(len(truth), dtype=bool)
    placed = labels != -1 if labels.dtype.kind in "if" else wrong.copy()
    if placed.any():
        groups = np.unique(truth[placed], return_inverse=True)[1]
        clusters = np.unique(labels[placed], return_inverse=True)[1]
        counts = contingency_matrix(clusters, groups)
        matched_clusters, matched_groups = linear_sum_assignment(counts, maximize=True)
        group_of_cluster = np.full(len(counts), -1)
        group_of_cluster[matched_clusters] = matched_groups
        wrong[placed] = group_of_cluster[clusters] != groups
    return wrong
