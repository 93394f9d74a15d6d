"""Direction search subspace clustering."""

from typing import Any, Literal, Self

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils.validation import check_is_fitted

from ipursuit import solvers
from ipursuit._points import AffineLift, Points, unit_rows
from ipursuit._spectral import graph_confidence, spectral_clustering
from ipursuit._typing import ClusterCount, IntArray, Seed
from ipursuit._validation import (
    make_generator,
    validate_choice,
    validate_n_clusters,
    validate_samples,
)


class DSC(ClusterMixin, BaseEstimator):
    """Direction search subspace clustering."""

    def __init__(
        self,
        n_clusters: ClusterCount = 3,
        *,
        penalty: Literal["ridge", "sparse"] = "ridge",
        n_neighbors: int | None = None,
        regularization: float | None = None,
        affine: bool = False,
        random_state: Seed = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.penalty = penalty
        self.n_neighbors = n_neighbors
        self.regularization = regularization
        self.affine = affine
        self.random_state = random_state

    def fit(self, X: Any, y: object = None) -> Self:
        """Cluster the rows of X."""
        X = validate_samples(self, X)
        validate_choice(self.penalty, "penalty", ("ridge", "sparse"))
        n_clusters = validate_n_clusters(self.n_clusters, len(X))
        self._lift = AffineLift.fit(X) if self.affine else None
        points = Points.from_samples(self._lift(X) if self._lift else X)
        X = points.values
        if self.penalty == "sparse":
            options = {} if self.regularization is None else {"gamma": self.regularization}
            directions = solvers.sparse_directions(X, **options).directions
        else:
            gram = X.T @ X
            ridge = self.regularization or 0.2 * np.linalg.eigvalsh(gram)[-min(X.shape) :].mean()
            directions = np.linalg.solve(gram + ridge * np.eye(len(gram)), X.T).T
        scores = np.abs(directions @ X.T)
        np.fill_diagonal(scores, -1)
        neighbors = np.argsort(-scores, axis=1)[:, : min(self.n_neighbors or 6, len(X) - 1)]
        rows = np.repeat(np.arange(len(X)), neighbors.shape[1])
        cosines = np.abs(np.einsum("ij,ikj->ik", X, X[neighbors])).clip(max=1)
        weights = np.exp(-2 * np.arccos(cosines)).ravel()
        graph = sparse.csr_array((weights, (rows, neighbors.ravel())), shape=scores.shape)
        graph = graph + graph.T
        rng = make_generator(self.random_state)
        labels = spectral_clustering(graph, points.feasible_clusters(n_clusters), rng)
        self._points, self._labels = X, labels
        self.labels_ = points.restore(labels, -1)
        self.n_clusters_ = int(labels.max()) + 1
        self.confidence_ = points.restore(graph_confidence(graph, labels), 0)
        self.affinity_matrix_ = points.restore_graph(graph)
        self.neighbors_ = points.restore(points.rows[neighbors], -1)
        if n_clusters is None:
            self.count_scores_ = {self.n_clusters_: 1.0}
        return self

    def predict(self, X: Any) -> IntArray:
        """Give each row of X the cluster of the nearest fitted point."""
        check_is_fitted(self)
        X = validate_samples(self, X, reset=False)
        X = unit_rows(self._lift(X) if self._lift else X)
        return self._labels[np.abs(X @ self._points.T).argmax(axis=1)]
