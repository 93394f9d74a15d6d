"""Direction search subspace clustering."""

from collections.abc import Iterator
from numbers import Integral, Real
from typing import Any, Literal, Self

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags, check_scalar
from sklearn.utils.validation import check_is_fitted

from ipursuit.core._memory import require_memory
from ipursuit.core._points import AffineLift, Points, content_keys, unit_rows
from ipursuit.core._validation import (
    make_generator,
    validate_choice,
    validate_n_clusters,
    validate_samples,
)
from ipursuit.dsc._clusters import Model
from ipursuit.dsc._counting import count_scores
from ipursuit.dsc._direction_graph import Search, ridge_searches, sparse_search
from ipursuit.graph._neighbors import without_copies
from ipursuit.typing import ClusterCount, FloatArray, IntArray, Seed

_LEAST_SAMPLE = 5_000
_SAMPLE_PER_CLUSTER = 200
_COUNTING_NEIGHBORS = 7
_LEAST_NEIGHBORS = 6
_MOST_NEIGHBORS = 30
_BYTES_PER_EDGE = 150


class DSC(ClusterMixin, BaseEstimator):
    """Direction search subspace clustering.

    Each point gets a direction that is nearly orthogonal to the other subspaces. The points that
    score highest on it become its neighbours, and spectral clustering cuts the graph. Choose DSC
    for images, embeddings, and subspaces that are many or close.

    Parameters
    ----------
    n_clusters : int or "auto", default=3
        Number of clusters. "auto" estimates it, up to 400.
    penalty : "ridge" or "sparse", default="ridge"
        The direction search. "ridge" has a closed form, and its clusters are improved after the
        cut. "sparse" is the published method, and takes many times longer.
    n_neighbors : int or None, default=None
        Neighbours of each point (g). None takes the square root of the mean cluster size, from 6
        to 30; with the sparse penalty, 6.
    regularization : float or None, default=None
        Weight of the penalty, above 0: λ for "ridge", γ for "sparse". None chooses λ from the
        data, and takes the solver's default γ.
    sample_size : int or None, default=None
        Most points to search among; the others are placed as by `predict`. None takes 200 for
        each cluster, and at least 5,000. Raise it if a cluster may be very rare.
    affine : bool, default=False
        Look for flats that need not pass through the origin.
    random_state : int, RandomState, Generator or None, default=0
        Seed of the sample and the eigensolver.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each row, from 0. A zero row lies in every subspace, and gets -1.
    n_clusters_ : int
        Number of clusters found.
    confidence_ : ndarray of shape (n_samples,)
        From 0 to 1, higher where a label is more likely right.
    affinity_matrix_ : sparse array of shape (n_samples, n_samples)
        The symmetric edge weights.
    neighbors_ : ndarray of shape (n_samples, n_neighbors)
        The rows that are each row's neighbours, best first; -1 for a zero row.
    count_scores_ : dict or None
        With "auto", the evidence for each count that was considered. The highest wins.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = np.vstack([rng.normal(size=(40, 3)) @ rng.normal(size=(3, 20)) for _ in range(4)])
    >>> np.bincount(DSC("auto").fit_predict(X))
    array([40, 40, 40, 40])
    """

    def __init__(
        self,
        n_clusters: ClusterCount = 3,
        *,
        penalty: Literal["ridge", "sparse"] = "ridge",
        n_neighbors: int | None = None,
        regularization: float | None = None,
        sample_size: int | None = None,
        affine: bool = False,
        random_state: Seed = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.penalty = penalty
        self.n_neighbors = n_neighbors
        self.regularization = regularization
        self.sample_size = sample_size
        self.affine = affine
        self.random_state = random_state

    def fit(self, X: Any, y: object = None) -> Self:
        """Cluster the rows of X, of shape (n_samples, n_features). `y` is ignored."""
        X = validate_samples(self, X)
        n_clusters = validate_n_clusters(self.n_clusters, len(X))
        self._check_parameters(n_clusters)
        require_memory(
            _BYTES_PER_EDGE * len(X) * min(self.n_neighbors or _MOST_NEIGHBORS, len(X)),
            f"DSC's graph of {len(X):,} points",
            "IPursuit needs no graph.",
        )
        rng = make_generator(self.random_state)
        self._lift = AffineLift.fit(X) if self.affine else None
        points = Points.from_samples(self._lift(X) if self._lift else X)
        n_clusters = points.feasible_clusters(n_clusters)
        distinct = rng.permutation(without_copies(content_keys(X)[points.rows]))

        self.count_scores_: dict[int, float] | None = None
        if n_clusters is None:
            sample = points.values[np.sort(distinct[: self.sample_size or _LEAST_SAMPLE])]
            searches = self._ridge_searches(sample, self.n_neighbors or _COUNTING_NEIGHBORS)
            self.count_scores_ = count_scores(searches, rng)
            n_clusters = max(self.count_scores_, key=self.count_scores_.__getitem__)
        size = self.sample_size or max(_LEAST_SAMPLE, _SAMPLE_PER_CLUSTER * n_clusters)
        chosen = np.sort(distinct[:size])
        self._model = self._cluster(points.values[chosen], n_clusters, rng)
        self._describe(points, chosen)
        return self

    def predict(self, X: Any) -> IntArray:
        """Return the cluster of each row of X, or -1 for a zero row."""
        check_is_fitted(self)
        X = validate_samples(self, X, reset=False)
        queries = unit_rows(self._lift(X) if self._lift else X)
        labels = self._model.place(queries, self._model.neighbors(queries))[0]
        return np.where(queries.any(axis=1), labels, -1)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _check_parameters(self, n_clusters: int | None) -> None:
        validate_choice(self.penalty, "penalty", ("ridge", "sparse"))
        validate_choice(self.affine, "affine", (False, True))
        if self.n_neighbors is not None:
            check_scalar(self.n_neighbors, "n_neighbors", Integral, min_val=1)
        if self.sample_size is not None:
            check_scalar(self.sample_size, "sample_size", Integral, min_val=n_clusters or 1)
        weight = self.regularization
        if weight is not None and not (isinstance(weight, Real) and 0 < weight < np.inf):
            raise ValueError(f"regularization must be a positive number or None; got {weight!r}.")

    def _ridge_searches(self, sample: FloatArray, n_neighbors: int) -> Iterator[Search]:
        ridge = self.regularization if self.penalty == "ridge" else None
        return ridge_searches(sample, n_neighbors, ridge)

    def _cluster(self, sample: FloatArray, n_clusters: int, rng: np.random.Generator) -> Model:
        if self.penalty == "sparse":
            base = next(self._ridge_searches(sample, self.n_neighbors or _LEAST_NEIGHBORS))
            return Model.plain(sparse_search(base, self.regularization), n_clusters, rng)
        usual = int(np.clip((len(sample) / n_clusters) ** 0.5, _LEAST_NEIGHBORS, _MOST_NEIGHBORS))
        return Model.fit(self._ridge_searches(sample, self.n_neighbors or usual), n_clusters, rng)

    def _describe(self, points: Points, chosen: IntArray) -> None:
        """Set the public attributes, placing the points that took no part in the search."""
        model, n_points = self._model, len(points.values)
        others = np.setdiff1d(np.arange(n_points), chosen, assume_unique=True)
        inner, outer = model.search.neighbors, model.neighbors(points.values[others])
        labels, confidence = model.labels, model.confidence
        if others.size:
            placed = model.place(points.values[others], outer)
            labels, confidence = np.r_[labels, placed[0]], np.r_[confidence, placed[1]]
        count = min(model.search.n_neighbors, len(chosen) - 1)
        edges = sparse.vstack([part.edges(count, n_points) for part in (inner, outer)])
        neighbors = np.vstack([part.indices[:, :count] for part in (inner, outer)])

        rows = points.rows[np.r_[chosen, others]]
        reordered = Points(points.values, rows, points.n_samples, points.n_distinct)
        self.labels_ = reordered.restore(labels, -1)
        self.n_clusters_ = int(labels.max()) + 1
        self.confidence_ = reordered.restore(confidence.clip(0, 1), 0)
        self.affinity_matrix_ = reordered.restore_graph(edges + edges.T)
        self.neighbors_ = reordered.restore(rows[neighbors], -1)
