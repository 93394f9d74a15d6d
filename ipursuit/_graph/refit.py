"""Refit subspaces to a graph's clusters and reassign the points, where subspaces describe them."""

import numpy as np
from scipy import sparse
from scipy.linalg import eigvalsh

from ipursuit._dimensions import estimate_dimensions
from ipursuit._pursuit.mixture import Mixture, correct
from ipursuit._pursuit.settings import Settings
from ipursuit._spectral import normalized_cut
from ipursuit._typing import FloatArray, IntArray

SETTINGS = Settings(trim=0.0, max_corrections=10)
_POINTS_PER_DIMENSION = 2
_DROP = 1.7
# Subspaces whose clusters cut this many times more edges contradict the graph, and are not used.
_MOST_CUT_GROWTH = 2.5
_NEGLIGIBLE_CUT = 0.01
_DECISIVE_NATS = 0.3


def refit(
    points: FloatArray, labels: IntArray, graph: sparse.csr_array
) -> tuple[IntArray, Mixture] | None:
    """Return better labels and their subspaces, or None if the clusters are no subspaces."""
    if _POINTS_PER_DIMENSION * sum(_dimensions(points, labels)) > len(points):
        return None
    n_clusters = int(labels.max()) + 1
    moved, mixture = correct(points.astype(np.float64), labels, n_clusters, SETTINGS)
    # Reassigning stops short where it would empty a cluster, so judge where it was heading.
    wanted = mixture.surprise.argmin(axis=1)
    allowed = _MOST_CUT_GROWTH * normalized_cut(graph, labels) + _NEGLIGIBLE_CUT
    if not _has_sharp_edges(mixture):
        return None
    if normalized_cut(graph, wanted) <= allowed:
        return moved, mixture
    # Where subspaces cross, so do the edges, and the graph has to yield to a far better fit.
    gain = Mixture.fit(mixture.points, labels, SETTINGS).length(labels) - mixture.length(moved)
    return (moved, mixture) if gain > _DECISIVE_NATS * len(points) else None


def _has_sharp_edges(mixture: Mixture) -> bool:
    """Whether the energy drops after most clusters' last dimension. That of images only fades."""
    sharp = [
        dim < len(group.energies) and group.energies[dim - 1] > _DROP * group.energies[dim]
        for group, dim in zip(mixture.groups, mixture.dims, strict=True)
    ]
    return 2 * sum(sharp) > len(sharp)


def _dimensions(points: FloatArray, labels: IntArray) -> list[int]:
    sizes, energies = np.bincount(labels), []
    for label, size in enumerate(sizes):
        rows = points[labels == label].astype(np.float64)
        gram = rows.T @ rows if size > points.shape[1] else rows @ rows.T
        energies.append(np.maximum(eigvalsh(gram)[::-1], 0))
    return estimate_dimensions(energies, sizes.tolist(), points.shape[1])[0]
