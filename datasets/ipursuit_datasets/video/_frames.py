"""Recognise a video file, and read chosen frames from a folder of images."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ipursuit_datasets._types import DataError
from ipursuit_datasets.images._decoding import IMAGE_SUFFIXES, looks_like_picture, read_picture
from ipursuit_datasets.sources._files import natural_key, walk

Frame = NDArray[np.uint8] | None
"""An RGB image, or None for one that cannot be decoded."""
Size = tuple[int, int]
"""Width and height."""

_VIDEO_SUFFIXES = {
    *(".mp4", ".m4v", ".mov", ".avi", ".mkv", ".webm", ".mpg", ".mpeg", ".wmv", ".flv"),
    *(".mts", ".m2ts", ".ts", ".ogv", ".3gp", ".y4m", ".gif"),
}


def is_video(path: Path) -> bool:
    """Tell whether a file is a video, by its name or its first bytes."""
    with path.open("rb") as file:
        head = file.read(12)
    marks = head[4:8] == b"ftyp", head[8:] == b"AVI ", head[:4] == b"\x1aE\xdf\xa3"
    return path.suffix.lower() in _VIDEO_SUFFIXES or any(marks)


class FolderFrames:
    """The images of a folder, in the order of their names. `size` is the first readable one's."""

    rate: float | None = None
    is_cut_off = False
    patched: Sequence[int] = ()

    def __init__(self, folder: Path) -> None:
        files = [path for path in walk(folder) if _is_picture(path)]
        # Subfolders may hold masks or an earlier result, so the outermost images are the frames.
        depth = min((len(path.parts) for path in files), default=0)
        self._files = [path for path in files if len(path.parts) == depth]
        self._files.sort(key=lambda path: natural_key(path.name))
        self.length = len(self._files)
        if not files:
            raise DataError(
                "it holds neither frames nor a sequence (NAME_truth.mat or NAME_Tracks.mat). "
                "For a table or a video, give the file itself."
            )
        if len(places := sorted({path.parent for path in self._files})) > 1:
            raise DataError(f"it holds {len(places)} folders of images. Give one, as {places[0]}.")
        first = next(filter(None, map(_picture, self._files)), None)
        if first is None:
            raise DataError(f"none of its {self.length:,} frames can be read.")
        self.size = first.size

    def read(self, numbers: range, size: Size) -> Iterator[Frame]:
        """Yield the frames with these `numbers` at this `size`, as far as there are any."""
        for picture in map(_picture, self._files[numbers.start : numbers.stop : numbers.step]):
            yield np.asarray(picture.resize(size, Image.Resampling.BILINEAR)) if picture else None


def _picture(path: Path) -> Image.Image | None:
    try:
        with path.open("rb") as file:
            return read_picture(file, "RGB")
    except Exception:
        return None


def _is_picture(path: Path) -> bool:
    if path.suffix.lower() in IMAGE_SUFFIXES:
        return True
    try:
        with path.open("rb") as file:
            return looks_like_picture(file)
    except OSError:
        return False
