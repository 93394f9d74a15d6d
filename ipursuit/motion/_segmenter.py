"""The motion segmentation estimator."""

import warnings
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.exceptions import ConvergenceWarning

from ipursuit.core._threads import one_blas_thread
from ipursuit.core._validation import make_generator, validate_n_clusters
from ipursuit.motion.grouping._linking import segment_video
from ipursuit.motion.tracks._arrays import judgeable, sightings, validate_tracks
from ipursuit.typing import ClusterCount, FloatArray, IntArray, Seed

# A count that leads by less than this, in nats per track, is in doubt.
_CLEAR_LEAD = 1.2


class MotionSegmenter(ClusterMixin, BaseEstimator):
    """Group tracked image points by the rigid motion that carries them.

    Direction search and two-view geometry propose groupings. The one kept is that whose groups
    are best explained as rigid bodies before a perspective camera. Tracks may be broken, and
    neither their order nor the units and origin of their coordinates matter.

    Parameters
    ----------
    n_clusters : int or "auto", default=2
        The number of motions, the background included. "auto" estimates it, and finds 1 in a
        static scene.
    outliers : bool, default=False
        Give -1 to false tracks, which drift or jump and so fit no motion.
    random_state : int, RandomState, Generator or None, default=0
        Seeds the random samples. The same seed gives the same labels.

    Attributes
    ----------
    labels_ : ndarray of shape (n_points,)
        The motion of each track, numbered from the largest. A track that is too short to judge
        (seen in fewer than 3 frames, or never together with others) gets -1.
    confidence_ : ndarray of shape (n_points,)
        From 0 to 1. Low for a track that fits several motions, or none, as a drifting one does.
    outlier_scores_ : ndarray of shape (n_points,)
        From 0 to 1. Above 0.5 a track counts as false. It is 0 for a track too short to judge.
    n_clusters_ : int
        The number of motions found.
    count_scores_ : dict or None
        With "auto", the evidence for each number of motions tried. The highest wins. It is empty
        for a video that is segmented clip by clip.
    runner_up_ : int or None
        With "auto", the next best number of motions if the evidence is weak. Otherwise None.

    Examples
    --------
    A background of 100 points pans to the right, while an object of 30 falls.

    >>> import numpy as np
    >>> start = np.random.default_rng(0).uniform(0, 500, size=(130, 1, 2))
    >>> time = np.arange(10.0)[:, None]
    >>> tracks = np.vstack([start[:100] + time * [4, 0], start[100:] / 5 + time**2 * [0, 1]])
    >>> np.bincount(MotionSegmenter("auto").fit(tracks).labels_)
    array([100,  30])
    """

    def __init__(
        self, n_clusters: ClusterCount = 2, *, outliers: bool = False, random_state: Seed = 0
    ) -> None:
        self.n_clusters = n_clusters
        self.outliers = outliers
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Segment the tracks.

        Parameters
        ----------
        X : array-like of shape (n_points, n_frames, 2)
            The position of each point in each frame, NaN where it is unseen.
        y : None
            Ignored.
        """
        tracks = validate_tracks(X)
        count = validate_n_clusters(self.n_clusters, len(tracks))
        kept = np.flatnonzero(judgeable(tracks))
        if not kept.size:
            raise ValueError("No track is seen in 3 frames or more, so no motion can be judged.")
        labels, confidence = np.full(len(tracks), -1), np.zeros(len(tracks))
        tracks, copy_of = _distinct_in_order(tracks[np.ix_(kept, sightings(tracks)[kept].any(0))])
        with one_blas_thread():
            found = segment_video(tracks, count, make_generator(self.random_state))
        if found.labels.max() < 0:
            raise ValueError("Too few tracks are seen in the same frames to compare their motions.")

        labels[kept], confidence[kept] = found.labels[copy_of], found.confidence[copy_of]
        self.outlier_scores_ = np.zeros(len(labels))
        self.outlier_scores_[kept] = found.outlier_scores[copy_of]
        if self.outliers:
            labels[self.outlier_scores_ > 0.5] = -1
        self.labels_, self.confidence_ = _largest_first(labels), confidence
        self.n_clusters_ = int(self.labels_.max()) + 1
        self.count_scores_ = found.count_scores if count is None else None
        self.runner_up_ = _runner_up(self.count_scores_ or {})
        if count is not None and self.n_clusters_ < count:
            warnings.warn(
                f"Only {self.n_clusters_} of n_clusters={count} motions were found: too few "
                "distinct tracks are seen together.",
                ConvergenceWarning,
                stacklevel=2,
            )
        return self


def _distinct_in_order(tracks: FloatArray) -> tuple[FloatArray, IntArray]:
    """Return the distinct tracks, and which of them each track equals. Overwrites `tracks`.

    The order is lexicographic, so it survives any shuffle, shift or change of units.
    """
    tracks[np.isnan(tracks)] = np.inf
    distinct, copy_of = np.unique(tracks, axis=0, return_inverse=True)
    distinct[np.isinf(distinct)] = np.nan
    return distinct, copy_of.ravel()


def _runner_up(scores: dict[int, float]) -> int | None:
    best, *others = sorted(scores, key=scores.__getitem__, reverse=True) or [0]
    return others[0] if others and scores[best] - scores[others[0]] < _CLEAR_LEAD else None


def _largest_first(labels: IntArray) -> IntArray:
    sizes = np.bincount(labels[labels >= 0], minlength=1)
    return np.where(labels >= 0, np.argsort(np.argsort(-sizes, kind="stable"))[labels], -1)
