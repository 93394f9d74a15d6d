"""`--export`: copy the images into a folder per cluster. No file is moved or overwritten."""

import io
import itertools
import re
import shutil
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from PIL import Image

from ipursuit.typing import IntArray
from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._progress import Progress
from ipursuit_apps.console._signals import uninterrupted
from ipursuit_apps.results._manifest import MANIFEST, is_litter
from ipursuit_apps.results._staging import require_writable
from ipursuit_datasets import ImageSet, is_archive, open_files

_CLUSTER_FOLDER = re.compile(r"cluster_\d+|left_out")
# Separators and what some file system refuses, undecodable bytes included.
_UNSAFE = re.compile('[\x00-\x1f\x7f/\\\\:*?"<>|\ud800-\udfff]')
_LONGEST_STEM_BYTES = 200


def check_export(folder: Path, source: Path) -> None:
    """Refuse, before the work, a folder in which the copies would mix with other images."""
    require_writable(folder)
    entries = folder.iterdir() if folder.is_dir() else ()
    names = sorted(path.name for path in entries if not is_litter(path) and path.name != MANIFEST)
    if earlier := next(filter(_CLUSTER_FOLDER.fullmatch, names), None):
        raise CommandError(
            f"--export {folder} holds {earlier} already, and an export overwrites nothing. "
            "Choose another folder."
        )
    if names and _lies_in(folder, source):
        raise CommandError(
            f"--export {folder} is part of {source}, where the copies would be read as images "
            "next time. Choose a new folder."
        )


def _lies_in(folder: Path, source: Path) -> bool:
    return folder.resolve().is_relative_to(source.resolve())


def export_clusters(
    folder: Path, source: Path, faces: ImageSet, labels: IntArray, progress: Progress
) -> None:
    """Write each image to `folder`/cluster_N. If that fails, leave none of them."""
    digits = len(str(labels.max()))
    homes = {
        label: folder / (f"cluster_{label:0{digits}}" if label >= 0 else "left_out")
        for label in set(labels.tolist())
    }
    created: list[Path] = []
    try:
        with uninterrupted():
            for home in homes.values():
                # This fails on anything that is there already, so no link is ever followed.
                home.mkdir(parents=True)
                created.append(home)
        for done, (index, name, content) in enumerate(_files(source, faces), start=1):
            _write_new(homes[labels[index]], name, content)
            progress("Copying images", done, len(labels))
        if _lies_in(folder, source):
            (folder / MANIFEST).touch()  # So that the next run does not read the copies.
        created.clear()
    except OSError as error:
        raise CommandError(f"Cannot export to {folder}: {error.strerror or error}.") from error
    finally:
        with uninterrupted():
            for home in created:
                shutil.rmtree(home, ignore_errors=True)


def _files(source: Path, faces: ImageSet) -> Iterator[tuple[int, str, bytes]]:
    """Give each image's own file, or a PNG of it if it came from a matrix."""
    if source.is_dir() or is_archive(source):
        indices = {item: index for index, item in enumerate(faces.items)}
        with open_files(source) as files:
            for file in (file for file in files if file.name in indices):
                with file.open() as stream:
                    yield indices[file.name], file.name, stream.read()
        return
    for index, item in enumerate(faces.items):
        encoded = io.BytesIO()
        Image.fromarray(faces.images[index]).save(encoded, "PNG")
        yield index, f"{item}.png", encoded.getvalue()


def _write_new(folder: Path, item: str, content: bytes) -> None:
    """Write the file under one flat name: `anna/1.png` becomes `anna_1.png`."""
    name = PurePosixPath(_UNSAFE.sub("_", item).lstrip(".") or "image")
    stem = name.stem.encode()[-_LONGEST_STEM_BYTES:].decode(errors="ignore")
    for copy in itertools.count(1):
        path = folder / f"{stem}{f'-{copy}' if copy > 1 else ''}{name.suffix[:10]}"
        try:
            with path.open("xb") as file:
                file.write(content)
        except FileExistsError:
            continue
        return
