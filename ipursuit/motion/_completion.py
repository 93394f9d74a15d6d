"""Fill the gaps in broken tracks, for the methods that need a full matrix."""

import numpy as np
from numpy.typing import ArrayLike

from ipursuit._typing import BoolArray, FloatArray
from ipursuit.motion._tracks import sightings, validate_tracks

_N_SWEEPS = 30


def complete_tracks(tracks: ArrayLike, n_motions: int | None = None) -> FloatArray:
    """Fill the unseen positions of tracks from a low-rank model of the seen ones."""
    tracks = validate_tracks(tracks)
    seen = sightings(tracks)
    if seen.all():
        return tracks
    known = np.repeat(seen, 2, axis=1)
    rows = _interpolated(tracks, seen).reshape(len(tracks), -1)
    for _ in range(_N_SWEEPS):
        center = rows.mean(axis=0)
        centered = rows - center
        basis = np.linalg.eigh(centered.T @ centered)[1][:, -4 * (n_motions or 3) :]
        rows = np.where(known, rows, center + centered @ basis @ basis.T)
    return rows.reshape(tracks.shape)


def _interpolated(tracks: FloatArray, seen: BoolArray) -> FloatArray:
    frames = np.arange(tracks.shape[1])
    filled = np.where(seen[..., None], tracks, np.nanmean(tracks, axis=(0, 1)))
    for track, mask in zip(filled, seen, strict=True):
        if mask.any():
            for coordinate in track.T:
                coordinate[:] = np.interp(frames, frames[mask], coordinate[mask])
    return filled
