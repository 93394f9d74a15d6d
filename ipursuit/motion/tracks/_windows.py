"""Cut tracks into windows: a few frames, and the points seen in all of them.

Every model of a motion is fitted window by window. Nothing unseen has to be filled in, a motion
need only be simple for a short while, and the cost is linear in the number of sightings.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ipursuit.motion.tracks._arrays import first_and_last, seen_throughout, sightings
from ipursuit.typing import BoolArray, FloatArray, IntArray

_LENGTHS = (5, 3, 2)  # frames in a window; fewer are used only if too few tracks fill them
_SPANS = (0.15, 0.35, 0.7)  # as shares of the lifetime of a track
_STARTS_PER_LIFETIME = 5
_MIN_POINTS = 6
_MIN_COVERAGE = 0.7


@dataclass(frozen=True)
class Windows:
    """The sightings of each window, in slots padded to the same number.

    `positions` has shape (n_windows, length, 2, n_slots) and is 0 in an empty slot. `track`,
    `filled` and `share` have shape (n_windows, n_slots). The shares of a track add up to 1.
    """

    positions: FloatArray
    track: IntArray
    filled: BoolArray
    share: FloatArray
    n_tracks: int

    @classmethod
    def cut(cls, tracks: FloatArray, frames: IntArray) -> Self:
        """Make a window of each row of `frames` that some track fills."""
        present = seen_throughout(sightings(tracks), frames)
        frames, present = frames[present.any(axis=1)], present[present.any(axis=1)]
        track, filled = _packed(present)
        positions = tracks[track[:, None], frames[:, :, None]].swapaxes(2, 3)
        positions = np.ascontiguousarray(np.where(filled[:, None, None], positions, 0))
        share = filled / np.maximum(present.sum(axis=0), 1)[track]
        return cls(positions, track, filled, share, len(tracks))

    def slots_of(self, members: BoolArray) -> tuple[IntArray, BoolArray]:
        """Return the slots that hold the marked tracks, padded, and which are not padding."""
        return _packed(members[self.track] & self.filled)

    def places_and_paths(self) -> tuple[FloatArray, FloatArray]:
        """Return each slot's mean position, and its offsets from that, with slots as columns."""
        places = self.positions.mean(axis=1)
        return places, (self.positions - places[:, None]).reshape(len(places), -1, places.shape[2])

    def average(self, per_slot: NDArray[Any]) -> FloatArray:
        """Average a value per slot over each track's windows. A track in none gets 0."""
        sums = np.bincount(self.track.ravel(), (per_slot * self.share).ravel(), self.n_tracks)
        return sums.astype(np.float64, copy=False)

    def covered(self) -> BoolArray:
        """Mark the tracks that are in at least one window."""
        return self.average(self.filled) > 0


def lifetime(seen: BoolArray) -> float:
    """Return how many frames a typical track lasts, even if most tracks are very short."""
    first, last = first_and_last(seen)
    return max(float(np.median(last - first + 1)), lifetime_on_screen(seen) / 2)


def lifetime_on_screen(seen: BoolArray) -> float:
    """Return the median lifetime of the tracks in a frame, where long ones show more often."""
    first, last = first_and_last(seen)
    spans = last - first + 1
    return float(np.quantile(spans, 0.5, weights=spans, method="inverted_cdf"))


def window_frames(seen: BoolArray) -> IntArray:
    """Choose windows of several spans, with as many frames each as most tracks can fill."""
    for length in _LENGTHS:
        frames = _regular_frames(seen.shape[1], min(length, seen.shape[1]), lifetime(seen))
        present = seen_throughout(seen, frames)
        usable = present.sum(axis=1) >= min(_MIN_POINTS, len(seen))
        if np.average(present[usable].any(axis=0), weights=seen.sum(axis=1)) >= _MIN_COVERAGE:
            break
    return frames[usable]


def _regular_frames(n_frames: int, length: int, life: float) -> IntArray:
    spans = np.clip(np.round((life - 1) * np.array(_SPANS)), length - 1, n_frames - 1)
    frames = []
    for span in np.unique(spans):
        last_start = n_frames - 1 - span
        stride = max(span / 2, life / _STARTS_PER_LIFETIME)
        starts = np.linspace(0, last_start, int(np.ceil(last_start / stride)) + 1).round()
        frames.append(np.unique(starts)[:, None] + np.linspace(0, span, length).round())
    return np.vstack(frames).astype(np.intp)


def _packed(marked: BoolArray) -> tuple[IntArray, BoolArray]:
    width = marked.sum(axis=1).max(initial=0)
    columns = np.argsort(~marked, axis=1, kind="stable")[:, :width]
    return columns, np.take_along_axis(marked, columns, axis=1)
