"""Read the .dat files of Brox and Malik's tracker, as the BMS and FBMS benchmarks use them.

The numbers of frames and of tracks come first. Each track is its label and its length, and then
x, y and the frame for each sighting.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._stored import Arrays, in_memory
from ipursuit_datasets.sources import _limits

BROX_START = re.compile(
    rb"\s*\d+\s+\d+\s*\n\s*-?\d+\s+\d+\s*\n[ \t]*([-+.\deE]+[ \t]+){2}\d+[ \t\r]*\n"
)


def read_brox(path: Path) -> Arrays:
    """Return the tracks, and their labels unless all have the same, as the tracker writes them."""
    _limits.check_text_size(path.stat().st_size)
    numbers = np.fromstring(path.read_text("utf-8-sig"), sep=" ")
    n_frames, n_tracks = map(int, numbers[:2])
    _limits.check_track_size(max(n_tracks, 1), n_frames)
    tracks, labels = np.full((n_tracks, n_frames, 2), np.nan), np.empty(n_tracks)
    rest = numbers[2:]
    for track in range(n_tracks):
        if len(rest) < 2 or not 0 <= 3 * rest[1] <= len(rest) - 2:
            raise DataError(f"it is cut off in track {track} of {n_tracks:,}.")
        labels[track], end = rest[0], 2 + 3 * int(rest[1])
        sightings, rest = rest[2:end].reshape(-1, 3), rest[end:]
        frames = sightings[:, 2]
        if not ((frames % 1 == 0) & (frames >= 0) & (frames < n_frames)).all():
            raise DataError(f"track {track} has a frame that is not from 0 to {n_frames - 1}.")
        tracks[track, frames.astype(int)] = sightings[:, :2]
    if len(rest):
        raise DataError(f"more follows the {n_tracks:,} tracks that it announces.")
    arrays = {"tracks": replace(in_memory("Brox's format", tracks), reading="points-first")}
    if len(np.unique(labels)) > 1:
        arrays["labels"] = in_memory("the head of each track", labels)
    return arrays
