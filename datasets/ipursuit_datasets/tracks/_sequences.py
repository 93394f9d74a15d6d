"""Load a collection of labelled sequences, such as Hopkins155 or KT3DMoSeg."""

from pathlib import Path

from ipursuit_datasets._formats import find_format
from ipursuit_datasets._types import DataError, TrackSet
from ipursuit_datasets.downloads._fetch import fetch
from ipursuit_datasets.sources._doubt import Choice
from ipursuit_datasets.sources._errors import PathLike, reading
from ipursuit_datasets.sources._files import natural_key, walk
from ipursuit_datasets.tracks._from_files import read_track_file

# It comes with Hopkins155, but has five motions and is not one of the 155.
_NOT_IN_HOPKINS155 = "dancing"


def sequence_files(folder: Path) -> list[Path]:
    """Find the NAME_truth.mat and NAME_Tracks.mat files under `folder`, at any depth."""
    files = [
        path for path in walk(folder) if path.name.lower().endswith(("_truth.mat", "_tracks.mat"))
    ]
    # Beside NAME/NAME_truth.mat, a file such as "Copy of NAME_truth.mat" is a stray.
    present = set(files)
    files = [path for path in files if not _is_copy(path, present)]
    return sorted(files, key=lambda path: natural_key(f"{path.name.rpartition('_')[0]}/{path}"))


def _is_copy(path: Path, present: set[Path]) -> bool:
    name = path.name
    return any(path.with_name(name[i + 1 :]) in present for i, c in enumerate(name) if c == " ")


def load_sequences(folder: PathLike) -> list[TrackSet]:
    """Load every sequence under a folder that is laid out like Hopkins155 or KT3DMoSeg.

    Parameters
    ----------
    folder : str or path
        Holds files named `NAME_truth.mat` or `NAME_Tracks.mat`, at any depth. Stray copies
        ("Copy of NAME_truth.mat") are left out, and so is `dancing` among Hopkins155's sequences.

    Returns
    -------
    list of TrackSet
        In order of name, each with its true labels.

    Raises
    ------
    DataError
        If there is no sequence, or one cannot be read or has no labels.

    Examples
    --------
    >>> load_sequences("KT3DMoSeg")[0].name  # doctest: +SKIP
    'Seq005_Clip01'
    """
    with reading(folder) as root:
        if not (root.is_dir() or find_format(root).arrays):
            raise DataError("expected a folder of sequences. If it is an archive, unpack it.")
        files = sequence_files(root) if root.is_dir() else [root]
        if not files:
            raise DataError(
                "it holds no sequences (files named NAME_truth.mat or NAME_Tracks.mat)."
            )
        sequences: dict[str, TrackSet] = {}
        for file in files:
            sequence = _load_labelled(file)
            if sequence.name in sequences:
                raise DataError(f"it holds two sequences named {sequence.name!r}; one is {file}.")
            sequences[sequence.name] = sequence
    if any(sequence.category for sequence in sequences.values()):
        sequences.pop(_NOT_IN_HOPKINS155, None)
    return list(sequences.values())


def _load_labelled(file: Path) -> TrackSet:
    with reading(file):
        sequence = read_track_file(file, Choice(), None)
        if sequence.labels is None:
            raise DataError("it has no true labels ('s' or 'GtLabel', one for each track).")
        return sequence


def load_hopkins155(path: PathLike | None = None) -> list[TrackSet]:
    """Load Hopkins155: 120 sequences of two motions and 35 of three.

    Parameters
    ----------
    path : str, path or None, default=None
        The folder that holds a folder for each sequence. None uses the cached copy, which is
        downloaded if need be (see `fetch`).

    Returns
    -------
    list of TrackSet
        Tracks in pixels. `category` is "checkerboard", "traffic" or "articulated".

    Examples
    --------
    >>> len(load_hopkins155("Hopkins155"))  # doctest: +SKIP
    155
    """
    return load_sequences(fetch("hopkins155") if path is None else path)
