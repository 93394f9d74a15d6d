"""Fitted clusters: how sure each label is, which points are outliers, and where new ones go."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit

from ipursuit.counting._candidates import N_WITNESSES
from ipursuit.counting._distinctness import Distinctness, Odds
from ipursuit.counting._linkage import LINKAGE
from ipursuit.dsc._choice import Choice
from ipursuit.dsc._direction_graph import DirectionGraph
from ipursuit.graph._neighbors import Neighbors, paired_products, row_blocks, strongest
from ipursuit.graph._spectral import cluster_means, graph_confidence, membership
from ipursuit.subspaces._assignment import Assigner
from ipursuit.typing import FloatArray, IntArray

_SAME_POINT = 1 - 1e-5
# An outlier's innovation is this many robust deviations above the median.
_OUTLIER_DEVIATIONS = 3
_LEAST_DEVIATION = 0.05
_N_EXPLAINING = 3


class Verdicts(NamedTuple):
    """A cluster for each point, the confidence in it, and the point's outlier score."""

    labels: IntArray
    confidence: FloatArray
    outlier_scores: FloatArray

    def take(self, rows: IntArray) -> "Verdicts":
        """Return the verdicts on these points."""
        return Verdicts(self.labels[rows], self.confidence[rows], self.outlier_scores[rows])

    @classmethod
    def joined(cls, *parts: "Verdicts") -> "Verdicts":
        """Put the verdicts on several sets of points in a row."""
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Clusters:
    """The verdicts on a graph's points, and the model that judges further ones.

    That is the clusters' subspaces if they have any, the odds if they are compact, and otherwise
    a vote of the neighbours.
    """

    graph: DirectionGraph
    verdicts: Verdicts
    model: "Assigner | _Compact | _Votes"

    @classmethod
    def of(cls, choice: Choice) -> Self:
        """Judge the points that a choice was made on."""
        graph, labels = choice.graph, choice.candidate.labels
        if subspaces := choice.subspaces:
            confidence = subspaces.confidence(graph.points, labels)
            scores = subspaces.assign(graph.points)[2]
            return cls(graph, Verdicts(labels, confidence, scores), subspaces)
        if choice.candidate.grouping == LINKAGE:
            compact, verdicts = _Compact.fit(graph, labels)
            return cls(graph, verdicts, compact)
        votes = _Votes.fit(graph.neighbors)
        scores = votes.outlier_scores(graph.neighbors)
        return cls(graph, Verdicts(labels, _graph_confidence(graph, labels), scores), votes)

    def over(self, points: FloatArray, verdicts: Verdicts) -> Self:
        """Keep the model, for more points than it was fitted on."""
        graph = DirectionGraph.of(points, self.graph.whitening, self.graph.n_neighbors)
        return replace(self, graph=graph, verdicts=verdicts)

    def place(self, queries: FloatArray, neighbors: Neighbors) -> Verdicts:
        """Judge further points of unit length, given their neighbours in the graph."""
        if isinstance(self.model, Assigner):
            blocks = row_blocks(len(queries), self.model.axes.shape[1])
            placed = Verdicts.joined(
                *(Verdicts(*self.model.assign(queries[b])[:3]) for b in blocks)
            )
        else:
            placed = self.model.place(queries, neighbors, self.verdicts.labels)
        # A point that was fitted gets the answer that it got then.
        is_copy = neighbors.scores[:, 0] > _SAME_POINT
        known = self.verdicts.take(neighbors.indices[:, 0])
        return Verdicts(*(np.where(is_copy, *pair) for pair in zip(known, placed, strict=True)))


@dataclass(frozen=True)
class _Compact:
    """Clusters round their means, and the odds that a point belongs to one."""

    means: FloatArray
    odds: Odds

    @classmethod
    def fit(cls, graph: DirectionGraph, labels: IntArray) -> tuple[Self, Verdicts]:
        points, neighbors = graph.whitened, graph.neighbors.indices[:, :N_WITNESSES]
        judged = Distinctness.of(points, labels, neighbors)
        compact = cls(cluster_means(points, labels), judged.odds)
        is_rival = labels[neighbors] != labels[:, None]
        rival = np.max(compact._chances(points, labels[neighbors]) * is_rival, axis=1)
        is_single = np.bincount(labels)[labels] == 1
        confidence = np.where(is_single, 1, judged.belonging) * (1 - rival / 2)
        return compact, Verdicts(labels, confidence, 1 - judged.belonging)

    def place(self, queries: FloatArray, neighbors: Neighbors, labels: IntArray) -> Verdicts:
        options = labels[neighbors.indices]
        best = np.arange(len(queries)), self._cosines(queries, options).argmax(axis=1)
        chances = self._chances(queries, options)[best]
        return Verdicts(options[best], chances, 1 - chances)

    def _chances(self, points: FloatArray, options: IntArray) -> FloatArray:
        return self.odds.chance_together(self._cosines(points, options))

    def _cosines(self, points: FloatArray, options: IntArray) -> FloatArray:
        rows = np.repeat(np.arange(len(points)), options.shape[1])
        return paired_products(points, rows, self.means, options.ravel()).reshape(options.shape)


@dataclass(frozen=True)
class _Votes:
    """The median and deviation of the fitted points' innovation."""

    usual: float
    deviation: float

    @classmethod
    def fit(cls, neighbors: Neighbors) -> Self:
        values = _innovation(neighbors)
        usual = float(np.median(values))
        return cls(usual, max(1.48 * float(np.median(np.abs(values - usual))), _LEAST_DEVIATION))

    def outlier_scores(self, neighbors: Neighbors) -> FloatArray:
        return expit((_innovation(neighbors) - self.usual) / self.deviation - _OUTLIER_DEVIATIONS)

    def place(self, queries: FloatArray, neighbors: Neighbors, labels: IntArray) -> Verdicts:
        edges = neighbors.edges(neighbors.indices.shape[1], len(labels))
        winners, votes = strongest(edges @ membership(labels))
        confidence = votes / np.maximum(edges.sum(axis=1), 1)
        return Verdicts(winners, confidence, self.outlier_scores(neighbors))


def _innovation(neighbors: Neighbors) -> FloatArray:
    """Measure how little the best other points score on each point's direction, as a logarithm."""
    best = neighbors.scores[:, :_N_EXPLAINING].sum(axis=1) / _N_EXPLAINING
    return -np.log(np.maximum(best, 1e-6))


def _graph_confidence(graph: DirectionGraph, labels: IntArray) -> FloatArray:
    """Scale the share of a point's edges that stay in its cluster by how much of it they reach.

    The share alone is blind to two tight groups that were put in one cluster.
    """
    indices, scores = graph.neighbors.indices, graph.neighbors.scores
    peers = np.clip(np.bincount(labels)[labels] - 1, 1, max(indices.shape[1], 1))
    support = np.sum(scores, axis=1, where=labels[indices] == labels[:, None]) / peers
    typical = float(np.median(support)) or 1.0
    return graph_confidence(graph.edges, labels) * np.minimum(support / typical, 1)
