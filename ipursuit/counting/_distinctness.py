"""How distinct the clusters of a grouping are, judged by a threshold that they themselves teach.

The nearness of two groups of unit vectors is minus the angle whose cosine is their mean inner
product. The grouping shows what nearness is usual between the two halves of one cluster, and
between a point and a cluster that is not its own. A Gaussian for each gives the odds that any two
groups belong together, with no constant that depends on the scale of the data.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.special import expit

from ipursuit.graph._groups import cluster_means, membership
from ipursuit.graph._neighbors import paired_products
from ipursuit.typing import FloatArray, IntArray

# Enough pairs of a point and a cluster to show what is usual between strangers.
_MOST_PAIRS = 500_000
_POWER_STEPS = 4
# Nats in favour of "together". More joins look-alikes, and less splits groups.
_PRIOR = 1.0
# One cluster of all points, and a cluster for each, are distinct for want of any rival or half.
# Credit fades as this power of the share of points in one cluster, and of the share left single.
_BULK_POWER = 8
_SINGLES_POWER = 30


@dataclass(frozen=True)
class Odds:
    """The mean and deviation of nearness between strangers and within clusters."""

    apart: float
    apart_deviation: float
    together: float
    together_deviation: float
    n_clusters: int

    def chance_together(self, cosines: FloatArray) -> FloatArray:
        """Return the probability that groups with these mean inner products are one."""
        nearness = _nearness(cosines)
        unlike_strangers = np.maximum(nearness - self.apart, 0) / self.apart_deviation
        unlike_members = np.minimum(nearness - self.together, 0) / self.together_deviation
        # A point could belong to any cluster, so each has a prior chance of one in their number.
        prior = _PRIOR + np.log(self.apart_deviation / self.together_deviation / self.n_clusters)
        return expit((unlike_strangers**2 - unlike_members**2) / 2 + prior)


@dataclass(frozen=True)
class Distinctness:
    """`share` is the expected share of points whose cluster holds together and stands apart.

    `belonging` is each point's chance of being one with the rest of its cluster, 0 if it has none.
    """

    share: float
    belonging: FloatArray
    odds: Odds

    @classmethod
    def of(cls, vectors: FloatArray, labels: IntArray, neighbors: IntArray) -> Self:
        """Judge two clusters or more. A cluster's rivals are those of its points' `neighbors`."""
        sizes, means = np.bincount(labels), cluster_means(vectors, labels)
        between_halves, smaller_half = _halves(vectors, labels, means)
        odds = _learn_odds(vectors, labels, means, between_halves)

        holds = 1 - 2 * smaller_half * (1 - odds.chance_together(between_halves))
        own, rival = _rivals(labels, neighbors)
        # A small rival that belongs to a large cluster spoils only a little of it.
        doubts = odds.chance_together(paired_products(means, own, means, rival))
        doubts *= np.minimum(sizes[rival] / sizes[own], 1 - 1e-6)
        stands_apart = np.exp(np.bincount(own, np.log1p(-doubts), len(sizes)))
        worth = holds * stands_apart * (1 - (sizes / len(labels)) ** _BULK_POWER)

        size = sizes[labels]
        belonging = odds.chance_together(cosines_with_others(vectors, labels, means)) * (size > 1)
        # The halves of a pair have judged both of its points already.
        share = np.mean(worth[labels] * np.where(size > 2, belonging, 1))
        return cls(float(share * (1 - np.mean(size == 1) ** _SINGLES_POWER)), belonging, odds)


def cosines_with_others(vectors: FloatArray, labels: IntArray, means: FloatArray) -> FloatArray:
    """Return each vector's mean inner product with the others in its cluster, or 0 if alone."""
    size = np.bincount(labels)[labels]
    return (np.vecdot(vectors, means[labels]) * size - 1) / np.maximum(size - 1, 1)


def _learn_odds(
    vectors: FloatArray, labels: IntArray, means: FloatArray, between_halves: FloatArray
) -> Odds:
    step = max(1, len(vectors) * len(means) // _MOST_PAIRS)
    is_stranger = labels[::step, None] != np.arange(len(means))
    strangers = _nearness((vectors[::step] @ means.T)[is_stranger])
    sizes = np.bincount(labels)
    members, weights = _nearness(between_halves), np.where(sizes > 1, sizes, 1e-9)
    together = float(np.average(members, weights=weights))
    spread = float(np.average((members - together) ** 2, weights=weights)) ** 0.5
    # A few clusters would show too small a spread, so it is at least that among strangers.
    deviation = float(strangers.std()) + 1e-6
    return Odds(float(strangers.mean()), deviation, together, max(spread, deviation), len(means))


def _halves(
    vectors: FloatArray, labels: IntArray, means: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Split each cluster across its longest axis.

    Returns the mean inner product between the halves, and the smaller half's share of the cluster.
    """
    sizes, offsets = np.bincount(labels), vectors - means[labels]
    by_distance = np.argsort(np.vecdot(offsets, offsets))
    farthest = np.zeros(len(sizes), dtype=np.intp)
    farthest[labels[by_distance]] = by_distance
    axes = offsets[farthest]
    for _ in range(_POWER_STEPS):
        axes = membership(labels, np.vecdot(offsets, axes[labels])).T @ offsets
        axes /= np.sqrt(np.vecdot(axes, axes))[:, None] + 1e-30
    is_first = np.vecdot(offsets, axes[labels]) > 0
    n_first = np.bincount(labels, is_first)
    first = membership(labels, is_first.astype(vectors.dtype)).T @ vectors
    products = np.vecdot(first, means) * sizes - np.vecdot(first, first)
    n_pairs = n_first * (sizes - n_first)
    cosines = np.where(n_pairs > 0, products / np.maximum(n_pairs, 1), 1)
    return cosines, np.minimum(n_first, sizes - n_first) / sizes


def _rivals(labels: IntArray, neighbors: IntArray) -> tuple[IntArray, IntArray]:
    """List, both ways round, the pairs of clusters that have neighbouring points."""
    ends = np.repeat(labels, neighbors.shape[1]), labels[neighbors].ravel()
    links = sparse.csr_array((np.ones(neighbors.size), ends), shape=(labels.max() + 1,) * 2)
    own, rival = (links + links.T).nonzero()
    return own[own != rival], rival[own != rival]


def _nearness(cosines: FloatArray) -> FloatArray:
    return -np.arccos(np.clip(cosines, -1, 1))
