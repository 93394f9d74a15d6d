"""Read the tracks that are saved in one file, with the details that Hopkins155 keeps beside it."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._formats import is_from_matlab, open_contents
from ipursuit_datasets._types import TrackSet
from ipursuit_datasets.images._decoding import read_picture
from ipursuit_datasets.sources._doubt import Choice
from ipursuit_datasets.sources._errors import printable, reading
from ipursuit_datasets.tables._records import records_as_table
from ipursuit_datasets.tables._table import Hints, Table
from ipursuit_datasets.tracks._columns import COLUMN_NAMES
from ipursuit_datasets.tracks._from_arrays import read_track_arrays
from ipursuit_datasets.tracks._from_tables import as_sightings, read_track_table

_PREVIEW_SIDE = 1280
# The groups of the database's README. A suffix such as _g12 marks two motions out of three.
_HOPKINS_CATEGORIES = {
    "checkerboard": r"[12][RT]+[23][RT]+C[RTP]*(_[AB])?|three-cars",
    "traffic": r"cars\d+(B|_0[67])?|truck[12]|kanatani[12]",
    "articulated": r"arm|articulated|head|kanatani3|people[12]|two_cranes",
}


def read_track_file(path: Path, choice: Choice, wanted: str | None) -> TrackSet:
    """Read a table or a file of arrays, and name the sequence after it."""
    name = printable(path.stem)
    with reading(path), open_contents(path, Hints(choice.name, COLUMN_NAMES)) as contents:
        if not isinstance(contents, Table) and not choice.name:
            contents = records_as_table(contents) or as_sightings(contents) or contents
        if isinstance(contents, Table):
            return replace(read_track_table(contents, choice, wanted), name=name)
        sequence = read_track_arrays(contents, choice, wanted, is_from_matlab(path))
    name = re.sub(r"_(truth|tracks)$", "", name, flags=re.IGNORECASE)
    return _with_hopkins_details(replace(sequence, name=name), path)


def _with_hopkins_details(sequence: TrackSet, path: Path) -> TrackSet:
    """Add the category and the picture, if `path` is named as Hopkins155 names its files."""
    if not path.stem.lower().endswith("_truth"):
        return sequence
    pictures = _preview(path.parent) if sequence.frame_size else []
    return replace(sequence, category=_category(sequence.name), pictures=pictures)


def _category(name: str) -> str | None:
    for category, pattern in _HOPKINS_CATEGORIES.items():
        if re.fullmatch(rf"({pattern})(_g\d\d)?", name, re.IGNORECASE):
            return category
    return None


def _preview(folder: Path) -> list[NDArray[np.uint8]]:
    """Return the folder's picture. NAME_g12 holds two of NAME's motions, and shares its picture."""
    folder = folder.absolute()
    for place in (folder, folder.parent / re.sub(r"_g\d\d$", "", folder.name)):
        # The tracks are of use without the picture, so a missing or damaged one is passed over.
        with suppress(Exception), (place / "preview.jpg").open("rb") as file:
            return [np.asarray(read_picture(file, "RGB", _PREVIEW_SIDE))]
    return []
