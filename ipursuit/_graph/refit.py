"""Refit subspaces to a graph's clusters and reassign the points, where subspaces describe them."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.linalg import eigvalsh

from ipursuit._dimensions import estimate_dimensions
from ipursuit._pursuit.mixture import Mixture, correct
from ipursuit._pursuit.settings import Settings
from ipursuit._spectral import normalized_cut
from ipursuit._typing import FloatArray, IntArray

_SETTINGS = Settings(trim=0.0, max_corrections=10)
_POINTS_PER_DIMENSION = 4
# Subspaces whose clusters cut this many times more edges contradict the graph, and are not used.
_MOST_CUT_GROWTH = 2.5
_NEGLIGIBLE_CUT = 0.01


def refit(
    points: FloatArray, labels: IntArray, graph: sparse.csr_array
) -> tuple[IntArray, Mixture] | None:
    """Return better labels and their subspaces, or None if the clusters are no subspaces."""
    # Misplaced points add dimensions, so this first, quick look asks for half as many points.
    if _POINTS_PER_DIMENSION / 2 * sum(_dimensions(points, labels)) > len(points):
        return None
    n_clusters = int(labels.max()) + 1
    moved, mixture = correct(points.astype(np.float64), labels, n_clusters, _SETTINGS)
    dims = mixture.dims
    if min(dims) == points.shape[1] or _POINTS_PER_DIMENSION * sum(dims) > len(points):
        return None
    allowed = _MOST_CUT_GROWTH * normalized_cut(graph, labels) + _NEGLIGIBLE_CUT
    # Both tests matter: reassigning stops short where it would empty a cluster.
    wanted = mixture.surprise.argmin(axis=1)
    if normalized_cut(graph, wanted) > allowed or len(np.unique(wanted)) < n_clusters:
        return None
    return moved, mixture


def surprise_of_new(mixture: Mixture, queries: FloatArray) -> FloatArray:
    """Return the negative log-likelihood of new points under each subspace."""
    extended = replace(mixture, points=np.vstack([mixture.points, queries]))
    return extended.surprise[len(mixture.points) :]


def _dimensions(points: FloatArray, labels: IntArray) -> list[int]:
    sizes, energies = np.bincount(labels), []
    for label, size in enumerate(sizes):
        rows = points[labels == label].astype(np.float64)
        gram = rows.T @ rows if size > points.shape[1] else rows @ rows.T
        energies.append(np.maximum(eigvalsh(gram)[::-1], 0))
    return estimate_dimensions(energies, sizes.tolist(), points.shape[1])[0]
