"""The steps that the baselines share: checks and ordering before a method, and a cut after it."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags

from ipursuit.core._points import AffineLift, Points, unit_rows
from ipursuit.core._validation import make_generator, validate_n_clusters, validate_samples
from ipursuit.graph._spectral import graph_confidence, spectral_clustering
from ipursuit.typing import ClusterCount, FloatArray, IntArray, Seed

LARGER_METHODS = "IPursuit, or DSC with its default ridge penalty, can cluster this many points."


class Baseline(ClusterMixin, BaseEstimator, ABC):
    """A method that clusters points sorted by content, so that their order cannot matter."""

    n_clusters: ClusterCount
    random_state: Seed
    _max_points: ClassVar[float] = np.inf

    def fit(self, X: Any, y: object = None) -> Self:
        """Cluster the rows of X.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The points. Unless the subspaces are affine, a zero row gets the label -1.
        y : ignored
            Present for scikit-learn's conventions.
        """
        X = validate_samples(self, X)
        n_clusters = validate_n_clusters(self.n_clusters, len(X))
        self._check_parameters(X)
        if len(X) > self._max_points:
            raise ValueError(
                f"{type(self).__name__} takes at most {self._max_points:,} points, as its time "
                f"grows with the square of their number; X has {len(X):,}. {LARGER_METHODS}"
            )
        points = self._prepare(X)
        rng = make_generator(self.random_state)
        labels, confidence = self._cluster(points, points.feasible_clusters(n_clusters), rng)
        found, labels = np.unique(labels, return_inverse=True)
        self.labels_ = points.restore(labels, -1)
        self.n_clusters_ = len(found)
        self.confidence_ = points.restore(confidence.clip(0, 1), 0)
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _prepare(self, X: FloatArray) -> Points:
        return Points.from_samples(X)

    @abstractmethod
    def _check_parameters(self, X: FloatArray) -> None:
        """Refuse bad parameters, and data too large for the memory."""

    @abstractmethod
    def _cluster(
        self, points: Points, n_clusters: int | None, rng: np.random.Generator
    ) -> tuple[IntArray, FloatArray]:
        """Return a label and a confidence per point."""


class GraphBaseline(Baseline):
    """A method that builds a graph on the points and hands it to the spectral step."""

    def _cluster(
        self, points: Points, n_clusters: int | None, rng: np.random.Generator
    ) -> tuple[IntArray, FloatArray]:
        affinity = self._affinity(points.values, n_clusters)
        labels = spectral_clustering(affinity, n_clusters, rng)
        self.affinity_matrix_ = points.restore_graph(affinity)
        return labels, graph_confidence(affinity, labels)

    @abstractmethod
    def _affinity(self, X: FloatArray, n_clusters: int | None) -> Any:
        """Return the symmetric, non-negative weights between the rows of X."""


def scaled_points(X: FloatArray) -> Points:
    """Return the rows with their lengths in proportion, and no entry above 1."""
    return Points.from_samples(X / (np.abs(X).max() or 1), normalize=False)


def lifted_points(X: FloatArray, affine: bool) -> Points:
    """Return rows of unit length, in homogeneous coordinates if `affine`."""
    if not affine:
        return Points.from_samples(X)
    points = scaled_points(X)
    return replace(points, values=unit_rows(AffineLift.fit(points.values)(points.values)))


def flat_points(X: FloatArray, affine: bool) -> Points:
    """Return rows of unit length or, if `affine`, centred rows of unit length on average."""
    if not affine:
        return Points.from_samples(X)
    points = scaled_points(X)
    return replace(points, values=AffineLift.fit(points.values)(points.values)[:, :-1])


def symmetric_graph(blocks: list[tuple[IntArray, FloatArray]]) -> sparse.csr_array:
    """Link each point to its row of neighbours with its row of weights, and add the transpose."""
    neighbors, weights = map(np.vstack, zip(*blocks, strict=True))
    n_points, n_neighbors = neighbors.shape
    edges = np.repeat(np.arange(n_points), n_neighbors), neighbors.ravel()
    graph = sparse.csr_array((np.abs(weights.ravel()), edges), (n_points, n_points))
    return graph + graph.T
