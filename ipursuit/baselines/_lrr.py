"""Low-rank representation."""

import numpy as np

from ipursuit.baselines._base import LARGER_METHODS, GraphBaseline, lifted_points
from ipursuit.core._memory import require_memory
from ipursuit.core._points import Points, unit_rows
from ipursuit.core._validation import validate_choice
from ipursuit.progress import report
from ipursuit.solvers._batches import RELAXATION, Stopping, check_positive, row_dots, thin_svd
from ipursuit.solvers._proximal import soft_threshold
from ipursuit.subspaces._bases import principal_axes
from ipursuit.typing import ClusterCount, FloatArray, Seed

_TASK = "Low-rank representation"
_BYTES_PER_PAIR = 64
_NEWTON_STEPS = 30
_NEGLIGIBLE = 1e-8


class LRR(GraphBaseline):
    """Low-rank representation (Liu, Lin, Yan, Sun, Yu and Ma).

    Minimises ‖Z‖* + λ Σᵢ‖eᵢ‖₂ subject to X = Z X + E, for rows of unit length. The affinity is
    the fourth power of the cosines between the points' coordinates in Z's weighted singular
    vectors. It suits independent subspaces, with some points corrupted as a whole.

    Parameters
    ----------
    n_clusters : int or "auto", default=3
        Number of subspaces.
    alpha : float, default=1.0
        Weight of the errors (λ). Lower it for noisier data.
    affine : bool, default=False
        Work in homogeneous coordinates, for flats that miss the origin.
    tol : float, default=1e-3
        Relative duality gap at which the solver stops.
    max_iter : int, default=1000
        Most ADMM iterations.
    random_state : int, Generator, RandomState or None, default=0
        Seed of the spectral step.

    Attributes
    ----------
    labels_, confidence_ : ndarray of shape (n_samples,)
        Each point's cluster, and the share of its edge weight that stays there.
    n_clusters_, n_iter_ : int
        Number of clusters found, and of iterations taken.
    affinity_matrix_ : sparse array of shape (n_samples, n_samples)
        The graph that was cut.

    Examples
    --------
    >>> from ipursuit import clustering_error
    >>> from ipursuit_datasets import make_subspaces
    >>> X, y = make_subspaces(random_state=0)
    >>> clustering_error(y, LRR(3).fit_predict(X))
    0.0
    """

    def __init__(
        self,
        n_clusters: ClusterCount = 3,
        *,
        alpha: float = 1.0,
        affine: bool = False,
        tol: float = 1e-3,
        max_iter: int = 1000,
        random_state: Seed = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.affine = affine
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def _check_parameters(self, X: FloatArray) -> None:
        check_positive(self.alpha, "alpha")
        validate_choice(self.affine, "affine", (False, True))
        what = f"LRR's {len(X):,} × {len(X):,} affinity"
        require_memory(_BYTES_PER_PAIR * len(X) ** 2, what, LARGER_METHODS)

    def _prepare(self, X: FloatArray) -> Points:
        return lifted_points(X, self.affine)

    def _affinity(self, X: FloatArray, n_clusters: int | None) -> FloatArray:
        stopping = Stopping(self.tol, self.max_iter)
        weights, U, self.n_iter_ = low_rank_representation(X, self.alpha, stopping)
        strengths, axes = principal_axes(weights)
        kept = strengths > 1e-4 * strengths[0]
        coordinates = unit_rows(U @ (axes[:, kept] * np.sqrt(strengths[kept]))).astype(X.dtype)
        affinity = coordinates @ coordinates.T
        affinity *= affinity
        affinity *= affinity
        # Round-off must not join the graph's pieces: the eigensolver would miss some of them.
        affinity[affinity < _NEGLIGIBLE] = 0
        return affinity


def low_rank_representation(
    X: FloatArray, alpha: float, stopping: Stopping
) -> tuple[FloatArray, FloatArray, int]:
    """Return W and U such that Z = W Uᵀ is optimal, and the number of iterations.

    The optimum's rows lie in the span of X's left singular vectors U, which leaves the smaller
    program ‖W‖* + λ Σᵢ‖s ∘ (uᵢ − wᵢ)‖₂. ADMM takes an exact proximal step on either term.
    """
    U, singular_values, _ = thin_svd(X)
    iterate = U.copy()
    for n_iter in range(1, stopping.max_iter + 1):
        report(_TASK, n_iter - 1, stopping.max_iter)
        strengths, axes = principal_axes(iterate)
        shrunk = soft_threshold(strengths, 1)
        weights = iterate @ (axes * (shrunk / np.maximum(strengths, 1))) @ axes.T
        misfit = U - 2 * weights + iterate
        dual = _project_on_ellipsoid(misfit, alpha * singular_values)
        errors = np.linalg.norm((U - weights) * singular_values, axis=1)
        bound = np.vdot(dual, U) / max(1, principal_axes(dual)[0][0])
        gap = float(1 - bound / (shrunk.sum() + alpha * errors.sum()))
        if gap <= stopping.tol:
            break
        iterate += RELAXATION * (weights - iterate + dual)
    report(_TASK, stopping.max_iter, stopping.max_iter)
    stopping.reached(gap, _TASK)
    return weights, U, n_iter


def _project_on_ellipsoid(points: FloatArray, radii: FloatArray) -> FloatArray:
    """Return the nearest point to each row within the ellipsoid ‖y / radii‖ ≤ 1."""
    squares, weighted = radii**2, points * radii
    shift = np.zeros((len(points), 1))
    for _ in range(_NEWTON_STEPS):
        scaled = weighted / (squares + shift)
        size = np.maximum(row_dots(scaled, scaled), 1)
        if size.max() < 1 + 1e-9:
            break
        # 1/‖scaled‖ is concave and almost linear in the shift, so Newton never overshoots.
        slope = row_dots(scaled, scaled / (squares + shift))
        shift += size * (np.sqrt(size) - 1) / np.where(size > 1, slope, 1)
    return scaled * radii / np.sqrt(size)
