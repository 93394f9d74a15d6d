"""`--export`: copy the images into a folder for each person. No file is moved or overwritten."""

import io
import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from PIL import Image

from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._progress import Progress
from ipursuit_apps.results._labels import LabelTable
from ipursuit_apps.results._manifest import MANIFEST, SCRATCH, is_litter
from ipursuit_apps.results._staging import require_writable, staging, tidy
from ipursuit_datasets import ImageSet, open_files

PICTURES = "pictures"  # the gallery's own subfolder of a result
_CLUSTER_FOLDER = re.compile(r"cluster_\d+|left_out")
_RESULT_FILE = re.compile(rf"{PICTURES}|\..*|.*\.(html|csv|json|png)")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?")
# Separators and what some file system refuses, undecodable bytes included.
_UNSAFE = re.compile('[\x00-\x1f\x7f/\\\\:*?"<>|\ud800-\udfff]')
_LONGEST_STEM_BYTES = 200


class Copy(NamedTuple):
    """A file, and the rows of the faces in it."""

    item: str
    content: bytes
    rows: Sequence[int]


def check_export(folder: Path, source: Path, out: Path | None, names: Iterable[str]) -> None:
    """Refuse, before the work, a folder in which the copies would meet other files."""
    require_writable(folder)
    tidy(folder)
    taken = {_compared(_folder_name(name)) for name in names}

    def is_needed(name: str) -> bool:
        return bool(_CLUSTER_FOLDER.fullmatch(name)) or _compared(name) in taken

    entries = folder.iterdir() if folder.is_dir() else ()
    present = sorted(
        path.name
        for path in entries
        if not (is_litter(path) or path.name == MANIFEST or path.name.startswith(SCRATCH))
    )
    if earlier := next(filter(is_needed, present), None):
        raise CommandError(
            f"--export {folder} holds {earlier} already, and an export overwrites nothing. "
            "Choose another folder."
        )
    if present and _steps_below(folder, source) is not None:
        raise CommandError(
            f"--export {folder} is part of {source}, where the copies would be read as images "
            "next time. Choose a new folder."
        )
    if out is not None:
        export_in_out, out_in_export = _steps_below(folder, out), _steps_below(out, folder)
        # What the export puts directly into --out: its own folder, or else those of the people.
        beside_result = () if export_in_out is None else export_in_out[:1] or taken
        if any(map(_RESULT_FILE.fullmatch, beside_result)) or (
            out_in_export and is_needed(out_in_export[0])
        ):
            raise CommandError(
                f"--export {folder} and --out {out} would write to the same place. "
                "Choose another folder for one of them."
            )


def file_copies(
    source: Path, items: Sequence[str], rows: Iterable[int] | None = None
) -> Iterator[Copy]:
    """Give the file of each of `items`, or of those in `rows`, from a folder or an archive."""
    rows_of = defaultdict(list)
    for row in range(len(items)) if rows is None else rows:
        rows_of[items[row]].append(row)
    with open_files(source) as files:
        for file in (file for file in files if file.name in rows_of):
            with file.open() as stream:
                yield Copy(file.name, stream.read(), rows_of[file.name])


def matrix_copies(faces: ImageSet) -> Iterator[Copy]:
    """Give each image of a matrix as a PNG file."""
    for row, item in enumerate(faces.items):
        encoded = io.BytesIO()
        Image.fromarray(faces.images[row]).save(encoded, "PNG")
        yield Copy(f"{item}.png", encoded.getvalue(), [row])


def export_copies(
    folder: Path, source: Path, copies: Iterable[Copy], table: LabelTable, progress: Progress
) -> int:
    """Write each file to the folder of everyone in it, and return the number of files.

    The copies are made out of sight, so that a failure or a kill leaves none for a run to read.
    """
    homes, clusters = _homes(table), table.clusters.tolist()
    n_files = n_rows = 0
    try:
        with staging(folder) as stage:
            if _steps_below(folder, source) is not None:
                (stage.folder / MANIFEST).touch()  # So that the next run does not read the copies.
            for copy in copies:
                for home in {homes[clusters[row]] for row in copy.rows}:
                    (stage.folder / home).mkdir(exist_ok=True)
                    _write_new(stage.folder / home, copy.item, copy.content)
                n_files, n_rows = n_files + 1, n_rows + len(copy.rows)
                progress("Copying images", n_rows, len(clusters))
            progress("Copying images", len(clusters), len(clusters))
            stage.add()
    except OSError as error:
        raise CommandError(f"Cannot export to {folder}: {error.strerror or error}.") from error
    return n_files


def _steps_below(folder: Path, top: Path) -> tuple[str, ...] | None:
    """Return the names that lead from `top` down to `folder`, or None if it lies elsewhere."""
    folder, top = folder.resolve(), top.resolve()
    return folder.relative_to(top).parts if folder.is_relative_to(top) else None


def _homes(table: LabelTable) -> dict[int, str]:
    """Name a folder for each cluster. People of one name get `Anna`, `Anna-2` and so on."""
    clusters, digits = table.clusters.tolist(), len(str(table.clusters.max()))
    homes = {k: f"cluster_{k:0{digits}}" if k >= 0 else "left_out" for k in set(clusters)}
    taken = set()
    for cluster, name in sorted(set(zip(clusters, table.columns.get("name", ()), strict=False))):
        if name:
            stem = _folder_name(name)
            choices = itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
            homes[cluster] = next(home for home in choices if _compared(home) not in taken)
            taken.add(_compared(homes[cluster]))
    return homes


def _folder_name(name: str) -> str:
    """Turn any text into the name of one plain, visible folder."""
    safe = _UNSAFE.sub("_", name).encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore")
    safe = safe.strip(". ") or "_"
    if any(p.fullmatch(_compared(safe)) for p in (_CLUSTER_FOLDER, _WINDOWS_DEVICE)):
        return f"_{safe}"
    return safe


def _compared(name: str) -> str:
    """Some file systems ignore case, and how an accent is encoded."""
    return unicodedata.normalize("NFC", name).casefold()


def _write_new(folder: Path, item: str, content: bytes) -> None:
    """Write the file under one flat name: `anna/1.png` becomes `anna_1.png`."""
    name = PurePosixPath(_UNSAFE.sub("_", item).lstrip(".").rstrip(". ") or "image")
    if _WINDOWS_DEVICE.fullmatch(_compared(name.name)):
        name = name.with_name(f"_{name.name}")
    stem = name.stem.encode()[-_LONGEST_STEM_BYTES:].decode(errors="ignore")
    for copy in itertools.count(1):
        path = folder / f"{stem}{f'-{copy}' if copy > 1 else ''}{name.suffix[:10]}"
        try:
            with path.open("xb") as file:
                file.write(content)
        except FileExistsError:
            continue
        return
