"""Merge points or clusters, the most strongly tied first."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ipursuit.graph._neighbors import row_blocks
from ipursuit.graph._spectral import membership
from ipursuit.typing import BoolArray, FloatArray, IntArray


def overlaps(points: FloatArray, whitened: FloatArray, labels: IntArray) -> FloatArray:
    """Sum score × inner product over all pairs of points, for each pair of clusters.

    Signs cancel between unrelated subspaces, and add up between parts of one, even if no edge
    joins these. Each cluster keeps one pair of a point with itself, so that its sum is positive.
    """
    members, points = membership(labels), points.astype(np.float32, copy=False)
    sums = np.zeros((members.shape[1], members.shape[1]))
    for block in row_blocks(len(points), len(points)):
        products = (whitened @ whitened[block].T) * (points @ points[block].T)
        np.fill_diagonal(products[block], 0)
        present, local = np.unique(labels[block], return_inverse=True)
        sums[present] += membership(local).T @ (members.T @ products).T
    np.fill_diagonal(sums, np.maximum(np.diag(sums), 0) + 1)
    return sums


def merge_clusters(sums: FloatArray, n_clusters: int) -> tuple[IntArray, dict[int, float]]:
    """Merge the pair with the largest sum, relative to their own, until `n_clusters` are left.

    Returns the new label of each cluster, and the strongest tie at each count on the way.
    """
    sums, labels = sums.copy(), np.arange(len(sums))
    sizes = np.sqrt(np.diag(sums))
    ties = sums / np.outer(sizes, sizes)
    np.fill_diagonal(ties, -np.inf)
    best, strongest = ties.max(axis=1), {}
    for count in range(len(sums), n_clusters, -1):
        kept = best.argmax()
        gone = ties[kept].argmax()
        strongest[count] = float(best[kept])
        stale = np.isfinite(best) & (best == np.maximum(ties[kept], ties[gone]))
        stale[[kept, gone]] = True
        labels[labels == gone] = kept
        sums[kept] += sums[gone]
        sums[:, kept] += sums[:, gone]
        sizes[kept] = np.sqrt(max(sums[kept, kept], 1))
        row = np.where(np.isfinite(ties[kept]), sums[kept] / (sizes[kept] * sizes), -np.inf)
        ties[kept] = ties[:, kept] = row
        ties[gone] = ties[:, gone] = -np.inf
        best = np.maximum(best, ties[kept])
        best[stale] = ties[stale].max(axis=1)
    return np.unique(labels, return_inverse=True)[1], strongest


def agglomerate(graph: sparse.csr_array, n_clusters: int) -> IntArray:
    """Merge points by edge weight over the product of degrees, with no eigenvectors.

    Merging never makes a tie of this kind stronger, so all pairs that are each other's best can
    merge at once. A graph of more pieces than `n_clusters` is returned as its pieces.
    """
    edges, volumes = graph.tocoo(), graph.sum(axis=1)
    delegates, merges = np.arange(len(volumes)), [np.empty((0, 3))]
    while (between := edges.row < edges.col).any():
        left, right, weights = edges.row[between], edges.col[between], edges.data[between]
        ties = weights / (volumes[left] * volumes[right])
        best = np.zeros(len(volumes))
        np.maximum.at(best, np.r_[left, right], np.r_[ties, ties])
        mutual = (ties == best[left]) & (ties == best[right])
        mutual[mutual] = _first_at_both_ends(left[mutual], right[mutual])
        merges.append(np.c_[delegates[left[mutual]], delegates[right[mutual]], ties[mutual]])
        groups = _joined(left[mutual], right[mutual], len(volumes))
        delegates = delegates[np.unique(groups, return_index=True)[1]]
        volumes = np.bincount(groups, volumes)
        ends = np.sort([groups[left], groups[right]], axis=0)
        edges = sparse.csr_array((weights, tuple(ends)), shape=(len(volumes),) * 2).tocoo()
    table = np.vstack(merges)
    chosen = np.argsort(-table[:, 2], kind="stable")[: graph.shape[0] - n_clusters]
    left, right = table[chosen, :2].astype(np.intp).T
    return _joined(left, right, graph.shape[0])


def _first_at_both_ends(left: IntArray, right: IntArray) -> BoolArray:
    """Among equally strong edges, mark some that share no end."""
    ends = np.c_[left, right].ravel()
    first = np.zeros(len(ends), dtype=bool)
    first[np.unique(ends, return_index=True)[1]] = True
    return first[::2] & first[1::2]


def _joined(left: IntArray, right: IntArray, n_points: int) -> IntArray:
    pairs = sparse.coo_array((np.ones(len(left)), (left, right)), shape=(n_points, n_points))
    return connected_components(pairs, directed=False)[1].astype(np.intp)
