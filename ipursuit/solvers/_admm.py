"""The paper's ADMM for the ℓ1 direction search."""

import numpy as np

from ipursuit.solvers._direction import Direction, Whitened, warn_unconverged
from ipursuit.solvers._proximal import soft_threshold
from ipursuit.typing import FloatArray


def admm_direction(
    X: FloatArray,
    constraint: FloatArray,
    *,
    penalty: float = 10.0,
    tol: float = 1e-4,
    max_iter: int = 20_000,
) -> Direction:
    """Minimise ‖Xc‖₁ over c in the span of the data, subject to q·c = 1.

    This is the paper's solver. An iteration costs O(n_samples · rank), so choose it when the rank
    is in the thousands; below that `reweighted_direction` is faster.

    Parameters
    ----------
    X : ndarray of shape (n_samples, n_features)
        The points.
    constraint : ndarray of shape (n_features,)
        The constraint vector q.
    penalty : float, default=10.0
        Weight μ of the augmented terms, for a problem scaled so that ‖Xc‖∞ is about 1.
    tol : float, default=1e-4
        Stop when the relative primal and dual residuals are both below this.
    max_iter : int, default=20000
        Warn and stop after this many iterations.

    Examples
    --------
    >>> X = np.array([[1.0, 0.0], [2.0, 0.0], [1.0, 1.0]])
    >>> abs(X @ admm_direction(X, X[2]).direction).round(2)
    array([0., 0., 1.])
    """
    data = Whitened.from_data(X, constraint)
    points = data.points
    least_squares = data.constraint / (data.constraint @ data.constraint)
    target = data.constraint * np.abs(points @ least_squares).max()

    coefficients = least_squares
    scores: FloatArray = np.zeros(len(points))
    score_dual, constraint_dual = np.zeros(len(points)), 0.0
    n_iter, converged = 0, False
    while n_iter < max_iter and not converged:
        n_iter += 1
        # The paper's G is the inverse of I + ffᵀ here, which Sherman–Morrison gives.
        right_side = (scores - score_dual) @ points + target * (1 - constraint_dual)
        coefficients = right_side - target * (target @ right_side) / (1 + target @ target)
        projections = points @ coefficients
        previous, scores = scores, soft_threshold(projections + score_dual, 1 / penalty)
        mismatch, violation = projections - scores, float(target @ coefficients) - 1
        score_dual += mismatch
        constraint_dual += violation
        converged = bool(
            np.abs(mismatch).sum() + abs(violation) <= tol * np.abs(projections).sum()
            and np.linalg.norm(scores - previous) <= tol * np.linalg.norm(score_dual)
        )
    if not converged:
        warn_unconverged("The ADMM direction search", max_iter)
    coefficients = coefficients / (data.constraint @ coefficients)
    objective = float(np.abs(points @ coefficients).sum())
    return Direction(data.direction(coefficients), objective, n_iter, converged)
