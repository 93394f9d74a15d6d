"""Decode a video file with PyAV: upright, and with a place kept for each damaged frame."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import InputContainer
from av.video.frame import VideoFrame
from av.video.stream import VideoStream

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.video._frames import Frame, Size

# Headers round the duration, and some count frames that the sound or an edit leaves out.
_SLACK_FRAMES = 3


class FileFrames:
    """The frames of a video file.

    `size` is that of the first frame, upright. `length` is what the header claims, or 0. After
    `read`, `is_cut_off` tells whether the file ended before the time that its header gives, and
    `patched` lists the frames in which the decoder had to guess some parts.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self.is_cut_off = False
        self.patched: list[int] = []
        with self._opened() as (container, stream):
            pixels = stream.width * stream.height
            _limits.check_limit(pixels, _limits.MAX_IMAGE_PIXELS, "pixels in a frame")
            self.rate = float(stream.average_rate or stream.guessed_rate or 0) or None
            self._seconds = _duration(container, stream)
            self.length = stream.frames or round(self._seconds * (self.rate or 0))
            first = next((frame for frame in _decoded(container, stream) if frame), None)
        if first is None:
            raise DataError("it is damaged: none of its frames can be decoded.")
        self._turn = _turn(first)
        self.size = (first.height, first.width) if self._turn[0] else (first.width, first.height)

    def read(self, numbers: range, size: Size) -> Iterator[Frame]:
        """Yield the frames with these `numbers` at this `size`, as far as there are any."""
        self.patched, latest, number = [], 0.0, -1
        with self._opened() as (container, stream):
            start = float((stream.start_time or 0) * (stream.time_base or 0))
            # Seeking is inexact in many formats, so the frames before the range are decoded too.
            for number, frame in enumerate(_decoded(container, stream)):
                if number >= numbers.stop:
                    return
                if frame and frame.time is not None:
                    lasting = float(frame.duration * (frame.time_base or 0))
                    latest = max(latest, frame.time + lasting - start)
                if number in numbers:
                    if frame and frame.is_corrupt:
                        self.patched.append(number)
                    yield self._upright(frame, size) if frame else None
        # Both must fall short: a file may skip frames that repeat, or its sound may last longer.
        too_few = number + _SLACK_FRAMES < self.length
        self.is_cut_off = too_few and latest + _SLACK_FRAMES / (self.rate or 1) < self._seconds

    def _upright(self, frame: VideoFrame, size: Size) -> Frame:
        transposed, x_step, y_step = self._turn
        width, height = size[::-1] if transposed else size
        image = frame.reformat(width, height, "rgb24", interpolation="AREA").to_ndarray()
        image = image.swapaxes(0, 1) if transposed else image
        return np.ascontiguousarray(image[::y_step, ::x_step], np.uint8)

    @contextmanager
    def _opened(self) -> Iterator[tuple[InputContainer, VideoStream]]:
        # An absolute path cannot be taken for an address, and a playlist may not name one.
        options = {"protocol_whitelist": "file"}
        try:
            container = av.open(
                str(self._path.absolute()), options=options, metadata_errors="ignore"
            )
        except av.FFmpegError as error:
            if isinstance(error, PermissionError):
                raise
            raise DataError("it is damaged, or in a format that FFmpeg cannot decode.") from error
        with container:
            stream = container.streams.best("video")
            if not isinstance(stream, VideoStream) or stream.codec_context is None:
                raise DataError("it holds no video that FFmpeg can decode.")
            yield container, stream


def _duration(container: InputContainer, stream: VideoStream) -> float:
    """Return the seconds that the header promises, or 0."""
    if stream.frames and stream.average_rate and container.format.name == "avi":
        return float(stream.frames / stream.average_rate)
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    # Matroska gives a stream's duration as a tag, and the file's may be that of the sound.
    try:
        hours, minutes, seconds = map(float, stream.metadata["DURATION"].split(":"))
    except (KeyError, ValueError):
        return (container.duration or 0) / av.time_base
    return 3600 * hours + 60 * minutes + seconds


def _decoded(container: InputContainer, stream: VideoStream) -> Iterator[VideoFrame | None]:
    """Yield the frames in the order in which they are shown, with None for each damaged one."""
    lost: list[float] = []
    for packet in _packets(container, stream):
        try:
            frames = stream.decode(packet)
        except av.FFmpegError:
            if packet is not None:
                lost.append(-math.inf if packet.pts is None else packet.pts)
            continue
        for frame in frames:
            # Frames are stored out of order, so a lost one may belong after some still to come.
            later = [time for time in lost if frame.pts is not None and time > frame.pts]
            yield from [None] * (len(lost) - len(later))
            lost = later
            yield frame
    yield from [None] * len(lost)


def _packets(container: InputContainer, stream: VideoStream) -> Iterator[Any]:
    """Yield the packets up to the end, or to where the file breaks off, then None to flush."""
    # The frames so far are good, and `is_cut_off` tells of the rest.
    with suppress(av.FFmpegError):
        yield from (packet for packet in container.demux(stream) if packet.size)
    yield None


def _turn(frame: VideoFrame) -> tuple[bool, int, int]:
    """Return whether a player swaps the frame's axes, and then its steps along x and along y."""
    matrix = frame.side_data.get("DISPLAYMATRIX")
    if matrix is None:
        return False, 1, 1
    # The pixel (x, y) is shown at (a x + c y, b x + d y).
    a, b, _, c, d = np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
    transposed = abs(b) > abs(a)
    along_x, along_y = (c, b) if transposed else (a, d)
    return transposed, -1 if along_x < 0 else 1, -1 if along_y < 0 else 1
