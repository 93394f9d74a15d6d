"""One step of Algorithm 1: find a direction of innovation, and split off its subspace."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ipursuit._dimensions import EXACT
from ipursuit._pursuit.mixture import Group, Mixture
from ipursuit._pursuit.settings import Settings
from ipursuit._subspaces import numerical_rank
from ipursuit._typing import BoolArray, FloatArray, IntArray
from ipursuit.solvers._admm import admm_direction
from ipursuit.solvers._represented import represented_direction
from ipursuit.solvers._reweighted import reweight

_MAX_RETRIES = 4
_N_SINGULAR_RETRIES = 2
_MAX_REFITS = 8
_N_SHARPENINGS = 3
# The direction only has to rank the points, so the solvers may stop early.
_TOLERANCE = 1e-3
_MAX_REWEIGHTINGS = 200


@dataclass(frozen=True)
class Split:
    """The points of an identified subspace, and the nats that describing them apart saves."""

    inside: BoolArray
    gain: float
    rank_outside: int
    is_exact: bool
    is_too_sparse: bool

    @property
    def is_real(self) -> bool:
        """Whether the evidence says that the points form more than one subspace."""
        return self.gain > 0 and not self.is_too_sparse


def split_off(
    points: FloatArray, rank: int, settings: Settings, rng: np.random.Generator
) -> Split | None:
    """Search the `rank` dominant directions, and return the best candidate's split, if any."""
    everyone = np.arange(len(points))
    whole = Group.of(points, everyone)
    rank = min(max(rank, 2), numerical_rank(np.sqrt(whole.energies)))
    if rank < 2:
        return None
    dominant = points @ whole.axes[:, :rank]
    energies = whole.energies[:rank]
    single = Mixture(dominant, [Group(everyone, energies, np.eye(rank))], [rank], EXACT)
    unsplit_length = single.length(np.zeros_like(everyone))

    splits: list[Split] = []
    for n_tried, constraint in enumerate(_constraints(dominant, settings, rng), start=1):
        direction = _search(dominant, np.sqrt(energies), constraint, settings)
        if split := _separate(dominant, direction, unsplit_length, settings):
            splits.append(split)
            if split.is_real and split.is_exact:
                break
        if n_tried >= settings.n_candidates and any(split.is_real for split in splits):
            break
    return max(splits, key=lambda split: (not split.is_too_sparse, split.gain), default=None)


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
    yield from dominant[rng.permutation(typical)[:_MAX_RETRIES]]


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


def _separate(
    points: FloatArray, direction: FloatArray, unsplit_length: float, settings: Settings
) -> Split | None:
    """Steps 4 to 6: a basis from the high scores (h₁), one from the high residuals (h₂), assign."""

    def fit_pair(inside: IntArray, outside: IntArray) -> Mixture:
        groups = [Group.of(points, inside, settings.trim), Group.of(points, outside)]
        return Mixture.of(points, groups, [settings.subspace_dim, None], settings.least_noise)

    inside = _seeds(points, direction, settings)
    if inside.all():
        return None
    pair = fit_pair(np.flatnonzero(inside), np.flatnonzero(~inside))
    if settings.thresholds:
        basis = pair.bases[0]
        residuals = np.linalg.norm(points - points @ basis @ basis.T, axis=1)
        far = residuals >= settings.thresholds[1] * residuals.max()
        moved = fit_pair(np.flatnonzero(inside), np.flatnonzero(far)).surprise.argmin(axis=1) == 0
    else:
        moved = pair.surprise.argmin(axis=1) == 0
    for _ in range(_MAX_REFITS if settings.max_corrections else 1):
        if moved.all() or not moved.any() or np.array_equal(moved, inside):
            break
        inside = moved
        pair = fit_pair(np.flatnonzero(inside), np.flatnonzero(~inside))
        moved = pair.surprise.argmin(axis=1) == 0
    gain = unsplit_length - pair.length((~inside).astype(np.intp))
    # Any d points span d dimensions, so so few are no evidence of a subspace.
    is_too_sparse = min(inside.sum() - pair.dims[0], (~inside).sum() - pair.dims[1]) < 2
    return Split(inside, gain, pair.dims[1], pair.is_exact, bool(is_too_sparse))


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
