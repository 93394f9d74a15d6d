"""Compare each track with those that lie and move closest to it.

A point of a rigid body moves like an affine blend of its neighbours. A stray track misses that
blend by far more than its neighbours miss theirs, so a noisy or supple body is not stray.
"""

from dataclasses import dataclass

import numpy as np

from ipursuit.graph._neighbors import nearest
from ipursuit.motion.tracks._windows import Windows
from ipursuit.typing import FloatArray, IntArray

_N_NEIGHBORS = 6
_PATH_WEIGHT = 3  # in finding neighbours, a difference in path counts more than one in place
_RIDGE = 1e-3
_NEGLIGIBLE_MISS = 1e-6
_FAINT_EDGE = 1e-4  # joins all pairs, so that the graph is connected
_N_PASSES = 3
_STRAY_RATIO = 10  # of a track's squared miss to its neighbours'
_SUSPECT_RATIO = 100  # to the median track's; after the first pass, only such tracks can be stray
_WILD_RATIO = 10_000  # to the median track's; stray whatever its neighbours do
# Errors that are independent from frame to frame have a Durbin-Watson statistic of 2, and errors
# that persist have less. A tracker's drift is interpolated between these points.
_DURBIN_WATSON, _DRIFT = (1.8, 1.96), (1, 0.2)


@dataclass(frozen=True)
class Survey:
    """The indices of the sound tracks, their graph of nearness, and how far their errors persist.

    `drift` is near 0 for noise that is independent from frame to frame, and 1 for most trackers.
    """

    sound: IntArray
    nearness: FloatArray
    drift: float


def survey_tracks(tracks: FloatArray, frames: IntArray) -> Survey:
    """Set aside the stray tracks, and describe the rest."""
    sound = np.arange(len(tracks))
    for attempt in range(_N_PASSES):
        graph, local, overall, drift = _compare(Windows.cut(tracks[sound], frames))
        suspect = overall > _SUSPECT_RATIO
        stray = (overall > _WILD_RATIO) | ((local > _STRAY_RATIO) & (suspect | (attempt == 0)))
        sound = sound[~stray]
        # Strays that were each other's neighbours show once some of them are gone.
        if not stray.any() or not suspect[~stray].any():
            break
    return Survey(sound, graph[np.ix_(~stray, ~stray)] + _FAINT_EDGE, drift)


def _compare(windows: Windows) -> tuple[FloatArray, FloatArray, FloatArray, float]:
    """Return the graph, each miss relative to the neighbours' and to the median, and the drift."""
    graph = np.zeros((windows.n_tracks, windows.n_tracks), dtype=np.float32)
    local, overall, statistics = np.zeros((3, *windows.track.shape))
    places, paths = windows.places_and_paths()
    descriptions = np.concatenate([places, _PATH_WEIGHT * paths], axis=1).mT
    for index, count in enumerate(windows.filled.sum(axis=1)):
        points, track = descriptions[index, :count], windows.track[index, :count]
        neighbors = nearest(points, _N_NEIGHBORS) if count > 1 else np.zeros((1, 1), dtype=np.intp)
        graph[track[:, None], track[neighbors]] += windows.share[index, :count, None]
        misses = _blend_misses(points, neighbors)
        sizes = np.log(np.square(misses).sum(axis=1) + _NEGLIGIBLE_MISS)
        local[index, :count] = sizes - np.median(sizes[neighbors], axis=1)
        overall[index, :count] = sizes - np.median(sizes)
        statistics[index, :count] = _durbin_watson(misses[:, 2:].reshape(count, -1, 2))
    drift = float(np.interp(np.median(statistics[windows.filled]), _DURBIN_WATSON, _DRIFT))
    return graph + graph.T, np.exp(windows.average(local)), np.exp(windows.average(overall)), drift


def _blend_misses(points: FloatArray, neighbors: IntArray) -> FloatArray:
    """Return the offset from each point to the closest affine blend of its neighbours."""
    offsets = points[neighbors] - points[:, None]
    gram = offsets @ offsets.mT
    ridge = _RIDGE * gram.diagonal(axis1=1, axis2=2).mean(axis=1) + 1e-12
    gram += ridge[:, None, None] * np.eye(neighbors.shape[1])
    blend = np.linalg.solve(gram, np.ones(neighbors.shape[1]))
    blend /= blend.sum(axis=1, keepdims=True)
    return (blend[:, None] @ offsets)[:, 0]


def _durbin_watson(paths: FloatArray) -> FloatArray:
    steps = np.square(np.diff(paths, axis=1)).sum(axis=(1, 2))
    return steps / (np.square(paths).sum(axis=(1, 2)) + 1e-30)
