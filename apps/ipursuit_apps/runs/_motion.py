"""`ipursuit motion`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ipursuit_apps.console._terminal import say, tell
from ipursuit_apps.methods._choices import Goal, Method
from ipursuit_apps.methods._tracks import cluster_tracks
from ipursuit_apps.reports.motion._player import Player, write_player
from ipursuit_apps.runs._clustering import Items, Result, cluster_and_score
from ipursuit_apps.runs._narrator import Narrator, narrating
from ipursuit_apps.runs._request import Request
from ipursuit_datasets import TrackSet, load_tracks, save_tracks

TRACKS_FILE = "tracks.csv"


def run_motion(
    request: Request, goal: Goal, frames: slice | None, key: str | None, labels: str | None
) -> None:
    with narrating() as narrator:
        path = request.locate(narrator.progress)
        sequence = load_tracks(
            path, key=key, labels=labels, frames=frames, progress=narrator.progress
        )
        narrator.read(sequence)
        span = frames and [frames.start, frames.stop, frames.step]
        options = {"frames": span, "key": key, "labels": labels}
        result = segment(request, sequence, goal, options, narrator)
        from_video = len(sequence.pictures) > 1
        with request.destination.writing() as draft:
            if from_video:
                save_tracks(draft.folder / TRACKS_FILE, sequence)
            write_motion(draft.folder, sequence, result)
    say(*result.lines)
    if from_video:
        say(f"The tracks, which `ipursuit motion` reads back: {draft.target / TRACKS_FILE}")
    say(str(draft.page))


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
