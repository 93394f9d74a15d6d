"""The ℓ1 direction search with a sparse representation of the direction."""

import numpy as np

from ipursuit.solvers._direction import Direction, Whitened, warn_unconverged
from ipursuit.solvers._reweighted import floored
from ipursuit.typing import FloatArray


def represented_direction(
    X: FloatArray,
    constraint: FloatArray,
    *,
    gamma: float = 0.01,
    tol: float = 1e-6,
    max_iter: int = 1000,
) -> Direction:
    """Minimise ‖Xc‖₁ + γ‖z‖₁ subject to c = Xᵀz and q·c = 1, by reweighted least squares.

    Choose it when the rank of noisy data is uncertain: a direction that only noise spans takes
    many points to represent, so γ keeps c away from it. An iteration costs O(n_samples · rank²).

    Parameters
    ----------
    X : ndarray of shape (n_samples, n_features)
        The points.
    constraint : ndarray of shape (n_features,)
        The constraint vector q, usually one of the points.
    gamma : float, default=0.01
        The weight γ, positive.
    tol : float, default=1e-6
        Stop when an iteration lowers the objective by less than this fraction.
    max_iter : int, default=1000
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
    points, energies = data.points, data.singular_values**2
    scores = z = np.ones(len(points))
    objective, n_iter, converged = np.inf, 0, False
    while n_iter < max_iter and not converged:
        n_iter += 1
        # Each ℓ1 norm gives way to the weighted squares that touch it at the last iterate. The
        # best z for a given c then has a closed form, which leaves a quadratic in c alone.
        z_sizes = floored(z, tol)
        spread = np.linalg.inv((points.T * z_sizes) @ points) / energies
        quadratic = (points.T / floored(scores, tol)) @ points + gamma * spread / energies[:, None]
        coefficients = np.linalg.solve(quadratic, data.constraint)
        coefficients /= data.constraint @ coefficients
        scores, z = (
            np.abs(points @ coefficients),
            z_sizes * np.abs(points @ (spread @ coefficients)),
        )
        previous, objective = objective, float(scores.sum() + gamma * z.sum())
        converged = previous - objective <= tol * objective
    if not converged:
        warn_unconverged("The sparse-representation direction search", max_iter)
    return Direction(data.direction(coefficients), objective, n_iter, converged)
