"""What the programs for a single direction share: their result, and their change of basis."""

import warnings
from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from ipursuit.subspaces._bases import numerical_rank, principal_axes
from ipursuit.typing import FloatArray


@dataclass(frozen=True)
class Direction:
    """The solution of a direction search.

    Attributes
    ----------
    direction : ndarray of shape (n_features,)
        The direction c. It lies in the span of the data and meets the constraint exactly.
    objective : float
        The program's objective at `direction`.
    n_iter : int
        Iterations taken.
    converged : bool
        Whether the tolerance was reached.
    """

    direction: FloatArray
    objective: float
    n_iter: int
    converged: bool


@dataclass(frozen=True)
class Whitened:
    """The data as `points · diag(singular_values) · axesᵀ`, where `points` has orthonormal columns.

    For c = axes · (a / singular_values), Xc is `points · a` and q·c is `constraint · a`.
    """

    points: FloatArray
    singular_values: FloatArray
    axes: FloatArray
    constraint: FloatArray

    @classmethod
    def from_data(cls, X: FloatArray, constraint: FloatArray) -> Self:
        """Whiten X within its span, and carry the constraint vector along."""
        if np.ndim(X) != 2 or np.shape(constraint) != np.shape(X)[1:]:
            raise ValueError(
                "X must be a matrix, and the constraint a vector as long as its rows; "
                f"got shapes {np.shape(X)} and {np.shape(constraint)}."
            )
        if not (np.isfinite(X).all() and np.isfinite(constraint).all()):
            raise ValueError("X and the constraint must not contain NaN or infinity.")
        singular_values, axes = principal_axes(np.asarray(X))
        rank = numerical_rank(singular_values)
        singular_values, axes = singular_values[:rank], axes[:, :rank]
        within_span = constraint @ axes
        if np.linalg.norm(within_span) <= 1e-10 * np.linalg.norm(constraint):
            raise ValueError("The constraint vector is orthogonal to the span of the data.")
        points = X @ (axes / singular_values)
        return cls(points, singular_values, axes, within_span / singular_values)

    def direction(self, coefficients: FloatArray) -> FloatArray:
        """Map whitened coefficients back to a direction among the features."""
        return self.axes @ (coefficients / self.singular_values)


def warn_unconverged(solver: str, max_iter: int) -> None:
    """Warn that `solver` ran out of iterations."""
    warnings.warn(
        f"{solver} did not converge in {max_iter} iterations. Raise max_iter or tol.",
        ConvergenceWarning,
        stacklevel=3,
    )
