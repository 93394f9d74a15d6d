"""Subspace clustering by innovation pursuit. Samples are rows, as in scikit-learn."""

from ipursuit._dsc import DSC
from ipursuit._metrics import clustering_error

__all__ = ["DSC", "clustering_error"]
