"""`ipursuit motion`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ipursuit_apps.console._errors import require_extra
from ipursuit_apps.console._terminal import say, tell
from ipursuit_apps.methods._choices import Goal, Method
from ipursuit_apps.methods._tracks import cluster_tracks
from ipursuit_apps.reports.motion._player import Player, write_player
from ipursuit_apps.runs._clustering import Items, Result, cluster_and_score
from ipursuit_apps.runs._narrator import Narrator, narrating
from ipursuit_apps.runs._request import Request
from ipursuit_datasets import TrackSet, Video, holds_video, load_tracks, save_tracks

TRACKS_FILE = "tracks.csv"
# Tracks are grouped all at once, and `load_tracks` holds no more frames than this.
_MOST_TRACKED_FRAMES = 1000


@dataclass(frozen=True)
class MotionSettings:
    """What --frames, --key, --labels and --no-masks ask for."""

    frames: slice | None = None
    key: str | None = None
    labels: str | None = None
    masks: bool = True

    @property
    def parameters(self) -> dict[str, Any]:
        frames = self.frames and [self.frames.start, self.frames.stop, self.frames.step]
        return vars(self) | {"frames": frames}


def run_motion(request: Request, goal: Goal, settings: MotionSettings) -> None:
    with narrating() as narrator:
        path = request.locate(narrator.progress)
        # `load_tracks` is the one to refuse --key and --labels for a video.
        is_video = holds_video(path) and not (settings.key or settings.labels)
        if is_video and settings.masks and goal.method is Method.FUSED:
            lines = _mask_video(request, path, goal, settings, narrator)
        else:
            if is_video and settings.masks:
                narrator.note(
                    [f"{goal.method} groups tracks alone. For masks, leave out --method."]
                )
            elif is_video:
                settings = replace(settings, frames=_to_the_end(path, settings.frames, narrator))
            lines = _group_tracks(request, path, goal, replace(settings, masks=False), narrator)
    say(*lines)


def _mask_video(
    request: Request, path: Path, goal: Goal, settings: MotionSettings, narrator: Narrator
) -> list[str]:
    for module in ("av", "cv2"):
        require_extra(module, "video", f"{request.source}: finding masks")
    from ipursuit_apps.reports.video._recording import MASKS, OVERLAY
    from ipursuit_apps.runs._video import find_masks, write_video

    masked = find_masks(path, settings.frames, goal, narrator)
    with request.destination.writing() as draft:
        lines = write_video(draft.folder, request, masked, goal, settings.parameters, narrator)[1]
    return [
        *lines,
        f"A mask for each frame: {draft.target / MASKS}",
        f"The video with its masks: {draft.target / OVERLAY}",
        f"The tracks: {draft.target / TRACKS_FILE}",
        str(draft.page),
    ]


def _to_the_end(path: Path, frames: slice | None, narrator: Narrator) -> slice:
    """Give a range of frames an end, in place of the short one that `load_tracks` would."""
    frames = frames or slice(None)
    if frames.stop is not None:
        return frames
    stop = (frames.start or 0) + _MOST_TRACKED_FRAMES * (frames.step or 1)
    if Video(path).length > stop:
        most = f"{_MOST_TRACKED_FRAMES:,} frames"
        narrator.note([f"--no-masks takes at most {most}. --frames chooses others."])
    return slice(frames.start, stop, frames.step)


def _group_tracks(
    request: Request, path: Path, goal: Goal, settings: MotionSettings, narrator: Narrator
) -> list[str]:
    sequence = load_tracks(
        path,
        key=settings.key,
        labels=settings.labels,
        frames=settings.frames,
        progress=narrator.progress,
    )
    narrator.read(sequence)
    result = segment(request, sequence, goal, settings.parameters, narrator)
    lines = list(result.lines)
    with request.destination.writing() as draft:
        if len(sequence.pictures) > 1:
            save_tracks(draft.folder / TRACKS_FILE, sequence)
            saved = draft.target / TRACKS_FILE
            lines.append(f"The tracks, which `ipursuit motion` reads back: {saved}")
        write_motion(draft.folder, sequence, result)
    return [*lines, str(draft.page)]


def segment(
    request: Request,
    sequence: TrackSet,
    goal: Goal,
    options: Mapping[str, Any],
    narrator: Narrator,
) -> Result:
    tracks = sequence.tracks
    if goal.method is not Method.FUSED and (unseen := np.isnan(tracks).mean()):
        narrator.note(
            [f"{unseen:.1%} of the sightings are missing, and filled in for {goal.method}."]
        )
    return cluster_and_score(
        request,
        Items("track", len(tracks), sequence.items, sequence.labels, "too short to judge"),
        goal,
        options,
        lambda count: cluster_tracks(tracks, goal.method, count, request.seed, goal.outliers),
        narrator,
    )


def write_motion(folder: Path, sequence: TrackSet, result: Result) -> Player:
    tell("Drawing the player.")
    player = Player(result.run, sequence, result.clustering)
    result.write_files(folder)
    write_player(folder, player)
    return player
