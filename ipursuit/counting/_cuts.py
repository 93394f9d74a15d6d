"""Groups that a graph of neighbours shows: the cut after a gap among its eigenvalues, or no cut."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ipursuit.counting._candidates import CLEAR_SCORE, N_WITNESSES, Candidate, agreement
from ipursuit.counting._distinctness import Distinctness
from ipursuit.graph._spectral import Spectrum, modularity
from ipursuit.typing import FloatArray, IntArray

_N_GAPS = 12
# Gaps are compared relative to their eigenvalue plus this, and never count as less than the least.
_EIGENVALUE_OFFSET = 0.1
_LEAST_GAP = 0.003
# Nats that wholly distinct clusters add to the evidence of their gap.
_DISTINCT_NATS = 7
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
    neighbors: IntArray,
    grouping: str,
) -> Candidate:
    """Among the cuts at the widest gaps, take the best by its gap, modularity and distinctness."""
    gaps, cuts, shares, modularities, evidence = spectrum.gaps(), {}, {}, {}, {}
    for count in widest_gaps(spectrum):
        cuts[count] = labels = cut(count)
        shares[count] = Distinctness.of(vectors, labels, neighbors[:, :N_WITNESSES]).share
        modularities[count] = max(modularity(spectrum.graph, labels), _LEAST_GAP)
        gap = (gaps[count] + _LEAST_GAP) / (spectrum.values[count] + _EIGENVALUE_OFFSET)
        evidence[count] = gap * modularities[count] ** 3 * np.exp(_DISTINCT_NATS * shares[count])
    best = max(evidence, key=evidence.__getitem__)
    score = _score(cuts[best], shares[best], max(modularities.values()), neighbors)
    # The root brings the evidence back to the scale of distinctness.
    scores = {
        count: float(score * (value / evidence[best]) ** (1 / _DISTINCT_NATS))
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
