"""`ipursuit faces` on cropped faces."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ipursuit.typing import ClusterCount
from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._terminal import tell
from ipursuit_apps.console._text import counted
from ipursuit_apps.methods._choices import Goal
from ipursuit_apps.methods._face_settings import FaceOptions, FaceSettings, Features
from ipursuit_apps.methods._found import Found
from ipursuit_apps.methods._held import Held
from ipursuit_apps.methods._images import cluster_images, corrected_images
from ipursuit_apps.photos._corrections import Corrections, content_digest
from ipursuit_apps.reports.faces._gallery import Gallery, write_gallery
from ipursuit_apps.results._export import file_copies, matrix_copies
from ipursuit_apps.runs._clustering import Items, Result, cluster_and_score
from ipursuit_apps.runs._narrator import Narrator
from ipursuit_apps.runs._people import Finished, hold, with_corrections
from ipursuit_apps.runs._request import Request
from ipursuit_datasets import Album, DataError, ImageSet, load_images


def run_cropped_faces(
    request: Request,
    album: Album,
    goal: Goal,
    options: FaceOptions,
    corrections: Corrections | None,
    narrator: Narrator,
) -> Finished:
    reading = {"key": options.key, "labels": options.labels, "label_pattern": options.label_pattern}
    faces = read_faces(album.source, options.image_shape, narrator, **reading)
    if options.subjects is not None:
        faces = _first_subjects(faces, options.subjects, request, narrator)
    narrator.tell_of_skipped(faces.skipped)
    digests = _digests(faces, album)
    held = hold(corrections, narrator, faces.items, digests) if corrections else None
    settings = FaceSettings(Features(options.features), options.dims, options.image_shape)
    result = cluster_faces(request, faces, goal, settings, narrator, options.subjects, held)
    if held:
        result = with_corrections(result, held, digests)
    with request.destination.writing() as draft:
        write_faces(draft.folder, faces, result, digests, held)
    if album.photos:
        return Finished(result, draft.page, file_copies(album.source, faces.items))
    return Finished(result, draft.page, matrix_copies(faces))


def read_faces(
    path: Path, image_shape: tuple[int, int] | None, narrator: Narrator, **reading: str | None
) -> ImageSet:
    faces = load_images(path, image_shape=image_shape, progress=narrator.progress, **reading)
    narrator.read(faces)
    return faces


def cluster_faces(
    request: Request,
    faces: ImageSet,
    goal: Goal,
    settings: FaceSettings,
    narrator: Narrator,
    subjects: int | None = None,
    held: Held | None = None,
) -> Result:
    def cluster(count: ClusterCount) -> Found:
        features, dims = settings.features, settings.dims
        found = cluster_images(
            faces.images, goal.method, count, request.seed, features, dims, goal.outliers
        )
        return corrected_images(found, faces.images, held, features, dims) if held else found

    items = Items(
        "image", len(faces.items), faces.items, faces.labels, "without any detail", faces.skipped
    )
    parameters = vars(settings) | {"subjects": subjects}
    return cluster_and_score(request, items, goal, parameters, cluster, narrator)


def write_faces(
    folder: Path,
    faces: ImageSet,
    result: Result,
    digests: Sequence[str] | None = None,
    held: Held | None = None,
) -> Gallery:
    tell("Drawing the gallery.")
    found = result.found
    gallery = Gallery(
        result.run,
        faces,
        result.clustering,
        result.table,
        found.affinity,
        found.neighbors,
        digests,
        held.people >= 0 if held else None,
    )
    result.write_files(folder)
    write_gallery(folder, gallery)
    return gallery


def _digests(faces: ImageSet, album: Album) -> list[str]:
    """Digest each image's own file, or its pixels if it came from a matrix."""
    if not album.photos:
        return [content_digest(image.tobytes()) for image in faces.images]
    digests = dict.fromkeys(faces.items, "")
    for item in filter(digests.__contains__, album.photos):
        with suppress(DataError):  # Its path still names it.
            digests[item] = content_digest(album.read(item))
    return list(digests.values())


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
    return replace(
        faces, images=faces.images[kept], items=items, labels=faces.labels[kept], skipped=skipped
    )
