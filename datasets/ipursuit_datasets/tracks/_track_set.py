"""Put tracks, their labels and the account of them together."""

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError, TrackSet
from ipursuit_datasets.labels._truth import Truth
from ipursuit_datasets.tracks._unseen import clear_placeholders


def track_set(
    tracks: NDArray[np.float64],
    origin: str,
    truth: Truth,
    items: list[str] | None = None,
    frame_numbers: list[int] | None = None,
) -> TrackSet:
    """Return a sequence that has yet to get its name. `tracks` may be changed in place."""
    tracks = np.ascontiguousarray(tracks)
    if np.isinf(tracks).any():
        point, frame, _ = np.argwhere(np.isinf(tracks))[0]
        raise DataError(f"track {point} is infinite in frame {frame}. Mark unseen points with NaN.")
    tracks[np.isnan(tracks).any(axis=2)] = np.nan
    return TrackSet(
        name="",
        tracks=tracks,
        items=items or [str(number) for number in range(len(tracks))],
        labels=truth.labels,
        frame_numbers=frame_numbers,
        notes=clear_placeholders(tracks) + truth.notes,
        summary=truth.summary(
            f"{len(tracks):,} tracks over {tracks.shape[1]:,} frames from {origin}"
        ),
    )
