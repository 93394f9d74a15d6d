"""Undo the normalised cut's taste for equal sizes, which splits large groups and joins small ones.

The tie between two clusters is the edge weight between them over the geometric mean of the weights
inside each. It is measured on a wider graph than the one that was cut, in which the parts of a
large group reach each other.
"""

import numpy as np
from scipy import sparse

from ipursuit._spectral import fiedler_vector, membership
from ipursuit._typing import IntArray

_MARGIN = 2.0
_SMALLEST = 3


def rebalance(
    labels: IntArray, graph: sparse.csr_array, wide: sparse.csr_array, rng: np.random.Generator
) -> IntArray:
    """Join the most tied clusters and split the loosest one, while the first tie is far stronger."""
    splits = {
        label: _best_split(np.flatnonzero(labels == label), graph, wide, rng)
        for label in range(labels.max() + 1)
    }
    for _ in range(len(splits) - 1):
        tie, kept, freed = _strongest_tie(labels, wide)
        moved = np.where(labels == freed, kept, labels)
        splits[kept] = _best_split(np.flatnonzero(moved == kept), graph, wide, rng)
        del splits[freed]
        loosest = min(splits, key=lambda label: splits[label][0])
        split_tie, leaving = splits[loosest]
        if tie <= _MARGIN * split_tie:
            break
        moved[leaving], labels = freed, moved
        for label in (loosest, freed):
            splits[label] = _best_split(np.flatnonzero(labels == label), graph, wide, rng)
    return labels


def _strongest_tie(labels: IntArray, wide: sparse.csr_array) -> tuple[float, int, int]:
    members = membership(labels)
    sums = members.T @ wide @ members
    inside, between = sums.diagonal(), sparse.triu(sums, 1, format="coo")
    if not between.nnz:
        return 0.0, 0, 1
    ties = between.data / np.sqrt(inside[between.row] * inside[between.col] + 1)
    pair = ties.argmax()
    return float(ties[pair]), int(between.row[pair]), int(between.col[pair])


def _best_split(
    members: IntArray, graph: sparse.csr_array, wide: sparse.csr_array, rng: np.random.Generator
) -> tuple[float, IntArray]:
    """Return the weakest tie of a cut along the cluster's Fiedler vector, and one of its sides."""
    size = len(members)
    if size < 2 * _SMALLEST:
        return np.inf, members[:0]
    members = members[np.argsort(fiedler_vector(graph[members][:, members], rng), kind="stable")]
    edges = wide[members][:, members].tocoo()
    # The weights inside the first t members and inside the others, for t from 1.
    head = np.bincount(np.maximum(edges.row, edges.col), edges.data, size).cumsum()[:-1]
    started = np.bincount(np.minimum(edges.row, edges.col), edges.data, size).cumsum()
    tail = started[-1] - started[:-1]
    ties = np.maximum(started[:-1] - head, 0) / 2 / np.sqrt(head * tail + 1)
    count = _SMALLEST + int(ties[_SMALLEST - 1 : size - _SMALLEST].argmin())
    return float(ties[count - 1]), members[:count]
