"""`ipursuit faces`."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._terminal import say, tell
from ipursuit_apps.console._text import counted
from ipursuit_apps.methods._choices import Goal
from ipursuit_apps.methods._face_settings import FaceSettings
from ipursuit_apps.methods._images import cluster_images
from ipursuit_apps.reports.faces._gallery import Gallery, write_gallery
from ipursuit_apps.results._export import check_export, export_clusters
from ipursuit_apps.runs._clustering import Items, Result, cluster_and_score
from ipursuit_apps.runs._narrator import Narrator, narrating
from ipursuit_apps.runs._request import Request
from ipursuit_datasets import ImageSet, load_images


def run_faces(
    request: Request,
    goal: Goal,
    settings: FaceSettings,
    subjects: int | None,
    export: Path | None,
) -> None:
    with narrating() as narrator:
        path = request.locate(narrator.progress)
        if export is not None:
            check_export(export, path)
        faces = read_faces(path, settings.image_shape, narrator)
        if subjects is not None:
            faces = _first_subjects(faces, subjects, request, narrator)
        narrator.tell_of_skipped(faces.skipped)
        result = cluster_faces(request, faces, goal, settings, narrator, subjects)
        with request.destination.writing() as draft:
            write_faces(draft.folder, faces, result)
    say(*result.lines)
    try:
        if export is not None:
            with narrating() as narrator:
                export_clusters(export, path, faces, result.found.labels, narrator.progress)
            say(f"Copied {counted(len(faces.items), 'image')} to {export}.")
    finally:
        say(str(draft.page))


def read_faces(path: Path, image_shape: tuple[int, int] | None, narrator: Narrator) -> ImageSet:
    faces = load_images(path, image_shape=image_shape, progress=narrator.progress)
    narrator.note(faces.notes)
    return faces


def cluster_faces(
    request: Request,
    faces: ImageSet,
    goal: Goal,
    settings: FaceSettings,
    narrator: Narrator,
    subjects: int | None = None,
) -> Result:
    items = Items(
        "image", len(faces.items), faces.items, faces.labels, "without any detail", faces.skipped
    )
    return cluster_and_score(
        request,
        items,
        goal,
        vars(settings) | {"subjects": subjects},
        lambda count: cluster_images(
            faces.images,
            goal.method,
            count,
            request.seed,
            settings.features,
            settings.dims,
            goal.outliers,
        ),
        narrator,
    )


def write_faces(folder: Path, faces: ImageSet, result: Result) -> Gallery:
    tell("Drawing the gallery.")
    found = result.found
    gallery = Gallery(
        result.run, faces, result.clustering, result.table, found.affinity, found.neighbors
    )
    result.write_files(folder)
    write_gallery(folder, gallery)
    return gallery


def people_of(faces: ImageSet, source: str, purpose: str) -> list[str]:
    """Return the true people in input order, or refuse a source that does not name them."""
    if faces.labels is None:
        raise CommandError(
            f"{source} has no true labels, which {purpose} needs. "
            "Put each person's images in a subfolder."
        )
    return list(dict.fromkeys(faces.labels.tolist()))


def _first_subjects(faces: ImageSet, size: int, request: Request, narrator: Narrator) -> ImageSet:
    people = people_of(faces, request.source, "--subjects")
    assert faces.labels is not None
    if size > len(people):
        held = counted(len(people), "person", "people")
        raise CommandError(f"--subjects {size} is more than the {held} of {request.source}.")
    chosen = people[:size]
    narrator.note([f"Using the first {size} of the {len(people)} people, up to {chosen[-1]}."])
    kept = np.isin(faces.labels, chosen)

    # Unreadable images of the chosen people keep their place among the images that remain.
    lost = {entry.position: entry for entry in faces.skipped if entry.position is not None}
    readable = iter(kept)
    stays = [
        lost[position].label in chosen if position in lost else next(readable)
        for position in range(len(kept) + len(lost))
    ]
    positions = np.cumsum(stays) - 1
    skipped = [entry for entry in faces.skipped if entry.position is None]
    skipped += [replace(e, position=int(positions[old])) for old, e in lost.items() if stays[old]]
    items = [item for item, keep in zip(faces.items, kept, strict=True) if keep]
    return ImageSet(faces.images[kept], items, faces.labels[kept], skipped, faces.notes)
