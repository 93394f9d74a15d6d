"""Undo the normalised cut's taste for equal sizes, which splits large groups and joins small ones.

The tie between two clusters is the edge weight between them over the geometric mean of the weights
inside each. It is measured on a wider graph than the one that was cut, in which the parts of a
large group reach each other.
"""

import numpy as np
from scipy import sparse

from ipursuit.dsc._direction_graph import DirectionGraph, overlaps
from ipursuit.graph._groups import membership
from ipursuit.graph._merging import Tree
from ipursuit.graph._neighbors import strongest
from ipursuit.graph._spectral import fiedler_vector
from ipursuit.typing import IntArray

_MARGIN = 2.0
# Clusters of different people's faces are tied up to this much, and are never joined.
_WEAK = 0.1
_SETTLING_ROUNDS = 3
_SMALLEST = 3


def cut_and_merge(graph: DirectionGraph, n_clusters: int, rng: np.random.Generator) -> IntArray:
    """Cut into twice as many parts, and join those that are most strongly linked for their size."""
    parts = graph.cut(min(2 * n_clusters, len(graph.points)), rng)
    members = membership(parts)
    links = sparse.csr_array(members.T @ graph.edges @ members)
    labels = Tree.of_graph(links, links.sum(axis=1)).cut(n_clusters)[parts]
    return labels if labels.max() < n_clusters else graph.cut(n_clusters, rng)


def rebalance(labels: IntArray, graph: DirectionGraph, rng: np.random.Generator) -> IntArray:
    """Join the two most tied clusters and split the loosest, while that gains a wide margin."""
    splits: dict[int, tuple[float, IntArray]] = {}
    for _ in range(labels.max()):
        tie, kept, freed = _strongest_tie(labels, graph.wide_edges)
        if tie < _WEAK:
            break
        moved = np.where(labels == freed, kept, labels)
        for label in (kept, freed):
            splits.pop(label, None)
        for label in sorted(set(range(labels.max() + 1)) - {freed, *splits}):
            splits[label] = _best_split(np.flatnonzero(moved == label), graph, rng)
        loosest = min(splits, key=lambda label: splits[label][0])
        split_tie, leaving = splits.pop(loosest)
        moved[leaving] = freed
        if tie <= _MARGIN * split_tie or (
            _overlap(labels, kept, freed, graph) <= _overlap(moved, loosest, freed, graph)
        ):
            break
        labels = moved
    return labels


def settle(labels: IntArray, graph: DirectionGraph) -> IntArray:
    """Move points to the cluster that their wide neighbourhood favours, allowing for its size."""
    # More neighbours than a cluster has points would be mostly strangers.
    wide = graph.neighbors.graph(len(labels) // (int(labels.max()) + 1))
    degrees = wide.sum(axis=1)
    for _ in range(_SETTLING_ROUNDS):
        pulls = wide @ membership(labels) / np.sqrt(np.bincount(labels, degrees) + 1)
        moved = np.where(degrees > 0, strongest(pulls.tocsr())[0], labels)
        if np.array_equal(moved, labels) or len(np.unique(moved)) <= labels.max():
            break
        labels = moved
    return labels


def _overlap(labels: IntArray, first: int, second: int, graph: DirectionGraph) -> float:
    """Return a second opinion on two clusters' tie, from all their pairs of points."""
    rows = np.flatnonzero((labels == first) | (labels == second))
    sides = (labels[rows] == second).astype(np.intp)
    sums = overlaps(graph.points[rows], graph.whitened[rows], sides)
    return float(sums[0, 1] / np.sqrt(sums[0, 0] * sums[1, 1]))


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
    members: IntArray, graph: DirectionGraph, rng: np.random.Generator
) -> tuple[float, IntArray]:
    """Return the weakest tie of a cut along the cluster's Fiedler vector, and one of its sides."""
    size, narrow, wide = len(members), graph.edges, graph.wide_edges
    if size < 2 * _SMALLEST:
        return np.inf, members[:0]
    members = members[np.argsort(fiedler_vector(narrow[members][:, members], rng), kind="stable")]
    edges = wide[members][:, members].tocoo()
    # The weights inside the first t members and inside the others, for t from 1.
    head = np.bincount(np.maximum(edges.row, edges.col), edges.data, size).cumsum()[:-1]
    started = np.bincount(np.minimum(edges.row, edges.col), edges.data, size).cumsum()
    tail = started[-1] - started[:-1]
    ties = np.maximum(started[:-1] - head, 0) / 2 / np.sqrt(head * tail + 1)
    count = _SMALLEST + int(ties[_SMALLEST - 1 : size - _SMALLEST].argmin())
    return float(ties[count - 1]), members[:count]
