"""Estimate the number of clusters."""

import warnings
from collections.abc import Iterable

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from ipursuit._graph.merging import merge_clusters
from ipursuit._graph.refit import SETTINGS, refit
from ipursuit._graph.search import MOST_SPECTRAL_CLUSTERS, Search
from ipursuit._pursuit.mixture import Mixture, correct
from ipursuit._pursuit.repair import rating, repair
from ipursuit._spectral import Spectrum
from ipursuit._typing import IntArray

_FIRST_LIMIT = 100
_SMALLEST_CLUSTER = 3
# Clusters with a stronger tie than this are more likely parts of one.
_SAME_CLUSTER = 0.2
_ONE_CLUSTER = 0.25
# Below this eigenvalue, a part of the graph is separate enough to be a cluster.
_SEPARATE = 0.3
_LEAST_GAP = 0.003
_FEW = range(1, 6)


def count_scores(searches: Iterable[Search], rng: np.random.Generator) -> dict[int, float]:
    """Return the evidence for each count, from the search whose graph has the clearest gap."""
    search, spectrum = max(
        ((search, _spectrum(search, _FIRST_LIMIT, rng)) for search in searches),
        key=lambda pair: _clarity(pair[1]),
    )
    if len(spectrum.values) < 3:
        return {1: 1.0}
    pieces, ties = _pieces_and_ties(search, spectrum)
    # While even the finest pieces are distinct, there may be more clusters than eigenvalues.
    while max(ties) >= len(spectrum.values) and ties[max(ties)] < _SAME_CLUSTER:
        if len(spectrum.values) >= len(pieces) // _SMALLEST_CLUSTER:
            break
        if len(spectrum.values) > MOST_SPECTRAL_CLUSTERS:
            message = f"There may be more than {MOST_SPECTRAL_CLUSTERS} clusters. Give n_clusters."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
            break
        spectrum = _spectrum(search, 2 * (len(spectrum.values) - 1), rng)
        pieces, ties = _pieces_and_ties(search, spectrum)

    gaps = {count: gap for count, gap in _gaps(spectrum).items() if count in ties}
    scores = {k: gap * _SAME_CLUSTER / max(ties[k], _SAME_CLUSTER) for k, gap in gaps.items()}
    # The first eigenvalue is 0 in any graph, so its gap is no evidence; the last merge decides.
    scores = {1: max(scores.values()) * max(ties[2], 0) / _ONE_CLUSTER, **scores}
    return _subspace_scores(search, spectrum, pieces, ties, rng) or scores


def _spectrum(search: Search, limit: int, rng: np.random.Generator) -> Spectrum:
    most = min(limit, len(search.points) // _SMALLEST_CLUSTER)
    return Spectrum.of(search.graph, most + 1, rng)


def _gaps(spectrum: Spectrum) -> dict[int, float]:
    """Score counts from 2 by the jump that follows them, a little less among high eigenvalues."""
    jumps = np.diff(spectrum.values) / (spectrum.values[1:] + 0.1) ** 0.25
    return dict(enumerate((jumps[1:] + _LEAST_GAP).tolist(), start=2))


def _clarity(spectrum: Spectrum) -> float:
    return max(_gaps(spectrum).values(), default=0.0)


def _pieces_and_ties(search: Search, spectrum: Spectrum) -> tuple[IntArray, dict[int, float]]:
    """Cut the graph too finely and merge back, noting the strongest tie left at each count."""
    gaps = _gaps(spectrum)
    generous = int(1.3 * max(gaps, key=gaps.__getitem__)) + 5
    count = min(max(generous, int(np.sum(spectrum.values < _SEPARATE))), len(spectrum.values))
    pieces = spectrum.pieces if spectrum.n_pieces >= count else spectrum.cut(count)
    return pieces, merge_clusters(search.overlaps(pieces), 1)[1]


def _subspace_scores(
    search: Search,
    spectrum: Spectrum,
    pieces: IntArray,
    ties: dict[int, float],
    rng: np.random.Generator,
) -> dict[int, float] | None:
    """If the clusters are subspaces, score likely counts by the nats per point that they save.

    Ties mislead where subspaces intersect, and gaps where a plane's points form a thin ring.
    """
    gaps, sums = _gaps(spectrum), search.overlaps(pieces)
    by_gap = max(gaps, key=gaps.__getitem__)
    levels = np.clip([0, 0, *(ties[count] for count in sorted(ties))], 0, 2 * _SAME_CLUSTER)
    by_tie = int(np.diff(np.maximum.accumulate(levels)).argmax())
    cuts = spectrum.cut(by_gap), merge_clusters(sums, max(by_tie, 2))[0][pieces]
    fits = [fit for cut in cuts if (fit := refit(search.points, cut, search.graph))]
    if not fits:
        return None
    labels, mixture = repair(*min(fits, key=_length), None, SETTINGS, rng)
    fits.append((labels, mixture))
    best = len(mixture.dims)
    # Short arcs of a plane pass for lines, which merging pair by pair cannot undo.
    for count in sorted({*_FEW, best - 1, best + 1} - {0}):
        if count <= len(spectrum.values):
            fits.append(correct(mixture.points, spectrum.cut(count), count, SETTINGS))
    lengths = {len(fit[1].dims): _length(fit) for fit in sorted(fits, key=_length, reverse=True)}
    longest = max(lengths.values())
    return {count: (longest - lengths[count]) / len(pieces) for count in sorted(lengths)}


def _length(fit: tuple[IntArray, Mixture]) -> float:
    return rating(*fit, None)[1]
