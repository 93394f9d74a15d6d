"""Segment one clip: search among a sample of its sound tracks, then place every track."""

from dataclasses import dataclass

import numpy as np

from ipursuit.motion.grouping._affinity import direction_graph, geometry_graphs
from ipursuit.motion.grouping._evidence import Evidence
from ipursuit.motion.grouping._placement import place_tracks
from ipursuit.motion.grouping._proposals import Search
from ipursuit.motion.grouping._reassignment import Mixture
from ipursuit.motion.grouping._strays import Survey, survey_tracks
from ipursuit.motion.tracks._arrays import normalize_tracks, seen_throughout, sightings
from ipursuit.motion.tracks._completion import bridge_gaps
from ipursuit.motion.tracks._windows import Windows, window_frames
from ipursuit.typing import FloatArray, IntArray

MOST_MOTIONS = 12
_MOST_SEARCHED = 2000
_PATIENCE = 2
_CLEARLY_WORSE = 2
_ELBOW_WEIGHT = 0.25
# About 0.02 pixels. Rounding to it erases the last traces of the units, and as much noise keeps
# exact tracks from making every minimal sample degenerate.
_GRAIN = 1e-4
_MARGIN = 10


@dataclass(frozen=True)
class Segmentation:
    """A motion (or -1), a confidence and an outlier score per track, and a score per count."""

    labels: IntArray
    confidence: FloatArray
    outlier_scores: FloatArray
    count_scores: dict[int, float]


def segment_clip(
    tracks: FloatArray, counts: range, rng: np.random.Generator, bonus: float = 0
) -> Segmentation:
    """Segment tracks into the best supported of `counts` motions, each motion earning `bonus`."""
    tracks = _conditioned(tracks, rng)
    labels = np.full(len(tracks), -1)
    seen = sightings(tracks)
    frames = window_frames(seen)
    if not len(frames):
        return Segmentation(labels, np.zeros(len(tracks)), np.zeros(len(tracks)), {})
    covered = np.flatnonzero(seen_throughout(seen, frames).any(axis=0))
    sample = np.sort(rng.permutation(covered)[:_MOST_SEARCHED])
    survey = survey_tracks(tracks[sample], frames)
    sample = sample[survey.sound]

    search = _prepare_search(tracks[sample], frames, survey, rng)
    feasible = range(min(counts.start, len(sample)), min(counts.stop, len(sample) + 1))
    scores = _count_scores(search, feasible, bonus) if len(feasible) > 1 else {feasible[0]: 0.0}
    labels[sample] = search.explore(max(scores, key=scores.__getitem__), thorough=True).labels
    return Segmentation(*place_tracks(tracks, frames, labels), scores)


def _conditioned(tracks: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Return the tracks in standard units, which a few absurd positions have no say in."""
    low, high = np.quantile(tracks[sightings(tracks)], [0.05, 0.95], axis=0)
    margin = np.where(high > low, _MARGIN * (high - low), np.inf)
    tracks = normalize_tracks(tracks.clip(low - margin, high + margin), per_axis=True)
    return bridge_gaps(np.round(tracks / _GRAIN) * _GRAIN) + rng.normal(0, _GRAIN, tracks.shape)


def _count_scores(search: Search, counts: range, bonus: float) -> dict[int, float]:
    """Score rising counts, against the first, until they stop paying.

    A count gains if the next one is much worse, for then none of its groups hides two motions.
    """
    plain: list[float] = []
    for count in counts:
        plain.append(search.explore(count, thorough=False).count_score + bonus * count)
        scores = plain - _ELBOW_WEIGHT * np.diff(plain, append=plain[-1])
        if len(plain) > scores.argmax() + _PATIENCE and plain[-1] < max(plain) - _CLEARLY_WORSE:
            break
    return dict(zip(counts, (scores - scores[0]).tolist(), strict=False))


def _prepare_search(
    tracks: FloatArray, frames: IntArray, survey: Survey, rng: np.random.Generator
) -> Search:
    windows = Windows.cut(tracks, frames)
    affine, homography, epipolar = geometry_graphs(tracks, rng)
    geometry = affine + homography + epipolar
    graphs = [geometry, geometry * direction_graph(windows), affine, epipolar, survey.nearness]
    return Search(graphs, Mixture(windows), Evidence(windows, geometry, survey))
