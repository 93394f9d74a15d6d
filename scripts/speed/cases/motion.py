"""Tracks."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ipursuit import MotionSegmenter, clustering_error
from ipursuit_datasets import load_hopkins155
from scripts.speed.measure import SPECTRAL, Case, Timing, against, spectral, timed


def _hopkins(folder: Path) -> Timing:
    labelled = [(s.tracks, np.asarray(s.labels)) for s in load_hopkins155(folder)]
    problems = [(tracks, len(np.unique(truth)), truth) for tracks, truth in labelled]
    seconds, errors = timed(
        lambda: [clustering_error(y, MotionSegmenter(k).fit_predict(t)) for t, k, y in problems]
    )
    baseline = timed(lambda: [spectral(t.reshape(len(t), -1), k) for t, k, _ in problems])[0]
    return Timing(seconds, SPECTRAL, baseline, float(np.mean(errors)))


def _rigid_tracks(n_tracks: int) -> tuple[Any, Any]:
    """Three turning, drifting bodies over 100 frames, with half a pixel of noise."""
    rng = np.random.default_rng(0)
    truth, times = np.arange(n_tracks) % 3, np.linspace(0, 1, 100)[:, None]
    tracks = rng.normal(scale=0.5, size=(n_tracks, 100, 2))
    for body in range(3):
        cameras = Rotation.from_rotvec(times * rng.normal(scale=0.4, size=3)).as_matrix()[:, :2]
        points = rng.normal(scale=80, size=(np.count_nonzero(truth == body), 3))
        shifts = rng.normal(scale=100, size=2) + times * rng.normal(scale=100, size=2)
        tracks[truth == body] += np.einsum("fij,pj->pfi", cameras, points) + shifts
    return tracks, truth


def _many_tracks() -> Timing:
    fit_fewer = partial(MotionSegmenter(3).fit, _rigid_tracks(5000)[0])
    return against(MotionSegmenter(3), _rigid_tracks(20_000), "5,000 tracks", fit_fewer)


CASES = {
    "hopkins": Case("`MotionSegmenter`, all of Hopkins155", 25, _hopkins, "Hopkins155"),
    "tracks": Case("`MotionSegmenter(3)`, 20,000 tracks × 100 frames", 5, _many_tracks),
}
