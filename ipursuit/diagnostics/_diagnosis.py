"""Measure a clustering, and how its subspaces lie."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import orth

from ipursuit.diagnostics._findings import explain
from ipursuit.diagnostics._measures import measure
from ipursuit.subspaces._bases import principal_axes
from ipursuit.typing import FloatArray, IntArray


@dataclass(frozen=True)
class Diagnosis:
    """How well each cluster fits a subspace, and how the subspaces lie.

    Entry k is that of `clusters[k]`, which is cluster k unless `max_clusters` left some out.

    Attributes
    ----------
    sizes : ndarray of shape (n_clusters,)
        The number of points.
    dimensions : ndarray of shape (n_clusters,)
        The dimension of the subspace or flat.
    residuals : ndarray of shape (n_clusters,)
        The root-mean-square distance of the unit-length points from it.
    innovation_dims : ndarray of shape (n_clusters,)
        How many of its dimensions lie outside the sum of the other subspaces.
    angles : dict
        The principal angles in degrees, smallest first, of each pair `(i, j)` with i < j.
    smallest_angles : ndarray of shape (n_clusters, n_clusters)
        The first of those angles. Subspaces that intersect have 0.
    fits_subspaces : bool
        Whether the clusters form a union of subspaces.
    has_innovation : bool
        Whether every subspace has some innovation, as iPursuit assumes.
    findings : tuple of str
        The same in plain words, with advice.
    clusters : ndarray of shape (n_clusters,)
        The clusters that were measured, in ascending order.
    """

    sizes: IntArray
    dimensions: IntArray
    residuals: FloatArray
    innovation_dims: IntArray
    angles: dict[tuple[int, int], FloatArray]
    smallest_angles: FloatArray
    fits_subspaces: bool
    has_innovation: bool
    findings: tuple[str, ...]
    clusters: IntArray = field(default_factory=lambda: np.empty(0, dtype=np.intp))


def diagnose(
    X: Any,
    labels: ArrayLike,
    *,
    subspace_dim: int | None = None,
    affine: bool = False,
    max_clusters: int | None = None,
) -> Diagnosis:
    """Fit a subspace to each cluster, and say how well the union describes the data.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
        The points. Of a large cluster only a sample is read, so X may be a memory map.
    labels : array-like of shape (n_samples,)
        Clusters, counted from 0 without gaps. Points with -1 are ignored.
    subspace_dim : int or None, default=None
        The dimension of every subspace. None estimates one for each.
    affine : bool, default=False
        Fit flats. Their angles and innovation are measured in homogeneous coordinates.
    max_clusters : int or None, default=None
        Measure only the largest clusters: this many at most, and none of a single point unless
        all are. The cost grows with the square of their number. None measures all.

    Examples
    --------
    >>> from ipursuit_datasets import make_subspaces
    >>> X, labels = make_subspaces(3, 5, intersection_dim=2, random_state=0)
    >>> diagnosis = diagnose(X, labels)
    >>> diagnosis.dimensions, diagnosis.innovation_dims, diagnosis.fits_subspaces
    (array([5, 5, 5]), array([3, 3, 3]), True)
    """
    measures = measure(X, labels, subspace_dim, affine, max_clusters)
    bases = measures.bases
    pairs = combinations(range(len(bases)), 2)
    angles = {(i, j): _angles(bases[i], bases[j]) for i, j in pairs}
    smallest = np.zeros((len(bases), len(bases)))
    for (i, j), between in angles.items():
        smallest[i, j] = smallest[j, i] = between[0]
    innovation = innovation_dimensions(measures.scaled_bases, tol=measures.noise_edge)
    return Diagnosis(
        measures.sizes,
        np.array([basis.shape[1] - affine for basis in bases]),
        measures.residuals,
        innovation,
        angles,
        smallest,
        measures.fits_subspaces,
        bool(innovation.all()),
        explain(measures, innovation),
        measures.clusters,
    )


def principal_angles(first: ArrayLike, second: ArrayLike) -> FloatArray:
    """Return the angles in degrees, smallest first, between the spans of two sets of columns.

    Examples
    --------
    >>> principal_angles([[1, 0], [0, 1], [0, 0]], [[1, 0], [0, 1], [0, 1]]).round()
    array([ 0., 45.])
    """
    return _angles(orth(first), orth(second))


def _angles(first: FloatArray, second: FloatArray) -> FloatArray:
    """For orthonormal bases. Cosines resolve a millionth of a degree, which is enough here."""
    return np.degrees(np.arccos(np.minimum(np.linalg.svdvals(first.T @ second), 1)))


def innovation_dimensions(bases: Sequence[FloatArray], *, tol: float = 1e-5) -> IntArray:
    """Count each subspace's dimensions that lie outside the sum of the others.

    Parameters
    ----------
    bases : sequence of ndarray of shape (n_features, dim)
        A basis of each subspace, as columns.
    tol : float, default=1e-5
        Singular values of the joined bases up to this count as zero. Bases fitted to noisy points
        need more; `diagnose` works it out from the noise.

    Examples
    --------
    >>> axes = np.eye(4)
    >>> innovation_dimensions([axes[:, :3], axes[:, 2:]])
    array([2, 1])
    """

    def rank(some: Sequence[FloatArray]) -> int:
        return int(np.count_nonzero(principal_axes(np.hstack(some))[0] > tol)) if some else 0

    total = rank(bases)
    return np.array([total - rank([*bases[:k], *bases[k + 1 :]]) for k in range(len(bases))])
