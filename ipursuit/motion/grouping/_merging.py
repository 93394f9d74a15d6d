"""Merge groups, the best pair first."""

from collections.abc import Callable

import numpy as np

from ipursuit.typing import FloatArray, IntArray


def merge_groups(
    labels: IntArray, gains: Callable[[IntArray], FloatArray], fewest: int = 1
) -> IntArray:
    """Join the two groups with the highest gain, until `fewest` are left or no pair may join.

    `gains` turns labels into a table of all pairs, with -inf for those that must stay apart.
    """
    while labels.max() >= fewest and (table := gains(labels)).max() > -np.inf:
        kept, absorbed = divmod(table.argmax(), len(table))
        labels = renumbered(np.where(labels == absorbed, kept, labels))
    return labels


def renumbered(labels: IntArray) -> IntArray:
    """Number the groups in order of appearance, so that equal partitions are equal arrays."""
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]
