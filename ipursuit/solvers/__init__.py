"""The direction search programs, as plain functions."""

from ipursuit.solvers._sparse import sparse_directions

__all__ = ["sparse_directions"]
