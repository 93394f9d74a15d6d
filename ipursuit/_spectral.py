"""Normalised spectral clustering of a weighted graph."""

from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import eigsh
from sklearn.cluster import KMeans

from ipursuit._points import unit_rows
from ipursuit._typing import FloatArray, IntArray

_DENSE_LIMIT = 500
_MOST_CLUSTERS = 100


def spectral_clustering(
    affinity: Any, n_clusters: int | None, rng: np.random.Generator
) -> IntArray:
    """Cut a symmetric, non-negative graph (dense or sparse). None finds the number of clusters."""
    n_points = affinity.shape[0]
    count = n_clusters or min(_MOST_CLUSTERS, n_points // 2) + 1
    values, vectors = leading_eigenvectors(affinity, count, rng)
    if n_clusters is None:
        n_clusters = 1 + int(np.argmin(np.diff(values))) if count > 1 else 1
    vectors = vectors[:, :n_clusters]
    pivots = linalg.qr(vectors.T, mode="r", pivoting=True)[1][:n_clusters]
    embedding = unit_rows(vectors)
    return KMeans(n_clusters, init=embedding[pivots], n_init=1).fit_predict(embedding).astype(int)


def leading_eigenvectors(
    affinity: Any, count: int, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Return the largest eigenvalues of the normalised graph, and their vectors as columns."""
    graph = sparse.csr_array(affinity, dtype=np.float64)
    degrees = graph.sum(axis=1)
    scaling = sparse.diags_array(np.where(degrees > 0, degrees, 1) ** -0.5)
    graph = scaling @ graph @ scaling
    n_points = len(degrees)
    if n_points <= max(_DENSE_LIMIT, 4 * count):
        values, vectors = np.linalg.eigh(graph.toarray())
    else:
        values, vectors = eigsh(graph, count, which="LA", v0=rng.standard_normal(n_points))
    return values[::-1][:count], vectors[:, ::-1][:, :count]


def graph_confidence(affinity: Any, labels: IntArray) -> FloatArray:
    """Return the share of each point's edge weight that stays in its own cluster."""
    edges = sparse.coo_array(affinity)
    inside = np.bincount(
        edges.row, edges.data * (labels[edges.row] == labels[edges.col]), len(labels)
    )
    total = np.bincount(edges.row, edges.data, len(labels))
    return inside / np.where(total > 0, total, 1)
