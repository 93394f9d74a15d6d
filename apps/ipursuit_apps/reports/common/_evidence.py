"""How firm the number of clusters is."""

import math
from dataclasses import dataclass

from ipursuit_apps.reports.common._content import Clustering

CANDIDATES_SHOWN = 7


@dataclass(frozen=True)
class Candidate:
    """A number of clusters that was weighed. `share` is the length of its bar, from 0 to 1."""

    count: int
    score: float
    share: float


def best_counts(clustering: Clustering) -> list[Candidate]:
    """Return the numbers of clusters with the most evidence, best first."""
    scores = {k: v for k, v in (clustering.count_scores or {}).items() if math.isfinite(v)}
    best = sorted(scores, key=lambda count: -scores[count])[:CANDIDATES_SHOWN]
    if not best:
        return []
    floor = min(0.0, scores[best[-1]])
    span = scores[best[0]] - floor or 1.0
    return [Candidate(count, scores[count], (scores[count] - floor) / span) for count in best]
