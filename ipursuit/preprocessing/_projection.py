"""Project rows on their leading singular vectors."""

from typing import Any, Self

from sklearn.base import BaseEstimator, TransformerMixin

from ipursuit._points import unit_rows
from ipursuit._subspaces import fit_basis
from ipursuit._typing import FloatArray
from ipursuit._validation import validate_samples


class Projection(TransformerMixin, BaseEstimator):
    """Project rows on their leading singular vectors, and give them unit length."""

    def __init__(self, n_components: int = 500) -> None:
        self.n_components = n_components

    def fit(self, X: Any, y: object = None) -> Self:
        """Find the singular vectors."""
        self.components_ = fit_basis(unit_rows(validate_samples(self, X)), self.n_components).T
        return self

    def transform(self, X: Any) -> FloatArray:
        """Return the projected rows."""
        return unit_rows(validate_samples(self, X, reset=False) @ self.components_.T)
