"""The iPursuit estimator."""

import warnings
from functools import partial
from typing import Any, Literal, Self

import numpy as np
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    ClusterMixin,
    TransformerMixin,
)
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from ipursuit.core._reader import RowReader
from ipursuit.core._validation import make_generator, validate_n_clusters
from ipursuit.pursuit._large_data import Pursuit
from ipursuit.pursuit._settings import Settings
from ipursuit.subspaces._flats import distances, flats, innovation_directions
from ipursuit.typing import ClusterCount, Seed


class IPursuit(ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator):
    """Innovation pursuit: find subspaces one at a time, in time linear in the number of points.

    Each step finds a direction that is orthogonal to all subspaces but one, and splits off the
    points that have a part along it. Choose it for many points on subspaces that each reach
    outside the others' span, however much they intersect. Otherwise choose `DSC`.

    X may be an array, a memory map or a Dask array. The last two are read block by block, and a
    Dask array gives Dask arrays back.

    Parameters
    ----------
    n_clusters : int or "auto", default=3
        The number of subspaces.
    subspace_dim : int or None, default=None
        The dimension of every subspace. None estimates one for each.
    affine : bool, default=False
        Look for flats, which may miss the origin.
    rank : int or None, default=None
        How many dominant directions of the data to search in. None estimates it.
    constraint : {"point", "singular", "random"}, default="point"
        The constraint vector q: the point nearest to the least dominant singular vector, that
        vector itself, or a random one.
    n_candidates : int, default=2
        Constraint vectors tried at each step. More are tried if none gives a sound split.
    thresholds : (float, float) or None, default=None
        The paper's c_i and c_o, each in (0, 1]: the fractions of the largest score and of the
        largest residual from which points seed the subspace and the rest.
    n_selected : int or None, default=None
        The paper's κ: seed the subspace with this many top scores. With neither this nor
        `thresholds`, the scores that stand out are taken.
    trim : float, default=0.1
        The fraction of a cluster, in [0, 1), that is left out when its basis is fitted (β).
    gamma : float, default=0.0
        If positive, the weight γ of a sparse representation of the direction.
    solver : {"reweighted", "admm"}, default="reweighted"
        How the ℓ1 program is solved if `gamma` is 0. "admm" is the paper's, and slower.
    remove_shared : bool, default=True
        Also try the data without the directions that all subspaces share.
    max_corrections : int, default=20
        The most rounds of error correction. 0 pursues once and corrects nothing.
    sample_size : int or None, default=None
        Pursue in at most this many points, then assign the rest and revisit those that fit
        nothing. None takes the largest of 600, 15 per feature and 60 per cluster.
    outliers : bool, default=False
        Give the label -1 to rows whose outlier score is above 0.5.
    random_state : int, Generator, RandomState or None, default=0
        Seed of the sample and of the retries.

    Attributes
    ----------
    labels_ : array of shape (n_samples,)
        The cluster of each row. A row of zeros lies in every subspace, and gets -1.
    confidence_ : array of shape (n_samples,)
        From 0, where another subspace fits the point as well, to 1.
    outlier_scores_ : array of shape (n_samples,)
        From 0 to 1. Above 0.5, a row is too far from its subspace for noise to explain it, and
        either lies mostly outside it or is likelier as a random direction.
    n_clusters_ : int
        The number of subspaces found.
    bases_ : list of ndarray of shape (n_features, dim)
        An orthonormal basis of each subspace.
    offsets_ : ndarray of shape (n_clusters, n_features)
        A point on each flat; zeros unless `affine`.
    directions_ : ndarray of shape (n_clusters, n_features)
        Each subspace's direction of innovation: a unit vector that is not orthogonal to it, and
        is as nearly orthogonal to all the others as they allow.

    Examples
    --------
    >>> from ipursuit import clustering_error
    >>> from ipursuit_datasets import make_subspaces
    >>> X, truth = make_subspaces(3, [2, 4, 9], random_state=0)
    >>> model = IPursuit(n_clusters="auto").fit(X)
    >>> sorted(basis.shape[1] for basis in model.bases_), clustering_error(truth, model.labels_)
    ([2, 4, 9], 0.0)
    """

    def __init__(
        self,
        n_clusters: ClusterCount = 3,
        subspace_dim: int | None = None,
        *,
        affine: bool = False,
        rank: int | None = None,
        constraint: Literal["point", "singular", "random"] = "point",
        n_candidates: int = 2,
        thresholds: tuple[float, float] | None = None,
        n_selected: int | None = None,
        trim: float = 0.1,
        gamma: float = 0.0,
        solver: Literal["reweighted", "admm"] = "reweighted",
        remove_shared: bool = True,
        max_corrections: int = 20,
        sample_size: int | None = None,
        outliers: bool = False,
        random_state: Seed = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.subspace_dim = subspace_dim
        self.affine = affine
        self.rank = rank
        self.constraint = constraint
        self.n_candidates = n_candidates
        self.thresholds = thresholds
        self.n_selected = n_selected
        self.trim = trim
        self.gamma = gamma
        self.solver = solver
        self.remove_shared = remove_shared
        self.max_corrections = max_corrections
        self.sample_size = sample_size
        self.outliers = outliers
        self.random_state = random_state

    def fit(self, X: Any, y: object = None) -> Self:
        """Find the subspaces of the rows of X. `y` is ignored."""
        rows = RowReader.validated(self, X, reset=True)
        n_clusters = validate_n_clusters(self.n_clusters, len(rows))
        settings = Settings.checked(self.get_params(), self.n_features_in_, n_clusters)
        pursuit = Pursuit(n_clusters, self.affine, settings, make_generator(self.random_state))
        fit = pursuit.fit(rows, self.sample_size)
        self._model, self.labels_ = fit.model, self._set_aside(fit.labels, fit.outlier_scores)
        self.confidence_, self.outlier_scores_ = fit.confidence, fit.outlier_scores
        self.bases_, self.offsets_ = flats(fit.model)
        self.directions_ = innovation_directions(fit.model)
        self.n_clusters_ = self._n_features_out = len(self.bases_)
        if self.n_clusters_ < (n_clusters or 1):
            warnings.warn(
                f"X has only {self.n_clusters_} distinct points"
                f"{'' if self.affine else ' up to scale'}, fewer than n_clusters={n_clusters}.",
                ConvergenceWarning,
                stacklevel=2,
            )
        return self

    def predict(self, X: Any) -> Any:
        """Return each row's likeliest subspace: the nearest, allowing for dimension and spread."""
        check_is_fitted(self)
        rows = RowReader.validated(self, X, reset=False)
        labels, _, scores, _ = rows.map(self._model.assign)
        return self._set_aside(labels, scores)

    def transform(self, X: Any) -> Any:
        """Return each row's distance from each subspace, (n_samples, n_clusters)."""
        check_is_fitted(self)
        rows = RowReader.validated(self, X, reset=False)
        return rows.map(partial(distances, bases=self.bases_, offsets=self.offsets_))[0]

    def _set_aside(self, labels: Any, scores: Any) -> Any:
        return np.where(scores > 0.5, -1, labels) if self.outliers else labels

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
