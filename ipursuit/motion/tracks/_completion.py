"""Fill the gaps in broken tracks, for the methods that need a full matrix."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ipursuit.motion.tracks._arrays import (
    center_and_scale,
    first_and_last,
    motion_rank,
    sightings,
    validate_tracks,
)
from ipursuit.typing import BoolArray, FloatArray

_N_SWEEPS = 80
# Lowering the noise slowly fits the strong directions first, which avoids most poor optima.
_COOLING = 0.85
_MIN_NOISE = 1e-10
_TOLERATED_GAPS = 0.1


def complete_tracks(tracks: ArrayLike, n_motions: int | None = None) -> FloatArray:
    """Fill the unseen positions of tracks from a low-rank model of the seen ones.

    Under an affine camera, the tracks of K rigid motions span at most 4K dimensions. Probabilistic
    PCA of that rank is fitted to the seen positions by expectation-maximisation, and each unseen
    position becomes its expected value. `MotionSegmenter` needs no completion.

    Parameters
    ----------
    tracks : array-like of shape (n_points, n_frames, 2)
        NaN where a point is unseen.
    n_motions : int or None, default=None
        The number of motions, K. None allows for three.

    Returns
    -------
    ndarray of shape (n_points, n_frames, 2)
        A copy without NaN, in which the seen positions are unchanged.

    Examples
    --------
    >>> import numpy as np
    >>> start = np.random.default_rng(0).uniform(0, 500, size=(40, 1, 2))
    >>> tracks = start + np.arange(10.0)[:, None] * [4, 1]
    >>> broken = tracks.copy()
    >>> broken[:5, 6:] = np.nan
    >>> np.allclose(complete_tracks(broken, n_motions=1), tracks, atol=0.1)
    True
    """
    if n_motions is not None and (not isinstance(n_motions, Integral) or n_motions < 1):
        raise ValueError(f"n_motions must be a positive integer or None; got {n_motions!r}.")
    tracks = validate_tracks(tracks)
    seen = sightings(tracks)
    if seen.all():
        return tracks
    center, scale = center_and_scale(tracks, per_axis=True)
    shown = seen.any(axis=0)
    rank = motion_rank(n_motions)
    expected = _expected_positions((tracks[:, shown] - center) / scale, seen[:, shown], rank)
    tracks[:, shown] = np.where(seen[:, shown, None], tracks[:, shown], center + scale * expected)
    return tracks if shown.all() else _interpolated(tracks, sightings(tracks))


def bridge_gaps(tracks: FloatArray) -> FloatArray:
    """Complete tracks between their first and last sightings, if they flicker.

    Few flickering tracks are seen in all frames of a window. Filling in between sightings is safe,
    where continuing a track beyond them is not.
    """
    seen = sightings(tracks)
    first, last = first_and_last(seen)
    frames = np.arange(seen.shape[1])
    alive = (frames >= first[:, None]) & (frames <= last[:, None])
    if seen.sum() >= (1 - _TOLERATED_GAPS) * alive.sum():
        return tracks
    return np.where(alive[..., None], complete_tracks(tracks), np.nan)


def _expected_positions(tracks: FloatArray, seen: BoolArray, rank: int) -> FloatArray:
    """Model a track as `mean + basis @ shape + noise`, with a standard normal shape."""
    n_tracks, n_frames = seen.shape
    rank = max(min(rank, n_frames, n_tracks - 1), 1)
    rows = _interpolated(tracks, seen).reshape(n_tracks, -1)
    mean = rows.mean(axis=0)
    _, values, axes = np.linalg.svd((rows - mean) / np.sqrt(n_tracks), full_matrices=False)
    basis, noise = axes[:rank].T * values[:rank], values[min(rank - 1, 2)] ** 2 + _MIN_NOISE
    weights, known = seen.astype(np.float64), np.repeat(seen, 2, axis=1)
    rows *= known

    for _ in range(_N_SWEEPS):
        cameras = basis.reshape(n_frames, 2, rank)
        inverse = np.linalg.inv(
            np.tensordot(weights, cameras.mT @ cameras, 1) + noise * np.eye(rank)
        )
        shapes = (inverse @ (known * (rows - mean) @ basis)[..., None])[..., 0]
        expected = mean + shapes @ basis.T

        lifted = np.insert(shapes, rank, 1, axis=1)
        moments = lifted[:, :, None] * lifted[:, None]
        moments[:, :rank, :rank] += noise * inverse
        targets = (rows.T @ lifted).reshape(n_frames, 2, rank + 1)
        per_frame = np.tensordot(weights.T, moments, 1) + _MIN_NOISE * np.eye(rank + 1)
        fitted = np.linalg.solve(per_frame, targets.mT).mT
        residual = (np.vdot(rows, rows) - np.vdot(fitted, targets)) / known.sum()
        noise = max(residual, _COOLING * noise, _MIN_NOISE)

        # Moving the shapes' own mean and spread into the model saves hundreds of sweeps.
        fitted = fitted.reshape(-1, rank + 1)
        middle = lifted.mean(axis=0)
        spread = (moments.mean(axis=0) - np.outer(middle, middle))[:rank, :rank]
        mean, basis = fitted @ middle, fitted[:, :rank] @ np.linalg.cholesky(spread)
    return expected.reshape(tracks.shape)


def _interpolated(tracks: FloatArray, seen: BoolArray) -> FloatArray:
    """Join each track's sightings by straight lines, and hold its ends. One never seen is 0."""
    frames = np.arange(tracks.shape[1])
    filled = np.nan_to_num(tracks)
    for track, mask in zip(filled, seen, strict=True):
        if mask.any():
            for coordinate in track.T:
                coordinate[:] = np.interp(frames, frames[mask], coordinate[mask])
    return filled
