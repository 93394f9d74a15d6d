"""Segment one clip: search among a sample of its sound tracks, then place every track."""

from dataclasses import dataclass

import numpy as np

from ipursuit._typing import FloatArray, IntArray
from ipursuit.motion._affinity import direction_graph, geometry_graphs
from ipursuit.motion._evidence import Evidence
from ipursuit.motion._mixture import Mixture
from ipursuit.motion._neighbors import sound_tracks
from ipursuit.motion._placement import place_tracks
from ipursuit.motion._search import Search
from ipursuit.motion._tracks import normalize_tracks, sightings
from ipursuit.motion._windows import Windows, window_frames

MOST_MOTIONS = 12
_MOST_SEARCHED = 2000
_PATIENCE = 2
# Exact tracks make every minimal sample degenerate. This much noise is about 0.02 pixels.
_DITHER = 1e-4


@dataclass(frozen=True)
class Segmentation:
    """A motion (or -1) and a confidence for each track, and the score of each count tried."""

    labels: IntArray
    confidence: FloatArray
    count_scores: dict[int, float]


def segment_clip(tracks: FloatArray, counts: range, rng: np.random.Generator) -> Segmentation:
    """Segment tracks into the best supported of the numbers of motions in `counts`."""
    labels = np.full(len(tracks), -1)
    seen = sightings(tracks)
    frames = window_frames(seen)
    if not len(frames):
        return Segmentation(labels, np.zeros(len(tracks)), {})
    tracks = normalize_tracks(tracks, per_axis=True)
    tracks += rng.normal(0, _DITHER, tracks.shape)
    covered = np.flatnonzero(seen.T[frames].all(axis=1).any(axis=0))
    sample = np.sort(rng.permutation(covered)[:_MOST_SEARCHED])
    sound, nearness = sound_tracks(tracks[sample], frames)
    sample = sample[sound]

    search = _prepare_search(tracks[sample], frames, nearness, rng)
    scores: dict[int, float] = {}
    for count in range(min(counts.start, len(sample)), min(counts.stop, len(sample) + 1)):
        search.explore(count)
        scores[count] = search.best[count].count_score
        leader = max(scores, key=scores.__getitem__)
        if count >= leader + _PATIENCE:
            break
    labels[sample] = search.best[leader].labels
    gains = {count: float(score - scores[min(scores)]) for count, score in scores.items()}
    return Segmentation(*place_tracks(tracks, frames, labels), gains)


def _prepare_search(
    tracks: FloatArray, frames: IntArray, nearness: FloatArray, rng: np.random.Generator
) -> Search:
    windows = Windows.cut(tracks, frames)
    affine, homography, epipolar = geometry_graphs(tracks, rng)
    geometry = affine + homography + epipolar
    graphs = [geometry, geometry * direction_graph(windows), affine, epipolar, nearness]
    return Search(graphs, Mixture(windows), Evidence(windows, geometry, nearness))
