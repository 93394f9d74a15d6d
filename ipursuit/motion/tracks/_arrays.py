"""Checks and normal forms of tracks: arrays of points × frames × 2, with NaN where unseen."""

import numpy as np
from numpy.typing import ArrayLike

from ipursuit.typing import BoolArray, FloatArray, IntArray

MIN_SIGHTINGS = 3


def validate_tracks(tracks: ArrayLike) -> FloatArray:
    """Return a float64 copy in which a sighting has both coordinates or neither."""
    expected = "tracks must be numbers of shape (n_points, n_frames, 2), with NaN where unseen"
    try:
        if np.iscomplexobj(tracks):
            raise TypeError("they are complex")
        values = np.ma.filled(np.ma.array(tracks, dtype=np.float64, copy=True), np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{expected}: {error}") from error
    if values.ndim != 3 or values.shape[2] != 2 or not len(values):
        raise ValueError(f"{expected}; got shape {values.shape}.")
    if values.shape[1] < 2:
        raise ValueError(f"Motion needs at least 2 frames; the tracks have {values.shape[1]}.")
    if np.isinf(values).any():
        track, frame, _ = np.argwhere(np.isinf(values))[0]
        raise ValueError(f"Track {track} is infinite in frame {frame}. Use NaN where it is unseen.")
    values[np.isnan(values).any(axis=2)] = np.nan
    if not sightings(values).any():
        raise ValueError("Every coordinate of the tracks is NaN, so no point is ever seen.")
    return values


def sightings(tracks: FloatArray) -> BoolArray:
    """Mark the frames in which each point is seen, (n_points, n_frames)."""
    return ~(np.isnan(tracks[..., 0]) | np.isnan(tracks[..., 1]))


def seen_throughout(seen: BoolArray, frames: IntArray) -> BoolArray:
    """Mark, for each row of `frames`, the tracks seen in all of them: (n_rows, n_points)."""
    return np.asarray(seen.T[frames].all(axis=1))


def first_and_last(seen: BoolArray) -> tuple[IntArray, IntArray]:
    """Return the frames of each track's first and last sightings."""
    return seen.argmax(axis=1), seen.shape[1] - 1 - seen[:, ::-1].argmax(axis=1)


def judgeable(tracks: FloatArray) -> BoolArray:
    """Mark the tracks seen often enough to tell their motion: 3 times, or twice in 2 frames."""
    return sightings(tracks).sum(axis=1) >= min(MIN_SIGHTINGS, tracks.shape[1])


def motion_rank(n_motions: int | None) -> int:
    """Return the most dimensions that rigid motions span under an affine camera. None means 3."""
    return 4 * (n_motions or 3)


def normalize_tracks(tracks: FloatArray, *, per_axis: bool = False) -> FloatArray:
    """Return a copy whose sightings have mean 0 and root-mean-square distance 1 from it.

    With `per_axis`, x and y get the same spread. That undoes a division by the image's width and
    height, which is how most normalised coordinates are made.
    """
    center, scale = center_and_scale(tracks, per_axis=per_axis)
    return (tracks - center) / scale


def center_and_scale(tracks: FloatArray, *, per_axis: bool) -> tuple[FloatArray, FloatArray]:
    """Return what `normalize_tracks` subtracts and divides by."""
    points = tracks[sightings(tracks)]
    lowest = points.min(axis=0)
    axis = 0 if per_axis else None
    # Dividing by the extent first keeps the squares from overflowing or vanishing.
    extent = (points - lowest).max(axis=axis)
    extent = np.where(extent > 0, extent, 1)
    points = (points - lowest) / extent
    center = points.mean(axis=0)
    spread = np.sqrt(2 * np.square(points - center).mean(axis=axis))
    return lowest + center * extent, np.where(spread > 0, spread, 1) * extent
