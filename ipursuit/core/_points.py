"""Bring samples into the form that the methods work on, and their results back out of it."""

import warnings
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning

from ipursuit.typing import FloatArray, IntArray


def unit_rows(X: FloatArray) -> FloatArray:
    """Return a copy of X with rows of unit length. Zero rows stay zero."""
    with np.errstate(over="ignore"):
        squares = np.einsum("ij,ij->i", X, X)
    limits = np.finfo(X.dtype)
    safe = (squares > limits.tiny / limits.eps) & (squares < limits.max)
    unit = X / np.sqrt(np.where(safe, squares, 1))[:, None]
    # Squares of extreme values overflow or vanish, so such rows are brought near 1 first.
    extreme = np.flatnonzero(~safe)
    extreme = extreme[X[extreme].any(axis=1)]
    if extreme.size:
        scaled = X[extreme] / np.abs(X[extreme]).max(axis=1, keepdims=True)
        unit[extreme] = scaled / np.linalg.norm(scaled, axis=1, keepdims=True)
    return unit


def content_keys(X: FloatArray) -> FloatArray:
    """Give each row a number that depends on its values alone: a fixed, generic projection."""
    probe = np.random.default_rng(0).standard_normal(X.shape[1])
    return np.einsum("ij,j->i", X, probe)


@dataclass(frozen=True)
class AffineLift:
    """Homogeneous coordinates, in which a flat of dimension d is a subspace of dimension d + 1."""

    center: FloatArray
    scale: float

    @classmethod
    def fit(cls, X: FloatArray) -> Self:
        """Centre and scale X so that the added coordinate weighs as much as all the others."""
        center = X.mean(axis=0, dtype=np.float64)
        spread = float(np.sqrt(X.var(axis=0, dtype=np.float64).sum()))
        return cls(center, spread or 1.0)

    def __call__(self, X: FloatArray) -> FloatArray:
        lifted = np.ones((len(X), X.shape[1] + 1), dtype=X.dtype)
        lifted[:, :-1] = (X - self.center) / self.scale
        return lifted


@dataclass(frozen=True)
class Points:
    """The non-zero rows of X, sorted by content so that no result depends on their order.

    A zero row lies in every subspace, so it is left out and gets the label -1.
    """

    values: FloatArray
    rows: IntArray
    n_samples: int
    n_distinct: int

    @classmethod
    def from_samples(cls, X: FloatArray, *, normalize: bool = True) -> Self:
        """Sort the rows of X. With `normalize=False` they keep their length, zero included."""
        values = unit_rows(X) if normalize else X
        rows = np.flatnonzero(values.any(axis=1)) if normalize else np.arange(len(X))
        if not rows.size:
            raise ValueError("Every row of X is zero, so there is nothing to cluster.")
        keys = content_keys(values)[rows]
        order = np.argsort(keys, kind="stable")
        n_distinct = 1 + int(np.count_nonzero(np.diff(keys[order])))
        return cls(values[rows[order]], rows[order], len(X), n_distinct)

    def feasible_clusters(self, n_clusters: int | None) -> int | None:
        """Lower `n_clusters` to the number of distinct points, with a warning, if it is more."""
        if n_clusters is None or n_clusters <= self.n_distinct:
            return n_clusters
        warnings.warn(
            f"X has only {self.n_distinct} distinct points, fewer than n_clusters={n_clusters}.",
            ConvergenceWarning,
            stacklevel=3,
        )
        return self.n_distinct

    def restore(self, per_point: NDArray[Any], fill: float) -> NDArray[Any]:
        """Put one value (or row) per point back in X's order, with `fill` for rows left out."""
        restored = np.full((self.n_samples, *per_point.shape[1:]), fill, dtype=per_point.dtype)
        restored[self.rows] = per_point
        return restored

    def restore_graph(self, graph: Any) -> sparse.csr_array:
        """Put a matrix with a row and a column per point back in X's order."""
        edges = sparse.coo_array(graph)
        # scikit-learn's spectral functions refuse 64-bit indices.
        rows = self.rows.astype(np.int32)
        position = (rows[edges.row], rows[edges.col])
        return sparse.csr_array((edges.data, position), shape=(self.n_samples, self.n_samples))
