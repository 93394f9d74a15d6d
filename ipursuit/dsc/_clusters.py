"""Fitted clusters: how sure each label is, which points are outliers, and where new ones go."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy import ndimage

from ipursuit.counting._candidates import N_WITNESSES, Candidate
from ipursuit.counting._distinctness import Distinctness, Odds, cosines_with_others
from ipursuit.counting._linkage import LINKAGE
from ipursuit.dsc._choice import Choice
from ipursuit.dsc._direction_graph import DirectionGraph
from ipursuit.dsc._outliers import Innovation
from ipursuit.graph._groups import cluster_means, membership
from ipursuit.graph._neighbors import Neighbors, paired_products, row_blocks, strongest
from ipursuit.graph._spectral import graph_confidence
from ipursuit.subspaces._assignment import Assigner
from ipursuit.typing import FloatArray, IntArray

_SAME_POINT = 1 - 1e-5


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
            # A subspace can take on a dimension for each outlier, which innovation sees through.
            innovation = Innovation.of(graph).scores(graph.neighbors)
            scores = np.maximum(subspaces.assign(graph.points)[2], innovation)
            return cls(graph, Verdicts(labels, confidence, scores), subspaces)
        if choice.candidate.grouping == LINKAGE:
            compact, verdicts = _Compact.fit(graph, labels)
            return cls(graph, verdicts, compact)
        votes, verdicts = _Votes.fit(graph, choice.candidate)
        return cls(graph, verdicts, votes)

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
    """Clusters of any shape. Where they are distinct, `likeness` shows strangers among them.

    A point's product with its cluster's row of `likeness` is 1 for the median member.
    """

    graph: DirectionGraph
    innovation: Innovation
    likeness: FloatArray | None

    @classmethod
    def fit(cls, graph: DirectionGraph, candidate: Candidate) -> tuple[Self, Verdicts]:
        labels, innovation, likeness = candidate.labels, Innovation.of(graph), None
        scores = innovation.scores(graph.neighbors)
        if candidate.is_distinct:
            means = cluster_means(graph.whitened, labels)
            own = cosines_with_others(graph.whitened, labels, means)
            usual = np.maximum(ndimage.median(own, labels, np.arange(len(means))), 1e-6)
            likeness = (means / usual[:, None]).astype(np.float32)
            scores = np.maximum(scores, np.clip(1 - own / usual[labels], 0, 1))
        verdicts = Verdicts(labels, _graph_confidence(graph, labels), scores)
        return cls(graph, innovation, likeness), verdicts

    def place(self, queries: FloatArray, neighbors: Neighbors, labels: IntArray) -> Verdicts:
        edges = neighbors.edges(neighbors.indices.shape[1], len(labels))
        winners, votes = strongest(edges @ membership(labels))
        scores = self.innovation.scores(neighbors)
        if self.likeness is not None:
            own = np.vecdot(self.graph.whiten(queries), self.likeness[winners])
            scores = np.maximum(scores, np.clip(1 - own, 0, 1))
        return Verdicts(winners, votes / np.maximum(edges.sum(axis=1), 1), scores)


def _graph_confidence(graph: DirectionGraph, labels: IntArray) -> FloatArray:
    """Scale the share of a point's edges that stay in its cluster by how much of it they reach.

    The share alone is blind to two tight groups that were put in one cluster.
    """
    indices, scores = graph.neighbors.indices, graph.neighbors.scores
    peers = np.clip(np.bincount(labels)[labels] - 1, 1, max(indices.shape[1], 1))
    support = np.sum(scores, axis=1, where=labels[indices] == labels[:, None]) / peers
    typical = float(np.median(support)) or 1.0
    return graph_confidence(graph.edges, labels) * np.minimum(support / typical, 1)
