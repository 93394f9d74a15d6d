"""K-flats, also called K-subspaces."""

import warnings
from numbers import Integral

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_scalar

from ipursuit.baselines._flats import FlatBaseline
from ipursuit.progress import report
from ipursuit.typing import ClusterCount, FloatArray, IntArray, Seed

_SMALLEST_GAIN = 1e-4


class KFlats(FlatBaseline):
    """K-flats (Bradley and Mangasarian; Tseng): k-means with flats in place of centres.

    It alternates between fitting a flat to each cluster and giving each point to the nearest
    flat. Starts are seeded as in k-means++, with a flat through the neighbours of each seed.
    Time and memory are linear in the number of points, but a start can end in a local minimum.

    Parameters
    ----------
    n_clusters : int, default=3
        Number of flats. It cannot be "auto".
    subspace_dim : int or None, default=None
        Dimension of each flat, less than n_features. None divides the data's rank by
        `n_clusters`, which is too low if the subspaces intersect.
    affine : bool, default=False
        Let the flats miss the origin.
    n_init : int, default=10
        Number of starts. The one with the least squared distance to its flats is kept.
    max_iter : int, default=300
        Most iterations of one start.
    random_state : int, Generator, RandomState or None, default=0
        Seed of the starts.

    Attributes
    ----------
    labels_, confidence_ : ndarray of shape (n_samples,)
        Each point's cluster, and how much nearer it is to that flat than to the next (0 to 1).
    n_clusters_, subspace_dim_, n_iter_ : int
        Number of clusters found, the dimension used, and the iterations of the best start.

    Examples
    --------
    >>> from ipursuit import clustering_error
    >>> from ipursuit_datasets import make_subspaces
    >>> X, y = make_subspaces(random_state=0)
    >>> clustering_error(y, KFlats(3, subspace_dim=5).fit_predict(X))
    0.0
    """

    def __init__(
        self,
        n_clusters: ClusterCount = 3,
        *,
        subspace_dim: int | None = None,
        affine: bool = False,
        n_init: int = 10,
        max_iter: int = 300,
        random_state: Seed = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.subspace_dim = subspace_dim
        self.affine = affine
        self.n_init = n_init
        self.max_iter = max_iter
        self.random_state = random_state

    def _partition(self, X: FloatArray, n_clusters: int, rng: np.random.Generator) -> IntArray:
        check_scalar(self.n_init, "n_init", Integral, min_val=1)
        check_scalar(self.max_iter, "max_iter", Integral, min_val=1)
        least = np.inf
        for start in range(self.n_init):
            labels, cost, n_iter, settled = self._descend(X, self._seed(X, n_clusters, rng))
            if cost < least:
                best, least, self.n_iter_, converged = labels, cost, n_iter, settled
            report("K-flats", start + 1, self.n_init)
        if not converged:
            warnings.warn(
                f"K-flats was still improving after {self.max_iter} iterations. Raise max_iter.",
                ConvergenceWarning,
                stacklevel=4,
            )
        return best

    def _seed(self, X: FloatArray, n_clusters: int, rng: np.random.Generator) -> FloatArray:
        """Return the distances to local flats, each seeded far from those before it."""
        n_neighbors = min(2 * self.subspace_dim_ + 1, len(X))
        distances = np.empty((len(X), n_clusters), X.dtype)
        odds = np.ones(len(X))
        for index in range(n_clusters):
            seed = X[rng.choice(len(X), p=odds / odds.sum())]
            remoteness = np.linalg.norm(X - seed, axis=1) if self.affine else -np.abs(X @ seed)
            neighbors = np.argpartition(remoteness, n_neighbors - 1)[:n_neighbors]
            distances[:, [index]] = self._distances_to_groups(X, [X[neighbors]])
            odds = distances[:, : index + 1].min(axis=1).astype(np.float64) + 1e-12
        return distances

    def _descend(self, X: FloatArray, distances: FloatArray) -> tuple[IntArray, float, int, bool]:
        """Return the labels, their cost, the iterations taken and whether the cost settled."""
        labels, cost = _assign(distances)
        for n_iter in range(1, self.max_iter + 1):
            previous = cost
            labels, cost = _assign(self._distances(X, labels))
            if cost >= (1 - _SMALLEST_GAIN) * previous:
                return labels, cost, n_iter, True
        return labels, cost, self.max_iter, False


def _assign(distances: FloatArray) -> tuple[IntArray, float]:
    """Give each point to the nearest flat, and the worst-fitted points to flats left empty."""
    labels = distances.argmin(axis=1)
    misfit = distances[np.arange(len(labels)), labels]
    cost = float(misfit.sum())
    sizes = np.bincount(labels, minlength=distances.shape[1])
    for empty in np.flatnonzero(sizes == 0):
        worst = np.argmax(np.where(sizes[labels] > 1, misfit, -1))
        sizes[labels[worst]] -= 1
        labels[worst] = empty
    return labels, cost
