"""The one score that chooses among groupings of tracks, whatever their number of motions."""

from typing import NamedTuple

import numpy as np

from ipursuit.motion.geometry._rigidity import reprojection_scores
from ipursuit.motion.tracks._windows import Windows
from ipursuit.typing import BoolArray, FloatArray, IntArray


class Terms(NamedTuple):
    """What speaks for and against a grouping. The first four are sums over its groups.

    Attributes
    ----------
    rigidity
        The gain of a reconstruction for each group over one for the scene, in nats per track.
    entropy
        The entropy of the labels, in nats per track.
    leak
        The square root of the share of a group's edge weight that leaves it.
    smallness
        One over a group's number of tracks.
    likelihood
        The mean log-likelihood of a track under the mixture.
    contrast
        The log of the squared distance by which a group's paths miss the affine motion of its
        parent, summed over groups. The parent is the larger group that they miss least, so the one
        that they may have been cut from. Two parts of one surface miss by little.
    compactness
        How far the log of a group's area in the image falls short of the mean of its parent's and
        the widest group's, summed. A body is compact, and a part of a wider one seldom is.
    """

    rigidity: float = 0
    entropy: float = 0
    leak: float = 0
    smallness: float = 0
    likelihood: float = 0
    contrast: float = 0
    compactness: float = 0


# Fitted on labelled sequences, as docs/motion.md describes. Rigidity sets the unit.
_WEIGHTS = Terms(rigidity=1, smallness=-17, likelihood=0.6, contrast=0.2, compactness=0.54)
# Neighbouring tracks drift together, so under drift any split fits better, and must pay for it.
_DRIFT_WEIGHTS = Terms(entropy=-3, leak=-2.4)
_MIN_POINTS = 10  # with fewer, a projective reconstruction fits anything
_MIN_WIDTH = 0.01  # of a group, in standard units, so that a line of points has an area
_MIN_MISS = 1e-8
_RIDGE = 1e-6


class Scorer:
    """Scores groupings of the tracks in `windows`. `drift` runs from 0 to 1, as in `Survey`."""

    def __init__(self, windows: Windows, graph: FloatArray, drift: float) -> None:
        self._windows, self._graph = windows, graph
        self._weights = np.array(_WEIGHTS) + drift * np.array(_DRIFT_WEIGHTS)
        self._as_one_body = reprojection_scores(windows.positions, windows.filled)
        places, self._paths = windows.places_and_paths()
        self._places: FloatArray = np.concatenate([windows.filled[:, None], places], axis=1)
        self._known_groups: dict[bytes, Terms] = {}

    def score(self, labels: IntArray, likelihood: float = 0) -> float:
        """Score a grouping, given its likelihood under the mixture, or without that term."""
        return float(self._weights @ self.terms(labels, likelihood))

    def group_score(self, members: BoolArray) -> float:
        """Return the part of the score that depends on one group alone."""
        return float(self._weights @ self._group_terms(members))

    def terms(self, labels: IntArray, likelihood: float) -> Terms:
        """Measure a grouping."""
        groups = labels == np.argsort(-np.bincount(labels), kind="stable")[:, None]
        areas, by_track = map(np.array, zip(*map(self._affine_fit, groups), strict=True))
        misses = groups @ by_track.T / groups.sum(axis=1, keepdims=True)
        parents = [misses[rank, :rank].argmin() for rank in range(1, len(groups))]
        return Terms(*np.sum([self._group_terms(group) for group in groups], axis=0))._replace(
            likelihood=likelihood,
            contrast=misses[range(1, len(groups)), parents].sum(),
            compactness=(np.sum(areas.max() - areas) + np.sum(areas[parents] - areas[1:])) / 2,
        )

    def _group_terms(self, members: BoolArray) -> Terms:
        key = members.tobytes()
        if key not in self._known_groups:
            edges = members.astype(np.float32) @ self._graph
            leak = np.sqrt(edges[~members].sum() / (edges.sum() or 1))
            smallness = 1 / members.sum()
            self._known_groups[key] = Terms(*self._rigidity_and_entropy(members), leak, smallness)
        return self._known_groups[key]

    def _rigidity_and_entropy(self, members: BoolArray) -> tuple[float, float]:
        windows = self._windows
        slots, filled = windows.slots_of(members)
        counts = filled.sum(axis=1)
        share = np.take_along_axis(windows.share, slots, axis=1) * filled / windows.n_tracks
        entropy = -share.sum(axis=1) @ np.log(np.maximum(counts, 1) / windows.filled.sum(axis=1))
        fitted = np.flatnonzero(counts >= _MIN_POINTS)
        if members.all() or not fitted.size:
            return 0, entropy
        index = fitted[:, None], slots[fitted]
        positions = np.moveaxis(windows.positions[index[0], :, :, index[1]], 1, 3)
        alone = reprojection_scores(np.ascontiguousarray(positions), filled[fitted])
        return np.sum(share[fitted] * (alone - self._as_one_body[index])), entropy

    def _affine_fit(self, members: BoolArray) -> tuple[float, FloatArray]:
        """Return the log of a group's area, and of every track's miss of its affine motion."""
        own = self._places * members[self._windows.track][:, None]
        moments = own @ own.mT
        maps = np.linalg.solve(moments + _RIDGE * np.eye(3), own @ self._paths.mT)
        misses = np.square(self._paths - maps.mT @ self._places).sum(axis=1)
        counts = moments[:, 0, 0]
        spreads = moments / np.maximum(counts, 1)[:, None, None] + _MIN_WIDTH**2 * np.eye(3)
        log_area = np.linalg.slogdet(spreads)[1] @ counts / (2 * counts.sum())
        return log_area, self._windows.average(np.log(misses + _MIN_MISS))
