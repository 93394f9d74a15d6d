"""Turn a video, or a folder of frames, into tracks."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ipursuit_datasets._types import DataError, Progress, TrackSet
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._errors import printable
from ipursuit_datasets.video._frames import FolderFrames, VideoFrames

DEFAULT_FRAMES = 100
_TRACKING_SIDE = 960
_PICTURE_SIDE = 640
_PICTURE_BYTES = 300_000_000
_MIN_SIGHTINGS = 5
# The spread of grey levels below which a frame shows nothing but compression noise.
_BLANK_CONTRAST = 2.0


@dataclass
class _Recording:
    """What was found in each frame. Positions are in the pixels of the first readable one."""

    size: tuple[int, int] | None = None
    ids: list[NDArray[np.int64]] = field(default_factory=list)
    positions: list[NDArray[np.float64]] = field(default_factory=list)
    pictures: list[NDArray[np.uint8] | None] = field(default_factory=list)
    blanks: list[int] = field(default_factory=list)
    cuts: list[int] = field(default_factory=list)


def track_video(path: Path, frames: slice | None, progress: Progress | None) -> TrackSet:
    """Track the chosen `frames`; a range without an end takes DEFAULT_FRAMES of them."""
    source = _open(path)
    frames = frames or slice(None)
    start, step = frames.start or 0, frames.step or 1
    stop = start + DEFAULT_FRAMES * step if frames.stop is None else frames.stop
    n_expected = len(range(start, min(stop, source.length or stop), step))
    advice = "Choose a shorter range of frames, or a longer step."
    _limits.check_limit(n_expected, _limits.MAX_VIDEO_FRAMES, "frames", advice)
    numbers = range(start, stop, step)[: _limits.MAX_VIDEO_FRAMES]

    recording = _record(source, numbers, max(n_expected, 1), progress)
    numbers = numbers[: len(recording.ids)]
    if len(numbers) < 2 or recording.size is None:
        n_read = len(numbers) if recording.size else 0
        held = f" It has {source.length:,} in all." if source.length else ""
        raise DataError(f"motion needs at least 2 frames, and {n_read} could be read.{held}")
    tracks = _assemble(recording)
    black = np.zeros_like(next(p for p in recording.pictures if p is not None))
    notes = _notes(recording, numbers, len(tracks), source.length)
    if frames.stop is None and len(numbers) == DEFAULT_FRAMES and source.length > stop:
        notes.append(f"A long video is cut to {DEFAULT_FRAMES} frames. --frames chooses others.")
    if len(numbers) < n_expected - 1:
        notes.append("The video ends sooner than its header says, and may be cut off.")
    return TrackSet(
        name=printable(path.resolve().stem),
        tracks=tracks,
        items=[str(row) for row in range(len(tracks))],
        labels=None,
        frame_size=recording.size,
        pictures=[black if picture is None else picture for picture in recording.pictures],
        frame_numbers=list(numbers),
        notes=notes,
    )


def _open(path: Path) -> FolderFrames | VideoFrames:
    folder = FolderFrames(path) if path.is_dir() else None
    try:
        import cv2  # noqa: F401
    except ImportError as error:
        raise DataError(
            'tracking needs the video extra. In your clone of ipursuit, run: pip install ".[video]"'
        ) from error
    return folder or VideoFrames(path)


def _record(
    source: FolderFrames | VideoFrames, numbers: range, n_expected: int, progress: Progress | None
) -> _Recording:
    from ipursuit_datasets.video._corner_tracker import Tracker

    tracker, recording = Tracker(), _Recording()
    picture_side = min(_PICTURE_SIDE, int((_PICTURE_BYTES / 3 / n_expected) ** 0.5))
    for number, frame in zip(numbers, source.read(numbers), strict=False):
        ids, positions, picture = np.empty(0, np.int64), np.empty((0, 2)), None
        if frame is not None:
            image = Image.fromarray(frame)
            size = recording.size = recording.size or image.size
            picture = np.asarray(_shrunk(image, size, picture_side))
            grey = np.asarray(_shrunk(image.convert("L"), size, _TRACKING_SIDE))
        # A blank frame is stepped over, so that the tracks on its two sides stay joined.
        if frame is None or grey.std() < _BLANK_CONTRAST:
            recording.blanks.append(number)
        else:
            if not tracker.advance(grey):
                recording.cuts.append(number)
            scale = np.divide(size, grey.shape[::-1])
            ids, positions = tracker.ids, (tracker.positions + 0.5) * scale - 0.5
        recording.ids.append(ids)
        recording.positions.append(positions)
        recording.pictures.append(picture)
        if progress:
            progress("Tracking", min(len(recording.ids), n_expected), n_expected)
    if progress and 0 < len(recording.ids) < n_expected:
        progress("Tracking", n_expected, n_expected)
    return recording


def _shrunk(image: Image.Image, size: tuple[int, int], max_side: int) -> Image.Image:
    """Give `image` the shape of `size`, with no side longer than `max_side`."""
    factor = min(1, max_side / max(size))
    width, height = (max(1, round(side * factor)) for side in size)
    return image.resize((width, height), Image.Resampling.BILINEAR)


def _assemble(recording: _Recording) -> NDArray[np.float64]:
    n_frames = len(recording.ids)
    n_sightings = np.bincount(np.concatenate(recording.ids))
    kept = n_sightings >= max(2, min(_MIN_SIGHTINGS, n_frames - len(recording.blanks)))
    if not kept.any():
        raise DataError("no point could be followed: the frames are blank, or too unlike.")
    _limits.check_track_size(int(kept.sum()), n_frames)
    track_of_id = np.cumsum(kept) - 1
    tracks = np.full((kept.sum(), n_frames, 2), np.nan)
    for frame, (ids, positions) in enumerate(zip(recording.ids, recording.positions, strict=True)):
        tracks[track_of_id[ids[kept[ids]]], frame] = positions[kept[ids]].round(2)
    return tracks


def _notes(recording: _Recording, numbers: range, n_tracks: int, length: int) -> list[str]:
    steps = f", in steps of {numbers.step}" if numbers.step > 1 else ""
    of_all = f" of {length:,}" if length > numbers[-1] else ""
    notes = [f"Tracked {n_tracks:,} points in frames {numbers[0]} to {numbers[-1]}{of_all}{steps}."]
    if recording.blanks:
        notes.append(f"Stepped over blank or damaged frames: {_listed(recording.blanks)}.")
    if recording.cuts:
        notes.append(
            f"All points were lost, as at a cut, at frame {_listed(recording.cuts)}. Motions "
            "cannot be matched across a cut, so choose one shot with --frames."
        )
    return notes


def _listed(numbers: list[int]) -> str:
    return ", ".join(map(str, numbers[:8])) + (", …" if len(numbers) > 8 else "")
