"""A video file or a folder of frames, read as a stream."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources._errors import PathLike, printable, reading
from ipursuit_datasets.sources._extras import import_extra
from ipursuit_datasets.video._frames import FolderFrames, Frame, Size

if TYPE_CHECKING:
    from ipursuit_datasets.video._decoder import FileFrames

# The spread of grey levels below which a frame shows nothing but compression noise.
_BLANK_CONTRAST = 2.0


class Video:
    """The chosen frames of a video file or of a folder of images, decoded one at a time.

    Iterating gives upright RGB arrays of one size, and None for a frame that is damaged or blank.
    It can be repeated. Needs the `video` extra.

    Parameters
    ----------
    source : str or path
        A video that FFmpeg decodes, or a folder of frames in the order of their names.
    frames : slice or None, default=None
        The frames to use, counted from 0. None takes all.
    max_side : int or None, default=None
        Larger frames are shrunk to this many pixels a side as they are decoded.

    Attributes
    ----------
    size : (int, int)
        The width and height of the upright video, before any shrinking.
    rate : float or None
        Chosen frames per second. None for a folder.
    numbers : range
        The chosen frames' numbers. They are what the header promises until the video has been
        read to its end, and exact from then on.
    notes : list of str
        After a reading, what was wrong with the video.

    Raises
    ------
    DataError
        If the source cannot be read. Iterating raises it if fewer than two frames can.
    """

    def __init__(
        self, source: PathLike, *, frames: slice | None = None, max_side: int | None = None
    ) -> None:
        frames = frames or slice(None)
        start, step = frames.start or 0, 1 if frames.step is None else frames.step
        stop = sys.maxsize if frames.stop is None else frames.stop
        with reading(source) as self.path:
            if min(start, stop, step - 1) < 0:
                raise DataError("the range of frames must count forwards from 0.")
            self._source = _open(self.path)
        self._wanted = range(start, stop, step)
        self.name = printable(self.path.resolve().stem)
        self.length = self._source.length
        self.size = self._source.size
        self.frame_size = shrunk(self.size, max_side or max(self.size))
        self.rate = self._source.rate and self._source.rate / step
        self.numbers = range(start, min(stop, self.length), step)
        self.notes: list[str] = []

    def __length_hint__(self) -> int:
        return len(self.numbers)

    def __iter__(self) -> Iterator[Frame]:
        gaps, n_read, n_damaged = [], 0, 0
        with reading(self.path):
            for frame in self._source.read(self._wanted, self.frame_size):
                n_damaged += frame is None
                is_gap = frame is None or frame[::2, ::2, 1].std() < _BLANK_CONTRAST
                if is_gap:
                    gaps.append(self._wanted[n_read])
                n_read += 1
                yield None if is_gap else frame
            if n_read - n_damaged < 2:
                held = f" It has {self.length:,} in all." if self.length else ""
                raise DataError(
                    f"motion needs at least 2 frames, and {n_read - n_damaged} could be read.{held}"
                )
        self.numbers = self._wanted[:n_read]
        self.notes = list(self._faults(gaps))

    def _faults(self, gaps: Sequence[int]) -> Iterator[str]:
        if gaps:
            yield f"Stepped over blank or damaged frames: {listed(gaps)}."
        if patched := self._source.patched:
            yield f"Parts of these frames are damaged, and were guessed: {listed(patched)}."
        if self._source.is_cut_off:
            yield "The video ends sooner than its header says, and may be cut off."


def _open(path: Path) -> "FolderFrames | FileFrames":
    if path.is_dir():
        return FolderFrames(path)
    import_extra("av", extra="video", purpose="reading a video")
    from ipursuit_datasets.video._decoder import FileFrames

    return FileFrames(path)


def shrunk(size: Size, max_side: int) -> Size:
    """Return `size` in the same shape, with no side longer than `max_side`."""
    factor = min(1, max_side / max(size))
    return max(1, round(size[0] * factor)), max(1, round(size[1] * factor))


def listed(numbers: Sequence[int]) -> str:
    """Write the first few of some frames' numbers."""
    return ", ".join(map(str, numbers[:8])) + (", …" if len(numbers) > 8 else "")
