"""Segment one clip: search among a sample of its sound tracks, then place every track."""

from dataclasses import dataclass

import numpy as np

from ipursuit._typing import FloatArray, IntArray
from ipursuit.motion._affinity import direction_graph, geometry_graphs
from ipursuit.motion._evidence import Evidence
from ipursuit.motion._mixture import Mixture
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
    search = Search(graphs, Mixture(windows), Evidence(windows, geometry, nearness))
    if count is None:
        scores = _count_scores(search, len(sound))
        count = max(scores, key=scores.__getitem__)
    else:
        scores, count = {}, min(count, len(sound))
        search.explore(count)

    labels = np.full(len(tracks), -1)
    labels[sound] = search.best[count].labels
    return Segmentation(*place_tracks(tracks, frames, labels), scores)


def _count_scores(search: Search, n_tracks: int) -> dict[int, float]:
    """Score rising counts, against one motion, until they stop paying."""
    scores: dict[int, float] = {}
    for count in range(1, min(_MOST_MOTIONS, n_tracks) + 1):
        search.explore(count)
        scores[count] = float(search.best[count].count_score - search.best[1].count_score)
        if count >= max(scores, key=scores.__getitem__) + _PATIENCE:
            break
    return scores
