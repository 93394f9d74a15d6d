"""iPursuit as it was published."""

import warnings
from dataclasses import fields, replace
from numbers import Integral, Real

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_scalar

from ipursuit.baselines._base import Baseline, lifted_points
from ipursuit.baselines._flats import margins
from ipursuit.core._points import Points
from ipursuit.core._validation import validate_choice, validate_fractions
from ipursuit.pursuit._published import Choices, innovation_pursuit
from ipursuit.subspaces._bases import captured_energy
from ipursuit.subspaces._correction import trimmed_basis
from ipursuit.typing import ClusterCount, FloatArray, IntArray, Seed


class PlainIPursuit(Baseline):
    """Innovation pursuit as published (Rahmani and Atia): Algorithms 1 to 3 and nothing else.

    Choose it to compare with the paper. `IPursuit` is more accurate, and needs fewer settings.

    Parameters
    ----------
    n_clusters : int, default=3
        Number of subspaces. It cannot be "auto".
    subspace_dim : int or None, default=None
        Dimension of every subspace. None ends each basis where its singular values drop most.
    rank : int or None, default=None
        Number of dominant singular vectors of the data (r). None finds it in the same way.
    rest_dim : int or None, default=None
        Columns of the rest's basis F₂ for each subspace in the rest. None takes the rest's rank.
    affine : bool, default=False
        Work in homogeneous coordinates, for flats that miss the origin.
    gamma : float, default=0.01
        Weight of the direction's sparse representation (γ). 0 leaves it out.
    n_candidates : int, default=2
        Constraint vectors compared at each step (m).
    shares : (float, float), default=(0.5, 0.7)
        The κ of steps 4 and 5, as shares of the subspace and of the rest, were all of one size.
    thresholds : (float, float) or None, default=None
        Select by the thresholds c_i and c_o instead, each in (0, 1]. They suit uneven sizes.
    trim : float, default=0.1
        The fraction of points, at most 0.5, that is left out when a basis is fitted (β).
    max_corrections : int, default=20
        The most rounds of Algorithm 3.
    random_state : int, Generator, RandomState or None, default=0
        Unused, as nothing is random.

    Attributes
    ----------
    labels_, confidence_ : ndarray of shape (n_samples,)
        Each point's cluster, and how much nearer it is to that subspace than to the next (0 to 1).
    n_clusters_ : int
        Number of clusters found. There is a warning if they are fewer than `n_clusters`.

    Examples
    --------
    >>> from ipursuit import clustering_error
    >>> from ipursuit_datasets import make_subspaces
    >>> X, y = make_subspaces(intersection_dim=3, random_state=0)
    >>> clustering_error(y, PlainIPursuit(3).fit_predict(X))
    0.0
    """

    def __init__(
        self,
        n_clusters: ClusterCount = 3,
        *,
        subspace_dim: int | None = None,
        rank: int | None = None,
        rest_dim: int | None = None,
        affine: bool = False,
        gamma: float = 0.01,
        n_candidates: int = 2,
        shares: tuple[float, float] = (0.5, 0.7),
        thresholds: tuple[float, float] | None = None,
        trim: float = 0.1,
        max_corrections: int = 20,
        random_state: Seed = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.subspace_dim = subspace_dim
        self.rank = rank
        self.rest_dim = rest_dim
        self.affine = affine
        self.gamma = gamma
        self.n_candidates = n_candidates
        self.shares = shares
        self.thresholds = thresholds
        self.trim = trim
        self.max_corrections = max_corrections
        self.random_state = random_state

    def _check_parameters(self, X: FloatArray) -> None:
        if self.n_clusters == "auto":
            raise ValueError(
                'PlainIPursuit cannot find the number of clusters, so it takes no "auto". '
                "Give the number, or use DSC or IPursuit."
            )
        for name in ("subspace_dim", "rank", "rest_dim"):
            if getattr(self, name) is not None:
                check_scalar(getattr(self, name), name, Integral, min_val=1)
        validate_choice(self.affine, "affine", (False, True))
        check_scalar(self.n_candidates, "n_candidates", Integral, min_val=1)
        check_scalar(self.max_corrections, "max_corrections", Integral, min_val=0)
        for name, most in (("gamma", 1e12), ("trim", 0.5)):
            if not (isinstance(value := getattr(self, name), Real) and 0 <= float(value) <= most):
                raise ValueError(f"{name} must be in [0, {most:g}]; got {value!r}.")
        validate_fractions(self.shares, "shares")
        if self.thresholds is not None:
            validate_fractions(self.thresholds, "thresholds")

    def _prepare(self, X: FloatArray) -> Points:
        return lifted_points(X.astype(np.float64, copy=False), self.affine)

    def _cluster(
        self, points: Points, n_clusters: int | None, rng: np.random.Generator
    ) -> tuple[IntArray, FloatArray]:
        X, dim = points.values, self.subspace_dim and self.subspace_dim + self.affine
        given = {field.name: getattr(self, field.name) for field in fields(Choices)}
        labels = innovation_pursuit(X, n_clusters or 1, replace(Choices(**given), subspace_dim=dim))
        found, labels = np.unique(labels, return_inverse=True)
        if len(found) < (n_clusters or 1):
            warnings.warn(
                f"PlainIPursuit found only {len(found)} of the {n_clusters} clusters. "
                "Give the subspaces' dimension if you know it, or use IPursuit or DSC.",
                ConvergenceWarning,
                stacklevel=3,
            )
        bases = [trimmed_basis(X[labels == label], dim, self.trim) for label in range(len(found))]
        return labels, margins(np.maximum(1 - captured_energy(X, bases), 0), labels)
