"""Give every track a motion and a confidence, once some tracks have their motions."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import softmax

from ipursuit.motion.grouping._mixture import MotionMixture
from ipursuit.motion.tracks._arrays import seen_throughout, sightings
from ipursuit.motion.tracks._windows import Windows
from ipursuit.typing import BoolArray, FloatArray, IntArray

_BLOCK = 4000
_WINDOWS_PER_BATCH = 32
_WINDOWS_PER_SHORT_TRACK = 4
# At this many times the usual squared distance from its motion, a track's outlier score is 0.5.
_FALSE_MISFIT = 10


def place_tracks(
    tracks: FloatArray, frames: IntArray, labels: IntArray
) -> tuple[IntArray, FloatArray, FloatArray]:
    """Return labels with the likeliest motion for each -1, confidences and outlier scores.

    A track that fills none of the windows `frames` is judged in windows made of its own sightings.
    It stays -1 if no labelled track is seen with it.
    """
    known = labels >= 0
    placed, (confidence, outlier_scores) = labels.copy(), np.zeros((2, len(tracks)))
    waiting = np.ones(len(tracks), dtype=bool)
    seen = sightings(tracks)
    for length in (None, 3, 2):
        for block in _blocks(waiting):
            windows = frames if length is None else _own_frames(seen[block], length)
            judged, log_likelihoods, misfits = _judge(tracks, windows, labels, block)
            rows = block[judged]
            placed[rows] = np.where(known[rows], labels[rows], log_likelihoods.argmax(axis=1))
            chosen = np.arange(len(rows)), placed[rows]
            plausible = 1 / (1 + np.square(np.exp(misfits[chosen]) / _FALSE_MISFIT))
            confidence[rows] = softmax(log_likelihoods, axis=1)[chosen] * plausible
            outlier_scores[rows] = 1 - plausible
            waiting[rows] = False
    return placed, confidence, outlier_scores


def _blocks(marked: BoolArray) -> Iterator[IntArray]:
    rows = np.flatnonzero(marked)
    return (rows[start : start + _BLOCK] for start in range(0, len(rows), _BLOCK))


def _own_frames(seen: BoolArray, length: int) -> IntArray:
    """Return a few runs of `length` successive sightings from each track."""
    runs = [np.empty((0, length), dtype=np.intp)]
    for pattern in np.unique(seen[seen.sum(axis=1) >= length], axis=0):
        own = sliding_window_view(np.flatnonzero(pattern), length)
        runs.append(own[:: -(-len(own) // _WINDOWS_PER_SHORT_TRACK)])
    return np.unique(np.vstack(runs), axis=0)


def _judge(
    tracks: FloatArray, frames: IntArray, labels: IntArray, block: IntArray
) -> tuple[BoolArray, FloatArray, FloatArray]:
    """Return which tracks of the block could be scored, and their mean scores under each motion."""
    rows = np.union1d(block, np.flatnonzero(labels >= 0))
    tracks, labels = tracks[rows], labels[rows]
    seen, n_motions = sightings(tracks), int(labels.max()) + 1
    totals, counts = np.zeros((2, len(rows), n_motions)), np.zeros((len(rows), 1))
    for start in range(0, len(frames), _WINDOWS_PER_BATCH):
        batch = frames[start : start + _WINDOWS_PER_BATCH]
        present = seen_throughout(seen, batch)
        usable = present[:, labels >= 0].any(axis=1)
        if usable.any():
            mixture = MotionMixture(Windows.cut(tracks, batch[usable]))
            fit = mixture.fit(labels, n_motions)
            count = present[usable].sum(axis=0)[:, None]
            totals += count * np.array([fit.log_likelihoods, mixture.misfits(fit)])
            counts += count
    wanted = np.searchsorted(rows, block)
    judged = counts[wanted, 0] > 0
    log_likelihoods, misfits = totals[:, wanted[judged]] / counts[wanted[judged]]
    return judged, log_likelihoods, misfits
