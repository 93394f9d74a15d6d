"""Weigh a labelling of tracks without knowing the truth."""

from typing import NamedTuple

import numpy as np

from ipursuit.motion.geometry._rigidity import reprojection_scores
from ipursuit.motion.grouping._strays import Survey
from ipursuit.motion.tracks._windows import Windows
from ipursuit.typing import BoolArray, FloatArray, IntArray

_MIN_POINTS = 10  # with fewer, a projective reconstruction fits anything
# Motions that overlap in the image cut many edges, and must not be charged without limit.
_MOST_CUT = np.array([0.1, 0.04])


class Terms(NamedTuple):
    """What speaks for and against a labelling, or one of its groups.

    `likelihood` is the mixture's, `rigidity` the gain of a reconstruction per group over one for
    the whole scene, and `naming` the entropy of the labels, all in nats per track. A cut is the
    share of a graph's weight that leaves groups, and `shortfall` how far a group is from being
    large enough to test. `leak` is the share of a group's own weight in the geometry graph that
    leaves it; a labelling has that of its worst group.
    """

    likelihood: float = 0
    rigidity: float = 0
    naming: float = 0
    geometry_cut: float = 0
    nearness_cut: float = 0
    shortfall: float = 0
    n_motions: float = 0
    leak: float = 0


def _weights(roughness: float) -> tuple[FloatArray, FloatArray]:
    """Return the weights of the terms among labellings of one count, and among counts.

    Tracks that drift together make any split fit better, so splits have to pay their way, and a
    further motion most of all. Independent noise (a roughness of 2) calls for less caution.
    """
    caution = np.clip((2 - roughness) / 0.2, 0.2, 1)
    fit = np.array(Terms(likelihood=0.27, rigidity=1, shortfall=-4))
    split = np.array(Terms(naming=2.2, geometry_cut=8, nearness_cut=40))
    distinct = np.array(Terms(likelihood=0.55, rigidity=1, leak=-12))
    further = np.array(Terms(naming=2, n_motions=1.1))
    return fit - caution * split, distinct - (1 + caution) / 2 * further


class Evidence:
    """Measures groups of tracks, and remembers the measures."""

    def __init__(self, windows: Windows, geometry: FloatArray, survey: Survey) -> None:
        self.labelling_weights, self.count_weights = _weights(survey.roughness)
        self._windows = windows
        self._graphs = geometry, survey.nearness
        self._volumes = np.array([graph.sum() for graph in self._graphs])
        self._as_one = reprojection_scores(windows.positions, windows.filled)
        self._known: dict[bytes, FloatArray] = {}

    def of_labelling(self, labels: IntArray, likelihood: float) -> FloatArray:
        """Return the `Terms` of a labelling as an array, given its likelihood."""
        groups = [self.of_group(labels == group) for group in range(labels.max() + 1)]
        total, worst = Terms(*np.sum(groups, axis=0)), Terms(*np.max(groups, axis=0))
        return np.array(total._replace(likelihood=likelihood, leak=worst.leak))

    def of_group(self, members: BoolArray) -> FloatArray:
        """Return the marked tracks' part of the `Terms`, as an array."""
        key = members.tobytes()
        if key not in self._known:
            reach = np.array([members.astype(np.float32) @ graph for graph in self._graphs])
            leaving = reach[:, ~members].sum(axis=1)
            geometry_cut, nearness_cut = _MOST_CUT * np.tanh(leaving / self._volumes / _MOST_CUT)
            rigidity, naming = self._rigidity_and_naming(members)
            leak = leaving[0] / reach[0].sum()
            shortfall = max(1 - members.sum() / _MIN_POINTS, 0)
            terms = Terms(0, rigidity, naming, geometry_cut, nearness_cut, shortfall, 1, leak)
            self._known[key] = np.array(terms)
        return self._known[key]

    def _rigidity_and_naming(self, members: BoolArray) -> tuple[float, float]:
        windows = self._windows
        slots, filled = windows.slots_of(members)
        counts = filled.sum(axis=1)
        share = np.take_along_axis(windows.share, slots, axis=1) * filled / windows.n_tracks
        naming = -share.sum(axis=1) @ np.log(np.maximum(counts, 1) / windows.filled.sum(axis=1))
        fitted = np.flatnonzero(counts >= _MIN_POINTS)
        if members.all() or not fitted.size:
            return 0, naming
        index = fitted[:, None], slots[fitted]
        positions = np.moveaxis(windows.positions[index[0], :, :, index[1]], 1, 3)
        alone = reprojection_scores(np.ascontiguousarray(positions), filled[fitted])
        return np.sum(share[fitted] * (alone - self._as_one[index])), naming
