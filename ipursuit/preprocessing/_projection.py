"""Project rows on their leading singular vectors."""

from numbers import Integral
from typing import Any, Self

import numpy as np
from scipy.linalg import eigh
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import Tags, check_scalar
from sklearn.utils.validation import check_is_fitted

from ipursuit.core._points import content_keys, unit_rows
from ipursuit.core._validation import validate_samples
from ipursuit.subspaces._bases import fit_basis
from ipursuit.typing import FloatArray


class Projection(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Project rows on their leading singular vectors, and give them unit length.

    Unlike PCA it does not centre the rows, so subspaces stay subspaces.

    Parameters
    ----------
    n_components : int, default=500
        Most dimensions to keep. Data with fewer rows or columns keeps that many.

    Attributes
    ----------
    components_ : ndarray of shape (n_components, n_features)
        The singular vectors, leading first.

    Examples
    --------
    >>> Projection(2).fit_transform([[3.0, 0, 0], [0, 2, 0], [4, 0, 0]]).round(1)
    array([[1., 0.],
           [0., 1.],
           [1., 0.]])
    """

    def __init__(self, n_components: int = 500) -> None:
        self.n_components = n_components

    def fit(self, X: Any, y: object = None) -> Self:
        """Find the singular vectors of X's rows, each taken at unit length."""
        check_scalar(self.n_components, "n_components", Integral, min_val=1)
        rows = unit_rows(validate_samples(self, X))
        # Sorted rows round the same way in any order of the input.
        rows = rows[np.argsort(content_keys(rows))]
        if len(rows) < rows.shape[1]:
            axes = fit_basis(rows, self.n_components)
        else:
            axes = eigh(rows.T @ rows, driver="evd")[1][:, ::-1][:, : self.n_components]
        largest = axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])]
        self.components_ = (axes * np.sign(largest)).T
        self._n_features_out = len(self.components_)
        return self

    def transform(self, X: Any) -> FloatArray:
        """Return the projected rows."""
        check_is_fitted(self)
        rows = unit_rows(validate_samples(self, X, reset=False))
        # Each distinct row is projected once and in sorted order, so that copies stay copies.
        _, firsts, copies = np.unique(content_keys(rows), return_index=True, return_inverse=True)
        return unit_rows(rows[firsts] @ self.components_.T.astype(rows.dtype))[copies]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
