"""What K-flats and SCC share: flats of one dimension, fitted to groups of points."""

from abc import abstractmethod
from numbers import Integral

import numpy as np
from sklearn.utils import check_scalar

from ipursuit.baselines._base import Baseline, flat_points
from ipursuit.core._points import Points
from ipursuit.core._validation import validate_choice
from ipursuit.subspaces._bases import captured_energy, fit_basis, principal_axes
from ipursuit.typing import FloatArray, IntArray


class FlatBaseline(Baseline):
    """A method that is told the number of flats and their dimension."""

    subspace_dim: int | None
    affine: bool

    def _check_parameters(self, X: FloatArray) -> None:
        validate_choice(self.affine, "affine", (False, True))
        if self.subspace_dim is not None:
            check_scalar(self.subspace_dim, "subspace_dim", Integral, min_val=1)
            if self.subspace_dim >= X.shape[1]:
                raise ValueError(
                    f"subspace_dim={self.subspace_dim} must be less than n_features={X.shape[1]}, "
                    "or every flat holds every point."
                )

    def _prepare(self, X: FloatArray) -> Points:
        return flat_points(X, self.affine)

    def _cluster(
        self, points: Points, n_clusters: int | None, rng: np.random.Generator
    ) -> tuple[IntArray, FloatArray]:
        if n_clusters is None:
            raise ValueError(
                f'{type(self).__name__} cannot find the number of clusters, so it takes no "auto". '
                "Give the number, or use DSC, IPursuit, SSC, SSCOMP, LRR, TSC or EnSC."
            )
        X = points.values
        self.subspace_dim_ = self.subspace_dim or _even_share_of_rank(X, n_clusters)
        labels = self._partition(X, n_clusters, rng)
        labels = np.unique(labels, return_inverse=True)[1]
        return labels, margins(self._distances(X, labels), labels)

    @abstractmethod
    def _partition(self, X: FloatArray, n_clusters: int, rng: np.random.Generator) -> IntArray:
        """Return a label per point."""

    def _distances(self, X: FloatArray, labels: IntArray) -> FloatArray:
        """Return each point's squared distance to the flat of each cluster that has points."""
        return self._distances_to_groups(X, [X[labels == name] for name in np.unique(labels)])

    def _distances_to_groups(self, X: FloatArray, groups: list[FloatArray]) -> FloatArray:
        if self.affine:
            centers = [group.mean(axis=0) for group in groups]
            pairs = zip(groups, centers, strict=True)
            return np.hstack([self._off_subspaces(X - c, [group - c]) for group, c in pairs])
        return self._off_subspaces(X, groups)

    def _off_subspaces(self, X: FloatArray, groups: list[FloatArray]) -> FloatArray:
        bases = [fit_basis(group, self.subspace_dim_) for group in groups]
        return np.maximum(np.einsum("ij,ij->i", X, X)[:, None] - captured_energy(X, bases), 0)


def _even_share_of_rank(X: FloatArray, n_clusters: int) -> int:
    """Guess the dimension as if the flats were independent and held 99% of the energy."""
    energy = np.cumsum(principal_axes(X)[0] ** 2)
    rank = 1 + int(np.searchsorted(energy, 0.99 * energy[-1]))
    return max(1, min(-(-rank // n_clusters), X.shape[1] - 1))


def margins(distances: FloatArray, labels: IntArray) -> FloatArray:
    """Return 1 less the ratio of the distances to a point's own flat and to the nearest other."""
    is_own = labels[:, None] == np.arange(distances.shape[1])
    other = np.where(is_own, np.inf, distances).min(axis=1)
    ratio = np.divide(distances[is_own], other, out=np.ones_like(other), where=other > 0)
    return 1 - np.sqrt(ratio)
