"""Find the faces of every photo in an album that the cache does not know yet."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import joblib
import numpy as np
import psutil

from ipursuit.faces import FaceModels
from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._progress import Progress
from ipursuit_apps.console._terminal import tell
from ipursuit_apps.photos._cache import FaceCache, PhotoFaces
from ipursuit_apps.photos._corrections import content_digest
from ipursuit_apps.photos._describing import describe_photo
from ipursuit_apps.workers._spreading import WorkerKilledError, spread
from ipursuit_datasets import Album, DataError

_WORKER_BYTES = 600_000_000  # at the peak of a 48-megapixel photo
# Starting a worker takes some seconds, so each must have more work than that. A photo's seconds are
# guessed from its file: one for each megabyte, within these bounds.
_SECONDS_A_WORKER = 4
_PHOTO_SECONDS = (0.05, 2.0)


@dataclass
class Scan:
    """Each photo's digest or its `damage`, by its path, and the faces of each digest."""

    digests: dict[str, str] = field(default_factory=dict)
    damage: dict[str, str] = field(default_factory=dict)
    faces: dict[str, PhotoFaces] = field(default_factory=dict)


class _Waiting(NamedTuple):
    item: str
    n_bytes: int


def scan_album(
    album: Album, models: FaceModels, cache: FaceCache, scheduler: str | None, progress: Progress
) -> Scan:
    """Copies of one photo are searched once. Each photo is cached as soon as it is done."""
    scan, waiting = _look_up(album, cache, progress)
    damage = {}
    for digest, entry in _describe_all(album, waiting, models, scheduler, progress):
        if "damage" in entry:
            damage[digest] = entry["damage"]
            continue
        cache.keep(digest, entry)
        if kept := cache.get(digest):
            scan.faces[digest] = kept
    for item, digest in scan.digests.items():
        if digest not in scan.faces:
            scan.damage[item] = damage.get(digest, "it changed while the photos were read")
    return scan


def _look_up(
    album: Album, cache: FaceCache, progress: Progress
) -> tuple[Scan, dict[str, _Waiting]]:
    """Return what the cache knows, and a photo for each digest that it does not."""
    scan, waiting = Scan(), dict[str, _Waiting]()
    for done, item in enumerate(album.photos, start=1):
        try:
            content = album.read(item)
        except DataError as error:
            scan.damage[item] = str(error).rstrip(".")
        else:
            digest = scan.digests[item] = content_digest(content)
            if kept := scan.faces.get(digest) or cache.get(digest):
                scan.faces[digest] = kept
            else:
                waiting.setdefault(digest, _Waiting(item, len(content)))
        progress("Reading photos", done, len(album.photos))
    if n_known := sum(digest in scan.faces for digest in scan.digests.values()):
        tell(f"The cache has the faces of {n_known:,} of the {len(album.photos):,} photos.")
    return scan, waiting


def _describe_all(
    album: Album,
    waiting: dict[str, _Waiting],
    models: FaceModels,
    scheduler: str | None,
    progress: Progress,
) -> Iterator[tuple[str, dict[str, Any]]]:
    if not waiting:
        return
    # A worker on another machine has none of our files, so the models travel with the calls.
    files = models.files if scheduler else []
    carried = [part for path in files for part in (path.name, np.fromfile(path, np.uint8))]
    folders = models.folder.absolute(), models.cache and models.cache.absolute()

    def calls() -> Iterator[tuple[Any, ...]]:
        for digest, (item, _) in waiting.items():
            try:
                content = album.read(item)
            except DataError:
                continue
            if content_digest(content) == digest:
                yield digest, content, models.checksum, *folders, *carried

    jobs = _count_workers([photo.n_bytes for photo in waiting.values()])
    progress("Finding faces", 0, len(waiting))
    try:
        with closing(spread(describe_photo, calls(), jobs, scheduler)) as described:
            for done, answer in enumerate(described, start=1):
                yield answer
                progress("Finding faces", done, len(waiting))
    except WorkerKilledError as error:
        raise CommandError(
            "A worker process was killed, most likely for lack of memory. "
            "Run the command again: it goes on where it stopped."
        ) from error


def _count_workers(file_sizes: list[int]) -> int:
    seconds = np.clip(np.divide(file_sizes, 1e6), *_PHOTO_SECONDS).sum()
    room = psutil.virtual_memory().available // _WORKER_BYTES
    return max(1, min(joblib.cpu_count(), room, int(seconds / _SECONDS_A_WORKER)))
