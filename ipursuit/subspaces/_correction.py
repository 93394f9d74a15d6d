"""The paper's error correction, Algorithms 2 and 3."""

import numpy as np

from ipursuit.subspaces._bases import captured_energy, fit_basis
from ipursuit.typing import FloatArray, IntArray


def trim_cluster(X: FloatArray, trim: float = 0.1) -> IntArray:
    """Algorithm 2: list a cluster's rows but the fraction `trim` (β) that agrees least with it.

    A row x agrees by ‖Xx‖², which is small for a point of another subspace.

    Examples
    --------
    >>> np.sort(trim_cluster(np.array([[1.0, 0], [0, 1], [1, 0], [-1, 0]]), 0.25))
    array([0, 2, 3])
    """
    if not (n_dropped := int(trim * len(X))):
        return np.arange(len(X))
    if len(X) > X.shape[1]:
        agreement = np.einsum("ij,ij->i", X @ (X.T @ X), X)
    else:
        agreement = np.square(X @ X.T).sum(axis=1)
    return np.argpartition(agreement, n_dropped)[n_dropped:]


def trimmed_basis(X: FloatArray, dim: int | None, trim: float) -> FloatArray:
    """Return a basis of the rows that `trim_cluster` keeps."""
    return fit_basis(X[trim_cluster(X, trim)], dim)


def correct_errors(
    X: FloatArray, labels: IntArray, dim: int | None, *, trim: float = 0.1, max_iter: int = 20
) -> IntArray:
    """Algorithm 3: fit a basis to each trimmed cluster, and move each row to the nearest.

    The rows of X have unit length, and `dim` is as in `fit_basis`. It repeats until no row
    moves, `max_iter` times at most.
    """
    for _ in range(max_iter):
        bases = [trimmed_basis(X[labels == label], dim, trim) for label in np.unique(labels)]
        previous, labels = labels, captured_energy(X, bases).argmax(axis=1)
        if np.array_equal(previous, labels):
            break
    return labels
