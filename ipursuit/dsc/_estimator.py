"""Direction search subspace clustering."""

from dataclasses import replace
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
from ipursuit.counting._candidates import Candidate
from ipursuit.counting._linkage import LINKAGE
from ipursuit.dsc._apart import separated, validate_apart
from ipursuit.dsc._choice import MOST_NEIGHBORS, Chooser
from ipursuit.dsc._clusters import Verdicts
from ipursuit.dsc._fitting import Fitter
from ipursuit.graph._copies import originals
from ipursuit.typing import ClusterCount, IntArray, Seed

_BYTES_PER_EDGE = 150


class DSC(ClusterMixin, BaseEstimator):
    """Direction search subspace clustering.

    Each point gets a direction that is nearly orthogonal to the other subspaces. The points that
    score highest on it become its neighbours, and spectral clustering cuts the graph. Choose DSC
    for images, embeddings, and subspaces that are many or close.

    Parameters
    ----------
    n_clusters : int or "auto", default=3
        Number of clusters. "auto" estimates it, and a point that resembles no other
        may then be a cluster of its own.
    penalty : "ridge" or "sparse", default="ridge"
        The direction search. "ridge" has a closed form, and its cut is improved and competes with
        other groupings. "sparse" is the published method, and takes many times longer.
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
    outliers : bool, default=False
        Give -1 to the points whose outlier score is above 0.5.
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
    runner_up_ : int or None
        With "auto", the next best count if the evidence is weak.
    grouping_ : str
        The kind of grouping that was chosen, such as "average linkage of the cosines".
    outlier_scores_ : ndarray of shape (n_samples,)
        From 0 to 1, and above 0.5 for a point that fits no cluster.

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
        outliers: bool = False,
        random_state: Seed = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.penalty = penalty
        self.n_neighbors = n_neighbors
        self.regularization = regularization
        self.sample_size = sample_size
        self.affine = affine
        self.outliers = outliers
        self.random_state = random_state

    def fit(self, X: Any, y: object = None, *, apart: Any = None) -> Self:
        """Cluster the rows of X, of shape (n_samples, n_features). `y` is ignored.

        Rows with the same value in `apart`, such as the faces of one photo, never share a cluster.
        If there are more of them than `n_clusters`, the rest get -1.
        """
        X = validate_samples(self, X)
        n_clusters = validate_n_clusters(self.n_clusters, len(X))
        apart = validate_apart(apart, len(X))
        self._check_parameters(n_clusters)
        require_memory(
            _BYTES_PER_EDGE * len(X) * min(self.n_neighbors or MOST_NEIGHBORS, len(X)),
            f"DSC's graph of {len(X):,} points",
            "IPursuit needs no graph.",
        )
        rng = make_generator(self.random_state)
        self._lift = AffineLift.fit(X) if self.affine else None
        points = Points.from_samples(self._lift(X) if self._lift else X)
        n_clusters = points.feasible_clusters(n_clusters)
        apart = None if apart is None else apart[points.rows]
        order = rng.permutation(np.unique(originals(content_keys(X)[points.rows])))
        ridge = self.regularization if self.penalty == "ridge" else None
        chooser = Chooser(self.n_neighbors, ridge, rng)
        fitter = Fitter(points.values, order, apart, chooser, self.sample_size)

        rows, count = self._cluster(fitter, n_clusters)
        verdicts = self._judge_all(points, rows)
        if apart is not None:
            verdicts = separated(verdicts, points.values, apart, may_add=n_clusters is None)
        self._publish(points, verdicts, count)
        return self

    def predict(self, X: Any) -> IntArray:
        """Return the cluster of each row of X, or -1 for a zero row or an outlier."""
        check_is_fitted(self)
        X = validate_samples(self, X, reset=False)
        queries = unit_rows(self._lift(X) if self._lift else X)
        placed = self._clusters.place(queries, self._clusters.graph.neighbors_of(queries))
        is_inlier = placed.outlier_scores <= 0.5 if self.outliers else True
        return np.where(queries.any(axis=1) & is_inlier, self._numbers[placed.labels], -1)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _check_parameters(self, n_clusters: int | None) -> None:
        validate_choice(self.penalty, "penalty", ("ridge", "sparse"))
        validate_choice(self.affine, "affine", (False, True))
        validate_choice(self.outliers, "outliers", (False, True))
        if self.n_neighbors is not None:
            check_scalar(self.n_neighbors, "n_neighbors", Integral, min_val=1)
        if self.sample_size is not None:
            check_scalar(self.sample_size, "sample_size", Integral, min_val=n_clusters or 1)
        weight = self.regularization
        if weight is not None and not (isinstance(weight, Real) and 0 < weight < np.inf):
            raise ValueError(f"regularization must be a positive number or None; got {weight!r}.")

    def _cluster(self, fitter: Fitter, n_clusters: int | None) -> tuple[IntArray, Candidate | None]:
        """Cluster a sample. Return its rows, and the candidate that settled the count, if any."""
        count = None
        if n_clusters is None:
            sample, choice = fitter.count(self.outliers)
            count, n_clusters = choice.candidate, choice.candidate.n_clusters
            # A tree is final. A cut is made again, with the sample and neighbours that suit it.
            if count.grouping == LINKAGE and self.penalty == "ridge":
                self._clusters, self.grouping_ = fitter.clusters(sample, choice), LINKAGE
                return sample.rows, count
        if self.penalty == "sparse":
            rows, self._clusters, winner = fitter.cut_as_published(n_clusters, self.regularization)
        else:
            rows, self._clusters, winner = fitter.divide(n_clusters, self.outliers)
        self.grouping_ = winner.grouping
        return rows, count

    def _judge_all(self, points: Points, searched: IntArray) -> Verdicts:
        """Place the points that took no part in the search, and publish everyone's neighbours."""
        graph, verdicts, n_points = (
            self._clusters.graph,
            self._clusters.verdicts,
            len(points.values),
        )
        others = np.setdiff1d(np.arange(n_points), searched, assume_unique=True)
        both = graph.neighbors, graph.neighbors_of(points.values[others])
        if others.size:
            verdicts = Verdicts.joined(
                verdicts, self._clusters.place(points.values[others], both[1])
            )
        count = min(graph.n_neighbors, len(searched) - 1)
        edges = sparse.vstack([part.edges(count, n_points) for part in both])
        neighbors = np.vstack([part.indices[:, :count] for part in both])

        order = np.r_[searched, others]
        reordered = replace(points, rows=points.rows[order])
        self.affinity_matrix_ = reordered.restore_graph(edges + edges.T)
        self.neighbors_ = reordered.restore(reordered.rows[neighbors], -1)
        return verdicts.take(np.argsort(order))

    def _publish(self, points: Points, verdicts: Verdicts, count: Candidate | None) -> None:
        """Set the attributes. Clusters that held only outliers leave no gap in the numbers."""
        labels, confidence, outlier_scores = verdicts
        is_kept = (labels >= 0) & (outlier_scores <= 0.5 if self.outliers else True)
        used = np.unique(labels[is_kept])
        self._numbers = np.full(max(labels.max(), self._clusters.verdicts.labels.max()) + 1, -1)
        self._numbers[used] = np.arange(len(used))
        self.labels_ = points.restore(np.where(is_kept, self._numbers[labels], -1), -1)
        self.n_clusters_ = len(used)
        self.confidence_ = points.restore(confidence.clip(0, 1) * is_kept, 0)
        self.outlier_scores_ = points.restore(outlier_scores, 0)
        self.count_scores_ = dict(sorted(count.count_scores.items())) if count else None
        self.runner_up_ = count.runner_up if count else None
