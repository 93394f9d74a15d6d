"""The methods on tracks."""

import numpy as np

from ipursuit.baselines import presets
from ipursuit.motion import (
    MotionSegmenter,
    complete_tracks,
    dsc_motions,
    judgeable,
    normalize_tracks,
    pursue_motions,
)
from ipursuit.typing import ClusterCount, FloatArray, IntArray
from ipursuit_apps.methods._choices import DSC_PENALTIES, Method
from ipursuit_apps.methods._found import Found


def cluster_tracks(
    tracks: FloatArray, method: Method, n_clusters: ClusterCount, seed: int, outliers: bool = False
) -> Found:
    """Segment tracks of shape (n_points, n_frames, 2). One too short to judge gets -1."""

    if method is Method.FUSED:
        model = MotionSegmenter(n_clusters, random_state=seed)
        if outliers:
            model.set_params(outliers=True)
        return Found.by(model.fit(tracks), usable=judgeable(tracks))

    count_scores = None
    if method is Method.IPURSUIT and n_clusters == "auto":
        # iPursuit needs the number of motions to choose its rank, so `fused` counts them first.
        counter = MotionSegmenter("auto", random_state=seed).fit(tracks)
        n_clusters, count_scores = counter.n_clusters_, counter.count_scores_
    judged = judgeable(tracks)
    if not judged.any():
        raise ValueError("Every track is too short to judge.")
    complete = complete_tracks(tracks[judged], None if n_clusters == "auto" else n_clusters)
    labels, confidence = np.full(len(tracks), -1), np.zeros(len(tracks))
    labels[judged], confidence[judged] = _cluster_complete(complete, method, n_clusters, seed)
    return Found(labels, confidence, count_scores)


def _cluster_complete(
    tracks: FloatArray, method: Method, n_clusters: ClusterCount, seed: int
) -> tuple[IntArray, FloatArray]:
    if method in DSC_PENALTIES:
        return dsc_motions(tracks, n_clusters, DSC_PENALTIES[method], seed)
    if method is Method.IPURSUIT:
        return pursue_motions(tracks, int(n_clusters), seed)

    rows = normalize_tracks(tracks).reshape(len(tracks), -1)
    found = Found.by(presets.for_motion(method.value, n_clusters, seed).fit(rows))
    return found.labels, found.confidence
