"""A candidate grouping, and the score by which candidates of different kinds compete."""

from dataclasses import dataclass, field, replace

import numpy as np

from ipursuit.typing import IntArray

# This many nearest neighbours speak for a point in every score.
N_WITNESSES = 7
# Counts that differ by less than this share are one answer, and no runner-up to each other.
_SAME_COUNT = 0.1
# The evidence is weak if the clusters are less distinct than this.
CLEAR_SCORE = 0.72


@dataclass(frozen=True)
class Candidate:
    """Labels, a phrase for how they were found, and their score from 0 to 1.

    `count_scores` has the scores of all the counts that were tried, if the count was not given.
    `is_distinct` says that the clusters hold together and stand apart, or are subspaces.
    A count whose score is within `margin` of the best may be right too.
    """

    labels: IntArray
    grouping: str
    score: float
    count_scores: dict[int, float] = field(default_factory=dict)
    is_distinct: bool = False
    margin: float = 0.01

    @property
    def n_clusters(self) -> int:
        """The number of clusters."""
        return int(self.labels.max()) + 1

    @property
    def runner_up(self) -> int | None:
        """The next best count, if the evidence for this one is weak."""
        others = {
            count: score
            for count, score in self.count_scores.items()
            if abs(count - self.n_clusters) > _SAME_COUNT * self.n_clusters
        }
        if not others:
            return None
        second = max(others, key=others.__getitem__)
        is_clear = self.is_distinct and others[second] < self.score - self.margin
        return None if is_clear else second


def best_of(*candidates: Candidate) -> Candidate:
    """Return the first of the highest scoring, with the scores of all their counts."""
    pairs = [pair for candidate in candidates for pair in candidate.count_scores.items()]
    scores = dict(sorted(pairs))
    return replace(max(candidates, key=lambda candidate: candidate.score), count_scores=scores)


def agreement(labels: IntArray, neighbors: IntArray) -> float:
    """Return the share of nearest neighbours that lie in their point's cluster, less chance.

    A point in a cluster of m is asked for no more than m - 1, so small clusters are not punished.
    """
    neighbors, n_others = neighbors[:, :N_WITNESSES], np.bincount(labels)[labels] - 1
    is_asked = np.arange(neighbors.shape[1]) < n_others[:, None]
    n_right = np.count_nonzero(is_asked & (labels[neighbors] == labels[:, None]))
    by_chance = is_asked.sum(axis=1) @ n_others / max(len(labels) - 1, 1)
    return float(max(n_right - by_chance, 0) / max(is_asked.sum() - by_chance, 1))
