"""Turn a video, or a folder of frames, into tracks."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ipursuit_datasets._types import DataError, Progress, TrackSet
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.video._sightings import Sightings, follow_points
from ipursuit_datasets.video._video import Video, listed, shrunk

DEFAULT_FRAMES = 100
_TRACKING_SIDE = 960
_PICTURE_SIDE = 640
_PICTURE_BYTES = 300_000_000


def track_video(path: Path, frames: slice | None, progress: Progress | None) -> TrackSet:
    """Track the chosen `frames`; a range without an end takes DEFAULT_FRAMES of them."""
    frames = frames or slice(None)
    start, step = frames.start or 0, frames.step or 1
    stop = start + DEFAULT_FRAMES * step if frames.stop is None else frames.stop
    video = Video(path, frames=slice(start, stop, step), max_side=_TRACKING_SIDE)
    n_expected = len(video.numbers) if video.length else len(range(start, stop, step))
    n_expected = max(1, n_expected if video.length else min(n_expected, _limits.MAX_VIDEO_FRAMES))
    advice = "Choose a shorter range of frames, or a longer step."
    _limits.check_limit(n_expected, _limits.MAX_VIDEO_FRAMES, "frames", advice)

    side = min(_PICTURE_SIDE, int((_PICTURE_BYTES / 3 / n_expected) ** 0.5))
    found: list[Sightings] = []
    for seen in follow_points(video):
        _limits.check_limit(len(found) + 1, _limits.MAX_VIDEO_FRAMES, "frames or more", advice)
        picture = seen.frame
        if picture is not None:
            small = shrunk(video.size, side)
            picture = np.asarray(Image.fromarray(picture).resize(small, Image.Resampling.BILINEAR))
        found.append(Sightings(picture, seen.ids, seen.positions, seen.after_cut))
        if progress:
            progress("Tracking", min(len(found), n_expected), n_expected)
    if progress and len(found) < n_expected:
        progress("Tracking", n_expected, n_expected)

    tracks = _assemble(found)
    black = np.zeros_like(next(seen.frame for seen in found if seen.frame is not None))
    notes = list(_notes(video, found, len(tracks)))
    if frames.stop is None and len(found) == DEFAULT_FRAMES and video.length > stop:
        notes.append(f"A long video is cut to {DEFAULT_FRAMES} frames. --frames chooses others.")
    return TrackSet(
        name=video.name,
        tracks=tracks,
        items=[str(row) for row in range(len(tracks))],
        labels=None,
        frame_size=video.size,
        pictures=[black if seen.frame is None else seen.frame for seen in found],
        frame_numbers=list(video.numbers),
        notes=notes,
    )


def _assemble(found: list[Sightings]) -> NDArray[np.float64]:
    n_tracks = 1 + max(int(seen.ids.max(initial=-1)) for seen in found)
    if not n_tracks:
        raise DataError("no point could be followed: the frames are blank, or too unlike.")
    _limits.check_track_size(n_tracks, len(found))
    tracks = np.full((n_tracks, len(found), 2), np.nan)
    for frame, seen in enumerate(found):
        tracks[seen.ids, frame] = seen.positions
    return tracks


def _notes(video: Video, found: list[Sightings], n_tracks: int) -> Iterator[str]:
    numbers = video.numbers
    steps = f", in steps of {numbers.step}" if numbers.step > 1 else ""
    of_all = f" of {video.length:,}" if video.length > numbers[-1] else ""
    yield f"Tracked {n_tracks:,} points in frames {numbers[0]} to {numbers[-1]}{of_all}{steps}."
    yield from video.notes
    if cuts := [number for number, seen in zip(numbers, found, strict=True) if seen.after_cut]:
        yield (
            f"All points were lost, as at a cut, at frame {listed(cuts)}. Motions "
            "cannot be matched across a cut, so choose one shot with --frames."
        )
