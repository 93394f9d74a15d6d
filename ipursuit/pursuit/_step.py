"""One step of Algorithm 1: find a direction of innovation, and split off its subspace."""

from dataclasses import dataclass

import numpy as np

from ipursuit.pursuit._seeds import proposals
from ipursuit.pursuit._settings import Settings
from ipursuit.subspaces._bases import numerical_rank
from ipursuit.subspaces._dimensions import EXACT
from ipursuit.subspaces._mixture import Group, SubspaceMixture
from ipursuit.typing import BoolArray, FloatArray, IntArray

_MAX_REFITS = 8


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
    points: FloatArray, rank: int, settings: Settings, rng: np.random.Generator, insist: bool = True
) -> Split | None:
    """Search the `rank` dominant directions, and return the best candidate's split, if any.

    Unless told to `insist`, there is one retry only: the points are probably one subspace.
    """
    everyone = np.arange(len(points))
    whole = Group.of(points, everyone)
    rank = min(max(rank, 2), numerical_rank(np.sqrt(whole.energies)))
    if rank < 2:
        return None
    dominant = points @ whole.axes[:, :rank]
    energies = whole.energies[:rank]
    single = SubspaceMixture(dominant, [Group(everyone, energies, np.eye(rank))], [rank], EXACT)
    unsplit_length = single.length(np.zeros_like(everyone))

    splits: list[Split] = []
    for n_tried, seeds in enumerate(proposals(dominant, np.sqrt(energies), settings, rng), start=1):
        if split := _separate(dominant, seeds, unsplit_length, settings):
            splits.append(split)
            if split.is_real and split.is_exact:
                break
        if n_tried >= settings.n_candidates and any(split.is_real for split in splits):
            break
        if n_tried > settings.n_candidates and not insist:
            break
    return max(splits, key=lambda split: (not split.is_too_sparse, split.gain), default=None)


def _separate(
    points: FloatArray, inside: BoolArray, unsplit_length: float, settings: Settings
) -> Split | None:
    """Steps 4 to 6: a basis from the high scores (h₁), one from the high residuals (h₂), assign."""

    def fit_pair(inside: IntArray, outside: IntArray) -> SubspaceMixture:
        groups = [Group.of(points, inside, settings.trim), Group.of(points, outside)]
        return SubspaceMixture.of(
            points, groups, [settings.subspace_dim, None], settings.least_noise
        )

    if inside.all() or not inside.any():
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
