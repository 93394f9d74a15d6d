"""The ℓ1 direction search by iteratively reweighted least squares."""

import numpy as np

from ipursuit.solvers._direction import Direction, Whitened, warn_unconverged
from ipursuit.typing import FloatArray


def reweighted_direction(
    X: FloatArray, constraint: FloatArray, *, tol: float = 1e-6, max_iter: int = 1000
) -> Direction:
    """Minimise ‖Xc‖₁ over c in the span of the data, subject to q·c = 1.

    Each iteration solves a weighted least-squares problem, at O(n_samples · rank²). About ten
    of them tell the subspaces apart, which makes this the usual choice.

    Parameters
    ----------
    X : ndarray of shape (n_samples, n_features)
        The points.
    constraint : ndarray of shape (n_features,)
        The constraint vector q.
    tol : float, default=1e-6
        Stop when an iteration lowers the objective by less than this fraction.
    max_iter : int, default=1000
        Warn and stop after this many iterations.

    Examples
    --------
    >>> X = np.array([[1.0, 0.0], [2.0, 0.0], [1.0, 1.0]])
    >>> abs(X @ reweighted_direction(X, X[2]).direction).round(2)
    array([0., 0., 1.])
    """
    data = Whitened.from_data(X, constraint)
    found = reweight(data.points, data.constraint, tol, max_iter)
    direction = data.direction(found.direction)
    return Direction(direction, found.objective, found.n_iter, found.converged)


def floored(sizes: FloatArray, tol: float) -> FloatArray:
    """Raise tiny sizes, so that the system stays regular and one that is 0 too early recovers."""
    return np.maximum(sizes, max(tol / 10, 1e-10) * sizes.sum() / len(sizes))


def reweight(points: FloatArray, constraint: FloatArray, tol: float, max_iter: int) -> Direction:
    """Solve the same program for points that are whitened already."""
    coefficients: FloatArray = constraint / (constraint @ constraint)
    scores = np.abs(points @ coefficients)
    objective = scores.sum()
    for n_iter in range(1, max_iter + 1):
        weighted = points / np.sqrt(floored(scores, tol))[:, None]
        coefficients = np.linalg.solve(weighted.T @ weighted, constraint)
        coefficients /= constraint @ coefficients
        scores = np.abs(points @ coefficients)
        previous, objective = objective, scores.sum()
        if previous - objective <= tol * objective:
            return Direction(coefficients, float(objective), n_iter, converged=True)
    warn_unconverged("The reweighted direction search", max_iter)
    return Direction(coefficients, float(objective), max_iter, converged=False)
