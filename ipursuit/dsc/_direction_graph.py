"""Run a direction search, and cut the graph that it gives."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from ipursuit.core._points import unit_rows
from ipursuit.graph._groups import membership
from ipursuit.graph._merging import Tree
from ipursuit.graph._neighbors import Neighbors, paired_products, row_blocks
from ipursuit.graph._spectral import Spectrum, connected_pieces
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
# More neighbours are kept than the cut uses, so that the parts of a large group reach each other.
_WIDENING = 2.5
_LEAST_WIDE = 20


@dataclass(frozen=True)
class DirectionGraph:
    """Points of unit length, and the neighbours that a direction search gave them.

    `whitening` is the ridge program's, also under the sparse penalty, whose directions exist only
    for the points that it was solved for. None is the limit of an infinite ridge, where a point's
    direction is the point itself: the scores are plain cosines, and their signs count.
    """

    points: FloatArray
    whitening: FloatArray | None
    whitened: FloatArray
    neighbors: Neighbors
    n_neighbors: int

    @classmethod
    def of(cls, points: FloatArray, whitening: FloatArray | None, n_neighbors: int) -> Self:
        """Find the neighbours of all points."""
        whitened, count = _whiten(points, whitening), _wide_count(n_neighbors)
        neighbors = Neighbors.among(whitened, whitened, count, signed=whitening is None)
        return cls(points, whitening, whitened, neighbors, n_neighbors)

    @cached_property
    def edges(self) -> sparse.csr_array:
        """The symmetric weights to cut."""
        return self.neighbors.graph(self.n_neighbors)

    @cached_property
    def wide_edges(self) -> sparse.csr_array:
        """The symmetric weights of all the neighbours that were kept."""
        return self.neighbors.graph(self.neighbors.indices.shape[1])

    def whiten(self, queries: FloatArray) -> FloatArray:
        """Return further points of unit length as `whitened` has the graph's own."""
        return _whiten(queries, self.whitening)

    def neighbors_of(self, queries: FloatArray) -> Neighbors:
        """Find the neighbours of further points of unit length."""
        directions, signed = self.whiten(queries), self.whitening is None
        return Neighbors.of_new(directions, self.whitened, self.n_neighbors, signed=signed)

    def cut(self, n_clusters: int, rng: np.random.Generator) -> IntArray:
        """Cut the graph into exactly `n_clusters` parts."""
        labels, n_pieces = connected_pieces(self.edges)
        if n_pieces < n_clusters:
            labels = _cut(self.edges, n_clusters, rng)
        if labels.max() < n_clusters:
            return labels
        # No edge says which pieces belong together, but all their pairs of points do.
        sums = overlaps(self.points, self.whitened, labels)
        ties = sparse.csr_array(np.maximum(sums, np.finfo(np.float32).tiny))
        return Tree.of_graph(ties, np.sqrt(np.diag(sums))).cut(n_clusters)[labels]


def ridge_graphs(
    points: FloatArray, n_neighbors: int, ridge: float | None
) -> Iterator[DirectionGraph]:
    """Search with the given penalty weight, or with each one that the spectrum makes plausible."""
    singular_values, axes = principal_axes(points)
    for weight in _plausible_ridges(singular_values**2) if ridge is None else [ridge]:
        yield DirectionGraph.of(points, ridge_whitening(singular_values, axes, weight), n_neighbors)


def sparse_graph(base: DirectionGraph, gamma: float | None) -> DirectionGraph:
    """Replace the neighbours with those of the published program, and its edge weights."""
    points = base.points
    directions = sparse_directions(points, gamma=gamma).directions
    neighbors = Neighbors.among(directions, points, _wide_count(base.n_neighbors))
    rows = np.indices(neighbors.indices.shape)[0]
    cosines = paired_products(points, rows.ravel(), points, neighbors.indices.ravel())
    angles = np.arccos(np.abs(cosines).clip(max=1)).reshape(rows.shape)
    return replace(base, neighbors=replace(neighbors, weights=np.exp(-2 * angles)))


def overlaps(points: FloatArray, whitened: FloatArray, labels: IntArray) -> FloatArray:
    """Sum score × inner product over all pairs of points, for each pair of clusters.

    Signs cancel between unrelated subspaces, and add up between parts of one, even if no edge
    joins these. Each cluster keeps one pair of a point with itself, so that its sum is positive.
    """
    members, points = membership(labels), points.astype(np.float32, copy=False)
    sums = np.zeros((members.shape[1], members.shape[1]))
    for block in row_blocks(len(points), len(points)):
        products = (whitened @ whitened[block].T) * (points @ points[block].T)
        np.fill_diagonal(products[block], 0)
        present, local = np.unique(labels[block], return_inverse=True)
        sums[present] += membership(local).T @ (members.T @ products).T
    np.fill_diagonal(sums, np.maximum(np.diag(sums), 0) + 1)
    return sums


def _whiten(points: FloatArray, whitening: FloatArray | None) -> FloatArray:
    """Return rows whose inner products are the ridge scores, scaled to be symmetric.

    Unscaled, an unusual point scores high on every direction, and such points, like the darkest
    images of all people, would form a cluster.
    """
    if whitening is not None:
        points = unit_rows(points @ whitening.astype(points.dtype))
    return points.astype(np.float32, copy=False)


def _cut(edges: sparse.csr_array, n_clusters: int, rng: np.random.Generator) -> IntArray:
    """Cut by eigenvectors. Where those are too slow, merge points first, or all the way."""
    n_points, is_spectral = edges.shape[0], n_clusters <= MOST_SPECTRAL_CLUSTERS
    if is_spectral and n_points * n_clusters**2 <= _MOST_LANCZOS_WORK:
        return Spectrum.of(edges, n_clusters, rng).cut(n_clusters)
    tree = Tree.of_graph(edges, edges.sum(axis=1))
    if not is_spectral:
        return tree.cut(n_clusters)
    groups = tree.cut(min(_GROUPS_PER_CLUSTER * n_clusters, n_points))
    members = membership(groups)
    return Spectrum.of(members.T @ edges @ members, n_clusters, rng).cut(n_clusters)[groups]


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
