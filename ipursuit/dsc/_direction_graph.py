"""Run a direction search, and turn the graph that it gives into clusters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ipursuit.graph._merging import agglomerate, merge_clusters, overlaps
from ipursuit.graph._neighbors import Neighbors, whiten
from ipursuit.graph._spectral import Spectrum, connected_pieces, membership
from ipursuit.solvers._ridge import ridge_whitening
from ipursuit.solvers._sparse import sparse_directions
from ipursuit.subspaces._bases import principal_axes
from ipursuit.typing import FloatArray, IntArray

MOST_SPECTRAL_CLUSTERS = 400
# Lanczos takes points × clusters² steps for each restart. This many take several seconds.
_MOST_LANCZOS_WORK = 2e8
_GROUPS_PER_CLUSTER = 6

# An axis with the energy of only one or two points is chance, and is not amplified.
_USUAL_RIDGE = 1.6
_NOISE_MULTIPLE = 10
_NOISY_MULTIPLE = 120
_LEAST_RIDGE = 1e-6
_RIDGE_STEP = 4
_MOST_RIDGE_STEPS = 4
_WIDENING = 2.5
_LEAST_WIDE = 20


@dataclass(frozen=True)
class Search:
    """The outcome of one direction search among `points`.

    `whitening` is the ridge program's, also under the sparse penalty, whose directions exist only
    for the points that it was solved for.
    """

    points: FloatArray
    ridge: float
    whitening: FloatArray
    whitened: FloatArray
    neighbors: Neighbors
    n_neighbors: int

    @cached_property
    def graph(self) -> sparse.csr_array:
        """The graph to cut."""
        return self.neighbors.graph(self.n_neighbors)

    @cached_property
    def wide_graph(self) -> sparse.csr_array:
        """The graph of all neighbours that were kept."""
        return self.neighbors.graph(self.neighbors.indices.shape[1])

    def cut(self, n_clusters: int, rng: np.random.Generator) -> IntArray:
        """Cut the graph into exactly `n_clusters` parts."""
        pieces, n_pieces = connected_pieces(self.graph)
        if n_pieces >= n_clusters:
            labels = pieces
        elif n_clusters > MOST_SPECTRAL_CLUSTERS:
            labels = agglomerate(self.graph, n_clusters)
        elif len(self.points) * n_clusters**2 > _MOST_LANCZOS_WORK:
            labels = _coarse_cut(self.graph, n_clusters, rng)
        else:
            labels = Spectrum.of(self.graph, n_clusters, rng).cut(n_clusters)
        if labels.max() >= n_clusters:
            labels = merge_clusters(self.overlaps(labels), n_clusters)[0][labels]
        return labels

    def overlaps(self, labels: IntArray) -> FloatArray:
        """Return the sums by which clusters are merged."""
        return overlaps(self.points, self.whitened, labels)


def ridge_searches(points: FloatArray, n_neighbors: int, ridge: float | None) -> Iterator[Search]:
    """Search with the given penalty weight, or with each one that the spectrum makes plausible."""
    singular_values, axes = principal_axes(points)
    for weight in _plausible_ridges(singular_values**2) if ridge is None else [ridge]:
        whitening = ridge_whitening(singular_values, axes, weight)
        whitened = whiten(points, whitening)
        neighbors = Neighbors.among(whitened, whitened, _wide_count(n_neighbors))
        yield Search(points, weight, whitening, whitened, neighbors, n_neighbors)


def sparse_search(base: Search, gamma: float | None) -> Search:
    """Replace the neighbours with those of the published program, and its edge weights."""
    points = base.points
    directions = sparse_directions(points, gamma=gamma).directions
    neighbors = Neighbors.among(directions, points, _wide_count(base.n_neighbors))
    cosines = [np.einsum("ij,ij->i", points, points[column]) for column in neighbors.indices.T]
    angles = np.arccos(np.abs(cosines).clip(max=1)).T.reshape(neighbors.indices.shape)
    return replace(base, neighbors=replace(neighbors, weights=np.exp(-2 * angles)))


def _coarse_cut(graph: sparse.csr_array, n_clusters: int, rng: np.random.Generator) -> IntArray:
    """Merge the points into a few small groups per cluster, and cut the graph of those."""
    groups = agglomerate(graph, min(_GROUPS_PER_CLUSTER * n_clusters, graph.shape[0]))
    members = membership(groups)
    return Spectrum.of(members.T @ graph @ members, n_clusters, rng).cut(n_clusters)[groups]


def _plausible_ridges(energies: FloatArray) -> list[float]:
    """Step from the usual weight to one that hides the median axis, taken to be noise."""
    noise = float(np.median(energies))
    # The larger the share of all energy that is noise, the more firmly it has to be hidden.
    multiple = max(_NOISE_MULTIPLE, _NOISY_MULTIPLE * noise / float(energies.mean()))
    above_noise = max(multiple * noise, _LEAST_RIDGE)
    n_steps = int(abs(np.log(above_noise / _USUAL_RIDGE)) / np.log(_RIDGE_STEP))
    return np.geomspace(_USUAL_RIDGE, above_noise, 1 + min(n_steps, _MOST_RIDGE_STEPS)).tolist()


def _wide_count(n_neighbors: int) -> int:
    return max(_LEAST_WIDE, int(_WIDENING * n_neighbors))
