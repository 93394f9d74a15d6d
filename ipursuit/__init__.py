"""Subspace clustering by innovation pursuit. Samples are rows, as in scikit-learn."""

from ipursuit._metrics import clustering_error

__all__ = ["clustering_error"]
