"""Choose the number of subspaces, from a clustering that may have too many."""

import numpy as np

from ipursuit.pursuit._repair import rating
from ipursuit.subspaces._mixture import SubspaceMixture
from ipursuit.subspaces._settings import FitSettings
from ipursuit.typing import FloatArray, IntArray

_MAX_FITS = 4


def prune(points: FloatArray, labels: IntArray, settings: FitSettings) -> IntArray:
    """Dissolve clusters one by one, and keep the clustering with the shortest description.

    After two steps that bring nothing, only the single cluster is left to try.
    """
    given, best, shortest = labels, labels, np.inf
    while True:
        labels, mixture = _reassigned(points, labels, settings)
        if (length := rating(labels, mixture, None)[1]) <= shortest:
            best, shortest = labels, length
        if not labels.any():
            # The rescaled points rank counts better, but the given labels place points better.
            return given if best.max() == given.max() else best
        is_promising = labels.max() + 2 > best.max()
        labels = dissolve(labels, mixture) if is_promising else np.zeros_like(labels)


def _reassigned(
    points: FloatArray, labels: IntArray, settings: FitSettings
) -> tuple[IntArray, SubspaceMixture]:
    """Move each point to the subspace that explains its direction best, and refit."""
    for n_left in reversed(range(_MAX_FITS)):
        mixture = SubspaceMixture.fit(points, labels, settings).rescaled(labels, settings)
        moved = np.unique(mixture.angular_surprise.argmin(axis=1), return_inverse=True)[1]
        if not n_left or np.array_equal(moved, labels):
            break
        labels = moved
    return labels, mixture


def dissolve(labels: IntArray, mixture: SubspaceMixture) -> IntArray:
    """Share out the cluster whose points lose least by going to their next best subspaces."""
    own = np.arange(len(labels)), labels
    others = mixture.angular_surprise
    before, others[own] = others[own], np.inf
    weakest = np.bincount(labels, others.min(axis=1) - before).argmin()
    moved = np.where(labels == weakest, others.argmin(axis=1), labels)
    return moved - (moved > weakest)
