"""Sparse subspace clustering by orthogonal matching pursuit."""

from functools import partial
from numbers import Integral

import numpy as np
from scipy import sparse
from sklearn.utils import check_scalar

from ipursuit.baselines._base import GraphBaseline, scaled_points, symmetric_graph
from ipursuit.core._points import Points
from ipursuit.core._validation import validate_choice
from ipursuit.solvers._batches import check_positive, map_blocks
from ipursuit.typing import ClusterCount, FloatArray, IntArray, Seed


class SSCOMP(GraphBaseline):
    """Sparse subspace clustering by orthogonal matching pursuit (Dyer et al.; You et al.).

    Each point is written greedily as a combination of a few others, and linked to them with the
    sizes of the coefficients. It is much faster than `SSC`, and less accurate under noise.

    Parameters
    ----------
    n_clusters : int or "auto", default=3
        Number of subspaces.
    n_neighbors : int, default=10
        The most points in one combination. The subspaces' dimension is a good choice.
    tol : float, default=1e-3
        A pursuit ends once the residual of its point is this share of the point's length.
    normalize : bool, default=True
        Give the points unit length. Without it the pursuit prefers long points, which keeps the
        graph of nearly parallel points, such as tracks, from falling into small pieces.
    random_state : int, Generator, RandomState or None, default=0
        Seed of the spectral step.

    Attributes
    ----------
    labels_, confidence_ : ndarray of shape (n_samples,)
        Each point's cluster, and the share of its edge weight that stays there.
    n_clusters_ : int
        Number of clusters found.
    affinity_matrix_ : sparse array of shape (n_samples, n_samples)
        The graph that was cut.

    Examples
    --------
    >>> from ipursuit import clustering_error
    >>> from ipursuit_datasets import make_subspaces
    >>> X, y = make_subspaces(random_state=0)
    >>> clustering_error(y, SSCOMP(3, n_neighbors=5).fit_predict(X))
    0.0
    """

    _max_points = 100_000

    def __init__(
        self,
        n_clusters: ClusterCount = 3,
        *,
        n_neighbors: int = 10,
        tol: float = 1e-3,
        normalize: bool = True,
        random_state: Seed = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_neighbors = n_neighbors
        self.tol = tol
        self.normalize = normalize
        self.random_state = random_state

    def _check_parameters(self, X: FloatArray) -> None:
        check_scalar(self.n_neighbors, "n_neighbors", Integral, min_val=1)
        check_positive(self.tol, "tol")
        validate_choice(self.normalize, "normalize", (False, True))

    def _prepare(self, X: FloatArray) -> Points:
        return Points.from_samples(X) if self.normalize else scaled_points(X)

    def _affinity(self, X: FloatArray, n_clusters: int | None) -> sparse.csr_array:
        n_terms = min(self.n_neighbors, len(X) - 1, X.shape[1])
        pursue = partial(matching_pursuit, X, n_terms=n_terms, tol=self.tol)
        width = len(X) + n_terms * X.shape[1]
        return symmetric_graph(map_blocks(pursue, len(X), width, "Matching pursuit"))


def matching_pursuit(
    X: FloatArray, rows: IntArray, n_terms: int, tol: float
) -> tuple[IntArray, FloatArray]:
    """Write each of `rows` in terms of the other rows. Return those used and their coefficients.

    All pursuits advance in step, each growing a QR factorisation of the points that it chose.
    """
    each = np.arange(len(rows))[:, None]
    chosen = np.tile(rows[:, None], n_terms)
    basis = np.zeros((len(rows), n_terms, X.shape[1]), X.dtype)
    triangle = np.tile(np.eye(n_terms, dtype=X.dtype), (len(rows), 1, 1))
    residual = X[rows]
    lengths = np.linalg.norm(X, axis=1)
    enough, round_off = tol * lengths[rows], 100 * np.finfo(X.dtype).eps * lengths[rows]
    for step in range(n_terms):
        match = np.abs(residual @ X.T)
        match[each, chosen] = -1
        best = match.argmax(axis=1)
        is_open = np.linalg.norm(residual, axis=1) > enough
        live = np.flatnonzero(is_open & (match[each[:, 0], best] > round_off * lengths[best]))
        if not live.size:
            break
        chosen[live, step] = best[live]
        atom, known = X[best[live]], basis[live, :step]
        # One pass of Gram–Schmidt loses orthogonality among nearly parallel points.
        for _ in range(2):
            overlap = np.einsum("ikj,ij->ik", known, atom)
            atom -= np.einsum("ik,ikj->ij", overlap, known)
            triangle[live, :step, step] += overlap
        triangle[live, step, step] = length = np.linalg.norm(atom, axis=1)
        basis[live, step] = atom = atom / length[:, None]
        residual[live] -= np.einsum("ij,ij->i", residual[live], atom)[:, None] * atom
    return chosen, np.linalg.solve(triangle, basis @ X[rows, :, None])[:, :, 0]
