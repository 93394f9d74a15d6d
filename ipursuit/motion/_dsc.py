"""Direction search subspace clustering of tracks."""

from typing import Literal

import numpy as np

from ipursuit.dsc._estimator import DSC
from ipursuit.motion.tracks._arrays import motion_rank, normalize_tracks
from ipursuit.typing import ClusterCount, FloatArray, IntArray, Seed

# Motions differ in the weak directions, and so does noise: whiten most of the way, but not all.
_STRENGTH_POWER = 0.25


def dsc_motions(
    tracks: FloatArray,
    n_clusters: ClusterCount,
    penalty: Literal["ridge", "sparse"],
    random_state: Seed,
) -> tuple[IntArray, FloatArray]:
    """Return the motion of each complete track, and the confidence in it."""
    rows = normalize_tracks(tracks, per_axis=True).reshape(len(tracks), -1)
    rows -= rows.mean(axis=0)
    _, strengths, axes = np.linalg.svd(rows, full_matrices=False)
    rank = motion_rank(None if n_clusters == "auto" else n_clusters)
    strengths = strengths[strengths > 1e-10 * strengths[0]][:rank]
    # The signs of the axes, which DSC's samples follow, must not depend on the order of the rows.
    axes = axes[: len(strengths)] * np.copysign(1, axes[: len(strengths), :1])
    shapes = rows @ axes.T / strengths * (strengths / strengths[:1]) ** _STRENGTH_POWER
    lifted = np.insert(shapes, 0, len(rows) ** -0.5, axis=1)
    model = DSC(n_clusters, penalty=penalty, random_state=random_state).fit(lifted)
    return model.labels_, model.confidence_
