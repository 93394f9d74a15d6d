"""Spectral curvature clustering."""

from numbers import Integral

import numpy as np
from scipy import linalg
from sklearn.utils import check_scalar

from ipursuit.baselines._base import LARGER_METHODS
from ipursuit.baselines._flats import FlatBaseline
from ipursuit.core._memory import require_memory
from ipursuit.core._points import unit_rows
from ipursuit.graph._spectral import cut_embedding
from ipursuit.progress import report
from ipursuit.typing import ClusterCount, FloatArray, IntArray, Seed

_MOST_ROUNDS = 30
_TINY = 1e-14


class SCC(FlatBaseline):
    """Spectral curvature clustering (Chen and Lerman).

    Random tuples of points span trial flats, and a point's affinity to a tuple falls with the
    polar curvature of both together. Points with like affinities are clustered, the tuples are
    drawn again within the clusters, and the partition that flats fit best is kept. It suits flats
    of low dimension: the chance that a tuple lies in one flat falls exponentially with it.

    Parameters
    ----------
    n_clusters : int, default=3
        Number of flats. It cannot be "auto", as the affinity itself depends on it.
    subspace_dim : int or None, default=None
        Dimension of each flat, less than n_features. None divides the data's rank by
        `n_clusters`, which is too low if the subspaces intersect.
    affine : bool, default=False
        Let the flats miss the origin. Otherwise the origin is part of every tuple.
    n_tuples : int, default=100
        Tuples drawn per cluster in each round.
    random_state : int, Generator, RandomState or None, default=0
        Seed of the tuples.

    Attributes
    ----------
    labels_, confidence_ : ndarray of shape (n_samples,)
        Each point's cluster, and how much nearer it is to that flat than to the next (0 to 1).
    n_clusters_, subspace_dim_ : int
        Number of clusters found, and the dimension used.

    Examples
    --------
    >>> from ipursuit import clustering_error
    >>> from ipursuit_datasets import make_subspaces
    >>> X, y = make_subspaces(3, 2, random_state=0)
    >>> clustering_error(y, SCC(3, subspace_dim=2).fit_predict(X))
    0.0
    """

    def __init__(
        self,
        n_clusters: ClusterCount = 3,
        *,
        subspace_dim: int | None = None,
        affine: bool = False,
        n_tuples: int = 100,
        random_state: Seed = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.subspace_dim = subspace_dim
        self.affine = affine
        self.n_tuples = n_tuples
        self.random_state = random_state

    def _partition(self, X: FloatArray, n_clusters: int, rng: np.random.Generator) -> IntArray:
        check_scalar(self.n_tuples, "n_tuples", Integral, min_val=1)
        what = f"SCC's affinity of {len(X):,} points to {self.n_tuples * n_clusters:,} tuples"
        require_memory(40 * len(X) * self.n_tuples * n_clusters, what, LARGER_METHODS)
        X = X.astype(np.float64, copy=False)
        labels: IntArray = np.zeros(len(X), dtype=np.intp)
        best, least = labels, np.inf
        for done in range(_MOST_ROUNDS if n_clusters > 1 else 0):
            report("Curvature clustering", done, _MOST_ROUNDS)
            curvatures = self._sample_curvatures(X, labels, n_clusters, rng)
            candidates = [
                cut_embedding(_embedding(np.exp(curvatures / (-2 * width)), n_clusters))
                for width in _kernel_widths(curvatures, n_clusters, self.subspace_dim_ + 1)
            ]
            costs = [self._cost(X, candidate) for candidate in candidates]
            labels, cost = candidates[np.argmin(costs)], min(costs)
            stalled = cost > 0.98 * least and done >= self.subspace_dim_
            if cost < least:
                best, least = labels, cost
            if stalled or least < _TINY:
                break
        report("Curvature clustering", _MOST_ROUNDS, _MOST_ROUNDS)
        return best

    def _sample_curvatures(
        self, X: FloatArray, labels: IntArray, n_clusters: int, rng: np.random.Generator
    ) -> FloatArray:
        """Draw tuples within the clusters. Return each point's squared curvature with each."""
        size = min(self.subspace_dim_ + self.affine, len(X))
        groups = [np.flatnonzero(labels == name) for name in range(n_clusters)]
        curvatures = np.empty((self.n_tuples * n_clusters, len(X)))
        lengths = np.square(X).sum(axis=1)
        for index, row in enumerate(curvatures):
            group = groups[index % n_clusters]
            members = rng.choice(group if len(group) > size else len(X), size, replace=False)
            corners = X[members] if self.affine else np.vstack([X[members], np.zeros_like(X[0])])
            row[:] = squared_polar_curvatures(X, lengths, corners)
            # A tuple's own points lie in its flat whatever their cluster, so they tell nothing.
            row[members] = np.inf
        return curvatures.T

    def _cost(self, X: FloatArray, labels: IntArray) -> float:
        labels = np.unique(labels, return_inverse=True)[1]
        return float(self._distances(X, labels)[np.arange(len(X)), labels].mean())


def squared_polar_curvatures(X: FloatArray, lengths: FloatArray, corners: FloatArray) -> FloatArray:
    """Return the squared polar curvature of the simplex that each row forms with `corners`.

    That is its squared diameter times the sum of the squared polar sines at its vertices. A polar
    sine is the volume spanned by the edges at a vertex, over the product of their lengths.
    `lengths` holds the squared length of each row.
    """
    axes, triangle = np.linalg.qr((corners[1:] - corners[0]).T)
    # One product serves both, as reading X takes longer than the arithmetic.
    on_corners, on_axes = np.vsplit(np.vstack([corners, axes.T]) @ X.T, [len(corners)])
    gram = corners @ corners.T
    own = gram.diagonal()[:, None]
    to_corners = np.maximum(own + lengths - 2 * on_corners, _TINY)
    sides = np.maximum(own + own.T - 2 * gram, _TINY)
    diameters = np.maximum(to_corners.max(axis=0), sides.max())
    np.fill_diagonal(sides, 1)
    heights = to_corners[0] - np.square(on_axes - (corners[0] @ axes)[:, None]).sum(axis=0)
    # Products of many lengths overflow or vanish, so they are summed as logarithms.
    log_base = np.log(np.maximum(triangle.diagonal() ** 2, _TINY)).sum()
    at_point = np.exp(log_base - np.log(to_corners).sum(axis=0))
    at_corners = np.exp(log_base - np.log(sides).sum(axis=1)) @ (1 / to_corners)
    return diameters * np.maximum(heights, 0) * (at_point + at_corners)


def _kernel_widths(curvatures: FloatArray, n_clusters: int, count: int) -> FloatArray:
    """Return the values of σ² to try: the curvatures' quantiles at 1/K, 1/K² and so on."""
    ordered = np.sort(curvatures[np.isfinite(curvatures)])
    if not ordered.size:
        return np.ones(1)
    ranks = (len(ordered) * float(n_clusters) ** -np.arange(1, count + 1)).astype(int)
    return np.unique(np.maximum(ordered[ranks], np.finfo(float).tiny ** 0.5))


def _embedding(affinity: FloatArray, n_clusters: int) -> FloatArray:
    """Return the leading eigenvectors of the normalised graph A Aᵀ, without forming it."""
    affinity[affinity < 1e-30] = 0
    degrees = affinity @ affinity.sum(axis=0)
    affinity /= np.sqrt(np.where(degrees > 0, degrees, 1))[:, None]
    is_tall = affinity.shape[0] > affinity.shape[1]
    gram = affinity.T @ affinity if is_tall else affinity @ affinity.T
    vectors = linalg.eigh(gram, subset_by_index=(len(gram) - n_clusters, len(gram) - 1))[1]
    return unit_rows((affinity @ vectors).T).T if is_tall else vectors
