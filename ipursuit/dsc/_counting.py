"""Estimate the number of clusters, from the gaps among eigenvalues and the ties among parts."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from ipursuit.dsc._direction_graph import MOST_SPECTRAL_CLUSTERS, Search
from ipursuit.dsc._refit import SETTINGS, refit
from ipursuit.graph._merging import merge_clusters
from ipursuit.graph._spectral import Spectrum
from ipursuit.pursuit._repair import rating, repair
from ipursuit.subspaces._mixture import SubspaceMixture, correct
from ipursuit.typing import FloatArray, IntArray

_FIRST_LIMIT = 100
# Clusters with a stronger tie than this are more likely parts of one.
_SAME_CLUSTER = 0.2
_ONE_CLUSTER = 0.25
_SURELY_SAME = 0.5
_BULK = 0.8
# Below these eigenvalues, a part of the graph may be a cluster, and is surely apart from the rest.
_SEPARATE = 0.3
_DETACHED = 0.02
_LEAST_GAP = 0.003
_CHANCE_GAP = 0.075
_THIN_WEIGHT = 1.5
_FEW_NEIGHBORS = 3
_MOST_POINTS_IN_TINY_CLUSTERS = 1_200
_FEW_CLUSTERS = range(1, 6)
# In so few dimensions subspaces cross, and the graph may show no gap at all.
_CROWDED_DIMENSION = 6


def count_scores(searches: Iterable[Search], rng: np.random.Generator) -> dict[int, float]:
    """Return the evidence for each count, from the search whose graph has the clearest gap."""
    search, spectrum = max(
        ((search, _spectrum(search, _FIRST_LIMIT, rng)) for search in searches),
        key=lambda pair: max(_gaps(pair[1]).values(), default=0),
    )
    if not _gaps(spectrum):
        return {1: 1.0}
    evidence = _Evidence.of(search, spectrum)
    while evidence.is_too_coarse():
        if (limit := len(evidence.spectrum.values) - 1) >= MOST_SPECTRAL_CLUSTERS:
            message = f"There may be more than {limit} clusters. Give n_clusters."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
            break
        evidence = _Evidence.of(search, _spectrum(search, 2 * limit, rng))
    by_graph = _graph_scores(evidence, rng)
    # Clusters this small cannot show their subspaces, and several would pass for one.
    if _is_tiny(_best(by_graph), len(search.points)):
        return by_graph
    return _subspace_scores(evidence, rng) or by_graph


@dataclass(frozen=True)
class _Evidence:
    """A graph cut too finely into `pieces`, and the strongest tie at each count as they merge."""

    search: Search
    spectrum: Spectrum
    pieces: IntArray
    sums: FloatArray
    ties: dict[int, float]

    @classmethod
    def of(cls, search: Search, spectrum: Spectrum) -> Self:
        generous = int(1.3 * _best(_gaps(spectrum))) + 5
        count = min(max(generous, int(np.sum(spectrum.values < _SEPARATE))), len(spectrum.values))
        pieces = spectrum.pieces if spectrum.n_pieces >= count else spectrum.cut(count)
        sums = search.overlaps(pieces)
        return cls(search, spectrum, pieces, sums, merge_clusters(sums, 1)[1])

    def is_too_coarse(self) -> bool:
        """Whether there are as many distinct pieces as eigenvalues, and room for more."""
        n_values, finest = len(self.spectrum.values), max(self.ties)
        has_room = n_values <= len(self.pieces) // 2
        is_distinct = self.ties[finest] < _SAME_CLUSTER or self._ends_before_any_gap()
        return has_room and finest >= n_values and is_distinct

    def _ends_before_any_gap(self) -> bool:
        """Ties miss many similar clusters. In few dimensions, a thin ring has this spectrum too."""
        is_flat = max(_gaps(self.spectrum).values()) < 2 * _LEAST_GAP
        return is_flat and self.search.points.shape[1] > _FIRST_LIMIT

    def scores(self) -> dict[int, float]:
        """Return the gaps, lowered where clusters that belong together are still apart."""
        gaps = {count: gap for count, gap in _gaps(self.spectrum).items() if count in self.ties}
        scores = {k: g * _SAME_CLUSTER / max(self.ties[k], _SAME_CLUSTER) for k, g in gaps.items()}
        # A stray group that leaves the rest whole opens a gap too, which says nothing of the rest.
        if strays := [k for k in _FEW_CLUSTERS if k in scores and self._leaves_a_mixed_bulk(k)]:
            rival = max((score for k, score in scores.items() if k not in strays), default=np.inf)
            for k in strays:
                scores[k] = min(scores[k], rival * max(self.ties[k + 1], 0) / _ONE_CLUSTER)
        return scores

    def _leaves_a_mixed_bulk(self, count: int) -> bool:
        if self.ties.get(count + 1, np.inf) >= _ONE_CLUSTER:
            return False
        return bool(np.bincount(self.spectrum.cut(count)).max() > _BULK * len(self.pieces))


def _graph_scores(evidence: _Evidence, rng: np.random.Generator) -> dict[int, float]:
    scores, n_points = evidence.scores(), len(evidence.pieces)
    second_value = float(evidence.spectrum.values[1])
    # Clusters with fewer points than a point has neighbours show only in a thinner graph.
    if n_points <= _MOST_POINTS_IN_TINY_CLUSTERS and evidence.search.n_neighbors > _FEW_NEIGHBORS:
        thin = replace(evidence.search, n_neighbors=_FEW_NEIGHBORS)
        finer = _Evidence.of(thin, _spectrum(thin, MOST_SPECTRAL_CLUSTERS, rng))
        tiny = {
            count: _THIN_WEIGHT * score
            for count, score in finer.scores().items()
            if _is_tiny(count, n_points) and finer.ties[count] < _SURELY_SAME
        }
        if max(tiny.values(), default=0) > max(*scores.values(), _CHANCE_GAP):
            evidence, scores = finer, scores | tiny
    # The first eigenvalue is 0 in any graph, so its gap is no evidence: the last merge decides.
    unity = max(evidence.ties[2], 0) / _ONE_CLUSTER * min(second_value / _DETACHED, 1) ** 2
    return {1: unity * max(scores.values()), **dict(sorted(scores.items()))}


def _subspace_scores(evidence: _Evidence, rng: np.random.Generator) -> dict[int, float] | None:
    """If the clusters are subspaces, score likely counts by the nats per point that they save.

    Ties mislead where subspaces intersect, and gaps where a plane's points form a thin ring.
    """
    search, spectrum, ties = evidence.search, evidence.spectrum, evidence.ties
    levels = np.clip([0, 0, *(ties[count] for count in sorted(ties))], 0, 2 * _SAME_CLUSTER)
    by_tie = max(int(np.diff(np.maximum.accumulate(levels)).argmax()), 2)
    merged = merge_clusters(evidence.sums, by_tie)[0][evidence.pieces]
    cuts = [spectrum.cut(_best(_gaps(spectrum))), merged]
    if search.points.shape[1] <= _CROWDED_DIMENSION:
        cuts += [spectrum.cut(count) for count in _FEW_CLUSTERS[1 : len(spectrum.values)]]
    fits = [fit for cut in cuts if (fit := refit(search.points, cut, search.graph))]
    if not fits:
        return None
    labels, mixture = repair(*min(fits, key=_length), None, SETTINGS, rng)
    fits.append((labels, mixture))
    # Short arcs of a plane pass for lines, which merging pair by pair cannot undo.
    for count in sorted({*_FEW_CLUSTERS, len(mixture.dims) - 1, len(mixture.dims) + 1}):
        if 1 <= count <= len(spectrum.values):
            fits.append(correct(mixture.points, spectrum.cut(count), count, SETTINGS))
    lengths = {len(fit[1].dims): _length(fit) for fit in sorted(fits, key=_length, reverse=True)}
    longest = max(lengths.values())
    return {count: (longest - lengths[count]) / len(labels) for count in sorted(lengths)}


def _spectrum(search: Search, limit: int, rng: np.random.Generator) -> Spectrum:
    return Spectrum.of(search.graph, min(limit, len(search.points) // 2) + 1, rng)


def _gaps(spectrum: Spectrum) -> dict[int, float]:
    """Score counts from 2 by the jump that follows them, a little less among high eigenvalues."""
    jumps = np.diff(spectrum.values) / (spectrum.values[1:] + 0.1) ** 0.25
    return dict(enumerate((jumps[1:] + _LEAST_GAP).tolist(), start=2))


def _is_tiny(count: int, n_points: int) -> bool:
    return count > 1 and 2 * _FEW_NEIGHBORS * count >= n_points


def _best(scores: dict[int, float]) -> int:
    return max(scores, key=scores.__getitem__)


def _length(fit: tuple[IntArray, SubspaceMixture]) -> float:
    labels, mixture = fit
    # The rating is uncertain by about this much, which a few points in many dimensions exploit.
    doubt = 3 * mixture.points.shape[1] * float(np.sum(1 / np.bincount(labels)))
    return rating(labels, mixture, None)[1] + doubt
