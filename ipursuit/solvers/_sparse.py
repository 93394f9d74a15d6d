"""DSC's sparse direction search, for all points at once."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_array

from ipursuit.core._validation import require_finite, validate_choice
from ipursuit.solvers._batches import Stopping, check_positive, solve_rows, thin_svd
from ipursuit.solvers._sparse_programs import L1Program, L2Program
from ipursuit.typing import FloatArray, IntArray

_TASK = "Direction search"
_MAX_PROGRAMS = 30_000
_GAMMA = 0.04
_LARGEST_BLOCK = 1500


@dataclass(frozen=True)
class SparseDirections:
    """The directions that `sparse_directions` found, and how far it converged.

    Attributes
    ----------
    directions : ndarray of shape (n_rows, n_features)
        The direction a of each constraint point.
    converged : bool
        Whether every program reached the tolerance.
    n_iter : int
        Iterations that the slowest program took.
    gap : float
        The largest relative duality gap: no objective exceeds its optimum by more than this share.
    """

    directions: FloatArray
    converged: bool
    n_iter: int
    gap: float


def sparse_directions(
    X: ArrayLike,
    *,
    gamma: float | None = None,
    p: Literal[1, 2] = 2,
    rows: ArrayLike | None = None,
    tol: float = 0.03,
    max_iter: int = 3000,
) -> SparseDirections:
    """For each point xᵢ, minimise ‖X a‖ₚ + γ‖z‖₁ subject to a = Xᵀz and xᵢ·a = 1.

    This is the published program of DSC (Rahmani and Atia). The direction a is made of few points
    and is nearly orthogonal to the subspaces that xᵢ is not in. Time grows with the square of the
    number of points and memory linearly; the ridge program is far faster and about as accurate.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
        The points, of unit length. float32 is kept, and is twice as fast.
    gamma : float or None, default=None
        Weight of the sparsity term (γ). None takes 0.04 for p = 2, and √n_samples / 2 times that
        for p = 1, whose norm is about so much larger.
    p : 1 or 2, default=2
        Norm of the projections. 1 takes several times longer.
    rows : array-like of int or None, default=None
        The points to find directions for, at most 30,000. None takes all.
    tol : float, default=0.03
        Relative duality gap at which a point's program stops.
    max_iter : int, default=3000
        Most ADMM iterations. A program that needs more raises a ConvergenceWarning.

    Returns
    -------
    SparseDirections
        With `directions`, `converged`, `n_iter` and `gap`.

    Examples
    --------
    >>> X = np.array([[1.0, 0.0], [1.0, 0.0], [0.6, 0.8], [0.6, 0.8]])
    >>> result = sparse_directions(X, p=1, rows=[0], tol=1e-6)
    >>> result.directions.round(2)
    array([[ 1.  , -0.75]])
    """
    points = check_array(X, dtype=[np.float64, np.float32], ensure_all_finite=False)
    require_finite(points)
    validate_choice(p, "p", (1, 2))
    if gamma is None:
        gamma = _GAMMA if p == 2 else _GAMMA * len(points) ** 0.5 / 2
    check_positive(gamma, "gamma")
    stopping = Stopping(tol, max_iter)
    chosen = _constraint_rows(points, rows)

    U, singular_values, axes = (part.astype(points.dtype) for part in thin_svd(points))
    program = (L2Program if p == 2 else L1Program)(U, singular_values**2, float(gamma), chosen)
    # A block's last few programs still read all of U at each step, so a wide U wants few blocks.
    least = min(3 * U.shape[1], _LARGEST_BLOCK)
    to_directions = (axes * singular_values).T
    blocks, n_iter, gap = solve_rows(
        program, (len(chosen), len(U)), stopping, _TASK, lambda c: c @ to_directions, least
    )
    return SparseDirections(np.vstack(blocks), stopping.reached(gap, _TASK), n_iter, gap)


def _constraint_rows(X: FloatArray, rows: ArrayLike | None) -> IntArray:
    chosen = np.arange(len(X)) if rows is None else np.asarray(rows)
    is_list = chosen.ndim == 1 and chosen.size and chosen.dtype.kind in "iu"
    if not is_list or chosen.min() < 0 or chosen.max() >= len(X):
        raise ValueError(f"rows must list one or more row numbers from 0 to {len(X) - 1}.")
    if len(chosen) > _MAX_PROGRAMS:
        raise ValueError(
            f"The sparse direction search takes at most {_MAX_PROGRAMS:,} points, as its time "
            f"grows with the square of their number; got {len(chosen):,}. "
            "DSC with its default ridge penalty, or IPursuit, can cluster this many."
        )
    if (zero := chosen[~X[chosen].any(axis=1)]).size:
        raise ValueError(f"Row {zero[0]} of X is zero, so no direction meets its constraint.")
    return chosen
