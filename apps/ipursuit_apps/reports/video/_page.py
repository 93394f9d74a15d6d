"""The player of a video with its masks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ipursuit.typing import IntArray
from ipursuit_apps.reports.common._page import COLOURS, LEFT_OUT_COLOUR, write_page
from ipursuit_apps.reports.motion._figures import ANIMATION
from ipursuit_apps.reports.motion._player import STEPS_ACROSS
from ipursuit_apps.reports.video._content import VideoResult
from ipursuit_apps.reports.video._excerpt import name_of
from ipursuit_apps.reports.video._recording import OVERLAY, PLAIN_VIDEO, PLAYER, Recording
from ipursuit_apps.reports.video._shapes import FRAMES_A_FILE

# Shorter absences would not show on the timeline, and would make the page grow with the video.
_TIMELINE_STEPS = 400


@dataclass(frozen=True)
class Presence:
    """An object's row of the timeline. Each span is its first place and its length."""

    number: int
    name: str
    n_frames: int
    spans: list[tuple[int, int]]


def write_video_page(
    recording: Recording, content: VideoResult, labels: IntArray, cuts: Sequence[int]
) -> None:
    """Write index.html and the figures, and complete the player's files."""
    video, numbers = recording.video, recording.video.numbers
    recording.shapes.finish(labels)
    objects = [
        Presence(number, name_of(number), len(places), _spans(places, len(numbers)))
        for number, places in sorted(recording.present.items())
    ]
    write_page(
        recording.folder / "index.html",
        "video/player.html",
        run=content.run,
        content=content,
        n_tracks=len(labels),
        aspect=video.size[0] / video.size[1],
        objects=objects,
        cuts=cuts[:: len(cuts) // _TIMELINE_STEPS + 1],
        figures=recording.excerpt.save_figures(recording.folder, video, labels),
        files={"video": PLAIN_VIDEO, "overlay": OVERLAY, "animation": ANIMATION},
        data={
            "frames": {"first": numbers.start, "step": numbers.step, "count": len(numbers)},
            "rate": float(recording.rate),
            "shapes": {"folder": PLAYER, "framesAFile": FRAMES_A_FILE},
            "stepsAcross": STEPS_ACROSS,
            "colours": COLOURS,
            "leftOutColour": LEFT_OUT_COLOUR,
        },
    )


def _spans(places: list[int], n_frames: int) -> list[tuple[int, int]]:
    breaks = np.flatnonzero(np.diff(places) > 1 + n_frames // _TIMELINE_STEPS) + 1
    return [(int(run[0]), int(run[-1] - run[0]) + 1) for run in np.split(places, breaks)]
