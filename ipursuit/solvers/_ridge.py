"""DSC's ridge direction search, which has a closed form."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_array

from ipursuit.core._validation import require_finite
from ipursuit.subspaces._bases import principal_axes
from ipursuit.typing import FloatArray


def ridge_directions(X: ArrayLike, ridge: float) -> FloatArray:
    """For each point xᵢ, minimise ‖X a‖₂² + λ‖a‖₂² subject to xᵢ·a = 1.

    The optimum is a multiple of (XᵀX + λI)⁻¹xᵢ, so one decomposition serves all points. Choose
    this program unless the published, sparse one is needed.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
        The points, none of them zero.
    ridge : float
        Weight of the penalty (λ), above 0. Directions ignore axes of X with less energy than this.

    Returns
    -------
    ndarray of shape (n_samples, n_features)
        The direction a of each point.

    Examples
    --------
    >>> ridge_directions([[1.0, 0.0], [0.6, 0.8]], ridge=1e-9)[0].round(2)
    array([ 1.  , -0.75])
    """
    points = check_array(X, dtype=[np.float64, np.float32], ensure_all_finite=False)
    require_finite(points)
    if not (isinstance(ridge, Real) and 0 < ridge < np.inf):
        raise ValueError(f"ridge must be a positive number; got {ridge!r}.")
    if (zero := np.flatnonzero(~points.any(axis=1))).size:
        raise ValueError(f"Row {zero[0]} of X is zero, so no direction meets its constraint.")
    whitening = ridge_whitening(*principal_axes(points), ridge)
    whitened = points @ whitening
    directions = whitened @ whitening.T / np.square(whitened).sum(axis=1, keepdims=True)
    return directions.astype(points.dtype)


def ridge_whitening(singular_values: FloatArray, axes: FloatArray, ridge: float) -> FloatArray:
    """Return a matrix W with WWᵀ = (XᵀX + λI)⁻¹ on the span of X, given X's principal axes.

    The score xⱼ·aᵢ of point j on the direction of point i is then a multiple of (xᵢW)·(xⱼW).
    """
    return axes / np.sqrt(singular_values**2 + ridge)
