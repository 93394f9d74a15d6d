"""Groups that a graph of neighbours shows: the cut after a gap among its eigenvalues, or no cut."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ipursuit.counting._candidates import CLEAR_SCORE, N_WITNESSES, Candidate, agreement
from ipursuit.counting._distinctness import Distinctness
from ipursuit.graph._neighbors import Neighbors
from ipursuit.graph._spectral import Spectrum, modularity
from ipursuit.typing import FloatArray, IntArray

_N_GAPS = 24
# Gaps are compared relative to their eigenvalue plus this.
_EIGENVALUE_OFFSET = 0.1
# Gaps this wide arise by chance. Small clusters leave no wider one, so distinctness counts them.
_CHANCE_GAP = 0.1
# Nats that wholly distinct clusters add to the evidence of their gap.
_DISTINCT_NATS = 12
# Fine cuts of groups that are not compact are this distinct by chance, so less says little.
_CHANCE_SHARE = 0.5
# On the scale of distinctness, a count that is half a nat behind is then a close runner-up.
_SCORE_PER_NAT = 0.025
# Clusters with fewer points on average are judged by each point's first few edges.
_SMALL_CLUSTER = 12
_FEWEST_EDGES = 3
# A graph has gaps within long or curved groups too, so its word alone is worth no more than this.
MOST_BY_GRAPH = 0.82
# One cluster scores this if the graph has no narrow place: if its second eigenvalue is this high.
_UNBROKEN_SCORE = 0.7
_UNBROKEN_EIGENVALUE = 0.05


def widest_gaps(spectrum: Spectrum, number: int = _N_GAPS) -> list[int]:
    """Return the counts from 2 that the widest gaps follow, widest first."""
    gaps = spectrum.gaps()
    return sorted(gaps.keys() - {1}, key=lambda count: (-gaps[count], count))[:number]


def by_gaps(
    spectrum: Spectrum,
    cut: Callable[[int], IntArray],
    vectors: FloatArray,
    neighbors: Neighbors,
    grouping: str,
) -> Candidate:
    """Among the cuts at the widest gaps, take the best by its gap, modularity and distinctness."""
    gaps, cuts, shares, modularities, evidence = spectrum.gaps(), {}, {}, {}, {}
    witnesses = neighbors.indices[:, :N_WITNESSES]
    for count in widest_gaps(spectrum):
        cuts[count] = labels = cut(count)
        shares[count] = Distinctness.of(vectors, labels, witnesses).share
        modularities[count] = max(modularity(spectrum.graph, labels), 1e-3)
        gap = (gaps[count] + _CHANCE_GAP) / (spectrum.values[count] + _EIGENVALUE_OFFSET)
        odds = 1 + np.exp(_DISTINCT_NATS * (shares[count] - _CHANCE_SHARE))
        evidence[count] = gap * modularities[count] ** 3 * odds
    best = max(evidence, key=evidence.__getitem__)
    score = _score(cuts[best], shares[best], max(modularities.values()), witnesses)
    # Most edges of a small cluster have to leave it, and it is no stretch of a long group.
    if len(vectors) < _SMALL_CLUSTER * best:
        score = max(score, modularity(neighbors.graph(_FEWEST_EDGES), cuts[best]))
    scores = {
        count: float(score * (value / evidence[best]) ** _SCORE_PER_NAT)
        for count, value in evidence.items()
    }
    return Candidate(cuts[best], grouping, score, scores, shares[best] >= CLEAR_SCORE)


def by_cut(
    labels: IntArray,
    edges: sparse.csr_array,
    vectors: FloatArray,
    neighbors: IntArray,
    grouping: str,
) -> Candidate:
    """Score a cut by its distinctness or, if its clusters are not compact, by its modularity."""
    share = Distinctness.of(vectors, labels, neighbors[:, :N_WITNESSES]).share
    # The count was given, so the cut is held against the most that this count allows.
    most = 1 - 1 / (labels.max() + 1)
    score = _score(labels, share, modularity(edges, labels) / most, neighbors)
    return Candidate(labels, grouping, score, is_distinct=share >= CLEAR_SCORE)


def uncut_score(spectrum: Spectrum) -> float:
    """Score one cluster of all points."""
    return _UNBROKEN_SCORE * min(float(spectrum.values[1]) / _UNBROKEN_EIGENVALUE, 1)


def _score(labels: IntArray, share: float, by_graph: float, neighbors: IntArray) -> float:
    # Any group can be cut into two or three that look distinct, but its neighbours cross that cut.
    share *= agreement(labels, neighbors) ** (2 / labels.max())
    return max(share, min(by_graph, MOST_BY_GRAPH))
