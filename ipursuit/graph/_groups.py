"""Sums and means over the clusters of a labelling, in which -1 is no cluster."""

import numpy as np
from scipy import sparse

from ipursuit.typing import FloatArray, IntArray


def membership(labels: IntArray, weights: FloatArray | None = None) -> sparse.csr_array:
    """Return a matrix with a row per point, which has its weight, or 1, in its cluster's column."""
    weights = np.ones(len(labels), dtype=np.float32) if weights is None else weights
    is_placed = labels >= 0
    starts = np.r_[0, np.cumsum(is_placed)]
    shape = len(labels), labels.max() + 1
    return sparse.csr_array((weights[is_placed], labels[is_placed], starts), shape=shape)


def cluster_means(points: FloatArray, labels: IntArray) -> FloatArray:
    """Return the mean of each cluster as a row, which is zero for an empty one."""
    sizes = np.maximum(np.bincount(labels[labels >= 0]), 1)
    return (membership(labels).T @ points) / sizes[:, None].astype(points.dtype)
