"""The steps of DSC's fit: sample, count, divide, and set copies and outliers aside."""

from dataclasses import dataclass

import numpy as np

from ipursuit.counting._candidates import Candidate
from ipursuit.counting._linkage import LINKAGE, by_linkage
from ipursuit.dsc._choice import LEAST_NEIGHBORS, Choice, Chooser
from ipursuit.dsc._clusters import Clusters, Verdicts
from ipursuit.dsc._direction_graph import DirectionGraph, ridge_graphs, sparse_graph
from ipursuit.dsc._outliers import innovation_scores
from ipursuit.graph._copies import bursts, originals
from ipursuit.typing import FloatArray, IntArray

_LEAST_SAMPLE = 5_000
_SAMPLE_PER_CLUSTER = 200
# A few near copies do no harm, and a few points left without them are too few to judge.
_LEAST_COPIED_SHARE = 0.2
_FEWEST_ORIGINALS = 20
# With outliers, a group this small does not compete for one of the clusters asked for.
_LARGEST_STRAY_GROUP = 2


@dataclass(frozen=True)
class Sample:
    """Some of the points, and the graph of the cosines among those that are no near copies.

    `original` gives the point of the graph that stands for each of the `rows`.
    """

    rows: IntArray
    original: IntArray
    cosines: DirectionGraph
    apart: IntArray | None


@dataclass(frozen=True)
class Fitter:
    """Distinct `points`, the `order` in which to sample them, and the user's settings."""

    points: FloatArray
    order: IntArray
    apart: IntArray | None
    chooser: Chooser
    sample_size: int | None

    def count(self, outliers: bool) -> tuple[Sample, Choice]:
        """Choose the number of clusters."""
        sample = self._sample(self._first_rows(None), None)
        choice = self.chooser.count(sample.cosines, sample.apart)
        # What looked like bursts that form no groups may be the groups themselves.
        if len(sample.rows) > len(sample.cosines.points) and not _is_divided(choice):
            whole = self._sample(sample.rows, None, keep_copies=True)
            if _is_divided(other := self.chooser.count(whole.cosines, whole.apart)):
                sample, choice = whole, other
        # Outliers would pass for one more cluster.
        if outliers and choice.candidate.grouping != LINKAGE:
            inliers = sample.rows[innovation_scores(choice.graph)[sample.original] <= 0.5]
            if 0 < len(inliers) < len(sample.rows):
                sample = self._sample(inliers, None)
                choice = self.chooser.count(sample.cosines, sample.apart)
        return self._with_long_tail(sample, choice)

    def divide(self, n_clusters: int, outliers: bool) -> tuple[IntArray, Clusters, Candidate]:
        """Return the rows that were searched, their clusters, and the candidate that won."""
        whole = sample = self._sample(self._first_rows(n_clusters), n_clusters)
        # Outliers would take a cluster, or hide the subspaces, so they are set aside first.
        scores = self._outlier_scores(whole, n_clusters) if outliers else np.zeros(len(whole.rows))
        if n_clusters <= np.count_nonzero(scores <= 0.5) < len(scores):
            sample = self._sample(whole.rows[scores <= 0.5], n_clusters)
        choice = self.chooser.divide(sample.cosines, n_clusters, sample.apart)
        clusters = self.clusters(sample, choice)
        if sample is whole:
            return whole.rows, clusters, choice.candidate
        points = self.points[whole.rows]
        verdicts = clusters.place(points, clusters.graph.neighbors_of(points))
        verdicts = verdicts._replace(outlier_scores=np.maximum(scores, verdicts.outlier_scores))
        return whole.rows, clusters.over(points, verdicts), choice.candidate

    def cut_as_published(
        self, n_clusters: int, gamma: float | None
    ) -> tuple[IntArray, Clusters, Candidate]:
        """Run the sparse search and cut its graph, with none of our extensions."""
        rows, n_neighbors = self._first_rows(n_clusters), self.chooser.n_neighbors
        base = next(ridge_graphs(self.points[rows], n_neighbors or LEAST_NEIGHBORS, None))
        graph = sparse_graph(base, gamma)
        labels = graph.cut(n_clusters, self.chooser.rng)
        candidate = Candidate(labels, "a spectral cut of the sparse direction search's graph", 1)
        return rows, Clusters.of(Choice(candidate, graph)), candidate

    def clusters(self, sample: Sample, choice: Choice) -> Clusters:
        """Judge all of a sample. Near copies get the verdict on the point that stood for them."""
        clusters = Clusters.of(choice)
        if len(sample.rows) == len(sample.cosines.points):
            return clusters
        points, verdicts = self.points[sample.rows], clusters.verdicts.take(sample.original)
        # Where subspaces cross, points that are very close can still lie in different ones.
        if choice.subspaces:
            verdicts = Verdicts(*choice.subspaces.assign(points)[:3])
        return clusters.over(points, verdicts)

    def _first_rows(self, n_clusters: int | None) -> IntArray:
        size = self.sample_size or max(_LEAST_SAMPLE, _SAMPLE_PER_CLUSTER * (n_clusters or 1))
        return np.sort(self.order[:size])

    def _sample(self, rows: IntArray, n_clusters: int | None, keep_copies: bool = False) -> Sample:
        n_neighbors = self.chooser.n_neighbors_for(len(rows), n_clusters)
        cosines = DirectionGraph.of(self.points[rows], None, n_neighbors)
        kept, original = np.unique(originals(bursts(cosines.neighbors)), return_inverse=True)
        fewest = max(_FEWEST_ORIGINALS, n_clusters or 0)
        if keep_copies or not fewest <= len(kept) <= (1 - _LEAST_COPIED_SHARE) * len(rows):
            kept = original = np.arange(len(rows))
        else:
            cosines = DirectionGraph.of(self.points[rows[kept]], None, n_neighbors)
        return Sample(
            rows, original, cosines, None if self.apart is None else self.apart[rows[kept]]
        )

    def _with_long_tail(self, sample: Sample, choice: Choice) -> tuple[Sample, Choice]:
        """A sample with single points has missed whole groups, so link all points instead."""
        is_partial = len(sample.rows) < len(self.order) and not self.sample_size
        has_singles = np.bincount(choice.candidate.labels).min() == 1
        if not (is_partial and has_singles and choice.candidate.grouping == LINKAGE):
            return sample, choice
        keep_copies = len(sample.rows) == len(sample.cosines.points)
        whole = self._sample(np.sort(self.order), None, keep_copies)
        graph = whole.cosines
        return whole, Choice(
            by_linkage(graph.whitened, graph.neighbors.indices, None, whole.apart), graph
        )

    def _outlier_scores(self, sample: Sample, n_clusters: int) -> FloatArray:
        """Score a sample. Compact groups judge best, when strangers are free to form their own."""
        free = self.chooser.count(sample.cosines, sample.apart)
        if not (free.candidate.grouping == LINKAGE and free.candidate.is_distinct):
            return innovation_scores(free.graph)[sample.original]
        labels, _, scores = self.clusters(sample, free).verdicts
        ranks = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))
        is_small = np.bincount(free.candidate.labels) <= _LARGEST_STRAY_GROUP
        return np.where((is_small & (ranks >= n_clusters))[labels], 1, scores)


def _is_divided(choice: Choice) -> bool:
    return choice.candidate.is_distinct and choice.candidate.n_clusters > 1
