"""`ipursuit motion` on a video: find the masks, then read it again to track and to draw."""

import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ipursuit.motion import VideoSegmenter
from ipursuit_apps.console._terminal import tell
from ipursuit_apps.console._text import counted
from ipursuit_apps.methods._choices import Goal
from ipursuit_apps.methods._masks import TrackVotes
from ipursuit_apps.reports.video._content import VideoResult
from ipursuit_apps.reports.video._excerpt import Excerpt
from ipursuit_apps.reports.video._page import write_video_page
from ipursuit_apps.reports.video._recording import Recording
from ipursuit_apps.results._labels import LabelTable, write_labels
from ipursuit_apps.results._summary import Summary, write_summary
from ipursuit_apps.runs._narrator import Narrator
from ipursuit_apps.runs._request import Request
from ipursuit_datasets import Video, follow_points

# Of the overlay and the player. The masks have the video's own size.
_SHOWN_SIDE = 1280
# A size that is enough to tell where the objects are.
_ROUGH = (256, 256)
_CUTS_NAMED = 8


@dataclass(frozen=True)
class Masked:
    """A video whose masks have been found."""

    video: Video
    model: VideoSegmenter
    seconds: float

    @property
    def n_objects(self) -> int:
        return int(self.model.n_clusters_) - 1


def find_masks(path: Path, frames: slice | None, goal: Goal, narrator: Narrator) -> Masked:
    video = Video(path, frames=frames, max_side=_SHOWN_SIDE)
    tell(f"Looking for moving objects in a video of {video.size[0]}×{video.size[1]} pixels.")
    started = time.perf_counter()
    model = VideoSegmenter(goal.clusters or "auto").fit(video)
    numbers = video.numbers
    steps = f" in steps of {numbers.step}" if numbers.step > 1 else ""
    read = f"Read {len(numbers):,} frames of video, from {numbers[0]} to {numbers[-1]}{steps}"
    narrator.note([f"{read}, with no true labels.", *video.notes])
    return Masked(video, model, time.perf_counter() - started)


def write_video(
    folder: Path,
    request: Request,
    masked: Masked,
    goal: Goal,
    options: Mapping[str, Any],
    narrator: Narrator,
    synthetic: bool = False,
) -> tuple[VideoResult, Sequence[str]]:
    """Fill the result folder. Return what was found, and the lines that sum it up."""
    recording, votes = _record(folder, masked, narrator)
    found, numbers = votes.found(goal.outliers), masked.video.numbers
    table = LabelTable(None, found.labels, found.confidence, None, found.reasons)
    summary = Summary(
        method=goal.method.value,
        parameters={"clusters": goal.clusters or "auto", **options, "outliers": goal.outliers},
        seed=request.seed,
        n_items=len(votes),
        n_clusters=masked.n_objects + 1,
        seconds=masked.seconds,
        error_percent=None,
        skipped=table.left_out(),
        extra={"n_frames": len(numbers), "cuts": [numbers[cut] for cut in masked.model.cuts_]},
    )
    write_labels(folder, table)
    write_summary(folder, summary)

    tell("Drawing the player.")
    remarks = list(_remarks(masked, len(found.reasons)))
    run = narrator.run(request, summary.method, masked.seconds, remarks)
    content = VideoResult(replace(run, synthetic=synthetic), masked.n_objects, len(numbers))
    write_video_page(recording, content, found.labels, masked.model.cuts_)
    headline = (
        f"{counted(masked.n_objects, 'moving object')} in {len(numbers):,} frames, with "
        f"{counted(len(votes), 'track')}, found in {masked.seconds:.1f} s."
    )
    return content, [headline, *remarks]


def _record(folder: Path, masked: Masked, narrator: Narrator) -> tuple[Recording, TrackVotes]:
    video, masks, votes = masked.video, masked.model.masks_, TrackVotes()
    places = range(len(masks))
    excerpt = Excerpt([int(np.count_nonzero(masks.at_size(x, _ROUGH))) for x in places])
    rough = (masks.at_size(place, _ROUGH) for place in places)
    with ExitStack() as files, ThreadPoolExecutor(1) as writer:
        recording = Recording(folder, video, excerpt, files)
        written = writer.submit(lambda: None)
        for place, seen in enumerate(follow_points(video, rough)):
            mask = masks.at_size(place, video.size)
            # One frame is written while the next is tracked.
            written.result()
            written = writer.submit(recording.add, place, seen, mask)
            votes.add(seen, mask)
            narrator.progress("Tracking, and writing the masks", place + 1, len(places))
        written.result()
    return recording, votes


def _remarks(masked: Masked, n_outliers: int) -> Iterator[str]:
    if masked.model.n_clusters == 1:
        yield "--clusters 1 leaves room for the background alone, so all masks are empty."
    elif not masked.n_objects:
        yield "Nothing moves, apart from the camera, so all masks are empty."
    if masked.n_objects > (most := np.iinfo(np.uint8).max):
        yield f"A mask holds numbers up to {most}, so after that they start again from 1."
    if cuts := [str(masked.video.numbers[cut]) for cut in masked.model.cuts_]:
        named = ", ".join(cuts[:_CUTS_NAMED]) + ", …" * (len(cuts) > _CUTS_NAMED)
        yield f"A cut starts a new shot, with new objects, at frame {named}."
    if n_outliers:
        yield f"Left out with cluster -1: {counted(n_outliers, 'track')} of no one object."
