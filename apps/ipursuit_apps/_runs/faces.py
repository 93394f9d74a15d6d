"""`ipursuit faces`."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ipursuit._typing import ClusterCount
from ipursuit_apps._benchmark.faces import subject_sets
from ipursuit_apps._choices import Download, Features, Method
from ipursuit_apps._errors import CommandError
from ipursuit_apps._export import check_export, export_clusters
from ipursuit_apps._methods import cluster_images
from ipursuit_apps._request import Request
from ipursuit_apps._runs.narrator import Narrator, narrating
from ipursuit_apps._runs.result import Items, Result, cluster_and_score
from ipursuit_apps._terminal import say, tell
from ipursuit_apps._text import counted
from ipursuit_apps.reports.content import Gallery
from ipursuit_datasets import load_images
from ipursuit_datasets._types import ImageSet


@dataclass(frozen=True)
class FaceSettings:
    features: Features = Features.ROBUST
    dims: int = 500
    subjects: int | None = None
    image_shape: tuple[int, int] | None = None


def run_faces(
    request: Request,
    method: Method,
    clusters: ClusterCount | None,
    settings: FaceSettings,
    export: Path | None,
) -> None:
    destination = request.result_folder("faces")
    if export is not None:
        check_export(export)
    with narrating() as narrator:
        path = request.locate(Download.YALE_B, narrator.progress)
        faces = read_faces(path, settings.image_shape, narrator)
        if settings.subjects is not None:
            faces = _some_subjects(faces, settings.subjects, request, narrator)
        result = cluster_faces(request, faces, method, clusters, settings, narrator)
        with destination.writing() as draft:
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
    narrator.warn_of_unreadable(faces.skipped)
    return faces


def cluster_faces(
    request: Request,
    faces: ImageSet,
    method: Method,
    clusters: ClusterCount | None,
    settings: FaceSettings,
    narrator: Narrator,
) -> Result:
    items = Items(
        "image", len(faces.items), faces.items, faces.labels, "without any detail", faces.skipped
    )
    return cluster_and_score(
        request,
        items,
        method,
        clusters,
        vars(settings),
        lambda count: cluster_images(
            faces.images, method, count, request.seed, settings.features, settings.dims
        ),
        narrator,
    )


def write_faces(folder: Path, faces: ImageSet, result: Result) -> Gallery:
    tell("Drawing the gallery.")
    from ipursuit_apps.reports.gallery import write_gallery

    found = result.found
    gallery = Gallery(result.run, faces, result.clustering, found.affinity, found.neighbors)
    result.write_files(folder)
    write_gallery(folder, gallery)
    return gallery


def people_of(faces: ImageSet, source: str, purpose: str) -> list[str]:
    """Return the true people, or refuse a source that does not name them."""
    if faces.labels is None:
        raise CommandError(
            f"{source} has no true labels, which {purpose} needs. "
            "Put each person's images in a subfolder."
        )
    return np.unique(faces.labels).tolist()


def _some_subjects(faces: ImageSet, size: int, request: Request, narrator: Narrator) -> ImageSet:
    people = people_of(faces, request.source, "--subjects")
    assert faces.labels is not None
    chosen = subject_sets(people, size, 1, request.seed)[0]
    narrator.note([f"Using {size} of the {len(people)} people: {', '.join(chosen)}."])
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
