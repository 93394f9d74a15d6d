"""Propose groupings of a set of points, and choose among them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ipursuit.counting._candidates import N_WITNESSES, Candidate, best_of
from ipursuit.counting._cuts import MOST_BY_GRAPH, by_cut, by_gaps, uncut_score
from ipursuit.counting._linkage import LINKAGE, by_linkage
from ipursuit.dsc._direction_graph import MOST_SPECTRAL_CLUSTERS, DirectionGraph, ridge_graphs
from ipursuit.dsc._refit import SETTINGS, SUBSPACES, count_subspaces, refit
from ipursuit.dsc._uneven import cut_and_merge, rebalance, settle
from ipursuit.graph._neighbors import paired_products
from ipursuit.graph._spectral import Spectrum, k_means, modularity, normalized_cut
from ipursuit.pursuit._repair import repair
from ipursuit.subspaces._assignment import Assigner
from ipursuit.typing import FloatArray, IntArray

DIRECTION_CUT = "a spectral cut of the direction search's graph"
COSINE_CUT = "a spectral cut of the nearest neighbours by cosine"
K_MEANS = "k-means, corrected by the nearest neighbours"
ONE_CLUSTER = "finding no clear division"

LEAST_NEIGHBORS = 6
MOST_NEIGHBORS = 30
_FIRST_EIGENVALUES = 100
# While the last eigenvalue is below this, the graph may have more separate parts than were sought.
_SEPARATE = 0.1
# The ridge of the search that whitens only the strongest axes, as a share of all the energy.
_MILD_RIDGE = 0.02
# Plain neighbours that give a cut this share of its own modularity see the same groups.
_BORNE_OUT = 0.95
_SAME_SIGN = 0.9
_MORE_LEAK = 1.2


@dataclass(frozen=True)
class Choice:
    """The chosen candidate, the graph that it came from, and its subspaces if those describe it."""

    candidate: Candidate
    graph: DirectionGraph
    subspaces: Assigner | None = None


@dataclass(frozen=True)
class Chooser:
    """The user's settings, where None leaves one to the data."""

    n_neighbors: int | None
    ridge: float | None
    rng: np.random.Generator

    def count(self, cosines: DirectionGraph, apart: IntArray | None) -> Choice:
        """Choose the number of clusters, given the graph of the points' plain cosines."""
        points = cosines.points
        if len(points) < 4:
            return Choice(Candidate(_one(points), ONE_CLUSTER, 0, {1: 0.0}), cosines)
        graph, spectrum = self._clearest_graph(points)
        trees = []
        if _signs_matter(graph):
            trees.append(by_linkage(cosines.whitened, cosines.neighbors.indices, None, apart))
        # A tight group passes for a line, and several for one subspace. So subspaces must divide
        # the points more finely than a very distinct tree does.
        fewest = max(
            (tree.n_clusters + 1 for tree in trees if tree.score > MOST_BY_GRAPH), default=1
        )
        subspaces = count_subspaces(points, spectrum, fewest, self.rng)
        # Where signs matter, subspaces that the graph does not bear out are chance.
        if subspaces and (subspaces.is_distinct or not trees):
            return Choice(subspaces, graph)

        rivals = [_cut_at_a_gap(graph, spectrum), *trees]
        if apart is None:
            uncut = uncut_score(spectrum)
            rivals.append(Candidate(_one(points), ONE_CLUSTER, uncut, {1: uncut}))
        best = best_of(*rivals)
        return Choice(best, cosines if best.grouping == LINKAGE else graph)

    def divide(self, cosines: DirectionGraph, n_clusters: int, apart: IntArray | None) -> Choice:
        """Choose a grouping into `n_clusters`."""
        points = cosines.points
        graph, labels = min(
            (
                (graph, graph.cut(n_clusters, self.rng))
                for graph in self._graphs(points, n_clusters)
            ),
            key=lambda pair: normalized_cut(pair[0].edges, pair[1]),
        )
        labels = rebalance(labels, graph, self.rng)
        tree = None
        if n_clusters > 1 and _signs_matter(graph):
            cosines = replace(cosines, n_neighbors=graph.n_neighbors)
            tree = by_linkage(cosines.whitened, cosines.neighbors.indices, n_clusters, apart)
        by_tree = tree.score if tree and tree.n_clusters == n_clusters else 0
        # Refitting needs a table of all points against all clusters.
        if n_clusters <= MOST_SPECTRAL_CLUSTERS and (fit := refit(points, labels, graph.edges)):
            labels, mixture = repair(*fit, n_clusters, SETTINGS, self.rng)
            # Several tight groups pass for one subspace, so a very distinct tree may cut better.
            if tree and by_tree > MOST_BY_GRAPH and _cuts_less(tree.labels, labels, graph):
                return Choice(tree, cosines)
            subspaces = Assigner.of(mixture, float(np.finfo(points.dtype).eps), None)
            return Choice(Candidate(labels, SUBSPACES, 1), graph, subspaces)
        if n_clusters == 1:
            return Choice(Candidate(labels, ONE_CLUSTER, 1), graph)
        choice = _as_cut(DIRECTION_CUT, graph, settle(labels, graph))
        if tree and choice.candidate.score <= MOST_BY_GRAPH:
            choice = self._less_whitened(cosines, choice)
        return Choice(tree, cosines) if tree and by_tree > choice.candidate.score else choice

    def n_neighbors_for(self, n_points: int, n_clusters: int | None) -> int:
        """Return the neighbours to use: the square root of the mean cluster size, within bounds."""
        usual = (n_points / n_clusters) ** 0.5 if n_clusters else N_WITNESSES
        return self.n_neighbors or int(np.clip(usual, LEAST_NEIGHBORS, MOST_NEIGHBORS))

    def _graphs(self, points: FloatArray, n_clusters: int | None) -> Iterator[DirectionGraph]:
        return ridge_graphs(points, self.n_neighbors_for(len(points), n_clusters), self.ridge)

    def _clearest_graph(self, points: FloatArray) -> tuple[DirectionGraph, Spectrum]:
        """Return the graph with the widest gap, and as many eigenvalues as it may have clusters."""
        most = len(points) // 2 + 1
        graph, spectrum = max(
            (
                (graph, Spectrum.of(graph.edges, min(_FIRST_EIGENVALUES + 1, most), self.rng))
                for graph in self._graphs(points, None)
            ),
            key=lambda pair: max(list(pair[1].gaps().values())[1:]),
        )
        while spectrum.values[-1] < _SEPARATE and len(spectrum.values) < most:
            spectrum = Spectrum.of(graph.edges, min(2 * len(spectrum.values), most), self.rng)
        return graph, spectrum

    def _less_whitened(self, cosines: DirectionGraph, first: Choice) -> Choice:
        """Let more cuts compete with the `first`, if plain cosines see the same groups.

        If they do not, whitening has hidden something stronger than the groups, such as the light
        on a face, and a cut without it would find that instead.
        """
        graph, labels, n_clusters = first.graph, first.candidate.labels, first.candidate.n_clusters
        is_borne_out = modularity(cosines.edges, labels) > _BORNE_OUT * modularity(
            graph.edges, labels
        )
        if not is_borne_out or self.ridge or n_clusters > MOST_SPECTRAL_CLUSTERS:
            return first
        mild = next(ridge_graphs(graph.points, graph.n_neighbors, _MILD_RIDGE * len(labels)))
        cuts = [(first.candidate.grouping, graph, labels)]
        for grouping, other in ((DIRECTION_CUT, mild), (COSINE_CUT, cosines)):
            labels = rebalance(cut_and_merge(other, n_clusters, self.rng), other, self.rng)
            cuts.append((grouping, other, settle(labels, other)))
        cuts.append((K_MEANS, cosines, settle(k_means(cosines.whitened, labels), cosines)))
        # Each graph flatters its own cut, so the same edges judge them all.
        judge = mild.edges + cosines.edges
        # Modularity favours even sizes, so a rival must not leak much more than the first.
        most_leak = _MORE_LEAK * normalized_cut(judge, cuts[0][2])
        rivals = (cut for cut in cuts[1:] if normalized_cut(judge, cut[2]) < most_leak)
        return _as_cut(*max([cuts[0], *rivals], key=lambda cut: modularity(judge, cut[2])))


def _as_cut(grouping: str, graph: DirectionGraph, labels: IntArray) -> Choice:
    cut = by_cut(labels, graph.edges, graph.whitened, graph.neighbors.indices, grouping)
    return Choice(cut, graph)


def _cuts_less(labels: IntArray, others: IntArray, graph: DirectionGraph) -> bool:
    """Whether less weight leaves these clusters than the others, by more than rounding."""
    return normalized_cut(graph.edges, labels) < normalized_cut(graph.edges, others) - 1e-9


def _cut_at_a_gap(graph: DirectionGraph, spectrum: Spectrum) -> Candidate:
    def cut(count: int) -> IntArray:
        return settle(spectrum.cut(count), graph)

    return by_gaps(spectrum, cut, graph.whitened, graph.neighbors, DIRECTION_CUT)


def _signs_matter(graph: DirectionGraph) -> bool:
    """Whether the closest pairs point the same way. In a subspace, half of them are opposite."""
    closest = np.argsort(-graph.neighbors.scores[:, 0])[: len(graph.points) // 10 + 20]
    partners = graph.neighbors.indices[closest, 0]
    products = paired_products(graph.points, closest, graph.points, partners)
    return bool(np.mean(products > 0) > _SAME_SIGN)


def _one(points: FloatArray) -> IntArray:
    return np.zeros(len(points), dtype=np.intp)
