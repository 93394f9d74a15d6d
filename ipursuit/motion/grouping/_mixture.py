"""A mixture of heavy-tailed distributions, one per motion and window, that reassigns tracks.

The points of a rigid body lie near a flat of dimension 3 or less. A full covariance matrix finds
that flat, its extent in the image and the noise round it, with no dimension to choose. Each track
is scored with itself left out of the fit, or else a misplaced track would stretch its motion
towards itself and stay there.
"""

from dataclasses import dataclass

import numpy as np

from ipursuit.motion.tracks._windows import Windows
from ipursuit.typing import FloatArray, IntArray

_TAIL = 4  # degrees of freedom of Student's t
_NOISE_PRIOR = 4  # the noise floor counts as this many points
_MIN_VARIANCE = 1e-8
_NEWCOMER_WEIGHT = 0.3  # a track that has just changed motion may be wrong, so it counts less


@dataclass(frozen=True)
class Fit:
    """How well each motion explains each track.

    `log_likelihoods` has shape (n_tracks, n_motions). `distances`, (n_windows, n_motions, n_slots),
    are squared Mahalanobis distances. `weights` say how much each slot counts in the next fit.
    """

    log_likelihoods: FloatArray
    distances: FloatArray
    weights: FloatArray


class MotionMixture:
    """Scores tracks against groups of tracks. A track labelled -1 is scored but not fitted."""

    def __init__(self, windows: Windows) -> None:
        self.windows = windows
        positions = windows.positions
        n_windows, length, _, n_slots = positions.shape
        self._dim = 2 * length
        # A track is its middle position and its steps.
        # A leading 1 puts the count, the mean and the scatter into one matrix of moments.
        parts = [
            windows.filled[:, None],
            positions[:, length // 2],
            np.diff(positions, axis=1).reshape(n_windows, self._dim - 2, n_slots),
        ]
        vectors = np.concatenate(parts, axis=1)
        self._rows, self._columns = np.triu_indices(self._dim + 1)
        self._products = vectors[:, self._rows] * vectors[:, self._columns]
        self._unpack = np.zeros((self._dim + 1, self._dim + 1), dtype=np.intp)
        self._unpack[self._rows, self._columns] = np.arange(len(self._rows))
        self._unpack = np.maximum(self._unpack, self._unpack.T)
        self._overall = vectors @ vectors.mT / windows.filled.sum(axis=1)[:, None, None]
        noise = np.maximum(np.linalg.eigvalsh(self._overall)[:, :2].mean(axis=1), _MIN_VARIANCE)
        self._floor = _NOISE_PRIOR * noise[:, None, None] * np.diag([0] + [1] * self._dim)

    def fit(self, labels: IntArray, n_motions: int, n_rounds: int = 3) -> Fit:
        """Fit each motion to its tracks, reweighting them `n_rounds` times."""
        fit = self._step(labels, n_motions, np.ones(self.windows.track.shape))
        for _ in range(n_rounds - 1):
            fit = self._step(labels, n_motions, fit.weights)
        return fit

    def refine(self, labels: IntArray, n_rounds: int = 8) -> tuple[IntArray, float]:
        """Move tracks to their likeliest motion and refit, until none moves.

        No motion is emptied. Returns the labels and their mean log-likelihood.
        """
        n_motions = int(labels.max()) + 1
        covered = self.windows.covered()
        fit = self.fit(labels, n_motions, 2)
        for _ in range(n_rounds):
            likeliest = np.where(covered, fit.log_likelihoods.argmax(axis=1), labels)
            moved = likeliest != labels
            if not moved.any() or not np.isin(np.arange(n_motions), likeliest).all():
                break
            labels = likeliest
            cap = np.where(moved[self.windows.track], _NEWCOMER_WEIGHT, np.inf)
            fit = self._step(labels, n_motions, np.minimum(fit.weights, cap))
        return labels, float(fit.log_likelihoods[np.arange(len(labels)), labels].mean())

    def misfits(self, fit: Fit) -> FloatArray:
        """Return the log of each track's squared distance from each motion over the usual one."""
        ratios = np.log((_TAIL + fit.distances) / (_TAIL + self._dim))
        return np.column_stack([self.windows.average(r) for r in ratios.swapaxes(0, 1)])

    def _step(self, labels: IntArray, n_motions: int, weights: FloatArray) -> Fit:
        windows = self.windows
        slot_labels = np.where(windows.filled, labels[windows.track], -1)
        member = slot_labels[:, None] == np.arange(n_motions)[:, None]
        own_weight = member * weights[:, None]
        counts = member.sum(axis=2, keepdims=True)
        # A motion with next to no points in a window falls back on the spread of all points.
        vagueness = (1 + counts[..., None] / 2) ** -6.0 + 1e-9
        moments = (own_weight @ self._products.mT)[..., self._unpack]
        moments += self._floor[:, None] + vagueness * self._overall[:, None]

        inverse = np.linalg.inv(moments)[..., self._rows, self._columns]
        leverage = (inverse * np.where(self._rows == self._columns, 1, 2)) @ self._products
        # Sherman-Morrison takes each track out of its own motion's moments.
        remainder = np.maximum(1 - own_weight * leverage, 1e-6)
        mass = np.maximum(moments[..., :1, 0] - own_weight, 1e-3)
        others = np.maximum(counts - member, 1)
        distances = np.maximum(leverage / remainder - 1 / mass, 0) * others
        log_volume = np.linalg.slogdet(moments)[1][..., None] + np.log(remainder / mass)
        log_volume -= self._dim * np.log(others)

        densities = -0.5 * (log_volume + (_TAIL + self._dim) * np.log1p(distances / _TAIL))
        densities += np.log((counts + 0.5) / (counts + 0.5).sum(axis=1, keepdims=True))
        log_likelihoods = np.column_stack([windows.average(d) for d in densities.swapaxes(0, 1)])
        likeliest = log_likelihoods.argmax(axis=1)[windows.track]
        nearest = np.take_along_axis(distances, likeliest[:, None], axis=1)[:, 0]
        return Fit(log_likelihoods, distances, (_TAIL + self._dim) / (_TAIL + nearest))
