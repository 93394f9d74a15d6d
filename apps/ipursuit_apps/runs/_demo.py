"""`ipursuit demo`: render data, save it as files, and treat those as a user's."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image

from ipursuit_apps.console._terminal import say, tell
from ipursuit_apps.methods._choices import Goal, Method
from ipursuit_apps.methods._face_settings import FaceSettings
from ipursuit_apps.reports.demo._front_page import write_demo
from ipursuit_apps.reports.faces._gallery import Gallery
from ipursuit_apps.reports.motion._player import Player
from ipursuit_apps.reports.video._content import VideoResult
from ipursuit_apps.results._labels import LabelTable, write_labels
from ipursuit_apps.results._scores import score
from ipursuit_apps.results._summary import Summary, write_summary
from ipursuit_apps.runs._clustering import Result
from ipursuit_apps.runs._cropped_faces import cluster_faces, read_faces, write_faces
from ipursuit_apps.runs._motion import MotionSettings, segment, write_motion
from ipursuit_apps.runs._narrator import narrating
from ipursuit_apps.runs._request import Request
from ipursuit_datasets import load_tracks, make_faces, make_scene, save_tracks

_FACES = Path("data", "faces")
_TRACKS = Path("data", "tracks.csv")
_VIDEO = Path("data", "street.webm")


def run_demo(request: Request) -> None:
    with request.destination.writing() as draft:
        gallery, faces = _show_faces(replace(request, source="Synthetic faces"), draft.folder)
        player, motion = _show_motion(replace(request, source="Synthetic scene"), draft.folder)
        _write_both(draft.folder, {"faces": faces, "motion": motion})
        video, video_lines = _show_video(replace(request, source="Synthetic video"), draft.folder)
        write_demo(draft.folder, gallery, player, video)
    parts = [
        ("faces", faces.run, faces.lines, _FACES),
        ("motion", motion.run, motion.lines, _TRACKS),
    ]
    if video:
        parts.append(("motion", video.run, video_lines, _VIDEO))
    for name, run, lines, data in parts:
        say(f"{run.source}, rendered for this demo", *(f"  {line}" for line in lines))
        say(f"  To repeat it: ipursuit {name} {shlex.quote(str(draft.target / data))}", "")
    say(str(draft.page))


def _show_faces(request: Request, folder: Path) -> tuple[Gallery, Result]:
    tell("Rendering synthetic faces.")
    rendered = make_faces()
    for item, image in zip(rendered.items, rendered.images, strict=True):
        path = folder / _FACES / item
        path.parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(image).save(path)
    with narrating() as narrator:
        faces = read_faces(folder / _FACES, None, narrator)
        result = _synthetic(
            cluster_faces(request, faces, Goal(Method.DSC), FaceSettings(), narrator)
        )
        (folder / "faces").mkdir()
        return write_faces(folder / "faces", faces, result), result


def _show_motion(request: Request, folder: Path) -> tuple[Player, Result]:
    tell("Rendering a synthetic scene.")
    rendered = make_scene()
    save_tracks(folder / _TRACKS, rendered)
    with narrating() as narrator:
        sequence = load_tracks(folder / _TRACKS)
        result = _synthetic(
            segment(request, sequence, Goal(Method.FUSED), {"frames": None}, narrator)
        )
        # A table of tracks holds no pictures, so the player takes them from the rendering.
        shown = replace(sequence, pictures=rendered.pictures, frame_size=rendered.frame_size)
        (folder / "motion").mkdir()
        return write_motion(folder / "motion", shown, result), result


def _show_video(request: Request, folder: Path) -> tuple[VideoResult | None, Sequence[str]]:
    if not (find_spec("av") and find_spec("cv2")):
        tell('With the video extra, the demo shows masks too: pip install ".[video]"')
        return None, []
    from ipursuit_apps.reports.video._film import filming
    from ipursuit_apps.runs._video import find_masks, write_video

    tell("Rendering a synthetic video.")
    pictures, goal = make_scene().pictures, Goal(Method.FUSED)
    height, width, _ = pictures[0].shape
    with filming(folder / _VIDEO, (width, height), Fraction(12)) as add_frame:
        for picture in pictures:
            add_frame(picture)
    with narrating() as narrator:
        masked = find_masks(folder / _VIDEO, None, goal, narrator)
        (folder / "video").mkdir()
        options = MotionSettings().parameters
        return write_video(
            folder / "video", request, masked, goal, options, narrator, synthetic=True
        )


def _write_both(folder: Path, results: Mapping[str, Result]) -> None:
    """Make the demo's own folder a result too, in which the motions follow the people."""
    items: list[str] = []
    reasons: dict[int, str] = {}
    clusters, confidence, truth, n_clusters = [], [], [], 0
    for name, result in results.items():
        part = result.table
        assert part.truth is not None
        reasons |= {len(items) + row: reason for row, reason in part.reasons.items()}
        items += [f"{name}/{item}" for item in part.items or ()]
        clusters.append(np.where(part.clusters < 0, -1, part.clusters + n_clusters))
        confidence.append(part.confidence)
        truth.append(np.strings.add(f"{name}/", part.truth))
        n_clusters += int(part.clusters.max()) + 1
    table = LabelTable(items, np.hstack(clusters), np.hstack(confidence), np.hstack(truth), reasons)
    scores = score(table)
    summaries = {name: result.summary for name, result in results.items()}
    summary = Summary(
        method=",".join(part.method for part in summaries.values()),
        parameters={name: part.parameters for name, part in summaries.items()},
        seed=summaries["faces"].seed,
        n_items=len(items),
        n_clusters=table.n_clusters,
        seconds=sum(part.seconds for part in summaries.values()),
        error_percent=scores.error_percent if scores else None,
        skipped=table.left_out(),
    )
    write_labels(folder, table)
    write_summary(folder, summary)


def _synthetic(result: Result) -> Result:
    return replace(result, run=replace(result.run, synthetic=True))
