"""Elastic-net subspace clustering."""

from numbers import Real

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpotrf, dtrtrs
from scipy.optimize import nnls
from sklearn.preprocessing import normalize
from sklearn.utils import check_scalar

from ipursuit.baselines._base import GraphBaseline, lifted_points
from ipursuit.core._points import Points
from ipursuit.core._validation import validate_choice
from ipursuit.graph._neighbors import Neighbors
from ipursuit.progress import listening
from ipursuit.solvers._batches import Stopping, check_positive, map_blocks
from ipursuit.typing import ClusterCount, FloatArray, IntArray, Seed

_TASK = "Elastic-net representation"
# Points that may join an active set in one round. More make fewer rounds and larger subproblems.
_MOST_JOINING = 40


class EnSC(GraphBaseline):
    """Elastic-net subspace clustering (You, Li, Robinson and Vidal), by their active-set method.

    Each point x is written in terms of the others by minimising
    λ‖c‖₁ + (1 − λ)/2 · ‖c‖₂² + γ/2 · ‖x − Xᵀc‖₂². The ℓ1 term keeps the links within a subspace,
    and the ℓ2 term adds enough of them to hold it together.

    Parameters
    ----------
    n_clusters : int or "auto", default=3
        Number of subspaces.
    alpha : float, default=50.0
        γ as a multiple, above 1, of the value below which the point gets no coefficient (α).
        Lower it for noisier data.
    l1_ratio : float in (0, 1), default=0.9
        Weight of the ℓ1 term (λ). Lower it for a denser graph.
    affine : bool, default=False
        Work in homogeneous coordinates, for flats that miss the origin.
    tol : float, default=1e-3
        A point's program stops when no other point breaks the condition for an optimum by more
        than this share.
    max_iter : int, default=100
        Most rounds of the active set.
    random_state : int, Generator, RandomState or None, default=0
        Seed of the spectral step.

    Attributes
    ----------
    labels_, confidence_ : ndarray of shape (n_samples,)
        Each point's cluster, and the share of its edge weight that stays there.
    n_clusters_, n_iter_ : int
        Number of clusters found, and of rounds that the slowest point took.
    affinity_matrix_ : sparse array of shape (n_samples, n_samples)
        The graph that was cut.

    Examples
    --------
    >>> from ipursuit import clustering_error
    >>> from ipursuit_datasets import make_subspaces
    >>> X, y = make_subspaces(random_state=0)
    >>> clustering_error(y, EnSC(3).fit_predict(X))
    0.0
    """

    _max_points = 100_000

    def __init__(
        self,
        n_clusters: ClusterCount = 3,
        *,
        alpha: float = 50.0,
        l1_ratio: float = 0.9,
        affine: bool = False,
        tol: float = 1e-3,
        max_iter: int = 100,
        random_state: Seed = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.l1_ratio = l1_ratio
        self.affine = affine
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def _check_parameters(self, X: FloatArray) -> None:
        for name, least, most in (("alpha", 1, None), ("l1_ratio", 0, 1)):
            check_positive(value := getattr(self, name), name)
            check_scalar(
                value, name, Real, min_val=least, max_val=most, include_boundaries="neither"
            )
        validate_choice(self.affine, "affine", (False, True))

    def _prepare(self, X: FloatArray) -> Points:
        return lifted_points(X, self.affine)

    def _affinity(self, X: FloatArray, n_clusters: int | None) -> sparse.csr_array:
        stopping = Stopping(self.tol, self.max_iter)
        coefficients, self.n_iter_ = elastic_net(X, self.alpha, self.l1_ratio, stopping)
        graph = normalize(abs(coefficients))
        return graph + graph.T


def elastic_net(
    X: FloatArray, alpha: float, l1_ratio: float, stopping: Stopping
) -> tuple[sparse.csr_array, int]:
    """Write each unit-length row in terms of the others. Return the coefficients and the rounds.

    With the oracle point δ = γ(x − Xᵀc), the optimum uses exactly the rows with |xⱼ·δ| > λ. Each
    round adds such rows to the active set, and solves the program on that set alone.
    """
    X, single = X.astype(np.float64, copy=False), X.astype(np.float32)

    def solve(rows: IntArray) -> tuple[sparse.csr_array, int, float]:
        sets = [_ActiveSet(X, row, alpha, l1_ratio) for row in rows]
        unsolved, n_iter = sets, 0
        while unsolved and n_iter < stopping.max_iter:
            n_iter += 1
            oracles = np.array([active.oracle for active in unsolved], dtype=np.float32)
            count = max(len(active.members) for active in unsolved) + 1 + _MOST_JOINING
            with listening(None):
                nearest = Neighbors.of_new(oracles, single, count)
            found = zip(unsolved, nearest.indices, nearest.scores, strict=True)
            unsolved = [one for one, best, scores in found if one.grow(best, scores, stopping.tol)]
        starts = np.cumsum([0, *(len(active.members) for active in sets)])
        values = np.concatenate([active.coefficients for active in sets])
        columns = np.concatenate([active.members for active in sets])
        block = sparse.csr_array((values, columns, starts), shape=(len(rows), len(X)))
        return block, n_iter, max(active.violation for active in sets)

    blocks, n_iters, violations = zip(*map_blocks(solve, len(X), len(X), _TASK), strict=True)
    stopping.reached(max(violations), _TASK, "violation")
    return sparse.vstack(blocks, format="csr"), max(n_iters)


class _ActiveSet:
    """One point's program: the rows in use, their coefficients, and the oracle point."""

    def __init__(self, X: FloatArray, row: int, alpha: float, l1_ratio: float) -> None:
        self.X, self.row, self.alpha, self.l1_ratio = X, row, alpha, l1_ratio
        self.members: IntArray = np.empty(0, dtype=np.intp)
        self.coefficients: FloatArray = np.empty(0)
        self.oracle, self.weight, self.violation = X[row], 0.0, 0.0

    def grow(self, nearest: IntArray, scores: FloatArray, tol: float) -> bool:
        """Add the rows that score too high on the oracle point. Return False if there are none."""
        is_new = (nearest != self.row) & (nearest[:, None] != self.members).all(axis=1)
        nearest, scores = nearest[is_new][:_MOST_JOINING], scores[is_new][:_MOST_JOINING]
        if not len(scores) or scores[0] < 1e-6:
            self.violation = 0.0
            return False
        if not self.weight:
            # The first oracle point is x itself, whose best score sets γ.
            self.weight = self.alpha * self.l1_ratio / abs(self.X[nearest[0]] @ self.oracle)
            scores = scores * self.weight
        self.violation = float(scores[0]) / self.l1_ratio - 1
        if self.violation > tol:
            self._solve(nearest[scores > self.l1_ratio])
        return self.violation > tol

    def _solve(self, joining: IntArray) -> None:
        """Each row takes the sign of its score, which leaves non-negative least squares."""
        members, point = np.concatenate([self.members, joining]), self.X[self.row]
        atoms = self.X[members]
        signs = np.sign(atoms @ self.oracle)
        atoms *= signs[:, None]
        hessian = self.weight * (atoms @ atoms.T)
        hessian.flat[:: len(members) + 1] += 1 - self.l1_ratio
        factor = dpotrf(hessian)[0]
        target = dtrtrs(factor, self.weight * (atoms @ point) - self.l1_ratio, trans=1)[0]
        sizes = nnls(factor, target, maxiter=30 * len(members))[0]
        self.oracle = self.weight * (point - sizes @ atoms)
        self.members, self.coefficients = members[sizes > 0], (signs * sizes)[sizes > 0]
