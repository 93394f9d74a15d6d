"""Thresholding-based subspace clustering."""

from dataclasses import replace
from numbers import Integral

import numpy as np
from scipy import sparse
from sklearn.utils import check_scalar

from ipursuit.baselines._base import (
    LARGER_METHODS,
    GraphBaseline,
    lifted_points,
)
from ipursuit.core._memory import require_memory
from ipursuit.core._points import Points, unit_rows
from ipursuit.core._validation import validate_choice
from ipursuit.graph._neighbors import Neighbors
from ipursuit.subspaces._bases import fit_basis
from ipursuit.typing import ClusterCount, FloatArray, Seed

_NEIGHBORS_WITHOUT_COUNT = 10


class TSC(GraphBaseline):
    """Thresholding-based subspace clustering (Heckel and Bölcskei).

    Each point is linked to those at the smallest angles θ from its line, with weight exp(−2θ).
    It is fast, and good when the subspaces are far apart and densely sampled.

    Parameters
    ----------
    n_clusters : int or "auto", default=3
        Number of subspaces.
    n_neighbors : int or None, default=None
        Links per point (q). None takes a twentieth of the mean cluster size and at least 3,
        or 10 if `n_clusters` is "auto".
    affine : bool, default=False
        Work in homogeneous coordinates, for flats that miss the origin.
    n_dropped : int, default=0
        Leading singular vectors to remove first. In faces, the first two are mostly lighting.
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
    >>> clustering_error(y, TSC(3).fit_predict(X))
    0.0
    """

    _max_points = 100_000

    def __init__(
        self,
        n_clusters: ClusterCount = 3,
        *,
        n_neighbors: int | None = None,
        affine: bool = False,
        n_dropped: int = 0,
        random_state: Seed = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_neighbors = n_neighbors
        self.affine = affine
        self.n_dropped = n_dropped
        self.random_state = random_state

    def _check_parameters(self, X: FloatArray) -> None:
        if self.n_neighbors is not None:
            check_scalar(self.n_neighbors, "n_neighbors", Integral, min_val=1)
        validate_choice(self.affine, "affine", (False, True))
        check_scalar(self.n_dropped, "n_dropped", Integral, min_val=0, max_val=min(X.shape) - 1)

    def _prepare(self, X: FloatArray) -> Points:
        return lifted_points(X, self.affine)

    def _affinity(self, X: FloatArray, n_clusters: int | None) -> sparse.csr_array:
        usual = max(3, -(-len(X) // (20 * n_clusters))) if n_clusters else _NEIGHBORS_WITHOUT_COUNT
        count = min(self.n_neighbors or usual, len(X) - 1)
        require_memory(80 * len(X) * count, f"TSC's graph of {len(X):,} points", LARGER_METHODS)
        if self.n_dropped:
            leading = fit_basis(X, self.n_dropped)
            X = unit_rows(X - X @ leading @ leading.T)

        nearest = Neighbors.among(X, X, count)
        weights = np.exp(-2 * np.arccos(nearest.scores.clip(max=1)))
        return replace(nearest, weights=weights).graph(count)
