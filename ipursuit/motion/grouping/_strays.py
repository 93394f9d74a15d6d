"""Compare each track with those that lie and move closest to it.

A point of a rigid body moves like an affine blend of its neighbours. A stray track misses that
blend by far more than its neighbours miss theirs, so a noisy or supple body is not stray.
"""

from dataclasses import dataclass

import numpy as np

from ipursuit.motion.tracks._windows import Windows
from ipursuit.typing import FloatArray, IntArray

_N_NEIGHBORS = 6
_PATH_WEIGHT = 3
_RIDGE = 1e-3
_NEGLIGIBLE_MISS = 1e-6
_FAINT_EDGE = 1e-4
_N_PASSES = 3
# Ratios of squared misses: to the neighbours' for a stray track, to everyone's for the others.
_STRAY_RATIO = 10
_SUSPECT_RATIO = 100
_WILD_RATIO = 10_000


@dataclass(frozen=True)
class Survey:
    """The indices of the tracks that neither drift nor jump, and their graph of nearness.

    `roughness` is the Durbin-Watson statistic of a typical miss: 2 for independent noise, and
    less as the tracker's errors persist from frame to frame.
    """

    sound: IntArray
    nearness: FloatArray
    roughness: float


def survey_tracks(tracks: FloatArray, frames: IntArray) -> Survey:
    """Set aside the stray tracks, and describe the rest."""
    sound = np.arange(len(tracks))
    for attempt in range(_N_PASSES):
        graph, local, overall, roughness = _compare(Windows.cut(tracks[sound], frames))
        suspect = overall > _SUSPECT_RATIO
        stray = (overall > _WILD_RATIO) | ((local > _STRAY_RATIO) & (suspect | (attempt == 0)))
        sound = sound[~stray]
        # Strays that were each other's neighbours show once some of them are gone.
        if not stray.any() or not suspect[~stray].any():
            break
    return Survey(sound, graph[np.ix_(~stray, ~stray)] + _FAINT_EDGE, roughness)


def _compare(windows: Windows) -> tuple[FloatArray, FloatArray, FloatArray, float]:
    """Return the graph, each miss over the neighbours' and over everyone's, and the roughness."""
    graph = np.zeros((windows.n_tracks, windows.n_tracks), dtype=np.float32)
    local, overall, roughness = np.zeros((3, *windows.track.shape))
    for index, count in enumerate(windows.filled.sum(axis=1)):
        points = _descriptions(windows.positions[index, :, :, :count])
        nearest = _nearest(points)
        track = windows.track[index, :count]
        graph[track[:, None], track[nearest]] += windows.share[index, :count, None]
        misses = _blend_misses(points, nearest)
        sizes = np.log(np.square(misses).sum(axis=1) + _NEGLIGIBLE_MISS)
        local[index, :count] = sizes - np.median(sizes[nearest], axis=1)
        overall[index, :count] = sizes - np.median(sizes)
        roughness[index, :count] = _durbin_watson(misses[:, 2:].reshape(count, -1, 2))
    local, overall = np.exp(windows.average(local)), np.exp(windows.average(overall))
    return graph + graph.T, local, overall, float(np.median(roughness[windows.filled]))


def _descriptions(positions: FloatArray) -> FloatArray:
    """Join each point's mean position and its path round it, which weighs more."""
    place = positions.mean(axis=0)
    path = (positions - place).reshape(-1, place.shape[1])
    return np.vstack([place, _PATH_WEIGHT * path]).T


def _nearest(points: FloatArray) -> IntArray:
    """Return each point's nearest others. For so few, repeated minima beat a partition."""
    distances = points @ (-2 * points.T)
    distances += np.square(points).sum(axis=1)
    found = [np.arange(len(points))]
    for _ in range(max(min(_N_NEIGHBORS, len(points) - 1), 1)):
        distances[found[0], found[-1]] = np.inf
        found.append(distances.argmin(axis=1))
    return np.column_stack(found[1:])


def _blend_misses(points: FloatArray, nearest: IntArray) -> FloatArray:
    """Return the offset from each point to the closest affine blend of its neighbours."""
    offsets = points[nearest] - points[:, None]
    gram = offsets @ offsets.mT
    ridge = _RIDGE * gram.diagonal(axis1=1, axis2=2).mean(axis=1) + 1e-12
    gram += ridge[:, None, None] * np.eye(nearest.shape[1])
    blend = np.linalg.solve(gram, np.ones(nearest.shape[1]))
    blend /= blend.sum(axis=1, keepdims=True)
    return (blend[:, None] @ offsets)[:, 0]


def _durbin_watson(paths: FloatArray) -> FloatArray:
    steps = np.square(np.diff(paths, axis=1)).sum(axis=(1, 2))
    return steps / (np.square(paths).sum(axis=(1, 2)) + 1e-30)
