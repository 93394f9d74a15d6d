"""Copies and near copies, which would fill each other's lists of neighbours and form islands."""

import numpy as np

from ipursuit.graph._merging import joined
from ipursuit.graph._neighbors import Neighbors
from ipursuit.typing import FloatArray, IntArray

_FEW_ROWS = 50
_MANY_COPIES = 7
# Near copies lie this many times closer to each other than to any other point.
_ISOLATION = 2
# Below this distance, single precision cannot tell cosines apart.
_RESOLUTION = 2e-3


def originals(kinds: FloatArray | IntArray) -> IntArray:
    """Return, for each row, the first row of its kind.

    A kind with far more rows than the others keeps them all: that is what the points of a line
    look like at unit length.
    """
    _, firsts, kind, counts = np.unique(
        kinds, return_index=True, return_inverse=True, return_counts=True
    )
    usual = np.median(counts) if len(counts) > _FEW_ROWS else np.quantile(counts, 0.25)
    return np.where(counts[kind] >= _MANY_COPIES * usual, np.arange(len(kind)), firsts[kind])


def bursts(neighbors: Neighbors) -> IntArray:
    """Number the sets of near copies, given the cosines of each point's nearest neighbours."""
    distances = np.sqrt(np.maximum(2 - 2 * neighbors.scores, _RESOLUTION**2))
    is_jump = distances[:, 1:] > _ISOLATION * distances[:, :-1]
    # A point's burst ends at the last jump in its distances.
    rows, ranks = np.nonzero(np.logical_or.accumulate(is_jump[:, ::-1], axis=1)[:, ::-1])
    return joined(rows, neighbors.indices[rows, ranks], len(distances))
