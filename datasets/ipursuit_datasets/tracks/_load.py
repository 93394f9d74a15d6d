"""Load one sequence of tracks, whatever holds it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ipursuit_datasets._formats import array_format
from ipursuit_datasets._types import DataError, Progress, TrackSet
from ipursuit_datasets.sources._errors import PathLike, reading
from ipursuit_datasets.tracks._from_arrays import read_track_arrays
from ipursuit_datasets.tracks._from_tables import read_track_table
from ipursuit_datasets.tracks._sequences import sequence_files
from ipursuit_datasets.video._frames import is_video
from ipursuit_datasets.video._tracking import track_video


def load_tracks(
    source: PathLike, *, frames: slice | None = None, progress: Progress | None = None
) -> TrackSet:
    """Load tracked points, or track the points of a video.

    Parameters
    ----------
    source : str or path
        A table with the columns `track,frame,x,y`; a .npy, .npz or .mat file; the folder of one
        Hopkins155 or KT3DMoSeg sequence; or, with the `video` extra, a video or a folder of frames.
    frames : slice or None, default=None
        The frames to use, counted from 0. None takes all frames of saved tracks, and the first
        100 of a video.
    progress : callable or None, default=None
        Called with `(task, done, total)` while a video is tracked.

    Returns
    -------
    TrackSet
        Its `notes` say what had to be assumed.

    Raises
    ------
    DataError
        If the source cannot be read, or has fewer than two frames.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "tracks.csv")
    ...     _ = path.write_text("track,frame,x,y\\na,1,5,7\\na,2,6,7\\nb,2,0,1")
    ...     load_tracks(path).tracks.tolist()
    [[[5.0, 7.0], [6.0, 7.0]], [[nan, nan], [0.0, 1.0]]]
    """
    with reading(source) as path:
        if frames and any(n is not None and n < low for n, low in _lowest(frames)):
            raise DataError("the range of frames must count forwards from 0.")
        file = _only_sequence(path) if path.is_dir() else path
        if file is None or (not array_format(file) and is_video(file)):
            return track_video(path, frames, progress)
        with reading(file):
            sequence = read_track_arrays(file) if array_format(file) else read_track_table(file)
        return _cut(sequence, frames or slice(None))


def _lowest(frames: slice) -> list[tuple[int | None, int]]:
    return [(frames.start, 0), (frames.stop, 0), (frames.step, 1)]


def _only_sequence(folder: Path) -> Path | None:
    files = sequence_files(folder)
    if len(files) > 1:
        raise DataError(
            f"it holds {len(files):,} sequences. Give one of them, such as "
            f"{files[0].relative_to(folder)}, or run them all with: ipursuit benchmark motion"
        )
    return files[0] if files else None


def _cut(sequence: TrackSet, frames: slice) -> TrackSet:
    n_frames = sequence.tracks.shape[1]
    chosen = range(n_frames)[frames]
    if len(chosen) < 2:
        held = f"the range holds {len(chosen)} of its {n_frames:,}" if n_frames > 1 else "it has 1"
        raise DataError(f"motion needs at least 2 frames, and {held}.")
    if np.isnan(sequence.tracks[:, frames]).all():
        raise DataError("no point is seen in any of the frames.")
    if len(chosen) == n_frames:
        return sequence
    return replace(
        sequence,
        tracks=sequence.tracks[:, frames].copy(),
        frame_numbers=list((sequence.frame_numbers or range(n_frames))[frames]),
    )
