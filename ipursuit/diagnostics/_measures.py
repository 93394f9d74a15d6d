"""Measure how well the clusters of a labelling fit subspaces."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_array, check_scalar

from ipursuit.core._points import AffineLift, unit_rows
from ipursuit.core._reader import RowReader
from ipursuit.core._sampling import Sampler
from ipursuit.core._validation import densified
from ipursuit.subspaces._bases import captured_energy
from ipursuit.subspaces._mixture import Group, SubspaceMixture, untrim
from ipursuit.subspaces._settings import FitSettings
from ipursuit.typing import FloatArray, IntArray

_MOST_PER_CLUSTER = 2000
_MOST_RESIDUAL = 0.6
_MOST_CROWDING = 0.3


@dataclass(frozen=True)
class Measures:
    """Fitted bases and their quality.

    `clusters` lists those that were measured, of all whose sizes `all_sizes` has.
    `scaled_bases` has each axis times its singular value; noise alone would give the joined axes
    no singular value over `noise_edge`. `crowding` is the share of points near the boundary of
    two clusters, over the share in shapeless data cut up by the same subspaces: near 1 if there
    are no gaps between the clusters.
    """

    all_sizes: IntArray
    clusters: IntArray
    bases: list[FloatArray]
    scaled_bases: list[FloatArray]
    noise_edge: float
    residuals: FloatArray
    crowding: float
    is_lifted: bool
    is_saturated: bool

    @property
    def sizes(self) -> IntArray:
        """The sizes of the clusters that were measured."""
        return self.all_sizes[self.clusters]

    @property
    def n_too_small(self) -> int:
        """The number of clusters with no more points than dimensions, which fit by necessity."""
        return int(sum(size <= b.shape[1] for size, b in zip(self.sizes, self.bases, strict=True)))

    @property
    def typical_residual(self) -> float:
        """The root-mean-square residual of all points."""
        return float(np.sqrt(np.average(self.residuals**2, weights=self.sizes)))

    @property
    def is_near(self) -> bool:
        """Whether the subspaces hold most of the points' energy, and far more than by chance."""
        by_chance = np.average([1 - b.shape[1] / len(b) for b in self.bases], weights=self.sizes)
        return bool(self.typical_residual <= min(_MOST_RESIDUAL, np.sqrt(by_chance / 2)))

    @property
    def fits_subspaces(self) -> bool:
        """Whether the points lie near proper subspaces, with gaps between them."""
        is_proper = all(basis.shape[1] < len(basis) for basis in self.bases)
        is_tested = 2 * self.n_too_small <= len(self.bases)
        return is_proper and is_tested and self.is_near and self.crowding <= _MOST_CROWDING


def measure(
    X: Any, labels: ArrayLike, subspace_dim: int | None, affine: bool, max_clusters: int | None
) -> Measures:
    """Check `diagnose`'s arguments, and fit a subspace to a sample of each cluster."""
    rows = RowReader(densified(check_array(X, accept_sparse="csr", ensure_all_finite=False)))
    labels = np.asarray(labels)
    if labels.shape != (len(rows),) or labels.dtype.kind not in "iu":
        raise ValueError(
            f"labels must be {len(rows)} integers, one per row; got {labels.dtype} {labels.shape}."
        )
    sizes = np.bincount(labels[labels >= 0])
    if not (sizes.size and sizes.all()):
        raise ValueError("labels must count from 0 without gaps; np.unique can renumber them.")
    if subspace_dim is not None:
        check_scalar(subspace_dim, "subspace_dim", Integral, min_val=1, max_val=rows.X.shape[1])
    clusters = np.arange(len(sizes))
    if max_clusters is not None:
        check_scalar(max_clusters, "max_clusters", Integral, min_val=1)
        largest = np.argsort(-sizes, kind="stable")[:max_clusters]
        clusters = np.sort(largest[sizes[largest] >= min(2, sizes.max())])

    sampler = Sampler.of(rows, np.random.default_rng(0))
    samples = [sampler.draw(_MOST_PER_CLUSTER, labels == label) for label in clusters]
    labels = np.repeat(np.arange(len(clusters)), [len(sample) for sample in samples])
    points: FloatArray = np.vstack(samples).astype(np.float64)
    points = unit_rows(AffineLift.fit(points)(points) if affine else points)
    if not points.any():
        raise ValueError("Every labelled row of X is zero, so there is nothing to measure.")
    settings = FitSettings(subspace_dim and subspace_dim + affine)
    trimmed = SubspaceMixture.fit(points, labels, settings)
    mixture = untrim(trimmed, labels, settings)
    is_saturated = not subspace_dim and trimmed.is_saturated
    squares = _squared_distances(points, mixture.bases)
    own = squares[np.arange(len(points)), labels]
    residuals = np.sqrt(np.bincount(labels, own) / np.bincount(labels))
    fitted = zip(mixture.groups, mixture.bases, strict=True)
    scaled = [basis * np.sqrt(group.energies[: basis.shape[1]]) for group, basis in fitted]
    edge = np.sqrt(mixture.noise) * (np.sqrt(sum(mixture.dims)) + np.sqrt(points.shape[1]))
    return Measures(
        sizes,
        clusters,
        mixture.bases,
        scaled,
        edge,
        residuals,
        _crowding(mixture),
        affine,
        is_saturated,
    )


def _squared_distances(points: FloatArray, bases: list[FloatArray]) -> FloatArray:
    return np.maximum(np.vecdot(points, points)[:, None] - captured_energy(points, bases), 0)


def _crowding(mixture: SubspaceMixture) -> float:
    """Compare the points with one Gaussian cloud of the same spread, cut up in the same way."""
    if len(mixture.dims) == 1:
        return 0.0
    points = mixture.points
    whole = Group.of(points, np.arange(len(points)))
    draws = np.random.default_rng(0).standard_normal((_MOST_PER_CLUSTER, len(whole.energies)))
    cloud = unit_rows((draws * np.sqrt(whole.energies)) @ whole.axes.T)

    def margins(some: FloatArray) -> FloatArray:
        nearest, second = np.partition(_squared_distances(some, mixture.bases), 1)[:, :2].T
        return 1 - (nearest + 1e-12) / (second + 1e-12)

    return float(2 * np.mean(margins(points) <= np.median(margins(cloud))))
