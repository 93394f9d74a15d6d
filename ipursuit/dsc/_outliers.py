"""Outlier scores from the direction search, which need no subspaces. Above 0.5 is an outlier."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ipursuit.core._points import unit_rows
from ipursuit.dsc._direction_graph import DirectionGraph
from ipursuit.graph._neighbors import Neighbors
from ipursuit.typing import FloatArray

_N_EXPLAINING = 3
_N_PROBES = 64
# An outlier is explained worse than the median point by this many robust deviations, and by this
# share of the way to chance. The first spares noisy data, the second a sparse cluster.
_DEVIATIONS = 3
_TOWARDS_CHANCE = 0.67


@dataclass(frozen=True)
class Innovation:
    """A point is innovative if even the best other points score low on its direction.

    This is Rahmani and Li's measure, taken over the best few points so that the size of a point's
    cluster does not count. `usual` is the median point's score, and `least` that of an inlier.
    """

    usual: float
    least: float

    @classmethod
    def of(cls, graph: DirectionGraph) -> Self:
        """Learn the limit from the graph's own points, of which most must be inliers."""
        explained = _explained(graph.neighbors)
        usual = float(np.median(explained))
        deviation = 1.48 * float(np.median(np.abs(explained - usual)))
        # Points made of other points' coordinates show what is explained by chance.
        n_points, n_features = graph.points.shape
        donors = np.random.default_rng(0).integers(n_points, size=(_N_PROBES, n_features))
        probes = graph.points[donors, np.arange(n_features)]
        chance = float(np.median(_explained(graph.neighbors_of(unit_rows(probes)))))
        margin = max(_DEVIATIONS * deviation, _TOWARDS_CHANCE * (usual - chance), 1e-3)
        return cls(usual, usual - margin)

    def scores(self, neighbors: Neighbors) -> FloatArray:
        """Score the points that have these neighbours."""
        excess = np.maximum(self.usual - _explained(neighbors), 0) / (self.usual - self.least)
        return excess**2 / (1 + excess**2)


def innovation_scores(graph: DirectionGraph) -> FloatArray:
    """Score the graph's own points.

    Many outliers explain one another, so the points that pass are judged again by themselves.
    """
    scores = Innovation.of(graph).scores(graph.neighbors)
    if (is_inlier := scores <= 0.5).all():
        return scores
    rest = DirectionGraph.of(graph.points[is_inlier], graph.whitening, graph.n_neighbors)
    scores[is_inlier] = Innovation.of(rest).scores(rest.neighbors)
    return scores


def _explained(neighbors: Neighbors) -> FloatArray:
    best = neighbors.scores[:, :_N_EXPLAINING]
    return best.sum(axis=1) / max(best.shape[1], 1)
