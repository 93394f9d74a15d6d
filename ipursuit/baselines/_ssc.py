"""Sparse subspace clustering."""

from numbers import Real

import numpy as np
from scipy import sparse
from sklearn.preprocessing import normalize
from sklearn.utils import check_scalar

from ipursuit.baselines._base import GraphBaseline, flat_points
from ipursuit.baselines._ssc_program import sparse_representation
from ipursuit.core._points import Points
from ipursuit.core._validation import validate_choice
from ipursuit.graph._neighbors import Neighbors
from ipursuit.solvers._batches import Stopping, check_positive
from ipursuit.typing import ClusterCount, FloatArray, Seed


class SSC(GraphBaseline):
    """Sparse subspace clustering (Elhamifar and Vidal), solved by ADMM.

    Each point x is written in terms of the others by minimising ‖c‖₁ + λ/2 · ‖x − Xᵀc‖₂², and
    linked to them with the sizes of the coefficients over that of the largest.

    Parameters
    ----------
    n_clusters : int or "auto", default=3
        Number of subspaces.
    alpha : float, default=20.0
        λ as a multiple of the value below which some point gets no coefficient (α).
        Lower it for noisier data.
    affine : bool, default=False
        Make each point's coefficients sum to 1, for flats that miss the origin.
    outliers : bool, default=False
        Penalise λ‖x − Xᵀc‖₁ instead, for sparse gross errors such as shadows and highlights.
    keep : float in (0, 1], default=1.0
        Keep each point's largest coefficients up to this share of their ℓ1 norm (ρ).
    tol : float, default=2e-4
        A point's program stops when ADMM's two copies of its coefficients differ by no more.
        This is the authors' rule. With a large `alpha` it stops well short of the optimum.
    max_iter : int, default=5000
        Most ADMM iterations.
    random_state : int, Generator, RandomState or None, default=0
        Seed of the spectral step.

    Attributes
    ----------
    labels_, confidence_ : ndarray of shape (n_samples,)
        Each point's cluster, and the share of its edge weight that stays there.
    n_clusters_, n_iter_ : int
        Number of clusters found, and of iterations that the slowest point took.
    affinity_matrix_ : sparse array of shape (n_samples, n_samples)
        The graph that was cut.

    Examples
    --------
    >>> from ipursuit import clustering_error
    >>> from ipursuit_datasets import make_subspaces
    >>> X, y = make_subspaces(random_state=0)
    >>> clustering_error(y, SSC(3).fit_predict(X))
    0.0
    """

    _max_points = 30_000

    def __init__(
        self,
        n_clusters: ClusterCount = 3,
        *,
        alpha: float = 20.0,
        affine: bool = False,
        outliers: bool = False,
        keep: float = 1.0,
        tol: float = 2e-4,
        max_iter: int = 5000,
        random_state: Seed = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.affine = affine
        self.outliers = outliers
        self.keep = keep
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def _check_parameters(self, X: FloatArray) -> None:
        check_positive(self.alpha, "alpha")
        check_positive(self.keep, "keep")
        check_scalar(self.keep, "keep", Real, max_val=1)
        validate_choice(self.affine, "affine", (False, True))
        validate_choice(self.outliers, "outliers", (False, True))

    def _prepare(self, X: FloatArray) -> Points:
        return flat_points(X, self.affine)

    def _affinity(self, X: FloatArray, n_clusters: int | None) -> sparse.csr_array:
        stopping = Stopping(self.tol, self.max_iter)
        if len(X) == 1:
            self.n_iter_ = 0
            return sparse.csr_array((1, 1))
        scale = np.abs(X).sum(axis=1).max() if self.outliers else _weakest_match(X)
        weight, step = self.alpha / float(scale or 1), 1 / self.alpha
        coefficients, self.n_iter_ = sparse_representation(
            X, weight, step, stopping, affine=self.affine, outliers=self.outliers
        )
        graph = normalize(_strongest(abs(coefficients), self.keep), norm="max")
        return graph + graph.T


def _weakest_match(X: FloatArray) -> float:
    """Return minᵢ maxⱼ |xᵢ·xⱼ| over j ≠ i, leaving out points orthogonal to all others."""
    best = Neighbors.among(X, X, 1).scores
    return float(best.min(where=best > 1e-6, initial=best.max()))


def _strongest(weights: sparse.csr_array, share: float) -> sparse.csr_array:
    """Keep the fewest entries of each row that hold `share` of its sum."""
    if share < 1:
        for row in np.split(weights.data, weights.indptr[1:-1]):
            order = np.argsort(-row, kind="stable")
            row[order[np.cumsum(row[order]) - row[order] >= share * row.sum()]] = 0
        weights.eliminate_zeros()
    return weights
