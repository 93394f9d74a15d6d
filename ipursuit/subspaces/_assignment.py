"""The fitted subspaces, and the assignment of any block of rows to them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ipursuit.core._points import AffineLift, unit_rows
from ipursuit.core._validation import require_finite
from ipursuit.subspaces._mixture import SubspaceMixture
from ipursuit.typing import BoolArray, FloatArray, IntArray

# A misfit lies this many standard deviations further from its subspace than a typical member.
_MISFIT_DEVIATIONS = 10
# In many dimensions, a small part within a subspace beats chance. A member needs this share.
_LEAST_SHARE_INSIDE = 0.5


@dataclass(frozen=True)
class Assigner:
    """Unit-length points as Gaussians within subspaces, plus white noise.

    A point's squared Mahalanobis distance from cluster k is `1 / noise + weights[k] @ z²`, where
    z holds its coordinates along all the `axes`. So one product with X serves every cluster.
    Past the distance in `limits`, a point is an outlier.
    """

    bases: list[FloatArray]
    axes: FloatArray
    weights: FloatArray
    handicaps: FloatArray
    limits: FloatArray
    noise: float
    lift: AffineLift | None

    @classmethod
    def of(cls, mixture: SubspaceMixture, precision: float, lift: AffineLift | None) -> Self:
        """Take the subspaces of a mixture. `precision` is the round-off of the data's type."""
        n_features, dims = mixture.points.shape[1], np.array(mixture.dims)
        noise = max(mixture.noise, precision)
        sizes = np.array([len(group.rows) for group in mixture.groups])
        owners = np.repeat(np.eye(len(dims)), dims, axis=1)
        energies = [g.energies[:dim] for g, dim in zip(mixture.groups, dims, strict=True)]
        variances = np.maximum(np.hstack(energies) / (sizes @ owners), noise)
        # A subspace fitted to few points lies further from new points than from its own.
        volumes = owners @ np.log(variances / noise)
        handicaps = volumes - (n_features - dims) * dims / sizes
        # With this share outside the subspace, a direction is as likely there as by chance.
        outside = np.minimum(np.exp(-volumes / n_features), 1 - _LEAST_SHARE_INSIDE)
        limits = np.maximum(outside / noise, _misfit_distance(n_features))
        limits[mixture.is_scatter] = noise
        axes = np.ascontiguousarray(np.hstack(mixture.bases))
        weights = owners * (1 / variances - 1 / noise)
        return cls(mixture.bases, axes, weights, handicaps, limits, noise, lift)

    def assign(self, block: FloatArray) -> tuple[IntArray, FloatArray, FloatArray, BoolArray]:
        """Return each row's likeliest cluster, confidence, outlier score, and if it is a misfit.

        The score passes 0.5 where noise cannot explain the row, and chance explains it better.
        """
        distances, is_zero = self._distances(block)
        costs = distances + self.handicaps.astype(distances.dtype)[:, None]
        # With a row per cluster, each step is one vector operation; argmin would go point by point.
        labels = np.zeros(len(block), dtype=np.intp)
        best, second = costs[0], np.full_like(costs[0], np.inf)
        for label, cost in enumerate(costs[1:], start=1):
            np.maximum(labels, (cost < best) * label, out=labels)
            np.minimum(second, np.maximum(best, cost), out=second)
            best = np.minimum(best, cost)
        handicap = self.handicaps.take(labels).astype(best.dtype, copy=False)
        own = best - handicap
        confidence = _confidence(own, second - handicap)
        np.maximum(own, 0, out=own)
        scores = own / (own + self.limits.astype(own.dtype).take(labels))
        is_misfit = own > _misfit_distance(len(self.axes))
        if is_zero is not None:
            labels[is_zero], is_misfit[is_zero] = -1, False
            confidence[is_zero] = scores[is_zero] = 0
        return labels, confidence, scores, is_misfit

    def confidence(self, block: FloatArray, labels: IntArray) -> FloatArray:
        """Return the confidence in labels that were found in another way. -1 gets 0."""
        costs = self._distances(block)[0] + self.handicaps[:, None] - self.handicaps[labels]
        own = costs[labels, np.arange(len(block))]
        costs[labels, np.arange(len(block))] = np.inf
        return (_confidence(own, costs.min(axis=0)) * (labels >= 0)).astype(block.dtype)

    def _distances(self, block: FloatArray) -> tuple[FloatArray, BoolArray | None]:
        """Return the squared Mahalanobis distances, a row per cluster, and any rows of zeros."""
        block, is_zero = self.lift(block) if self.lift else block, None
        with np.errstate(all="ignore"):
            lengths = np.vecdot(block, block)
            bound = np.sqrt(np.finfo(block.dtype).max)
            if len(block) and not 1 / bound < lengths.min() <= lengths.max() < bound:
                require_finite(block)
                block, is_zero = unit_rows(block), np.count_nonzero(block, axis=1) == 0
                lengths = np.ones_like(lengths)
            squares = block @ self.axes.astype(block.dtype, copy=False)
            np.square(squares, out=squares)
            distances = self.weights.astype(block.dtype, copy=False) @ squares.T
        distances /= lengths
        distances += 1 / self.noise
        return distances, is_zero


def _misfit_distance(n_features: int) -> float:
    return n_features + _MISFIT_DEVIATIONS * (2 * n_features) ** 0.5


def _confidence(own: FloatArray, rival: FloatArray) -> FloatArray:
    """One less the ratio of the squared distances from a point's cluster and from the next best."""
    return np.clip(1 - np.maximum(own, 1) / np.maximum(rival, 1), 0, 1)
