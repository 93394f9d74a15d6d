"""The direction search programs, as plain functions."""

from ipursuit.solvers._admm import admm_direction
from ipursuit.solvers._direction import Direction
from ipursuit.solvers._represented import represented_direction
from ipursuit.solvers._reweighted import reweighted_direction
from ipursuit.solvers._ridge import ridge_directions
from ipursuit.solvers._sparse import sparse_directions

__all__ = [
    "Direction",
    "admm_direction",
    "represented_direction",
    "reweighted_direction",
    "ridge_directions",
    "sparse_directions",
]
