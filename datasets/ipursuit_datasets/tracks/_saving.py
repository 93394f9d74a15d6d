"""Write tracks as a table with a row for each sighting."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ipursuit_datasets._types import TrackSet
from ipursuit_datasets.sources._errors import PathLike
from ipursuit_datasets.tables._formula_guard import guard_cell


def save_tracks(path: PathLike, sequence: TrackSet) -> None:
    """Save tracks as a CSV table, which `load_tracks` reads back exactly.

    Parameters
    ----------
    path : str or path
        The file. Its columns are `track,frame,x,y`, then `truth` if there are labels.
    sequence : TrackSet
        The tracks. The pictures are not saved.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from ipursuit_datasets import make_scene
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "tracks.csv")
    ...     save_tracks(path, make_scene(n_frames=3))
    ...     path.read_text().splitlines()[0]
    'track,frame,x,y,truth'
    """
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(
            ["track", "frame", "x", "y", *([] if sequence.labels is None else ["truth"])]
        )
        writer.writerows(_sightings(sequence))


def _sightings(sequence: TrackSet) -> Iterator[list[object]]:
    numbers = sequence.frame_numbers or range(sequence.tracks.shape[1])
    written = ~np.isnan(sequence.tracks.sum(axis=2))
    # A frame or a track without a sighting gets an empty row, so that it is not lost.
    written[0] |= ~written.any(axis=0)
    written[:, 0] |= ~written.any(axis=1)
    for row, item in enumerate(map(guard_cell, sequence.items)):
        truth = [] if sequence.labels is None else [guard_cell(str(sequence.labels[row]))]
        frames = np.flatnonzero(written[row]).tolist()
        for frame, (x, y) in zip(frames, sequence.tracks[row, frames].tolist(), strict=True):
            yield [item, numbers[frame], *(("", "") if math.isnan(x + y) else (x, y)), *truth]
