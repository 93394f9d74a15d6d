"""The paper's random model of a union of subspaces."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def make_subspaces(
    n_subspaces: int = 3,
    subspace_dim: int | Sequence[int] = 5,
    n_features: int = 30,
    n_per_subspace: int | Sequence[int] = 100,
    *,
    intersection_dim: int = 0,
    noise: float = 0.0,
    spread: float | None = None,
    return_bases: bool = False,
    random_state: int | np.random.Generator | None = None,
) -> tuple[Any, ...]:
    """Draw points from random subspaces that share a random intersection.

    Parameters
    ----------
    n_subspaces : int, default=3
        The paper's N.
    subspace_dim : int or one int per subspace, default=5
        Dimension, the intersection included.
    n_features : int, default=30
        The ambient dimension (M₁).
    n_per_subspace : int or one int per subspace, default=100
        Number of points.
    intersection_dim : int, default=0
        Dimension of the part that all subspaces share (y).
    noise : float, default=0.0
        Frobenius norm of the Gaussian noise over that of the clean, unit-length points (τ).
    spread : float or None, default=None
        Coherence (ω): a subspace's points lie at this distance from a fixed unit vector before
        they are normalised, so less is more coherent. None spreads them uniformly.
    return_bases : bool, default=False
        Also return the true bases.
    random_state : int, Generator or None, default=None
        Seed.

    Returns
    -------
    X : ndarray of shape (n_samples, n_features)
        The points, shuffled.
    y : ndarray of shape (n_samples,)
        The subspace of each point.
    bases : list of ndarray of shape (n_features, dim)
        Orthonormal bases, with `return_bases`.

    Examples
    --------
    >>> X, y = make_subspaces(3, [2, 4, 9], n_features=20, random_state=0)
    >>> X.shape
    (300, 20)
    """
    if n_subspaces < 1:
        raise ValueError(f"n_subspaces must be at least 1; got {n_subspaces}.")
    dims = _per_subspace(subspace_dim, n_subspaces, "subspace_dim")
    sizes = _per_subspace(n_per_subspace, n_subspaces, "n_per_subspace")
    if max(dims) > n_features:
        raise ValueError(f"subspace_dim={max(dims)} is more than n_features={n_features}.")
    if not 0 <= intersection_dim < min(dims):
        raise ValueError(
            f"intersection_dim must be from 0 to {min(dims) - 1}; got {intersection_dim}."
        )
    if not (noise >= 0 and (spread is None or spread >= 0)):
        raise ValueError(f"noise and spread must not be negative; got {noise} and {spread}.")

    rng = np.random.default_rng(random_state)
    shared = rng.standard_normal((n_features, intersection_dim))
    own_parts = [rng.standard_normal((n_features, dim - intersection_dim)) for dim in dims]
    bases = [np.linalg.qr(np.hstack([shared, own]))[0] for own in own_parts]
    y = rng.permutation(np.repeat(np.arange(n_subspaces), sizes))
    X = np.empty((len(y), n_features))
    for index, (basis, size) in enumerate(zip(bases, sizes, strict=True)):
        coefficients = _unit(rng.standard_normal((size, basis.shape[1])))
        if spread is not None:
            center = _unit(rng.standard_normal((1, basis.shape[1])))
            coefficients = _unit(center + spread * coefficients)
        X[y == index] = coefficients @ basis.T
    if noise:
        error = rng.standard_normal(X.shape)
        error *= noise * np.linalg.norm(X) / np.linalg.norm(error)
        X += error
    return (X, y, bases) if return_bases else (X, y)


def _per_subspace(value: int | Sequence[int], n_subspaces: int, name: str) -> list[int]:
    values = np.full(n_subspaces, value) if np.ndim(value) == 0 else np.asarray(value)
    if values.shape != (n_subspaces,) or values.dtype.kind not in "iu" or values.min() < 1:
        raise ValueError(f"{name} must be a positive integer, or {n_subspaces}; got {value!r}.")
    return values.tolist()


def _unit(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)
