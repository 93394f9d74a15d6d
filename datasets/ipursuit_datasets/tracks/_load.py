"""Load one sequence of tracks, whatever holds it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ipursuit_datasets._formats import find_format
from ipursuit_datasets._types import DataError, Progress, TrackSet
from ipursuit_datasets.labels._choice import Labels, as_wanted
from ipursuit_datasets.labels._truth import Truth
from ipursuit_datasets.sources._doubt import parse_key
from ipursuit_datasets.sources._errors import PathLike, reading
from ipursuit_datasets.tracks._axes import ORDERS
from ipursuit_datasets.tracks._from_files import read_track_file
from ipursuit_datasets.tracks._measurement_matrix import FOLDINGS
from ipursuit_datasets.tracks._sequences import sequence_files
from ipursuit_datasets.video._frames import is_video
from ipursuit_datasets.video._tracking import track_video


def load_tracks(
    source: PathLike,
    *,
    key: str | None = None,
    labels: Labels = None,
    frames: slice | None = None,
    progress: Progress | None = None,
) -> TrackSet:
    """Load tracked points, or track the points of a video.

    Parameters
    ----------
    source : str or path
        A table or a file of arrays, as trackers write them; the folder of one Hopkins155 or
        KT3DMoSeg sequence; or, with the `video` extra, a video or a folder of frames.
    key : str or None, default=None
        The array or the sheet that holds the tracks. An ending says how its axes are meant:
        `:points-first` or `:frames-first`; for a matrix `:2FxP`, `:Px2F`, `:Fx2P` or `:2PxF`; and
        for a batch the number of one sequence, as `:0`.
    labels : str, int, path or None, default=None
        Where the true motions are: a column, an array, or a file of labels. None looks for names
        such as `truth`, `label` and `s`.
    frames : slice or None, default=None
        The frames to use, counted from 0. None takes all frames of saved tracks, and the first
        100 of a video.
    progress : callable or None, default=None
        Called with `(task, done, total)` while a video is tracked.

    Returns
    -------
    TrackSet
        Its `summary` says what was read, and its `notes` say what had to be assumed.

    Raises
    ------
    DataError
        If the source cannot be read, has fewer than two frames, or has two plausible
        readings between which the data cannot decide.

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
        if holds_video(path):
            if key or labels is not None:
                raise DataError("--key and --labels are for saved tracks, and it is a video.")
            sequence = track_video(path, frames, progress)
            n_tracks, n_frames, _ = sequence.tracks.shape
            found = f"{n_frames:,} frames of video, and {n_tracks:,} tracks in them"
            return replace(sequence, summary=Truth().summary(found))
        choice = parse_key(key, (*ORDERS, *FOLDINGS), has_batches=True)
        file = _only_sequence(path) if path.is_dir() else path
        return _cut(read_track_file(file, choice, as_wanted(labels)), frames or slice(None))


def holds_video(source: PathLike) -> bool:
    """Tell whether `load_tracks` takes a source for a video or a folder of frames.

    Parameters
    ----------
    source : str or path
        A file or a folder.

    Raises
    ------
    DataError
        If there is no such file or folder.
    """
    with reading(source) as path:
        if path.is_dir():
            return not sequence_files(path)
        return find_format(path).name == "text" and is_video(path)


def _lowest(frames: slice) -> list[tuple[int | None, int]]:
    return [(frames.start, 0), (frames.stop, 0), (frames.step, 1)]


def _only_sequence(folder: Path) -> Path:
    files = sequence_files(folder)
    if len(files) > 1:
        raise DataError(
            f"it holds {len(files):,} sequences. Give one of them, such as "
            f"{files[0].relative_to(folder)}, or run them all with: ipursuit benchmark motion"
        )
    return files[0]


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
        notes=[*sequence.notes, f"--frames keeps {len(chosen):,} of the {n_frames:,} frames."],
    )
