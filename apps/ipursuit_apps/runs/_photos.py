"""`ipursuit faces` on ordinary photos."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ipursuit.faces import FaceModels, doubtful_pairs
from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._terminal import tell
from ipursuit_apps.console._text import counted
from ipursuit_apps.methods._choices import Goal
from ipursuit_apps.methods._face_settings import FaceOptions
from ipursuit_apps.methods._held import Held
from ipursuit_apps.methods._images import cluster_embeddings
from ipursuit_apps.photos._cache import FaceCache
from ipursuit_apps.photos._corrections import BOX_COLUMNS, CROWDED, NOT_A_FACE, Corrections
from ipursuit_apps.photos._faces import NO_FACE, AlbumFaces
from ipursuit_apps.photos._scanning import scan_album
from ipursuit_apps.reports.faces._gallery import Gallery, write_gallery
from ipursuit_apps.results._export import file_copies
from ipursuit_apps.runs._clustering import Items, Result, cluster_and_score
from ipursuit_apps.runs._narrator import Narrator
from ipursuit_apps.runs._people import Finished, hold, with_corrections
from ipursuit_apps.runs._request import Download, Request, download
from ipursuit_datasets import Album, altered_face_models, cache_folder


def run_photos(
    request: Request,
    album: Album,
    goal: Goal,
    options: FaceOptions,
    corrections: Corrections | None,
    narrator: Narrator,
) -> Finished:
    people = _true_people(album, options, narrator)
    root = cache_folder() / "faces"
    models = _load_models(options.models, root, narrator)
    cache = FaceCache(root, models.checksum)
    scan = scan_album(album, models, cache, options.scheduler, narrator.progress)
    faces = AlbumFaces.collect(album.items, people, scan)
    narrator.tell_of_skipped([*album.skipped, *(s for s in faces.skipped if s.reason != NO_FACE)])
    if not faces.items:
        raise CommandError(
            f"{request.source}: no face was found in its {counted(len(album.photos), 'photo')}. "
            "For tightly cropped faces, give --features robust."
        )
    n_photos = len(album.photos) - len(faces.skipped)
    narrator.note([f"Found {counted(len(faces.items), 'face')} in {counted(n_photos, 'photo')}."])

    held = hold(corrections, narrator, faces.items, faces.digests, faces.boxes, cache.differ)
    faces = replace(faces, skipped=[*faces.skipped, *album.skipped])
    result = _cluster(request, faces, held, goal, models, narrator)
    with request.destination.writing() as draft:
        _write(draft.folder, faces, held, result, cache)
    real = [row for row in range(len(faces.items)) if held.excluded.get(row) != NOT_A_FACE]
    return Finished(result, draft.page, file_copies(album.source, faces.items, real))


def _true_people(album: Album, options: FaceOptions, narrator: Narrator) -> NDArray[np.str_] | None:
    """Subfolders are usually albums, so they name people only if the user says so."""
    what = counted(len(album.photos), "photo")
    if not options.labels and options.label_pattern is None:
        narrator.note([f"Read {what}, without true labels."])
        return None
    truth = album.truth(options.labels, options.label_pattern)
    meaning = "A photo's label is taken to be that of the face nearest its centre."
    narrator.note([truth.summary(what), *truth.notes, meaning])
    return truth.labels


def _load_models(folder: Path | None, cache: Path, narrator: Narrator) -> FaceModels:
    if folder is None:
        return FaceModels(download(Download.FACE_MODELS, narrator.progress), cache=cache)
    models = FaceModels(folder, cache=cache)
    if altered := altered_face_models(folder):
        models.load()  # One that is cut off is refused here.
        for name in altered:
            narrator.warn(f"{folder / name} differs from the published model, and may be damaged.")
    return models


def _cluster(
    request: Request,
    faces: AlbumFaces,
    held: Held,
    goal: Goal,
    models: FaceModels,
    narrator: Narrator,
) -> Result:
    lost = {entry.reason for entry in faces.skipped if entry.position is not None}
    unusable = ["with no face"] * (NO_FACE in lost) + ["unreadable"] * bool(lost - {NO_FACE})
    items = Items(
        "face",
        len(faces.items),
        faces.items,
        faces.labels,
        CROWDED,
        faces.skipped,
        unusable=" or ".join(unusable),
        unusable_noun="photo",
    )
    result = cluster_and_score(
        request,
        items,
        replace(goal, clusters=goal.clusters or "auto"),
        {"features": "network", "models": models.checksum},
        lambda count: cluster_embeddings(
            faces.embeddings,
            faces.digests,
            faces.boxes,
            held,
            replace(goal, clusters=count),
            request.seed,
        ),
        narrator,
    )
    boxes = dict(zip(BOX_COLUMNS, faces.boxes.T.astype(str).tolist(), strict=True))
    return with_corrections(result.with_columns(**boxes), held, faces.digests)


def _write(folder: Path, faces: AlbumFaces, held: Held, result: Result, cache: FaceCache) -> None:
    tell("Drawing the gallery.")
    labels, is_held = result.found.labels, held.people >= 0
    questions = doubtful_pairs(
        faces.embeddings, labels, photos=faces.digests, settled=labels[is_held]
    )
    gallery = Gallery(
        result.run,
        faces,
        result.clustering,
        result.table,
        neighbors=result.found.neighbors,
        digests=faces.digests,
        is_held=is_held,
        questions=questions.tolist(),
        preview=cache.preview,
    )
    result.write_files(folder)
    write_gallery(folder, gallery)
