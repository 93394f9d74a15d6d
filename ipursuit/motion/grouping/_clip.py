"""Segment one clip: group a sample of its sound tracks, then place every track."""

from typing import NamedTuple

import numpy as np

from ipursuit.motion.grouping._affinity import direction_graph, geometry_graphs
from ipursuit.motion.grouping._candidates import Candidates
from ipursuit.motion.grouping._mixture import MotionMixture
from ipursuit.motion.grouping._placement import place_tracks
from ipursuit.motion.grouping._score import Scorer
from ipursuit.motion.grouping._strays import survey_tracks
from ipursuit.motion.tracks._arrays import normalize_tracks, seen_throughout, sightings
from ipursuit.motion.tracks._completion import bridge_gaps
from ipursuit.motion.tracks._windows import Windows, window_frames
from ipursuit.typing import FloatArray, IntArray

_SAMPLE_SIZE = 2000  # tracks; the graphs take its square in time and memory
# In standard units, about 0.02 pixels. Rounding to it makes the result the same in any units.
# Noise of this size is then added, because exact tracks give singular systems of equations.
_GRAIN = 1e-4
_MARGIN = 10  # widths of the scene; a position further out is clipped


class Segmentation(NamedTuple):
    """A motion (or -1), a confidence and an outlier score per track, and a score per count."""

    labels: IntArray
    confidence: FloatArray
    outlier_scores: FloatArray
    count_scores: dict[int, float]


def segment_clip(
    tracks: FloatArray, counts: range, rng: np.random.Generator, bonus: float = 0
) -> Segmentation:
    """Segment tracks into the best supported of `counts` motions, each motion earning `bonus`."""
    tracks = _standardized(tracks, rng)
    labels = np.full(len(tracks), -1)
    seen = sightings(tracks)
    frames = window_frames(seen)
    if not len(frames):
        return Segmentation(labels, np.zeros(len(tracks)), np.zeros(len(tracks)), {})

    covered = np.flatnonzero(seen_throughout(seen, frames).any(axis=0))
    sample = np.sort(rng.permutation(covered)[:_SAMPLE_SIZE])
    survey = survey_tracks(tracks[sample], frames)
    sample = sample[survey.sound]

    windows = Windows.cut(tracks[sample], frames)
    affine, homography, epipolar = geometry_graphs(tracks[sample], rng)
    geometry = affine + homography + epipolar
    fused = geometry * direction_graph(windows)
    graphs = [geometry, fused, affine, epipolar, survey.nearness]
    scorer = Scorer(windows, fused, survey.drift)
    candidates = Candidates(graphs, MotionMixture(windows), scorer, rng)

    feasible = range(min(counts.start, len(sample)), min(counts.stop, len(sample) + 1))
    labels[sample], count_scores = _choose(candidates, feasible, bonus)
    return Segmentation(*place_tracks(tracks, frames, labels), count_scores)


def _standardized(tracks: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Return the tracks in standard units, which a few absurd positions cannot change."""
    low, high = np.quantile(tracks[sightings(tracks)], [0.05, 0.95], axis=0)
    margin = np.where(high > low, _MARGIN * (high - low), np.inf)
    tracks = normalize_tracks(tracks.clip(low - margin, high + margin), per_axis=True)
    return bridge_gaps(np.round(tracks / _GRAIN) * _GRAIN) + rng.normal(0, _GRAIN, tracks.shape)


def _choose(
    candidates: Candidates, counts: range, bonus: float
) -> tuple[IntArray, dict[int, float]]:
    """Try rising counts while they pay. Return the best labels, and each count's lead."""

    def score(count: int) -> float:
        return candidates.best[count].score + bonus * count

    chosen = counts[0]
    for count in counts:
        candidates.propose(count, thorough=len(counts) == 1)
        chosen = max(chosen, count, key=score)
        if count > chosen:
            break
    if len(counts) > 1:
        candidates.propose(chosen, thorough=True)
    leads = {count: score(count) - score(counts[0]) for count in candidates.best}
    return candidates.best[chosen].labels, leads
