"""Scores of a clustering against the truth."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from ipursuit.typing import BoolArray, IntArray

__all__ = ["bcubed_f", "clustering_error", "misplaced", "pairwise_f"]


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
    groups, clusters, is_placed = _numbered(truth, labels)
    counts = _contingency(clusters[is_placed], groups[is_placed], len(groups))
    return ~is_placed | (_best_matching(counts)[clusters] != groups)


def pairwise_f(truth: ArrayLike, labels: ArrayLike) -> float:
    """Return the F score, from 0 to 1, of the pairs of points that share a cluster.

    Precision is the share of those pairs that share a true group, and recall the reverse. Large
    groups weigh most. A point with -1 is a cluster of its own. With no pair at all, it is 1.

    Examples
    --------
    >>> pairwise_f(["a", "a", "b", "b"], [1, 1, 0, 1])
    0.4
    """
    shared, in_cluster, in_group = (sizes - 1 for sizes in _company(truth, labels))
    n_pairs = in_cluster.sum() + in_group.sum()
    return float(2 * shared.sum() / n_pairs) if n_pairs else 1.0


def bcubed_f(truth: ArrayLike, labels: ArrayLike) -> float:
    """Return the BCubed F score, from 0 to 1, in which every point weighs the same.

    A point's precision is the share of its cluster that is in its true group, and its recall the
    reverse. The score is the harmonic mean of their averages. A point with -1 is a cluster of its
    own.

    Examples
    --------
    >>> round(bcubed_f(["a", "a", "b", "b"], [1, 1, 0, 1]), 3)
    0.706
    """
    shared, in_cluster, in_group = _company(truth, labels)
    precision, recall = np.mean(shared / in_cluster), np.mean(shared / in_group)
    return float(2 * precision * recall / (precision + recall))


def _best_matching(counts: sparse.csr_array) -> IntArray:
    """Return the group of each cluster, or -1, such that most points agree."""
    matches, cells = np.full(counts.shape[0], -1), counts.tocoo()
    # The solver takes quadratic time. A cell that outweighs its row and its column needs none.
    rivals = counts.sum(axis=1)[cells.row] + counts.sum(axis=0)[cells.col] - 2 * cells.data
    is_sure = cells.data > rivals
    matches[cells.row[is_sure]] = cells.col[is_sure]
    clusters, groups = (np.setdiff1d(ends, ends[is_sure]) for ends in cells.coords)
    weights = counts[clusters][:, groups]
    # Every cluster must be matched, so each gets a spare group, worth less than any real one.
    weights.data += 1
    weights = sparse.hstack([weights, sparse.eye_array(len(clusters))], format="csr")
    chosen = min_weight_full_bipartite_matching(weights, maximize=True)[1]
    matches[clusters] = np.r_[groups, np.full(len(clusters), -1)][chosen]
    return matches


def _company(truth: ArrayLike, labels: ArrayLike) -> tuple[IntArray, IntArray, IntArray]:
    """Count, for each point, the points in its cluster and its group both, and in each."""
    groups, clusters, _ = _numbered(truth, labels)
    shared = _contingency(clusters, groups, len(groups))[clusters, groups]
    return shared, np.bincount(clusters)[clusters], np.bincount(groups)[groups]


def _contingency(clusters: IntArray, groups: IntArray, size: int) -> sparse.csr_array:
    ends = clusters.astype(np.int32), groups.astype(np.int32)
    return sparse.csr_array((np.ones(len(groups), dtype=np.intp), ends), shape=(size, size))


def _numbered(truth: ArrayLike, labels: ArrayLike) -> tuple[IntArray, IntArray, BoolArray]:
    """Number the groups and the clusters, with one for each -1. Also mark the other points."""
    truth, labels = np.asarray(truth), np.asarray(labels)
    if truth.ndim != 1 or truth.shape != labels.shape or not truth.size:
        raise ValueError(
            "truth and labels must be non-empty, one-dimensional and equally long; "
            f"got shapes {truth.shape} and {labels.shape}."
        )
    is_placed = labels != -1 if labels.dtype.kind in "if" else np.ones(len(labels), dtype=bool)
    clusters = len(labels) - np.cumsum(~is_placed)
    clusters[is_placed] = np.unique(labels[is_placed], return_inverse=True)[1]
    return np.unique(truth, return_inverse=True)[1], clusters, is_placed
