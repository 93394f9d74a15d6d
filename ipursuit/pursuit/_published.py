"""Algorithms 1 to 3 of Rahmani and Atia's "Innovation Pursuit", with none of our extensions.

The paper's points are columns, and here they are rows. docs/ipursuit.md lists the choices that
the paper leaves open.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ipursuit.progress import report
from ipursuit.solvers._represented import represented_direction
from ipursuit.solvers._reweighted import reweighted_direction
from ipursuit.subspaces._bases import captured_energy, fit_basis, numerical_rank, principal_axes
from ipursuit.subspaces._correction import correct_errors, trimmed_basis
from ipursuit.typing import BoolArray, FloatArray, IntArray

# The direction only has to rank the points, so the solvers may stop early.
_TOLERANCE = 1e-4
# Scores under this count as zero when h₁ is tested for being too sparse.
_ZERO_SCORE = 0.1
_TRIES_PER_CANDIDATE = 4
# Any d points span d dimensions. It takes this many times d to show a subspace.
_POINTS_PER_AXIS = 2


@dataclass(frozen=True)
class Choices:
    """`PlainIPursuit`'s parameters of the same names."""

    subspace_dim: int | None
    rank: int | None
    rest_dim: int | None
    gamma: float
    n_candidates: int
    shares: tuple[float, float]
    thresholds: tuple[float, float] | None
    trim: float
    max_corrections: int


def innovation_pursuit(X: FloatArray, n_clusters: int, choices: Choices) -> IntArray:
    """Algorithm 1, then Algorithm 3. The last subspace is what the others leave."""
    # Coordinates within the data's span keep every length and angle, and may be far fewer. One
    # empty axis stays, by which `fit_basis` tells exact data from noisy.
    singular_values, axes = principal_axes(X)
    X = X @ axes[:, : numerical_rank(singular_values) + 1]
    labels, remaining = np.zeros(len(X), dtype=np.intp), np.arange(len(X))
    for n_left in range(n_clusters, 1, -1):
        ranks = _rank_of(n_left, n_clusters, choices), _rank_of(n_left - 1, n_clusters, choices)
        inside = identify_subspace(X[remaining], n_left, *ranks, choices)
        if inside is None:
            break
        remaining = remaining[~inside]  # Step 7.
        labels[remaining] += 1
        report("Pursuing subspaces", n_clusters - n_left + 1, n_clusters - 1)
    return correct_errors(
        X, labels, choices.subspace_dim, trim=choices.trim, max_iter=choices.max_corrections
    )


def identify_subspace(
    X: FloatArray, n_left: int, rank: int | None, rest_rank: int | None, choices: Choices
) -> BoolArray | None:
    """Steps 1 to 6 for several constraints. Keep the split whose bases are furthest apart."""
    dominant = dominant_coordinates(X, rank, n_left)
    if choices.rest_dim:
        rest_rank = choices.rest_dim * (n_left - 1)
    if (most := dominant.shape[1] - 1) < 1:
        return None
    n_inside = round(choices.shares[0] * len(X) / n_left)
    n_rest = round(choices.shares[1] * len(X) * (n_left - 1) / n_left)
    c_inside, c_rest = choices.thresholds or (None, None)

    splits, n_sound = [], 0
    tries = _TRIES_PER_CANDIDATE * choices.n_candidates
    for constraint in islice(constraint_points(dominant), tries):
        scores = direction_scores(dominant, constraint, choices.gamma)
        first = selected_basis(X, scores, c_inside, n_inside, choices.subspace_dim, choices.trim)
        second = selected_basis(X, residuals(X, first), c_rest, n_rest, rest_rank, choices.trim)
        first, second = first[:, :most], second[:, :most]
        inside = is_nearer(X, first, second)
        if inside.any() and not inside.all():
            is_unsound = is_too_sparse(scores, inside, first.shape[1])
            splits.append((is_unsound, overlap(first, second), inside))
            if (n_sound := n_sound + (not is_unsound)) == choices.n_candidates:
                break
    return min(splits, key=lambda split: split[:2])[2] if splits else None


def dominant_coordinates(X: FloatArray, rank: int | None, n_subspaces: int) -> FloatArray:
    """Step 1: return the points in the basis Q. Each subspace adds at least one dimension."""
    return X @ fit_basis(X, rank, least=n_subspaces)


def constraint_points(dominant: FloatArray) -> Iterator[FloatArray]:
    """Step 2: yield the point closest to the least dominant singular vector, then to the next."""
    for closeness in np.abs(dominant).T[::-1]:
        if closeness.any():
            yield dominant[closeness.argmax()]


def direction_scores(dominant: FloatArray, constraint: FloatArray, gamma: float) -> FloatArray:
    """Step 3: search for the direction of innovation, and return the scores along it (h₁)."""
    if gamma:
        found = represented_direction(dominant, constraint, gamma=gamma, tol=_TOLERANCE)
    else:
        found = reweighted_direction(dominant, constraint, tol=_TOLERANCE)
    scores = np.abs(dominant @ found.direction)
    return scores / scores.max()


def selected_basis(
    X: FloatArray,
    scores: FloatArray,
    threshold: float | None,
    count: int,
    dim: int | None,
    trim: float,
) -> FloatArray:
    """Steps 4 and 5, as Algorithm 2: fit F to the points over the threshold, or the κ highest."""
    if threshold is None:
        count = max(count, min(_POINTS_PER_AXIS * (dim or 1), len(X) // 2))
        threshold = np.partition(scores, -count)[-count]
    return trimmed_basis(X[scores >= threshold], dim, trim)


def residuals(X: FloatArray, basis: FloatArray) -> FloatArray:
    """Step 5: return the distances from the identified subspace, over the largest (h₂)."""
    distances = np.linalg.norm(X - X @ basis @ basis.T, axis=1)
    return distances / (distances.max() or 1)


def is_nearer(X: FloatArray, first: FloatArray, second: FloatArray) -> BoolArray:
    """Step 6: mark the points with ‖F₁ᵀd‖ ≥ ‖F₂ᵀd‖."""
    on_first, on_second = captured_energy(X, [first, second]).T
    return on_first >= on_second


def is_too_sparse(scores: FloatArray, inside: BoolArray, dim: int) -> bool:
    """Say if so few points scored, or lie on one side, that a new constraint is needed (A.2)."""
    fewest = min(np.sum(scores > _ZERO_SCORE), inside.sum(), (~inside).sum())
    return bool(fewest < _POINTS_PER_AXIS * dim)


def overlap(first: FloatArray, second: FloatArray) -> float:
    """Return ‖V₁ᵀV₂‖², which grows as points of one subspace get into the other's basis."""
    return float(np.square(first.T @ second).sum())


def _rank_of(n_left: int, n_clusters: int, choices: Choices) -> int | None:
    """Return the rank of `n_left` of the subspaces, if all add equally to the given rank."""
    if choices.rank is None:
        return None
    if choices.subspace_dim is None:
        return choices.rank if n_left == n_clusters else None
    innovation = max(choices.rank - choices.subspace_dim, 0) / (n_clusters - 1)
    return round(choices.rank - (n_clusters - n_left) * innovation)
