"""Normalised spectral clustering of a weighted graph."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, eigsh
from sklearn.cluster import kmeans_plusplus

from ipursuit.core._points import unit_rows
from ipursuit.core._threads import one_blas_thread
from ipursuit.graph._groups import cluster_means
from ipursuit.typing import FloatArray, IntArray

_DENSE_LIMIT = 400
_MOST_CLUSTERS = 100
_RESTARTS = 3
_MOST_ROUNDS = 100
_TOLERANCE = 1e-4
# Eigenvalues lie between -1 and 1. Taking this off the known ones puts them below all others.
_DEFLATION = 3
# Eigenvalues of the Laplacian are compared by their ratio, which means nothing this close to 0.
_NEGLIGIBLE = 0.02


def spectral_clustering(
    affinity: Any, n_clusters: int | None, rng: np.random.Generator
) -> IntArray:
    """Cut a symmetric, non-negative graph (dense or sparse). None finds the number of clusters."""
    count = n_clusters or min(_MOST_CLUSTERS, affinity.shape[0] // 2) + 1
    spectrum = Spectrum.of(affinity, count, rng)
    if n_clusters is None:
        gaps = spectrum.gaps()
        n_clusters = max(spectrum.n_pieces, max(gaps, key=gaps.__getitem__, default=1))
    return spectrum.best_cut(n_clusters, rng)


def graph_confidence(affinity: Any, labels: IntArray) -> FloatArray:
    """Return the share of each point's edge weight that stays in its own cluster."""
    inside, total = _weights_inside(affinity, labels)
    return inside / np.where(total > 0, total, 1)


def normalized_cut(affinity: Any, labels: IntArray) -> float:
    """Return the mean share of a cluster's edge weight that leaves it."""
    inside, total = (np.bincount(labels, w) for w in _weights_inside(affinity, labels))
    return float(1 - np.mean(inside / np.where(total > 0, total, 1)))


def modularity(affinity: Any, labels: IntArray) -> float:
    """Return the share of the edge weight that stays in its cluster, less that of random edges."""
    inside, total = (np.bincount(labels, w) for w in _weights_inside(affinity, labels))
    whole = total.sum() or 1
    return float(inside.sum() / whole - np.square(total / whole).sum())


def connected_pieces(affinity: Any) -> tuple[IntArray, int]:
    """Number the connected parts from the largest down, and count those of several points."""
    pieces = connected_components(affinity > 0, directed=False)[1]
    sizes = np.bincount(pieces)
    return np.argsort(np.argsort(-sizes, kind="stable"))[pieces], int(np.count_nonzero(sizes > 1))


def fiedler_vector(graph: sparse.csr_array, rng: np.random.Generator) -> FloatArray:
    """Place the points on a line, so that the graph's weakest cut lies somewhere along it."""
    degrees = graph.sum(axis=1)
    known = np.sqrt(degrees / (degrees.sum() or 1))[:, None]
    vector = _other_eigenpairs(graph, degrees, known, 1, rng)[1][:, 0]
    return vector / np.sqrt(np.where(degrees > 0, degrees, 1))


def embedding(graph: FloatArray, count: int, rng: np.random.Generator) -> FloatArray:
    """Return the vectors of `Spectrum.of` for a dense graph, without a search for its pieces."""
    degrees = graph.sum(axis=1)
    known = np.sqrt(degrees / (degrees.sum() or 1))[:, None]
    others = _other_eigenpairs(graph, degrees, known, min(count, len(graph)) - 1, rng)[1]
    return np.hstack([known, others], dtype=np.float64)


@dataclass(frozen=True)
class Spectrum:
    """The smallest eigenvalues of a graph's normalised Laplacian, and their vectors as columns.

    `pieces` numbers the connected parts from the largest down. Points without an edge are in
    none of the first `n_pieces`, so that they cannot claim a cluster.
    """

    graph: Any
    pieces: IntArray
    n_pieces: int
    values: FloatArray
    vectors: FloatArray

    @classmethod
    def of(cls, affinity: Any, count: int, rng: np.random.Generator) -> Self:
        """Find `count` eigenpairs, which serve cuts into as many clusters or fewer."""
        graph = affinity.astype(np.float64)
        graph = sparse.csr_array(graph) if sparse.issparse(graph) else graph
        degrees = graph.sum(axis=1)
        pieces, n_pieces = connected_pieces(graph)
        count = min(count, len(degrees))

        # Each piece has a known eigenvector, of eigenvalue 0. Lanczos would miss some of them.
        shares = degrees / np.where(degrees > 0, np.bincount(pieces, degrees)[pieces], 1)
        known = np.sqrt(shares)[:, None] * (pieces[:, None] == np.arange(min(n_pieces, count)))
        values, vectors = _other_eigenpairs(graph, degrees, known, count - known.shape[1], rng)
        values = np.concatenate([np.zeros(known.shape[1]), values])
        return cls(graph, pieces, n_pieces, values, np.hstack([known, vectors]))

    def gaps(self) -> dict[int, float]:
        """Score each number of clusters by the jump in the eigenvalues that follows it."""
        jumps = np.diff(self.values) / np.sqrt(self.values[1:] + _NEGLIGIBLE)
        return dict(enumerate(jumps.tolist(), start=1))

    def cut(self, n_clusters: int, rng: np.random.Generator | None = None) -> IntArray:
        """Cut into `n_clusters` parts, always the same or, with `rng`, from a random start."""
        if n_clusters <= max(self.n_pieces, 1):
            return _packed(self.pieces, n_clusters)
        return cut_embedding(self.vectors[:, :n_clusters], rng)

    def best_cut(self, n_clusters: int, rng: np.random.Generator) -> IntArray:
        """Return, of several starts, the clusters with the least normalised cut."""
        cuts = [self.cut(n_clusters), *(self.cut(n_clusters, rng) for _ in range(_RESTARTS))]
        return min(cuts, key=lambda cut: (-cut.max(), normalized_cut(self.graph, cut)))


def cut_embedding(vectors: FloatArray, rng: np.random.Generator | None = None) -> IntArray:
    """Group the rows by direction with k-means, into one group for each column.

    It starts from the most distinct rows, which a pivoted QR finds, or from random ones.
    """
    count, points = vectors.shape[1], unit_rows(vectors)
    if rng is None:
        seeds = linalg.qr(vectors.T, mode="r", pivoting=True)[1][:count]
    else:
        seeds = kmeans_plusplus(points, count, random_state=int(rng.integers(2**31)))[1]
    labels = (points @ points[seeds].T).argmax(axis=1)
    labels[seeds] = np.arange(count)
    return k_means(points, np.unique(labels, return_inverse=True)[1])


def k_means(points: FloatArray, labels: IntArray) -> IntArray:
    """Move points to the nearest mean until none moves, or a cluster would be left empty.

    scikit-learn's KMeans takes longer to start than the many small cuts of a fit take to finish.
    """
    for _ in range(_MOST_ROUNDS):
        means = cluster_means(points, labels)
        nearest = (points @ means.T - 0.5 * np.square(means).sum(axis=1)).argmax(axis=1)
        if np.array_equal(nearest, labels) or not np.bincount(nearest, minlength=len(means)).all():
            break
        labels = nearest
    return labels


def _other_eigenpairs(
    graph: Any, degrees: FloatArray, known: FloatArray, count: int, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Return the `count` smallest eigenpairs of the Laplacian that follow the `known` vectors."""
    n_points = len(degrees)
    if not count:
        return np.empty(0), np.empty((n_points, 0))
    scaling = np.where(degrees > 0, degrees, 1) ** -0.5
    # Lanczos gains less on a graph that is dense already.
    if n_points <= max(_DENSE_LIMIT * (1 if sparse.issparse(graph) else 2), 6 * count):
        weights = graph.toarray() if sparse.issparse(graph) else graph
        deflated = scaling[:, None] * weights * scaling - _DEFLATION * (known @ known.T)
        values, vectors = linalg.eigh(deflated, subset_by_index=(n_points - count, n_points - 1))
    else:
        both_ends = sparse.diags_array(scaling, dtype=np.float64)
        walk = both_ends @ graph @ both_ends
        values, vectors = _lanczos(walk, known, count, rng)
        # Lanczos finds one vector of a repeated eigenvalue at a time. Look again, away from the
        # vectors found, until nothing better than the worst of them turns up.
        for wanted in (min(2**attempt, count) for attempt in range(count - 1)):
            others, other_vectors = _lanczos(walk, np.hstack([known, vectors]), wanted, rng)
            if others[-1] <= values[0] + _TOLERANCE:
                break
            best = np.argsort(np.r_[values, others])[-count:]
            values, vectors = np.r_[values, others][best], np.c_[vectors, other_vectors][:, best]
    return np.maximum(1 - values[::-1], 0), vectors[:, ::-1]


def _lanczos(
    walk: Any, known: FloatArray, count: int, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Return the largest eigenpairs but the `known` ones, in rising order."""
    rows = known.T.copy()
    operator = LinearOperator(
        walk.shape, lambda v: walk @ v - (_DEFLATION * (rows @ v)) @ rows, dtype=np.float64
    )
    # NumPy and SciPy each have a pool of BLAS threads, and here the two would take turns.
    with one_blas_thread():
        return eigsh(
            operator, count, which="LA", v0=rng.standard_normal(len(known)), tol=_TOLERANCE
        )


def _packed(pieces: IntArray, n_clusters: int) -> IntArray:
    """Keep pieces whole. The graph says nothing of which belong together, so even out the sizes."""
    sizes = np.bincount(pieces)
    loads, cluster_of_piece = np.zeros(n_clusters), np.empty(len(sizes), dtype=np.intp)
    for piece, size in enumerate(sizes):
        cluster_of_piece[piece] = loads.argmin()
        loads[cluster_of_piece[piece]] += size
    return cluster_of_piece[pieces]


def _weights_inside(affinity: Any, labels: IntArray) -> tuple[FloatArray, FloatArray]:
    """Return each point's edge weight to its own cluster, and to all."""
    edges = sparse.coo_array(affinity)
    stays = labels[edges.row] == labels[edges.col]
    inside, total = (
        np.bincount(edges.row, w, len(labels)) for w in (edges.data * stays, edges.data)
    )
    return inside.astype(np.float64), total.astype(np.float64)
