"""Cluster distinct points, and place further ones in those clusters."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from ipursuit.dsc._direction_graph import MOST_SPECTRAL_CLUSTERS, Search
from ipursuit.dsc._refit import SETTINGS, refit
from ipursuit.dsc._uneven import rebalance, settle
from ipursuit.graph._neighbors import Neighbors, row_blocks, strongest, whiten
from ipursuit.graph._spectral import graph_confidence, membership, normalized_cut
from ipursuit.pursuit._repair import repair
from ipursuit.subspaces._assignment import Assigner
from ipursuit.typing import FloatArray, IntArray

_SAME_POINT = 1 - 1e-5


@dataclass(frozen=True)
class Model:
    """The clusters of a search's points, with their subspaces if those describe them."""

    search: Search
    labels: IntArray
    confidence: FloatArray
    subspaces: Assigner | None

    @classmethod
    def fit(cls, searches: Iterable[Search], n_clusters: int, rng: np.random.Generator) -> Self:
        """Keep the search whose graph is the easiest to cut, and improve on that cut."""
        search, labels = min(
            ((search, search.cut(n_clusters, rng)) for search in searches),
            key=lambda pair: normalized_cut(pair[0].graph, pair[1]),
        )
        labels = rebalance(labels, search, rng)
        # Refitting needs a table of all points against all clusters.
        if n_clusters <= MOST_SPECTRAL_CLUSTERS and (
            fitted := refit(search.points, labels, search.graph)
        ):
            labels, mixture = repair(*fitted, n_clusters, SETTINGS, rng)
            subspaces = Assigner.of(mixture, float(np.finfo(search.points.dtype).eps), None)
            return cls(search, labels, subspaces.confidence(search.points, labels), subspaces)
        labels = settle(labels, search)
        return cls(search, labels, _graph_confidence(search, labels), None)

    @classmethod
    def plain(cls, search: Search, n_clusters: int, rng: np.random.Generator) -> Self:
        """Cut the graph and leave it at that, as the published method does."""
        labels = search.cut(n_clusters, rng)
        return cls(search, labels, _graph_confidence(search, labels), None)

    def neighbors(self, queries: FloatArray) -> Neighbors:
        """Find the neighbours of further points of unit length."""
        search = self.search
        directions = whiten(queries, search.whitening)
        return Neighbors.of_new(directions, search.whitened, search.n_neighbors)

    def place(self, queries: FloatArray, neighbors: Neighbors) -> tuple[IntArray, FloatArray]:
        """Return the cluster of each further point, and the confidence in it."""
        if self.subspaces:
            blocks = row_blocks(len(queries), self.subspaces.axes.shape[1])
            parts = [self.subspaces.assign(queries[block])[:2] for block in blocks]
            labels, confidence = map(np.concatenate, zip(*parts, strict=True))
        else:
            edges = neighbors.edges(self.search.n_neighbors, len(self.labels))
            labels, votes = strongest(edges @ membership(self.labels))
            confidence = votes / np.maximum(edges.sum(axis=1), 1)
        # A point that was fitted gets the answer that it got then.
        nearest, is_copy = neighbors.indices[:, 0], neighbors.scores[:, 0] > _SAME_POINT
        return (
            np.where(is_copy, self.labels[nearest], labels),
            np.where(is_copy, self.confidence[nearest], confidence),
        )


def _graph_confidence(search: Search, labels: IntArray) -> FloatArray:
    """Scale the share of a point's edges that stay in its cluster by how much of it they reach.

    The share alone is blind to two tight groups that were put in one cluster.
    """
    indices, scores = search.neighbors.indices, search.neighbors.scores
    peers = np.clip(np.bincount(labels)[labels] - 1, 1, max(indices.shape[1], 1))
    support = np.sum(scores, axis=1, where=labels[indices] == labels[:, None]) / peers
    typical = float(np.median(support)) or 1.0
    return graph_confidence(search.graph, labels) * np.minimum(support / typical, 1)
