"""The sizes of the clusters, of which there may be thousands."""

from dataclasses import dataclass

import numpy as np

from ipursuit.typing import IntArray

_RANGE_STARTS = np.array([1, 2, 3, 5, 10, 20, 50, 100, 1000, 10_000])


@dataclass(frozen=True)
class SizeRange:
    """The clusters of some sizes. `share` is the length of their bar, from 0 to 1."""

    name: str
    n_clusters: int
    n_items: int
    share: float


def largest_clusters(labels: IntArray, most: int) -> IntArray:
    """Return up to `most` of the largest clusters, in the order of their numbers."""
    sizes = np.bincount(labels[labels >= 0])
    largest = np.argsort(-sizes, kind="stable")[:most]
    return np.sort(largest[sizes[largest] > 0])


def size_ranges(sizes: IntArray) -> list[SizeRange]:
    """Sum the clusters up by size, the largest first."""
    places = np.searchsorted(_RANGE_STARTS, sizes, side="right")
    groups = [sizes[places == place] for place in np.unique(places[sizes > 0])[::-1]]
    most = max((group.sum() for group in groups), default=1)
    return [SizeRange(_span(x), len(x), int(x.sum()), float(x.sum() / most)) for x in groups]


def _span(sizes: IntArray) -> str:
    return "–".join(f"{size:,}" for size in sorted({sizes.min(), sizes.max()}))
