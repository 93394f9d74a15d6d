"""Segment one clip: search among a sample of its sound tracks, then place every track."""

from dataclasses import dataclass

import numpy as np

from ipursuit._typing import FloatArray, IntArray
from ipursuit.motion._affinity import direction_graph, geometry_graphs
from ipursuit.motion._neighbors import Neighborhoods
from ipursuit.motion._placement import place_tracks
from ipursuit.motion._search import Search
from ipursuit.motion._tracks import sightings
from ipursuit.motion._windows import Windows, window_frames

_MOST_SEARCHED = 2000
_MOST_MOTIONS = 12
_PATIENCE = 2
_FAINT_EDGE = 1e-4


@dataclass(frozen=True)
class Segmentation:
    """A motion (or -1) and a confidence for each track, and the score of each count tried."""

    labels: IntArray
    confidence: FloatArray
    count_scores: dict[int, float]


def segment_clip(tracks: FloatArray, count: int | None, rng: np.random.Generator) -> Segmentation:
    """Segment normalised tracks into `count` motions, or as many as the evidence supports."""
    frames = window_frames(sightings(tracks))
    if not len(frames):
        raise ValueError("Too few tracks are seen in the same frames to compare their motions.")
    covered = np.flatnonzero(sightings(tracks).T[frames].all(axis=1).any(axis=0))
    sample = np.sort(rng.permutation(covered)[:_MOST_SEARCHED])
    near = Neighborhoods.find(Windows.cut(tracks[sample], frames))
    sound = sample[~near.stray]

    windows = Windows.cut(tracks[sound], frames)
    affine, homography, epipolar = geometry_graphs(tracks[sound], rng)
    geometry = affine + homography + epipolar
    nearness = near.graph[np.ix_(~near.stray, ~near.stray)] + _FAINT_EDGE
    graphs = [geometry, geometry * direction_graph(windows), affine, epipolar, nearness]
    search = Search(graphs, windows)
    count = _explore(search, count, len(sound))

    labels = np.full(len(tracks), -1)
    labels[sound] = search.best[count].labels
    scores = {n: search.best[n].score - search.best[1].score for n in sorted(search.best)}
    return Segmentation(*place_tracks(tracks, frames, labels), scores)


def _explore(search: Search, count: int | None, n_tracks: int) -> int:
    """Search for the count given, or for rising counts until they stop paying."""
    if count is not None:
        search.explore(min(count, n_tracks))
        return max(n for n in search.best if n <= count)
    leader = 1
    for tried in range(2, min(_MOST_MOTIONS, n_tracks) + 1):
        if tried > leader + _PATIENCE:
            break
        search.explore(tried)
        leader = max(search.best, key=lambda n: search.best[n].score)
    return leader
