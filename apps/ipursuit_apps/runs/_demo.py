"""`ipursuit demo`: render data, save it as files, and treat those as a user's."""

import shlex
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from ipursuit_apps.console._terminal import say, tell
from ipursuit_apps.methods._choices import Goal, Method
from ipursuit_apps.methods._face_settings import FaceSettings
from ipursuit_apps.reports.demo._front_page import write_demo
from ipursuit_apps.reports.faces._gallery import Gallery
from ipursuit_apps.reports.motion._player import Player
from ipursuit_apps.results._labels import LabelTable, write_labels
from ipursuit_apps.results._scores import score
from ipursuit_apps.results._summary import Summary, write_summary
from ipursuit_apps.runs._clustering import Result
from ipursuit_apps.runs._cropped_faces import cluster_faces, read_faces, write_faces
from ipursuit_apps.runs._motion import segment, write_motion
from ipursuit_apps.runs._narrator import narrating
from ipursuit_apps.runs._request import Request
from ipursuit_datasets import load_tracks, make_faces, make_scene, save_tracks

_FACES = Path("data", "faces")
_TRACKS = Path("data", "tracks.csv")


def run_demo(request: Request) -> None:
    with request.destination.writing() as draft:
        gallery, faces = _show_faces(replace(request, source="Synthetic faces"), draft.folder)
        player, motion = _show_motion(replace(request, source="Synthetic scene"), draft.folder)
        _write_both(draft.folder, {"faces": faces, "motion": motion})
        write_demo(draft.folder, gallery, player)
    for name, result, data in (("faces", faces, _FACES), ("motion", motion, _TRACKS)):
        say(f"{result.run.source}, rendered for this demo", *(f"  {x}" for x in result.lines))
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
