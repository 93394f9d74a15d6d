"""Read chosen frames from a video file or a folder of images."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.images._decoding import IMAGE_SUFFIXES, looks_like_picture, read_picture
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._files import natural_key, walk

Frame = NDArray[np.uint8] | None
"""An RGB image, or None for one that cannot be decoded."""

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
    """The images of a folder, in the order of their names."""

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

    def read(self, numbers: range) -> Iterator[Frame]:
        """Yield the frames with these `numbers`, as far as there are any."""
        for path in self._files[numbers.start : numbers.stop : numbers.step]:
            try:
                with path.open("rb") as file:
                    frame = np.asarray(read_picture(file, "RGB"))
            except Exception:
                frame = None
            yield frame


def _is_picture(path: Path) -> bool:
    if path.suffix.lower() in IMAGE_SUFFIXES:
        return True
    try:
        with path.open("rb") as file:
            return looks_like_picture(file)
    except OSError:
        return False


class VideoFrames:
    """The frames of a video file. `length` is what its header claims, or 0."""

    def __init__(self, path: Path) -> None:
        import cv2

        # The decoder's complaints about single frames would break up the progress bar.
        os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
        # An absolute path cannot be taken for an address or a camera.
        self._capture = cv2.VideoCapture(os.fsdecode(path.absolute()))
        if not self._capture.isOpened():
            raise DataError("it is damaged, or in a video format that OpenCV cannot decode.")
        self.length = max(0, int(self._capture.get(cv2.CAP_PROP_FRAME_COUNT)))
        sides = (cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT)
        width, height = (int(self._capture.get(side)) for side in sides)
        _limits.check_limit(width * height, _limits.MAX_IMAGE_PIXELS, "pixels in a frame")

    def read(self, numbers: range) -> Iterator[Frame]:
        """Yield the frames with these `numbers`, as far as there are any."""
        try:
            # Seeking is inexact in many formats, so the frames before the range are decoded too.
            for number in range(numbers.stop):
                if not self._capture.grab():
                    return
                if number in numbers:
                    decoded, frame = self._capture.retrieve()
                    yield np.ascontiguousarray(frame[..., ::-1], np.uint8) if decoded else None
        finally:
            self._capture.release()
