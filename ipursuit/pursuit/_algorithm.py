"""Cluster points that fit in memory: a pursuit under each plausible reading of the spectrum."""

from dataclasses import replace

import numpy as np
from scipy.linalg import null_space

from ipursuit.progress import report
from ipursuit.pursuit._count import dissolve, prune
from ipursuit.pursuit._repair import rating, repair
from ipursuit.pursuit._settings import Settings
from ipursuit.pursuit._step import split_off
from ipursuit.subspaces._bases import numerical_rank, principal_axes
from ipursuit.subspaces._dimensions import EXACT, estimate_dimensions
from ipursuit.subspaces._mixture import Group, SubspaceMixture, correct
from ipursuit.typing import FloatArray, IntArray

# Leading directions count as shared if the energy drops by this factor after them.
_LEAST_SHARED_GAP = 1.3
# With more dimensions, a second pursuit in all of them takes too long.
_MAX_UNFILTERED_RANK = 128
# The directions searched when the spectrum has no noise floor, and the clusters assumed by "auto".
_RANK_PER_CLUSTER, _CLUSTERS_ALLOWED_FOR = 6, 8
# Nats per point granted to the labels found without the shared directions. Their rivals also fit
# the noise in those directions, and so would always look a little better.
_SHARED_HEAD_START = 0.5
# A clustering is clear if each cluster has this many points for each of its dimensions, and all
# but this share of them cost this many nats more in any other subspace.
_POINTS_PER_AXIS, _MOST_DOUBTFUL, _CLEAR_MARGIN = 3, 0.02, 5


def find_subspaces(
    points: FloatArray, n_clusters: int | None, settings: Settings, rng: np.random.Generator
) -> IntArray:
    """Label unit-length points with the clustering that has the shortest description."""
    if n_clusters == 1 or len(points) == 1:
        return np.zeros(len(points), dtype=np.intp)
    return fill_up(points, _best_reading(points, n_clusters, settings, rng), n_clusters or 1)


def clear_subspaces(
    points: FloatArray, most: int | None, settings: Settings, rng: np.random.Generator
) -> IntArray | None:
    """Pursue once, for at `most` subspaces. Return the labels if they leave nothing to repair."""
    coordinates, _, rank, noise = _spectrum(points, settings)
    dominant, filtered = coordinates[:, :rank], replace(settings, least_noise=noise)
    labels, is_certain = pursue(dominant, most, filtered, rng, insist=False)
    if is_certain:
        return labels
    labels = correct(dominant, labels, labels.max() + 1, filtered)[0]
    mixture = SubspaceMixture.fit(points, labels, settings)
    if labels.any() and not _is_clear(labels, mixture):
        # A few points of a rare subspace can make the pursuit halve a common one. Undo that.
        labels = dissolve(labels, mixture)
        mixture = SubspaceMixture.fit(points, labels, settings)
    return labels if _is_clear(labels, mixture) else None


def _is_clear(labels: IntArray, mixture: SubspaceMixture) -> bool:
    sizes, dims = np.bincount(labels), np.array(mixture.dims)
    if (dims == mixture.points.shape[1]).any() or (sizes < _POINTS_PER_AXIS * dims).any():
        return False
    # A subspace that was cut in two shows in the many points that either half explains.
    margins = mixture.surprise - mixture.surprise[np.arange(len(labels)), labels][:, None]
    is_doubtful = np.count_nonzero(margins < _CLEAR_MARGIN, axis=1) > 1
    return bool((np.bincount(labels, is_doubtful) <= _MOST_DOUBTFUL * sizes).all())


def _spectrum(points: FloatArray, settings: Settings) -> tuple[FloatArray, FloatArray, int, float]:
    """Return the coordinates along the principal axes, their energies, the rank and the noise."""
    singular_values, axes = principal_axes(points)
    energies, span = singular_values**2, numerical_rank(singular_values)
    (rank,), noise = estimate_dimensions([energies], [len(points)], points.shape[1])
    if settings.rank:
        rank, noise = settings.rank, EXACT
    return points @ axes[:, :span], energies, min(max(rank, 2), span), noise


def _best_reading(
    points: FloatArray, n_clusters: int | None, settings: Settings, rng: np.random.Generator
) -> IntArray:
    coordinates, energies, rank, noise = _spectrum(points, settings)
    dominant, filtered = coordinates[:, :rank], replace(settings, least_noise=noise)

    labels, is_certain = _cluster(dominant, n_clusters, filtered, rng)
    if is_certain:
        return labels
    attempts = [(labels, 0.0)]
    if settings.remove_shared and (n_shared := _count_shared(energies[:rank], settings)):
        labels = _cluster_without_shared(dominant, n_shared, n_clusters, filtered, rng)
        attempts.append((labels, _SHARED_HEAD_START * len(points)))
        attempts.append((correct(dominant, labels, n_clusters, filtered)[0], 0.0))
    judged, judge = dominant, filtered
    # Subspaces that fill the space leave no noise floor, and their weak axes pass for one.
    if settings.rank is None and rank < coordinates.shape[1] <= _MAX_UNFILTERED_RANK:
        labels = _cluster(coordinates, n_clusters, settings, rng)[0]
        attempts.append((labels, 0.0))
        judged, judge = coordinates, settings

    def rated(attempt: tuple[IntArray, float]) -> tuple[int, float]:
        labels, head_start = attempt
        n_missing, length = rating(labels, SubspaceMixture.fit(judged, labels, judge), n_clusters)
        return n_missing, length - head_start

    labels = min(attempts, key=rated)[0]
    if n_clusters is None and labels.any():
        labels = prune(judged, labels, judge)
    # Where the spectrum fades with no floor, as that of images does, most axes are not signal.
    few = _RANK_PER_CLUSTER * (n_clusters or _CLUSTERS_ALLOWED_FOR)
    is_estimated = settings.rank is None and settings.subspace_dim is None
    if is_estimated and few < rank and SubspaceMixture.fit(points, labels, settings).is_saturated:
        return _cluster(coordinates[:, :few], n_clusters, settings, rng)[0]
    return labels


def _cluster_without_shared(
    points: FloatArray,
    n_shared: int,
    n_clusters: int | None,
    settings: Settings,
    rng: np.random.Generator,
) -> IntArray:
    """Cluster what is left of the points outside the `n_shared` directions that all share."""
    own = replace(settings, subspace_dim=settings.subspace_dim and settings.subspace_dim - n_shared)
    labels = _cluster(points[:, n_shared:], n_clusters, own, rng)[0]
    # The leading axes only approximate the shared part. Where the clusters' bases meet is closer.
    bases = SubspaceMixture.fit(points, labels, settings).bases
    shared = principal_axes(np.hstack(bases).T)[1][:, :n_shared]
    return correct(points @ null_space(shared.T), labels, n_clusters, replace(own, trim=0))[0]


def _cluster(
    points: FloatArray, n_clusters: int | None, settings: Settings, rng: np.random.Generator
) -> tuple[IntArray, bool]:
    """Pursue, correct and repair. Return the labels, and whether they are beyond doubt."""
    labels, is_certain = pursue(points, n_clusters, settings, rng)
    if is_certain or not settings.max_corrections:
        return labels, is_certain
    labels, mixture = correct(points, labels, n_clusters, settings)
    return repair(labels, mixture, n_clusters, settings, rng)[0], False


def pursue(
    points: FloatArray,
    n_clusters: int | None,
    settings: Settings,
    rng: np.random.Generator,
    *,
    insist: bool = True,
) -> tuple[IntArray, bool]:
    """Split off subspaces. Return the labels, and whether every step parted exact ones.

    With `insist`, splits that the evidence does not support are made to reach `n_clusters`.
    """
    labels = np.zeros(len(points), dtype=np.intp)
    remaining, rank = np.arange(len(points)), points.shape[1]
    n_found, is_certain = 1, n_clusters is not None
    while n_found != n_clusters:
        split = split_off(points[remaining], rank, settings, rng, insist)
        if split is None or not (split.is_real or (insist and n_clusters)):
            is_certain = False
            break
        is_certain &= split.is_real and split.is_exact
        remaining, rank = remaining[~split.inside], split.rank_outside
        labels[remaining] = n_found
        n_found += 1
        report("Pursuing subspaces", len(points) - len(remaining), len(points))
    report("Pursuing subspaces", len(points), len(points))
    return labels, is_certain


def _count_shared(energies: FloatArray, settings: Settings) -> int:
    """Count the leading directions that stand out as one does that every subspace holds."""
    most = min(len(energies) - 2, (settings.subspace_dim or len(energies)) - 1)
    if most < 1:
        return 0
    gaps = energies[:most] / energies[1 : most + 1]
    return int(gaps.argmax()) + 1 if gaps.max() > _LEAST_SHARED_GAP else 0


def fill_up(points: FloatArray, labels: IntArray, n_clusters: int) -> IntArray:
    """Halve the widest clusters while too few were found. A line through 0 cannot be halved."""
    while (n_found := labels.max() + 1) < n_clusters and points.shape[1] > 1:
        groups = [Group.of(points, np.flatnonzero(labels == label)) for label in range(n_found)]
        widest = max(groups, key=lambda group: group.energies[1:].sum())
        if numerical_rank(np.sqrt(widest.energies)) < 2:
            break
        first, second = (points[widest.rows] @ widest.axes[:, :2]).T
        # The products sum to zero, so both signs occur unless the points lie on the two axes.
        half = first * second > 0
        labels[widest.rows[half if 0 < half.mean() < 1 else abs(second) > abs(first)]] = n_found
    return labels
