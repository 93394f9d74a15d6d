"""Undo what reassigning points cannot: two subspaces in one cluster, or one in two."""

import numpy as np

from ipursuit.pursuit._settings import Settings
from ipursuit.pursuit._step import split_off
from ipursuit.subspaces._mixture import Group, SubspaceMixture, correct
from ipursuit.typing import IntArray

_MAX_ROUNDS = 5
_N_PAIRS_TRIED = 3


def rating(labels: IntArray, mixture: SubspaceMixture, n_clusters: int | None) -> tuple[int, float]:
    """Rank a clustering, lowest best: by the clusters that it lacks, then by its length."""
    sizes, dims = np.bincount(labels), np.array(mixture.dims)
    if n_clusters is not None:
        # Any d points span d dimensions, so they do not count as a subspace found.
        return max(n_clusters - int(np.count_nonzero(sizes > dims)), 0), mixture.length(labels)
    # Among all labellings of n points, one fits p free numbers about √(np) nats better by chance.
    n_free = dims * (mixture.points.shape[1] - dims / 2)
    return 0, mixture.length(labels) + float(np.sqrt(sizes * n_free).sum())


def repair(
    labels: IntArray,
    mixture: SubspaceMixture,
    n_clusters: int | None,
    settings: Settings,
    rng: np.random.Generator,
) -> tuple[IntArray, SubspaceMixture]:
    """Pursue within each cluster and merge back, for as long as the rating improves."""
    points, best = mixture.points, rating(labels, mixture, n_clusters)
    for _ in range(_MAX_ROUNDS):
        pieces = _split_clusters(labels, mixture, best[0], settings, rng)
        if n_clusters is not None and np.array_equal(pieces, labels):
            break
        merged = _merge(*correct(points, pieces, n_clusters, settings), n_clusters, settings)
        repaired = correct(points, merged, n_clusters, settings)
        if (rated := rating(*repaired, n_clusters)) >= best:
            break
        (labels, mixture), best = repaired, rated
    return labels, mixture


def _split_clusters(
    labels: IntArray,
    mixture: SubspaceMixture,
    n_missing: int,
    settings: Settings,
    rng: np.random.Generator,
) -> IntArray:
    """Split each cluster that holds several subspaces, and others while clusters are missing."""
    if settings.subspace_dim:
        unknown = [None] * len(mixture.groups)
        mixture = SubspaceMixture.of(mixture.points, mixture.groups, unknown, settings.least_noise)
    splits = []
    for label, rank in enumerate(mixture.dims):
        members = np.flatnonzero(labels == label)
        insist = n_missing > 0 or rank > 1.5 * min(mixture.dims)
        if split := split_off(mixture.points[members], rank, settings, rng, insist):
            splits.append((split, members))
    pieces = labels.copy()
    splits.sort(key=lambda entry: (not entry[0].is_real, -entry[0].gain))
    for place, (split, members) in enumerate(splits):
        if split.is_real or place < n_missing:
            pieces[members[split.inside]] = pieces.max() + 1
    return pieces


def _merge(
    labels: IntArray, mixture: SubspaceMixture, n_clusters: int | None, settings: Settings
) -> IntArray:
    """Merge the best pair until `n_clusters` are left or, with None, until no merge pays."""
    while len(mixture.groups) > (n_clusters or 1):
        options = [_join(labels, mixture, *pair, settings) for pair in _closest(labels, mixture)]
        best = min(options, key=lambda option: rating(option[0], option[1], n_clusters))
        if n_clusters is None and rating(*best, None) >= rating(labels, mixture, None):
            break
        labels, mixture = best
    return labels


def _join(
    labels: IntArray, mixture: SubspaceMixture, first: int, second: int, settings: Settings
) -> tuple[IntArray, SubspaceMixture]:
    labels = np.where(labels == second, first, labels - (labels > second))
    groups = list(mixture.groups)
    groups[first] = Group.of(mixture.points, np.flatnonzero(labels == first), settings.trim)
    del groups[second]
    dims = [settings.subspace_dim] * len(groups)
    return labels, SubspaceMixture.of(mixture.points, groups, dims, settings.least_noise)


def _closest(labels: IntArray, mixture: SubspaceMixture) -> list[tuple[int, int]]:
    """Return the pairs of clusters of which one explains the other's points best."""
    n_clusters = len(mixture.groups)
    totals = np.eye(n_clusters)[labels].T @ mixture.surprise
    losses = totals - np.diag(totals)[:, None]
    firsts, seconds = np.triu_indices(n_clusters, 1)
    closest = np.argsort(np.minimum(losses, losses.T)[firsts, seconds])[:_N_PAIRS_TRIED]
    return list(zip(firsts[closest].tolist(), seconds[closest].tolist(), strict=True))
