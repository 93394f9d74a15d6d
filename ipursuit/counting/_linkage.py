"""Compact groups of any size, down to single points: the best cut of a tree of average linkage."""

from collections.abc import Iterable

import numpy as np
from scipy.ndimage import maximum_filter1d

from ipursuit.counting._candidates import CLEAR_SCORE, N_WITNESSES, Candidate, agreement
from ipursuit.counting._distinctness import Distinctness
from ipursuit.graph._groups import cluster_means
from ipursuit.graph._merging import Tree
from ipursuit.graph._neighbors import Neighbors
from ipursuit.progress import report
from ipursuit.typing import FloatArray, IntArray

LINKAGE = "average linkage of the cosines"
_N_LINKS = 10
# Counts are first tried this factor apart, then twice more finely round the best few peaks.
_STEP = 1.7
_N_FINE = 7
_N_PEAKS = 2
# With fewer merges than this share of the points, a few near copies may have taught the threshold.
_FEWEST_MERGES = 0.1


def by_linkage(
    points: FloatArray,
    neighbors: IntArray,
    n_clusters: int | None,
    apart: IntArray | None,
    reach: tuple[float, float] | None = None,
) -> Candidate:
    """Cut the tree into `n_clusters`, or where the score is highest.

    `reach` holds the cut between two angles, in degrees.
    """
    tree = Tree.of_vectors(points, neighbors[:, :_N_LINKS], apart)
    fewest, most = max(tree.n_pieces, 2), len(points)
    if reach is not None:
        parts = tree.cut(_count_at(tree, reach[0]))
        links = np.c_[neighbors[:, :_N_LINKS], _links_between(points, parts)]
        tree = Tree.of_vectors(points, links, apart)
        most, fewest = (_count_at(tree, angle) for angle in reach)
        if fewest == 1:  # A score needs strangers.
            return Candidate(tree.cut(1), LINKAGE, 1, {1: 1.0}, is_distinct=True)
    scores: dict[int, float] = {}

    def try_counts(counts: Iterable[int]) -> int:
        allowed = sorted({max(min(count, most), fewest) for count in counts})
        for count in set(allowed) - scores.keys():
            labels = tree.cut(count)
            share = Distinctness.of(points, labels, neighbors[:, :N_WITNESSES]).share
            scores[count] = share * agreement(labels, neighbors)
            report("Counting the groups", len(scores), len(scores) + 1)
        return max(allowed, key=scores.__getitem__)

    if n_clusters is not None:
        best = try_counts([n_clusters])
        return Candidate(tree.cut(best), LINKAGE, scores[best], {}, scores[best] >= CLEAR_SCORE)
    try_counts(_ladder(len(points)))
    for peak in _peaks(scores)[:_N_PEAKS]:
        for _ in range(2):
            below = max((count for count in scores if count < peak), default=peak)
            above = min((count for count in scores if count > peak), default=peak)
            peak = try_counts(
                [peak, *np.linspace(below, above, _N_FINE).round().astype(int).tolist()]
            )
    report("Counting the groups", len(scores), len(scores))
    best = _peaks(scores)[0]
    is_taught = reach is not None or best <= (1 - _FEWEST_MERGES) * len(points)
    is_distinct = is_taught and scores[best] >= CLEAR_SCORE
    return Candidate(tree.cut(best), LINKAGE, scores[best], scores, is_distinct)


def _peaks(scores: dict[int, float]) -> list[int]:
    """Return the counts that score no less than those tried on either side, best first."""
    counts = sorted(scores)
    values = np.array([scores[count] for count in counts])
    is_peak = values == maximum_filter1d(values, 3)
    return sorted(np.compress(is_peak, counts).tolist(), key=lambda count: -scores[count])


def _count_at(tree: Tree, degrees: float) -> int:
    return tree.n_points - int(np.count_nonzero(tree.ties >= np.cos(np.radians(degrees))))


def _links_between(points: FloatArray, parts: IntArray) -> IntArray:
    """Link each point to the parts nearest its own. A burst's points have no neighbour outside."""
    means, firsts = cluster_means(points, parts), np.unique(parts, return_index=True)[1]
    if len(means) == 1:
        return np.empty((len(points), 0), np.intp)
    return firsts[Neighbors.among(means, means, _N_LINKS, signed=True).indices][parts]


def _ladder(n_points: int) -> list[int]:
    """Space counts closely near both ends: few clusters, and few merges."""
    n_steps = int(np.log(max(n_points / 2, 1)) / np.log(_STEP)) + 2
    steps = np.geomspace(1, n_points / 2, n_steps).round().astype(int)
    return np.r_[steps, n_points - steps[steps > n_points / 200]].tolist()
