"""The ℓ1 direction search with a sparse representation of the direction."""

import numpy as np

from ipursuit.solvers._direction import Direction, Whitened, warn_unconverged
from ipursuit.solvers._proximal import soft_threshold
from ipursuit.typing import FloatArray

_PENALTY = 10.0
_RELAXATION = 1.6


def represented_direction(
    X: FloatArray,
    constraint: FloatArray,
    *,
    gamma: float = 0.01,
    tol: float = 1e-4,
    max_iter: int = 50_000,
) -> Direction:
    """Minimise ‖Xc‖₁ + γ‖z‖₁ subject to c = Xᵀz and q·c = 1, by ADMM.

    Choose it when the rank of noisy data is uncertain: a direction that only noise spans takes
    many points to represent, so γ keeps c away from it. An iteration costs O(n_samples · rank).

    Parameters
    ----------
    X : ndarray of shape (n_samples, n_features)
        The points.
    constraint : ndarray of shape (n_features,)
        The constraint vector q, usually one of the points.
    gamma : float, default=0.01
        The weight γ, positive.
    tol : float, default=1e-4
        Stop when the relative primal and dual residuals are both below this.
    max_iter : int, default=50000
        Warn and stop after this many iterations.

    Examples
    --------
    >>> X = np.array([[1.0, 0.0], [2.0, 0.0], [1.0, 1.0]])
    >>> abs(X @ represented_direction(X, X[2]).direction).round(2)
    array([0., 0., 1.])
    """
    if not gamma > 0:
        raise ValueError(f"gamma must be positive; got {gamma}.")
    data = Whitened.from_data(X, constraint)
    points, energies, n = data.points, data.singular_values**2, len(data.points)
    start = data.constraint / (data.constraint @ data.constraint)
    scale = np.abs(points @ start).max()
    target = scale * energies * data.constraint
    # The split variable stacks Xc and weight · z, the weight making both parts about as large.
    weight = np.linalg.norm(start) / np.linalg.norm(start / energies) * np.sqrt(len(start) / n)
    penalty = _PENALTY * max(1.0, gamma / weight)
    stiffness = energies**2 + weight**2
    lever = target / stiffness / (target @ (target / stiffness))

    stacked, split, dual = np.zeros((3, 2, n))
    n_iter, converged = 0, False
    while n_iter < max_iter and not converged:
        n_iter += 1
        wanted = split - dual
        wanted_scores, wanted_z = wanted @ points
        # Only the part of z within the span of `points` moves c or meets the constraint.
        within = (energies * wanted_scores + weight * wanted_z) / stiffness
        within += lever * (1 - target @ within)
        stacked = np.stack([energies * within, weight * within - wanted_z]) @ points.T
        stacked[1] += wanted[1]
        relaxed = _RELAXATION * stacked + (1 - _RELAXATION) * split + dual
        previous, split = split, np.empty_like(split)
        split[0] = soft_threshold(relaxed[0], 1 / penalty)
        split[1] = soft_threshold(relaxed[1], gamma / weight / penalty)
        dual = relaxed - split
        converged = bool(
            np.abs(stacked - split).sum() <= tol * np.abs(stacked).sum()
            and np.linalg.norm(split - previous) <= tol * np.linalg.norm(dual)
        )
    if not converged:
        warn_unconverged("The sparse-representation direction search", max_iter)
    scores, z = scale * stacked[0], scale * stacked[1] / weight
    objective = float(np.abs(scores).sum() + gamma * np.abs(z).sum())
    return Direction(data.direction(scores @ points), objective, n_iter, converged)
