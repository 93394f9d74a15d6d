"""How a clustering compares with the truth."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit.metrics import misplaced
from ipursuit.typing import BoolArray, IntArray


@dataclass(frozen=True)
class Agreement:
    """The true groups, and the matching by which the error is counted.

    `groups` indexes `names` for each item, with -1 for one without a true label.
    `match` gives each cluster's group, or -1 for none.
    `mistakes` marks the items in a wrong cluster, so not those left out or unlabelled.
    """

    names: list[str]
    groups: IntArray
    match: IntArray
    mistakes: BoolArray


def compare(truth: NDArray[Any] | None, labels: IntArray) -> Agreement | None:
    if truth is None or not (labelled := truth != "").any():
        return None
    groups, wrong = np.full(len(labels), -1), np.zeros(len(labels), dtype=bool)
    names, groups[labelled] = np.unique(truth[labelled], return_inverse=True)
    wrong[labelled] = misplaced(groups[labelled], labels[labelled])
    right = labelled & ~wrong
    match = np.full(labels.max() + 1, -1)
    match[labels[right]] = groups[right]
    return Agreement([str(name) for name in names], groups, match, wrong & (labels >= 0))


def cluster_sizes(labels: IntArray) -> dict[int, int]:
    """Return the size of each cluster that has members."""
    counts = np.bincount(labels[labels >= 0]).tolist()
    return {cluster: size for cluster, size in enumerate(counts) if size}
