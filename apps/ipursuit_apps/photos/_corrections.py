"""`--corrections`: read a corrected labels.csv, and find its faces among those of a new run."""

import csv
import hashlib
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ipursuit.typing import FloatArray, IntArray
from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._text import encodable
from ipursuit_apps.methods._found import OUTLIER
from ipursuit_apps.methods._held import Held
from ipursuit_datasets import DataError, read_text, unguard_cell

BOX_COLUMNS = ("left", "top", "width", "height")
# The gallery gives these reasons for a -1 that the user chose.
NOT_A_FACE, LEFT_OUT = "marked as not a face", "left out by the user"
CROWDED = "in a photo with more faces than --clusters"
# Boxes of one face, from two versions or two machines, share more than this of their union.
_LEAST_OVERLAP = 0.4
_HEADING = re.compile(r"\bitem\b.*\bcluster\b|\bcluster\b.*\bitem\b", re.IGNORECASE)

Differ = Callable[[str, str], bool]
"""Tells whether the files with two digests are known to be different shots."""

_Photo = tuple[str, str]  # path and digest


def content_digest(content: bytes) -> str:
    """Name a file by its content, so that it is known again under any path."""
    return hashlib.sha256(content).hexdigest()[:32]


@dataclass(frozen=True)
class Row:
    """A face in the file. `suggested` is the cluster that its run gave it.

    It is None where the user confirmed the face, and in a file without that column.
    """

    item: str
    cluster: int
    suggested: int | None
    name: str
    reason: str
    digest: str
    box: tuple[int, ...]


@dataclass(frozen=True)
class Corrections:
    """The rows of a file that bind a later run, and the names of its clusters."""

    path: Path
    rows: Sequence[Row]
    binding: Sequence[bool]
    names: Mapping[int, str]

    @property
    def has_boxes(self) -> bool:
        return any(row.box for row in self.rows)

    def held(
        self,
        items: Sequence[str],
        digests: Sequence[str],
        boxes: IntArray | None = None,
        differ: Differ = lambda *_: False,
    ) -> Held:
        """Find each face's row: by its file's content, else by its path or the end of it."""
        if self.has_boxes and boxes is None:
            raise CommandError(f"{self.path} corrects faces in photos. Give --features network.")
        photos = list(zip(map(_plain, items), digests, strict=True))
        matches = _match(self.rows, photos, boxes, differ)
        if not matches:
            raise CommandError(f"{self.path} has none of the faces of this source.")
        people, excluded, changed = np.full(len(items), -1), {}, set()
        for face, number in matches.items():
            if self.binding[number]:
                row = self.rows[number]
                people[face] = row.cluster
                if row.cluster < 0:
                    excluded[face] = row.reason or LEFT_OUT
                if row.digest not in ("", digests[face]):
                    changed.add(items[face])
        found = set(matches.values())
        missing = [
            row.item
            for number, row in enumerate(self.rows)
            # Version 0.1.0 gives no reason, and its -1 may be an image that never was readable.
            if self.binding[number] and number not in found and (row.cluster >= 0 or row.reason)
        ]
        return Held(people, self.names, excluded, missing, sorted(changed))


def read_corrections(path: Path) -> Corrections:
    """A cluster binds if the user touched it. In a file that does not tell, every cluster does."""
    try:
        rows = list(_read_rows(read_text(path)))
    except DataError as error:
        raise CommandError(f"--corrections {error}") from error
    except (ValueError, csv.Error) as error:
        raise CommandError(f"--corrections {path}: {error}") from error
    names: dict[int, str] = {}
    for row in rows:
        if row.name and row.cluster >= 0 and names.setdefault(row.cluster, row.name) != row.name:
            raise CommandError(
                f"--corrections {path}: cluster {row.cluster} has two names, "
                f"{names[row.cluster]!r} and {row.name!r}."
            )
    changed = [row for row in rows if row.suggested != row.cluster]
    touched = {*names, *(row.cluster for row in changed), *(row.suggested for row in changed)}
    binding = [row.cluster in touched if row.cluster >= 0 else _chose_out(row) for row in rows]
    return Corrections(path, rows, binding, names)


def _chose_out(row: Row) -> bool:
    """Tell the user's -1 from the run's own, such as that of an unreadable image."""
    if row.box:
        return row.reason not in (OUTLIER, CROWDED)
    return row.reason in (NOT_A_FACE, LEFT_OUT, "")


def _read_rows(text: str) -> Iterator[Row]:
    # A spreadsheet may have saved the file with its own separator, and lines above the heading.
    lines = list(io.StringIO(text, newline="")) or [""]
    start = next((n for n, line in enumerate(lines) if _HEADING.search(line)), 0)
    table = csv.DictReader(lines[start:], delimiter=max(",;\t", key=lines[start].count))
    table.fieldnames = [name.strip().lower() for name in table.fieldnames or ()]
    if not {"item", "cluster"} <= set(table.fieldnames):
        raise ValueError("it lacks the columns item and cluster of a labels.csv.")
    for cells in table:
        cell = defaultdict(str, {k: unguard_cell(v).strip() for k, v in cells.items() if k and v})
        if not any(cell.values()):
            continue
        try:
            cluster = max(-1, _whole(cell["cluster"]))
            suggested = _whole(cell["suggested"]) if cell["suggested"] else None
            box = tuple(_whole(cell[k]) for k in BOX_COLUMNS) if cell["left"] else ()
        except ValueError as error:
            problem = "a cluster or a box that is not in whole numbers"
            raise ValueError(f"line {start + table.line_num} has {problem}.") from error
        reason = NOT_A_FACE if "not a face" in cell["reason"].lower() else cell["reason"]
        yield Row(
            _plain(cell["item"]), cluster, suggested, cell["name"], reason, cell["digest"], box
        )


def _whole(text: str) -> int:
    """pandas writes 3.0 for 3 in a column that has empty cells."""
    return int(re.sub(r"[.,]0+$", "", text))


def _plain(item: str) -> str:
    """macOS spells the accents of a path as separate characters."""
    return unicodedata.normalize("NFC", encodable(item)).strip()


def _match(
    rows: Sequence[Row], photos: Sequence[_Photo], boxes: IntArray | None, differ: Differ
) -> dict[int, int]:
    """Map faces to the numbers of their rows."""
    old_photo_of = _same_photos({(row.item, row.digest) for row in rows}, set(photos), differ)
    rows_of, faces_of = defaultdict(list), defaultdict(list)
    for number, row in enumerate(rows):
        rows_of[row.item, row.digest].append(number)
    for face, photo in enumerate(photos):
        faces_of[photo].append(face)

    matches = {}
    for photo, old_photo in old_photo_of.items():
        faces, numbers = faces_of[photo], rows_of[old_photo]
        boxed = [number for number in numbers if rows[number].box]
        if boxes is not None and boxed:
            overlaps = _overlaps(boxes[faces], np.array([rows[n].box for n in boxed]))
            for place, best in enumerate(overlaps.argmax(axis=1)):
                if overlaps[place, best] > _LEAST_OVERLAP and overlaps[:, best].argmax() == place:
                    matches[faces[place]] = boxed[best]
        elif len(faces) == 1:  # Without a box, a row can only mean a photo's single face.
            matches[faces[0]] = numbers[0]
    return matches


def _same_photos(old: set[_Photo], new: set[_Photo], differ: Differ) -> dict[_Photo, _Photo]:
    by_digest = {photo[1]: photo for photo in sorted(old, reverse=True) if photo[1]}
    same = {p: p if p in old else by_digest[p[1]] for p in new if p in old or p[1] in by_digest}
    # A file changes when a tag is added to it, but cameras also reuse names.
    for photo, before in _unique_pairs(old, new, same, str):
        if not differ(before[1], photo[1]):
            same[photo] = before
    # Only the end of its path can trace a moved file that was saved without a digest.
    bare = {photo for photo in old if not photo[1]}
    for depth in range(max((path.count("/") + 1 for path, _ in bare), default=0), 0, -1):
        same |= _unique_pairs(bare, new, same, partial(_ending, depth=depth))
    return same


def _unique_pairs(
    old: set[_Photo], new: set[_Photo], same: dict[_Photo, _Photo], key: Callable[[str], str]
) -> list[tuple[_Photo, _Photo]]:
    """Pair the photos not yet in `same` whose paths have a key that occurs once on each side."""
    sides = defaultdict[str, list[_Photo]](list), defaultdict[str, list[_Photo]](list)
    for side, photos in zip(sides, (new - same.keys(), old - set(same.values())), strict=True):
        for photo in photos:
            side[key(photo[0])].append(photo)
    now, before = sides
    return [(now[k][0], before[k][0]) for k in now if len(now[k]) == len(before[k]) == 1]


def _ending(path: str, depth: int) -> str:
    return "/".join(path.split("/")[-depth:])


def _overlaps(first: IntArray, second: IntArray) -> FloatArray:
    """Return the intersection over the union, for each box of `first` with each of `second`."""
    first = first[:, np.newaxis]
    starts = np.maximum(first[..., :2], second[:, :2])
    stops = np.minimum(first[..., :2] + first[..., 2:], second[:, :2] + second[:, 2:])
    shared = np.maximum(stops - starts, 0).prod(axis=2)
    return shared / np.maximum(first[..., 2:].prod(axis=2) + second[:, 2:].prod(axis=1) - shared, 1)
