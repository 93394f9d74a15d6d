"""Subspaces fitted to a clustering, and how well they explain each point."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ipursuit.subspaces._bases import principal_axes
from ipursuit.subspaces._correction import trim_cluster
from ipursuit.subspaces._dimensions import EXACT, dominant_dimension, estimate_dimensions
from ipursuit.subspaces._settings import FitSettings
from ipursuit.typing import BoolArray, FloatArray, IntArray

# A point with more leverage than this has a dimension to itself, so nothing confirms its place.
_MOST_LEVERAGE = 0.98
# `length` refunds the cost of learning a subspace only up to this factor. Otherwise any d + 1
# points, which always lie near d dimensions, would pass for a subspace.
_MOST_REFUNDED_WIDENING = 2
_N_RESCALINGS = 4


@dataclass(frozen=True)
class Group:
    """Some rows of a matrix, their principal axes, and the energy along each."""

    rows: IntArray
    energies: FloatArray
    axes: FloatArray

    @classmethod
    def of(cls, points: FloatArray, rows: IntArray, trim: float = 0.0) -> Self:
        """Decompose `points[rows]` without the fraction `trim` that agrees least with the rest."""
        if trim:
            rows = rows[trim_cluster(points[rows], trim)]
        singular_values, axes = principal_axes(points[rows])
        return cls(rows, singular_values**2, axes)


@dataclass(frozen=True)
class SubspaceMixture:
    """Points as Gaussians within the groups' subspaces, plus white noise of variance `noise`.

    `scales` holds the factors by which `rescaled` has multiplied the points.
    """

    points: FloatArray
    groups: Sequence[Group]
    dims: list[int]
    noise: float
    scales: FloatArray | float = 1.0

    @classmethod
    def of(
        cls,
        points: FloatArray,
        groups: Sequence[Group],
        dims: Sequence[int | None],
        least_noise: float,
    ) -> Self:
        """Fit a subspace to each group, estimating those dimensions that are None."""
        energies, sizes = [g.energies for g in groups], [len(g.rows) for g in groups]
        found = estimate_dimensions(
            energies, sizes, points.shape[1], given=dims, least_noise=least_noise
        )
        return cls(points, groups, *found)

    @classmethod
    def fit(cls, points: FloatArray, labels: IntArray, settings: FitSettings) -> Self:
        """Fit a subspace to each trimmed cluster. The labels count from 0 without gaps."""
        clusters = (np.flatnonzero(labels == label) for label in range(labels.max() + 1))
        groups = [Group.of(points, rows, settings.trim) for rows in clusters]
        dims = [settings.subspace_dim] * len(groups)
        mixture = cls.of(points, groups, dims, settings.least_noise)
        # The whole space describes a noisy hyperplane too, but it tells no clusters apart.
        if mixture.dims.count(n_features := points.shape[1]) > 1 and n_features > 1 and not dims[0]:
            dims = [n_features - 1 if dim == n_features else None for dim in mixture.dims]
            mixture = cls.of(points, groups, dims, settings.least_noise)
        if not settings.trim:
            return mixture
        # Outliers gather in one cluster, where they can be more than the trimmed fraction.
        kept = [mixture.inliers(label, group.rows) for label, group in enumerate(groups)]
        if all(len(rows) == len(group.rows) for rows, group in zip(kept, groups, strict=True)):
            return mixture
        return cls.of(points, [Group.of(points, rows) for rows in kept], dims, settings.least_noise)

    def rescaled(self, labels: IntArray, settings: FitSettings) -> Self:
        """Refit with each point at the length that its subspace makes likeliest (Tyler's method).

        At unit length, a subspace with unequal axes is no Gaussian. Its points crowd into arcs,
        and those that were short carry more noise, so either would pass for a cluster.
        """
        mixture, clusters = self, [labels == label for label in range(len(self.dims))]
        for _ in range(_N_RESCALINGS):
            distances = mixture._predictions[2][np.arange(len(labels)), labels]
            scales = mixture.scales / np.sqrt(np.maximum(distances, EXACT))
            for members in clusters:
                scales[members] /= np.median(scales[members])
            fitted = self.fit(self.points * scales[:, None], labels, replace(settings, trim=0))
            mixture = replace(fitted, scales=scales)
        return mixture

    def refitted(
        self, points: FloatArray, labels: IntArray, is_inlier: BoolArray, settings: FitSettings
    ) -> Self:
        """Fit subspaces of the same dimensions to each cluster's inliers, if it has enough."""
        groups = []
        for label, dim in enumerate(self.dims):
            rows = np.flatnonzero(labels == label)
            kept = rows[is_inlier[rows]]
            groups.append(Group.of(points, kept if len(kept) > dim else rows))
        return self.of(points, groups, self.dims, settings.least_noise)

    def inliers(self, label: int, rows: IntArray) -> IntArray:
        """Drop the rows that a subspace explains worse than chance does, unless they are most."""
        kept = rows[self.surprise[rows, label] < self._chance]
        return kept if 2 * len(kept) > len(rows) else rows

    @property
    def bases(self) -> list[FloatArray]:
        """An orthonormal basis of each subspace, as columns."""
        return [group.axes[:, :dim] for group, dim in zip(self.groups, self.dims, strict=True)]

    @property
    def is_exact(self) -> bool:
        """Whether the fitted points lie in proper subspaces, up to round-off."""
        return self.noise <= EXACT and min(self.dims) < self.points.shape[1]

    @property
    def is_scatter(self) -> BoolArray:
        """Whether each cluster fills the space while others do not: it then holds outliers."""
        fills = np.array(self.dims) == self.points.shape[1]
        return fills & ~fills.all()

    @property
    def is_saturated(self) -> bool:
        """Whether most clusters take about a dimension a point: their spectra have no floor."""
        sizes, dims = np.array([len(group.rows) for group in self.groups]), np.array(self.dims)
        is_proven = (dims < sizes) & (self.noise <= EXACT)
        return bool(np.average((dims >= 0.8 * sizes) & ~is_proven, weights=sizes) > 0.5)

    @property
    def surprise(self) -> FloatArray:
        """Each point's negative log-likelihood under each subspace, fitted without that point.

        Leaving it out matters: a stray point tilts its cluster's subspace, or adds a dimension
        to it, and would then never leave.
        """
        return self._predictions[0]

    @property
    def angular_surprise(self) -> FloatArray:
        """The same for each point's direction alone, whatever its length."""
        distances = np.maximum(self._predictions[2], EXACT)
        return (self._volumes + self.points.shape[1] * np.log(distances)) / 2

    def length(self, labels: IntArray) -> float:
        """Estimate the nats that the points and their labels would take, given the true subspaces.

        The cost of learning a subspace is refunded, as it would count a direction that several
        share several times, and so favour merging them. An outlier costs what a random point does.
        """
        n_points, n_features = self.points.shape
        surprise, uncertainty, _ = (t[np.arange(n_points), labels] for t in self._predictions)
        refunded = np.minimum(uncertainty, np.log(_MOST_REFUNDED_WIDENING))
        costs = surprise - refunded * (n_features - np.take(self.dims, labels) / 2) / 2
        costs += np.log(n_points / np.bincount(labels)[labels]) - n_features * np.log(self.scales)
        alone = uncertainty > -np.log1p(-_MOST_LEVERAGE)
        return float(np.where(alone, self._chance, np.minimum(costs, self._chance)).sum())

    @cached_property
    def _chance(self) -> float:
        """The nats that it takes to single out a point and describe it with no subspace."""
        n_points, n_features = self.points.shape
        energy = np.mean(self._energies / np.square(self.scales))
        return n_features / 2 * (1 + np.log(energy / n_features)) + np.log(n_points)

    @cached_property
    def _energies(self) -> FloatArray:
        return np.einsum("ij,ij->i", self.points, self.points)

    @cached_property
    def _axis_energies(self) -> list[FloatArray]:
        fitted = zip(self.groups, self.dims, strict=True)
        return [np.maximum(g.energies[:dim], self.noise * len(g.rows)) for g, dim in fitted]

    @cached_property
    def _volumes(self) -> FloatArray:
        """The log-determinant of each subspace's covariance."""
        within = [
            np.log(energies / (len(group.rows) - np.arange(len(energies)))).sum()
            for group, energies in zip(self.groups, self._axis_energies, strict=True)
        ]
        return within + (self.points.shape[1] - np.array(self.dims)) * np.log(self.noise)

    @cached_property
    def _predictions(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return three tables with a row per point and a column per subspace.

        They hold the surprise, the log of the factor by which the error of the fit widens the
        noise, and the squared Mahalanobis distance.
        """
        n_points, n_features = self.points.shape
        dims, sizes = np.array(self.dims), np.array([len(group.rows) for group in self.groups])
        owners = np.repeat(np.eye(len(dims)), dims, axis=0)
        energies = np.hstack(self._axis_energies)

        squares = np.square(self.points @ np.hstack(self.bases))
        residuals = np.maximum(self._energies[:, None] - squares @ owners, 0)
        leverage = squares @ (owners / energies[:, None])
        fitted = np.zeros((n_points, len(dims)), dtype=bool)
        for column, group in zip(fitted.T, self.groups, strict=True):
            column[group.rows] = True
        # Least squares gives the residual that a point would have had, had it been left out.
        widening = np.where(fitted, 1 / np.maximum(1 - leverage, 1e-12), 1 + leverage)
        residuals *= np.where(fitted, widening, 1 / widening)
        uncertainty = np.log(widening)
        spread = (sizes + 1 + n_features - dims) * uncertainty
        residuals /= self.noise
        return (self._volumes + spread + residuals) / 2, uncertainty, sizes * leverage + residuals


def correct(
    points: FloatArray, labels: IntArray, n_clusters: int | None, settings: FitSettings
) -> tuple[IntArray, SubspaceMixture]:
    """Algorithm 3: refit trimmed clusters and reassign. Only clusters past `n_clusters` may go."""
    earlier = labels
    mixture = SubspaceMixture.fit(points, labels, settings)
    for _ in range(settings.max_corrections):
        kept, moved = np.unique(mixture.surprise.argmin(axis=1), return_inverse=True)
        if len(kept) < min(n_clusters or 1, len(mixture.dims)):
            break
        if np.array_equal(moved, labels) or np.array_equal(moved, earlier):
            break
        earlier, labels = labels, moved
        mixture = SubspaceMixture.fit(points, labels, settings)
    return labels, mixture


def final_mixture(points: FloatArray, labels: IntArray, settings: FitSettings) -> SubspaceMixture:
    """Fit the final subspaces, to all points but the outliers: trimming has a bias of its own."""
    trimmed = SubspaceMixture.fit(points, labels, settings)
    if trimmed.is_exact or trimmed.is_saturated:
        return untrim(trimmed, labels, settings)
    # Rescaling shrinks outliers and very noisy points, which would otherwise add dimensions.
    robust = trimmed.rescaled(labels, settings)
    by_chance = points.shape[1] * np.log(robust.scales) + np.log(len(points))
    is_inlier = robust.angular_surprise[np.arange(len(points)), labels] < by_chance
    return robust.refitted(points, labels, is_inlier, settings)


def untrim(trimmed: SubspaceMixture, labels: IntArray, settings: FitSettings) -> SubspaceMixture:
    """Refit a mixture of trimmed clusters to all points but the outliers."""
    points = trimmed.points
    if trimmed.is_saturated and settings.subspace_dim is None:
        groups = [Group.of(points, np.flatnonzero(labels == k)) for k in range(labels.max() + 1)]
        dims = [min(dominant_dimension(g.energies), max(len(g.rows) // 2, 1)) for g in groups]
        return SubspaceMixture.of(points, groups, dims, settings.least_noise)
    clusters = enumerate(np.flatnonzero(labels == label) for label in range(labels.max() + 1))
    groups = [Group.of(points, trimmed.inliers(label, rows)) for label, rows in clusters]
    return SubspaceMixture.of(points, groups, trimmed.dims, settings.least_noise)
