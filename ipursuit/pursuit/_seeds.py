"""Propose the points that seed a subspace: those with high scores along a direction."""

from collections.abc import Iterator

import numpy as np

from ipursuit.core._points import unit_rows
from ipursuit.pursuit._settings import Settings
from ipursuit.solvers._admm import admm_direction
from ipursuit.solvers._represented import represented_direction
from ipursuit.solvers._reweighted import reweight
from ipursuit.typing import BoolArray, FloatArray

_N_SINGULAR_RETRIES = 2
_N_POINT_RETRIES = 3
_N_SHARPENINGS = 3
_N_POOLINGS = 20
# The direction only has to rank the points, so the solvers may stop early.
_TOLERANCE = 1e-3
_MAX_REWEIGHTINGS = 200


def proposals(
    dominant: FloatArray, singular_values: FloatArray, settings: Settings, rng: np.random.Generator
) -> Iterator[BoolArray]:
    """Yield the seeds of each candidate, then those of the retries, as long as they are wanted."""
    for index, constraint in enumerate(_constraints(dominant, settings, rng)):
        if index == settings.n_candidates and settings.max_corrections:
            yield _pooled_seeds(dominant / singular_values, rng)
        yield _seeds(dominant, _search(dominant, singular_values, constraint, settings), settings)


def _constraints(
    dominant: FloatArray, settings: Settings, rng: np.random.Generator
) -> Iterator[FloatArray]:
    """Yield the candidate constraint vectors, then others for the retries."""
    n_points, rank = dominant.shape
    for index in range(settings.n_candidates):
        axis = rank - 1 - index % rank
        if settings.constraint == "point":
            yield dominant[np.argsort(-np.abs(dominant[:, axis]))[index // rank % n_points]]
        elif settings.constraint == "singular":
            yield np.eye(rank)[axis]
        else:
            yield rng.standard_normal((rank,))
    yield from np.eye(rank)[::-1][:_N_SINGULAR_RETRIES]
    # The weakest directions belong to stray points, if there are any; a typical point is safer.
    lengths = np.linalg.norm(dominant, axis=1)
    typical = np.flatnonzero(lengths >= max(np.median(lengths), 1e-3 * lengths.max()) * 0.9)
    yield from dominant[rng.permutation(typical)[:_N_POINT_RETRIES]]


def _search(
    dominant: FloatArray, singular_values: FloatArray, constraint: FloatArray, settings: Settings
) -> FloatArray:
    if settings.gamma:
        found = represented_direction(dominant, constraint, gamma=settings.gamma, tol=_TOLERANCE)
        return found.direction
    whitened, constraint = dominant / singular_values, constraint / singular_values
    # The answer is nearer to the innovation than the constraint was, so it is a better constraint.
    for _ in range(1 + (_N_SHARPENINGS if settings.max_corrections else 0)):
        if settings.solver == "admm":
            found = admm_direction(whitened, constraint, tol=_TOLERANCE)
        else:
            found = reweight(whitened, constraint, _TOLERANCE, _MAX_REWEIGHTINGS)
        constraint = found.direction
    return constraint / singular_values


def _seeds(points: FloatArray, direction: FloatArray, settings: Settings) -> BoolArray:
    """Mark the high scores: those over the threshold, the κ largest, or those that stand out."""
    scores = np.abs(points @ direction)
    if settings.thresholds:
        return scores >= settings.thresholds[0] * scores.max()
    ranked = np.sort(scores)[::-1]
    least_spread = settings.least_noise * float(direction @ direction)
    count = settings.n_selected or _count_outstanding(ranked, least_spread)
    return scores >= ranked[min(count, len(ranked) - 1) - 1]


def _count_outstanding(ranked: FloatArray, least_spread: float) -> int:
    """Cut descending scores where two centred Gaussians, one wide and one narrow, fit best."""
    n_high = np.arange(1, len(ranked))
    n_low = len(ranked) - n_high
    squares = ranked**2
    floor = max(least_spread, 1e-6 * squares[0], 1e-300)
    high = np.cumsum(squares)[:-1] / n_high + floor
    low = np.cumsum(squares[::-1])[-2::-1] / n_low + floor
    lengths = n_high * np.log(high / n_high**2) + n_low * np.log(low / n_low**2)
    return int(lengths.argmin()) + 1


def _pooled_seeds(whitened: FloatArray, rng: np.random.Generator) -> BoolArray:
    """Let all seeds serve as constraints at once, and add up their squared least-squares scores.

    Under heavy noise one direction singles out one point, but a sum over many stays with their
    subspace. Repeating it is a power iteration, with no n × n matrix.
    """
    points = unit_rows(whitened)

    def pooled(weights: FloatArray) -> FloatArray:
        return np.vecdot(points @ ((points.T * weights) @ points), points)

    weights: FloatArray = rng.standard_normal(len(points))
    totals = pooled(np.ones(len(points))) + 1e-12
    for _ in range(_N_POOLINGS):
        # Half of a point's score for itself is dropped: it only slows the iteration down.
        weights = (pooled(weights) - weights / 2) / np.maximum(totals - 1 / 2, 1 / 2)
        weights -= np.average(weights, weights=totals)
        weights /= np.abs(weights).max() or 1
    is_positive = weights > 0
    return is_positive if is_positive.mean() < 0.5 else ~is_positive
