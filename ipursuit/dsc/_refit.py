"""Refit subspaces to a graph's clusters and reassign the points, where subspaces describe them."""

import numpy as np
from scipy import sparse
from scipy.linalg import eigvalsh

from ipursuit.graph._spectral import normalized_cut
from ipursuit.pursuit._settings import Settings
from ipursuit.subspaces._dimensions import estimate_dimensions
from ipursuit.subspaces._mixture import SubspaceMixture, correct
from ipursuit.typing import FloatArray, IntArray

SETTINGS = Settings(trim=0.0, max_corrections=10)
_POINTS_PER_DIMENSION = 2
_DROP = 1.7
# Subspaces whose clusters cut this many times more edges contradict the graph, and are not used.
_MOST_CUT_GROWTH = 2.5
_NEGLIGIBLE_CUT = 0.01
_DECISIVE_NATS = 0.3


def refit(
    points: FloatArray, labels: IntArray, graph: sparse.csr_array
) -> tuple[IntArray, SubspaceMixture] | None:
    """Return better labels and their subspaces, or None if the clusters are no subspaces."""
    if not _is_promising(points, labels):
        return None
    moved, mixture = correct(points.astype(np.float64), labels, int(labels.max()) + 1, SETTINGS)
    if not _has_sharp_edges([group.energies for group in mixture.groups], mixture.dims):
        return None
    # Reassigning stops short where it would empty a cluster, so judge where it was heading.
    cut = normalized_cut(graph, mixture.surprise.argmin(axis=1))
    if cut <= _MOST_CUT_GROWTH * normalized_cut(graph, labels) + _NEGLIGIBLE_CUT:
        return moved, mixture
    # Where subspaces cross, so do the edges, and the graph has to yield to a far better fit.
    gain = SubspaceMixture.fit(mixture.points, labels, SETTINGS).length(labels) - mixture.length(
        moved
    )
    return (moved, mixture) if gain > _DECISIVE_NATS * len(points) else None


def _is_promising(points: FloatArray, labels: IntArray) -> bool:
    """Take a quick look at the clusters' spectra, whose edges misplaced points may have blurred."""
    sizes, energies = np.bincount(labels), []
    for label, size in enumerate(sizes):
        rows = points[labels == label].astype(np.float64)
        gram = rows.T @ rows if size > points.shape[1] else rows @ rows.T
        energies.append(np.maximum(eigvalsh(gram)[::-1], 0))
    dims = estimate_dimensions(energies, sizes.tolist(), points.shape[1])[0]
    needed = _POINTS_PER_DIMENSION * (1 if _has_sharp_edges(energies, dims) else 2)
    return needed * sum(dims) <= len(points)


def _has_sharp_edges(energies: list[FloatArray], dims: list[int]) -> bool:
    """Whether the energy drops after most clusters' last dimension. That of images only fades."""
    sharp = [
        dim < len(values) and values[dim - 1] > _DROP * values[dim]
        for values, dim in zip(energies, dims, strict=True)
    ]
    return 2 * sum(sharp) > len(sharp)
