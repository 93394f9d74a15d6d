"""Fit subspaces to points, and measure points against them."""

from collections.abc import Sequence

import numpy as np

from ipursuit.typing import FloatArray


def principal_axes(X: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return X's singular values, largest first, and its right singular vectors as columns.

    The smaller Gram matrix is decomposed, several times faster than X itself. Singular values
    under about 1e-7 of the largest are therefore round-off, and their vectors arbitrary.
    """
    X = X.astype(np.float64, copy=False)
    is_tall = X.shape[0] >= X.shape[1]
    energies, vectors = np.linalg.eigh(X.T @ X if is_tall else X @ X.T)
    singular_values = np.sqrt(np.maximum(energies[::-1], 0))
    vectors = vectors[:, ::-1]
    return singular_values, vectors if is_tall else np.linalg.qr(X.T @ vectors)[0]


def numerical_rank(singular_values: FloatArray) -> int:
    """Count the singular values from `principal_axes` that are more than round-off."""
    return int(np.count_nonzero(singular_values > 1e-6 * singular_values[0]))


def fit_basis(X: FloatArray, dim: int | None, least: int = 1) -> FloatArray:
    """Return the best-fitting subspace as orthonormal columns, at most `dim` of them.

    None takes the rank of exact data. Otherwise it ends where the singular values drop most, from
    the `least`-th on.
    """
    singular_values, axes = principal_axes(X)
    if dim is None and (dim := numerical_rank(singular_values)) == len(singular_values) > least:
        # The last singular values of noise can be tiny, and their ratios large by chance.
        raised = singular_values[least - 1 :] + 0.05 * singular_values[0]
        dim = int(np.argmax(raised[:-1] / raised[1:])) + least
    return axes[:, :dim].astype(X.dtype)


def captured_energy(X: FloatArray, bases: Sequence[FloatArray]) -> FloatArray:
    """Return the squared length of each row's projection on each basis, (n_samples, n_bases)."""
    coordinates = X @ np.hstack(bases).astype(X.dtype, copy=False)
    np.square(coordinates, out=coordinates)
    dims = [basis.shape[1] for basis in bases]
    return coordinates @ np.repeat(np.eye(len(bases), dtype=X.dtype), dims, axis=0)
