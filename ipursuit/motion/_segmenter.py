"""The motion segmentation estimator."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.cluster import KMeans

from ipursuit._points import unit_rows
from ipursuit._typing import ClusterCount, Seed
from ipursuit._validation import make_generator, validate_n_clusters
from ipursuit.motion._completion import complete_tracks
from ipursuit.motion._tracks import judgeable, normalize_tracks, validate_tracks


class MotionSegmenter(ClusterMixin, BaseEstimator):
    """Group tracked points by rigid motion."""

    def __init__(self, n_clusters: ClusterCount = 2, *, random_state: Seed = 0) -> None:
        self.n_clusters = n_clusters
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Segment tracks of shape (n_points, n_frames, 2), with NaN where a point is unseen."""
        tracks = validate_tracks(X)
        kept = judgeable(tracks)
        count = validate_n_clusters(self.n_clusters, int(kept.sum()))
        rows = complete_tracks(normalize_tracks(tracks[kept]), count).reshape(kept.sum(), -1)
        left = np.linalg.svd(np.c_[rows, np.ones(len(rows))], full_matrices=False)[0]
        shapes = unit_rows(left[:, : 3 * (count or 3)])
        affinity = np.maximum(shapes @ shapes.T, 0) ** 4
        scale = affinity.sum(axis=1) ** -0.5
        values, vectors = np.linalg.eigh(affinity * scale * scale[:, None])
        if count is None:
            self.count_scores_ = dict(enumerate((-np.diff(values[::-1][:7])).tolist(), start=1))
            count = max(self.count_scores_, key=self.count_scores_.__getitem__)
        seed = int(make_generator(self.random_state).integers(2**31))
        labels = KMeans(count, random_state=seed).fit_predict(unit_rows(vectors[:, -count:]))
        self.labels_ = np.full(len(tracks), -1)
        self.labels_[kept] = labels
        self.confidence_ = np.zeros(len(tracks))
        self.confidence_[kept] = (affinity * (labels == labels[:, None])).sum(axis=1) * scale**2
        self.confidence_ = self.confidence_.clip(0, 1)
        self.n_clusters_ = count
        return self
